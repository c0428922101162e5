//! Standard errors that allow for uncertain memberships and states.

mod aggregate;
mod coupling;
mod hessian;
mod schur;
mod solve;

use super::joint::{Evaluation, Joint};
use super::lbfgs::Point;
use super::scene::Scene;
use crate::error::Result;
use crate::linalg::largest_magnitude;
use crate::model::dirichlet::beta_gradient;
use crate::model::likelihood::TieModel;
use crate::model::{chain, Layout, Model, Shortfalls, Uncertainty};
use crate::monitor::Stage;
use crate::parallel::sum_in_turn_or_at_once;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};

/// How far a score is nudged to see how the states respond, in nats.
const NUDGE: f64 = 1e-3;
/// Periods with more dyads than this take their turns, and the threads share the work of each.
const LARGE_PERIOD: f64 = 2e5;
/// Past this many responses the parameters are so sure that they add nothing to a membership.
const MOST_RESPONSES: usize = 1 << 25;

/// The memory and the work that a scene may spend.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    /// On second derivatives that it could compute again.
    pub cache_bytes: usize,
    /// On each matrix of conjugate gradients, which take as many parameters at once as fit.
    pub vector_bytes: usize,
    /// Of conjugate gradients.
    pub most_iterations: usize,
}

pub const ROOM: Room = Room { cache_bytes: 128 << 20, vector_bytes: 64 << 20, most_iterations: 60 };

/// The parameters that a scene depends on.
fn own_parameters(layout: &Layout, scene: Scene) -> Vec<usize> {
    (0..layout.n_dyadic()).chain(layout.state(scene.state)).collect()
}

/// Minus the Hessian of the objective in the parameters, less their prior, with all else at its
/// best. Also returns, for each scene, how its mean memberships respond, and what went wrong.
pub fn information(
    joint: &Joint,
    point: &Point<Evaluation>,
    room: Room,
) -> Result<(Array2<f64>, Vec<Array2<f32>>, Shortfalls)> {
    let (model, layout) = (&joint.model, joint.model.layout);
    let parameters = joint.parameters(point.position.view());
    let (ties, size) = (TieModel::new(&layout, parameters), layout.n_parameters());
    model.monitor.begin(Stage::StandardErrors, joint.scenes.len());
    let mut gradients = Array2::zeros((joint.scenes.len(), size));
    let mut responses = vec![Array2::zeros((0, size)); joint.scenes.len()];
    let keeps_responses = point.position.len() * size <= MOST_RESPONSES;
    let scenes = joint.scenes.iter().zip(gradients.rows_mut()).zip(&mut responses);
    let in_turn = model.network.cost() / model.n_periods() as f64 > LARGE_PERIOD;
    let (information, shortfalls) =
        sum_in_turn_or_at_once(in_turn, scenes, |(((scene, place), mut gradient), response)| {
            let beliefs = scene.beliefs(
                model,
                scene.prior(model, parameters),
                joint.local(point.position.view(), place),
            );
            let scored = scene.score(model, &ties, &beliefs, false)?;
            let by_beta =
                beta_gradient(model.network.periods[scene.period].x.view(), scored.by_alpha.view());
            gradient.slice_mut(s![..layout.n_dyadic()]).assign(&scored.dyads.gradient);
            gradient.slice_mut(s![layout.state(scene.state)]).assign(&by_beta);
            let own = schur::scene_information(model, *scene, &ties, &beliefs, room)?;
            if keeps_responses {
                *response = response_of_means(own.response, beliefs.mean.view());
            }
            let (kappa, indices) = (
                point.extra.states.kappa[[scene.period, scene.state]],
                own_parameters(&layout, *scene),
            );
            let mut information = Array2::zeros((size, size));
            for ((a, b), value) in own.information.indexed_iter() {
                information[[indices[a], indices[b]]] = kappa * value;
            }
            model.monitor.tick();
            Ok((information, own.shortfalls.weighted(kappa)))
        })?;
    Ok((
        information - lost_to_states(joint, &point.extra, gradients.view())?,
        responses,
        shortfalls,
    ))
}

pub fn measure(joint: &Joint, point: &Point<Evaluation>) -> Result<Uncertainty> {
    let (information, responses, shortfalls) = information(joint, point, ROOM)?;
    let Model { layout, network, .. } = &joint.model;
    let mut uncertainty = Uncertainty::from_information(&joint.model, information);
    let mut variance = Array1::zeros(network.n_node_periods());
    for ((scene, _), response) in
        joint.scenes.iter().zip(responses).filter(|(_, own)| !own.is_empty())
    {
        let (indices, response) = (own_parameters(layout, *scene), response.mapv(f64::from));
        let covariance = uncertainty.covariance.select(Axis(0), &indices).select(Axis(1), &indices);
        let by_membership = (response.dot(&covariance) * &response).sum_axis(Axis(1));
        let kappa = point.extra.states.kappa[[scene.period, scene.state]];
        for (index, own) in by_membership.into_iter().enumerate() {
            variance[network.periods[scene.period].nodes.start + index / layout.n_groups] +=
                kappa * own;
        }
    }
    uncertainty.is_definite &= shortfalls.saddles < 0.5;
    Ok(Uncertainty { membership_variance: Some(variance), shortfalls, ..uncertainty })
}

/// From the response of log λ to that of the means.
fn response_of_means(mut response: Array2<f32>, mean: ArrayView2<f64>) -> Array2<f32> {
    for (mut own, mean) in response.axis_chunks_iter_mut(Axis(0), mean.nrows()).zip(mean.columns())
    {
        let mean = mean.mapv(|share| share as f32);
        own -= &mean.dot(&own);
        own *= &mean.insert_axis(Axis(1));
    }
    response
}

/// The covariance, over the paths of states, of the gradient (Louis's missing information).
/// `gradients` has a row for each scene.
fn lost_to_states(
    joint: &Joint,
    at: &Evaluation,
    gradients: ArrayView2<f64>,
) -> Result<Array2<f64>> {
    let mut lost = Array2::zeros((gradients.ncols(), gradients.ncols()));
    if joint.scenes.len() == joint.model.n_periods() {
        return Ok(lost);
    }
    for (along, mut lost) in gradients.columns().into_iter().zip(lost.rows_mut()) {
        joint.model.monitor.check()?;
        let step = NUDGE / largest_magnitude(along).max(1.0);
        let kappa_at = |step: f64| -> Array1<f64> {
            let mut scores = at.scores.clone();
            for ((scene, _), slope) in joint.scenes.iter().zip(along) {
                scores[[scene.period, scene.state]] += step * slope;
            }
            let kappa =
                chain::smooth(scores.view(), at.states.counts.view(), joint.model.priors.eta).kappa;
            joint.scenes.iter().map(|(scene, _)| kappa[[scene.period, scene.state]]).collect()
        };
        lost.assign(&((kappa_at(step) - kappa_at(-step)) / (2.0 * step)).dot(&gradients));
    }
    Ok((&lost + &lost.t()) / 2.0)
}
