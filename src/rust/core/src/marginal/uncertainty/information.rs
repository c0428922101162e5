//! The information about the parameters, summed over the periods and their states.

use super::schur::{self, Budget, BUDGET};
use crate::error::Result;
use crate::marginal::joint::{Evaluation, Joint};
use crate::marginal::posterior::PeriodState;
use crate::model::dirichlet::beta_gradient;
use crate::model::{Layout, Model, Shortfalls, Uncertainty};
use crate::monitor::Stage;
use crate::numeric::lbfgs::Point;
use crate::numeric::linalg::largest_magnitude;
use crate::numeric::parallel::sum_in_turn_or_at_once;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};

/// How far a score is nudged to see how the states respond, in nats.
const NUDGE: f64 = 1e-3;
/// Periods with more dyads than this take their turns, and the threads share the work of each.
const LARGE_PERIOD: f64 = 2e5;
/// Past this many responses the parameters are so sure that they add nothing to a membership.
const MOST_RESPONSES: usize = 1 << 25;

/// The parameters that a period-state depends on.
fn own_parameters(layout: &Layout, period_state: PeriodState) -> Vec<usize> {
    (0..layout.n_dyadic()).chain(layout.state(period_state.state)).collect()
}

/// Minus the Hessian of the objective in the parameters, less their prior, with all else at its
/// best. Also returns, for each period-state, how its mean memberships respond, and what went wrong.
pub fn information(
    joint: &Joint,
    point: &Point<Evaluation>,
    budget: Budget,
) -> Result<(Array2<f64>, Vec<Array2<f32>>, Shortfalls)> {
    let (model, layout) = (&joint.model, joint.model.layout);
    let parameters = joint.parameters(point.position.view());
    let (ties, size) = (layout.ties(parameters), layout.n_parameters());
    model.monitor.begin(Stage::StandardErrors, joint.period_states.len());
    let mut gradients = Array2::zeros((joint.period_states.len(), size));
    let mut responses = vec![Array2::zeros((0, size)); joint.period_states.len()];
    let keeps_responses = point.position.len() * size <= MOST_RESPONSES;
    let period_states = joint.period_states.iter().zip(gradients.rows_mut()).zip(&mut responses);
    let in_turn = model.network.cost / model.n_periods() as f64 > LARGE_PERIOD;
    let (information, shortfalls) = sum_in_turn_or_at_once(
        in_turn,
        period_states,
        |(((period_state, place), mut gradient), response)| {
            let memberships = period_state.memberships(
                model,
                period_state.prior(model, parameters),
                joint.local(point.position.view(), place),
            );
            let scored = period_state.score(model, &ties, &memberships, false)?;
            let by_beta = beta_gradient(
                model.network.periods[period_state.period].x.view(),
                scored.by_alpha.view(),
            );
            gradient.slice_mut(s![..layout.n_dyadic()]).assign(&scored.dyads.gradient);
            gradient.slice_mut(s![layout.state(period_state.state)]).assign(&by_beta);
            let own = schur::period_information(model, *period_state, &ties, &memberships, budget)?;
            if keeps_responses {
                *response = response_of_means(own.response, memberships.mean.view());
            }
            let (kappa, indices) = (
                point.extra.states.kappa[[period_state.period, period_state.state]],
                own_parameters(&layout, *period_state),
            );
            let mut information = Array2::zeros((size, size));
            for ((a, b), value) in own.information.indexed_iter() {
                information[[indices[a], indices[b]]] = kappa * value;
            }
            model.monitor.tick();
            Ok((information, own.shortfalls.weighted(kappa)))
        },
    )?;
    Ok((
        information - lost_to_states(joint, &point.extra, gradients.view())?,
        responses,
        shortfalls,
    ))
}

pub fn measure(joint: &Joint, point: &Point<Evaluation>) -> Result<Uncertainty> {
    let (information, responses, shortfalls) = information(joint, point, BUDGET)?;
    let Model { layout, network, .. } = &joint.model;
    let mut uncertainty = Uncertainty::from_information(&joint.model, information);
    let mut variance = Array1::zeros(network.n_node_periods());
    for ((period_state, _), response) in
        joint.period_states.iter().zip(responses).filter(|(_, own)| !own.is_empty())
    {
        let (indices, response) = (own_parameters(layout, *period_state), response.mapv(f64::from));
        let covariance = uncertainty.covariance.select(Axis(0), &indices).select(Axis(1), &indices);
        let by_membership = (response.dot(&covariance) * &response).sum_axis(Axis(1));
        let kappa = point.extra.states.kappa[[period_state.period, period_state.state]];
        for (index, own) in by_membership.into_iter().enumerate() {
            variance
                [network.periods[period_state.period].nodes.start + index / layout.n_groups()] +=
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
/// `gradients` has a row for each period-state.
fn lost_to_states(
    joint: &Joint,
    at: &Evaluation,
    gradients: ArrayView2<f64>,
) -> Result<Array2<f64>> {
    let mut lost = Array2::zeros((gradients.ncols(), gradients.ncols()));
    if joint.period_states.len() == joint.model.n_periods() {
        return Ok(lost);
    }
    for (along, mut lost) in gradients.columns().into_iter().zip(lost.rows_mut()) {
        joint.model.monitor.check()?;
        let step = NUDGE / largest_magnitude(along).max(1.0);
        let kappa_at = |step: f64| -> Array1<f64> {
            let mut scores = at.scores.clone();
            for ((period_state, _), slope) in joint.period_states.iter().zip(along) {
                scores[[period_state.period, period_state.state]] += step * slope;
            }
            let kappa = joint.model.smooth(scores.view(), at.states.counts.view()).kappa;
            joint
                .period_states
                .iter()
                .map(|(period_state, _)| kappa[[period_state.period, period_state.state]])
                .collect()
        };
        lost.assign(&((kappa_at(step) - kappa_at(-step)) / (2.0 * step)).dot(&gradients));
    }
    Ok((&lost + &lost.t()) / 2.0)
}
