//! The information about the parameters, summed over the periods and their states.

use super::blocks::{blocks, Blocks, Scope};
use super::effects::with_effects;
use super::parts::{own_parameters, Information, Part, Response, Solved};
use super::sampled::from_samples;
use super::schur::{complement, Budget, BUDGET};
use crate::error::Result;
use crate::marginal::joint::{Evaluation, Joint};
use crate::model::tie::TieModel;
use crate::model::{Model, Uncertainty};
use crate::monitor::Stage;
use crate::numeric::lbfgs::Point;
use crate::numeric::linalg::largest_magnitude;
use crate::numeric::parallel::sum_in_turn_or_at_once;
use crate::numeric::random::{stream, Purpose};
use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

/// How far a score is nudged to see how the states respond, in nats.
const NUDGE: f64 = 1e-3;
/// Periods with more dyads than this take their turns, and the threads share the work of each.
const LARGE_PERIOD: f64 = 2e5;
/// Past this many responses the parameters are so sure that they add nothing to a membership.
const MOST_RESPONSES: usize = 1 << 25;

/// Minus the Hessian of the objective in the parameters, less their prior, with all else at its best.
pub fn information(
    joint: &Joint,
    point: &Point<Evaluation>,
    budget: Budget,
    seed: u64,
) -> Result<Information> {
    let model = &joint.model.given(point.extra.effects.clone());
    let ties = &model.layout.ties(joint.parameters(point.position.view()));
    let keeps_responses = point.position.len() * model.layout.n_parameters() <= MOST_RESPONSES;
    let part = |index: usize| Part::new(model, ties, joint, point, index);
    let n_parts = joint.period_states.len();
    model.monitor.begin(Stage::StandardErrors, n_parts);
    let mut found = match &joint.laplace {
        Some(laplace) => {
            let parts: Vec<Part> = (0..n_parts).into_par_iter().map(part).collect::<Result<_>>()?;
            with_effects(model, ties, &parts, &laplace.chains, (budget, keeps_responses))?
        }
        None => period_by_period(model, ties, (n_parts, part), (budget, keeps_responses, seed))?,
    };
    found.matrix -= &lost_to_states(joint, &point.extra, found.gradients.view())?;
    Ok(found)
}

/// Without node effects, the periods are independent given the parameters.
fn period_by_period(
    model: &Model,
    ties: &TieModel,
    (n_parts, part): (usize, impl Fn(usize) -> Result<Part> + Sync),
    (budget, keeps_responses, seed): (Budget, bool, u64),
) -> Result<Information> {
    let (layout, size) = (model.layout, model.layout.n_parameters());
    let (mut gradients, mut responses) = (Array2::zeros((n_parts, size)), Vec::new());
    responses.resize_with(n_parts, || None);
    let outputs = gradients.rows_mut().into_iter().zip(&mut responses).enumerate();
    let in_turn = model.network.cost / model.n_periods() as f64 > LARGE_PERIOD;
    let (matrix, shortfalls) =
        sum_in_turn_or_at_once(in_turn, outputs, |(index, (mut gradient, response))| {
            let part = part(index)?;
            gradient.assign(&part.gradient);
            let random = &mut stream(seed, Purpose::StandardErrors, index);
            let solved = match from_samples(model, ties, &part, budget, random)? {
                Some(solved) => solved,
                None => {
                    let (solved, of_log_lambda) = from_all_nodes(model, ties, &part, budget)?;
                    let indices = own_parameters(&layout, part.period_state);
                    *response =
                        keeps_responses.then(|| Response::new(&part, indices, of_log_lambda));
                    solved
                }
            };
            let mut matrix = Array2::zeros((size, size));
            part.add_information(&layout, solved.information.view(), &mut matrix);
            let shortfalls = part.shortfalls(&solved);
            model.monitor.tick();
            Ok((matrix, shortfalls))
        })?;
    let responses = responses.into_iter().flatten().collect();
    Ok(Information {
        matrix,
        gradients,
        responses,
        membership_variance: Array1::zeros(model.network.n_node_periods()),
        activity_response: None,
        shortfalls,
    })
}

/// Also returns how each log λ responds to each of the period-state's parameters.
fn from_all_nodes(
    model: &Model,
    ties: &TieModel,
    part: &Part,
    budget: Budget,
) -> Result<(Solved, Array2<f32>)> {
    let size = own_parameters(&model.layout, part.period_state).len();
    // Several rounds would each have to compute again what is not kept.
    let takes_rounds = budget.at_once(part.memberships.mean.len(), size) < size;
    let cache_bytes = if takes_rounds { usize::MAX } else { budget.cache_bytes };
    let scope = Scope::whole(model, part.period_state.period, ties, &part.memberships);
    let Blocks { in_parameters, across, in_nodes } =
        blocks(model, part.period_state, (part.parameters.view(), ties), scope, cache_bytes)?;
    let own = complement((in_parameters, across), &in_nodes, budget)?;
    Ok((Solved::new(&own, in_nodes.held_still.len()), own.response))
}

pub fn measure(joint: &Joint, point: &Point<Evaluation>, seed: u64) -> Result<Uncertainty> {
    let Information {
        matrix,
        responses,
        membership_variance: mut variance,
        activity_response,
        shortfalls,
        ..
    } = information(joint, point, BUDGET, seed)?;
    let Model { layout, network, .. } = &joint.model;
    let mut uncertainty = Uncertainty::from_information(&joint.model, matrix);
    for Response { period, kappa, parameters, of_means } in responses {
        let response = of_means.mapv(f64::from);
        let covariance =
            uncertainty.covariance.select(Axis(0), &parameters).select(Axis(1), &parameters);
        let by_membership = (response.dot(&covariance) * &response).sum_axis(Axis(1));
        for (index, own) in by_membership.into_iter().enumerate() {
            variance[network.periods[period].nodes.start + index / layout.n_groups()] +=
                kappa * own;
        }
    }
    uncertainty.is_definite &= shortfalls.saddles < 0.5;
    Ok(Uncertainty {
        membership_variance: Some(variance),
        activity_response,
        shortfalls,
        ..uncertainty
    })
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
