//! Writes the core's results as R lists of flat vectors, each in R's order.

use dynmmsbm_core::{
    transition_matrix, Draws, Ending, Estimate, Fit, Layout, NodeEffects, Problem,
};
use extendr_api::prelude::{list, List, Robj, RobjItertools};
use ndarray::{Array3, ArrayView2, Axis};
use std::time::Duration;

pub fn by_column(matrix: ArrayView2<f64>) -> Vec<f64> {
    matrix.t().iter().copied().collect()
}

/// The place among the parameters of each cell of B by column, and then of γ and β.
fn reported_order(layout: &Layout) -> Vec<usize> {
    let k = layout.n_groups();
    let cells = (0..k * k).map(|index| layout.block.cell(index % k, index / k));
    cells.chain(layout.gamma()).chain(layout.n_dyadic()..layout.n_parameters()).collect()
}

/// The `values` and `variances` are effects × node-periods.
fn effects(estimate: &Estimate) -> Robj {
    let Some(NodeEffects { values, dynamics }) = &estimate.effects else { return ().into() };
    list!(
        values = by_column(values.t()),
        variances = estimate.effect_variances.iter().flatten().copied().collect::<Vec<_>>(),
        sd = dynamics.iter().map(|own| own.sd).collect::<Vec<_>>(),
        rho = dynamics.iter().map(|own| own.rho).collect::<Vec<_>>()
    )
    .into()
}

fn estimate(problem: &Problem, estimate: &Estimate) -> List {
    let order = reported_order(&problem.layout);
    let transition = transition_matrix(estimate.transition_counts.view(), problem.priors.eta);
    list!(
        parameters = order.iter().map(|&index| estimate.parameters[index]).collect::<Vec<_>>(),
        dispersion = problem.layout.family_at(estimate.parameters.view()).dispersion(),
        kappa = by_column(estimate.kappa.t()),
        transition = by_column(transition.view()),
        membership = by_column(estimate.membership.view()),
        concentration = estimate.concentration.to_vec(),
        effects = effects(estimate),
        posteriors = estimate.posteriors.iter().flatten().copied().collect::<Vec<_>>()
    )
}

/// The `parameters` are in the reported order, with a column for each draw, as `sd` and `rho` have.
fn draws(layout: &Layout, draws: &Draws) -> List {
    let dispersion = |draw| layout.family_at(draw).dispersion();
    let doubles = |own: &Array3<f32>| own.iter().map(|&value| f64::from(value)).collect_robj();
    list!(
        parameters = by_column(draws.parameters.select(Axis(1), &reported_order(layout)).t()),
        dispersion = draws.parameters.rows().into_iter().flat_map(dispersion).collect::<Vec<_>>(),
        sd = draws.dynamics.iter().flatten().map(|own| own.sd).collect::<Vec<_>>(),
        rho = draws.dynamics.iter().flatten().map(|own| own.rho).collect::<Vec<_>>(),
        kept = draws.kept.iter().map(|&at| at as i32 + 1).collect::<Vec<_>>(),
        states = draws.states.iter().map(|&m| m as i32 + 1).collect::<Vec<_>>(),
        membership = doubles(&draws.shares),
        effects = doubles(&draws.effects),
        acceptance = draws.acceptance,
        thin = draws.thin as i32
    )
}

/// As activities × (B by column, and γ) × node-periods. The two places of an undirected cell share its
/// response.
fn activity_response(layout: &Layout, response: &Array3<f32>) -> Robj {
    let mut order = reported_order(layout);
    order.retain(|&at| at < layout.n_dyadic());
    let places = |at: usize| order.iter().filter(|&&other| other == at).count() as f64;
    let shares: Vec<f64> = order.iter().map(|&at| places(at).recip()).collect();
    let shape = (response.dim().0, order.len(), response.dim().1);
    let all = ndarray::indices(shape).into_iter();
    all.map(|(node, i, end)| shares[i] * f64::from(response[[node, end, order[i]]])).collect_robj()
}

/// The fit that a chain started from, with the chain's means and draws.
pub fn chain(problem: &Problem, (start, own): (Fit, Draws)) -> List {
    fit(problem, &Fit { estimate: own.mean.clone(), ..start }, Some(&own))
}

pub fn fit(problem: &Problem, fit: &Fit, sampled: Option<&Draws>) -> List {
    let order = reported_order(&problem.layout);
    let vcov = fit.uncertainty.as_ref().map_or(Robj::from(()), |uncertainty| {
        let column = |&j: &usize| order.iter().map(move |&i| uncertainty.covariance[[i, j]]);
        order.iter().flat_map(column).collect::<Vec<_>>().into()
    });
    let response = fit.uncertainty.as_ref().and_then(|own| own.activity_response.as_ref());
    let agreement = || fit.starts.agreement.iter();
    list!(
        estimate = estimate(problem, &fit.estimate),
        vcov = vcov,
        activity_response =
            response.map_or(Robj::from(()), |own| activity_response(&problem.layout, own)),
        draws = sampled.map_or(Robj::from(()), |own| draws(&problem.layout, own).into()),
        log_dispersion_variance = fit
            .uncertainty
            .as_ref()
            .zip(problem.layout.dispersion())
            .map(|(own, at)| own.covariance[[at, at]]),
        objective = fit.trace.clone(),
        ending = match fit.ending {
            Ending::Converged => "converged",
            Ending::LineSearchFailed => "line search",
            Ending::IterationLimit => "iterations",
        },
        log_lik = fit.log_likelihood,
        one_group_log_lik = fit.one_group_log_likelihood,
        log_evidence = fit.evidence.map(|own| own.log),
        evidence_error = fit.evidence.map(|own| own.error),
        widened_concentration = fit.widened_concentration.to_vec(),
        given_groups = fit.given_groups.iter().flatten().map(|&g| g as i32 + 1).collect::<Vec<_>>(),
        start_objectives = fit.starts.objectives.clone(),
        start_agreement = agreement().map(|own| own.shared).collect::<Vec<_>>(),
        start_beyond_chance = agreement().map(|own| own.beyond_chance).collect::<Vec<_>>(),
        definite = fit.uncertainty.as_ref().map(|uncertainty| uncertainty.is_definite)
    )
}

pub fn passes(problem: &Problem, reached: &Estimate, passes: &[(f64, Duration)]) -> List {
    let (objective, seconds): (Vec<f64>, Vec<f64>) =
        passes.iter().map(|(objective, duration)| (*objective, duration.as_secs_f64())).unzip();
    list!(estimate = estimate(problem, reached), objective = objective, seconds = seconds)
}
