//! The pass over the dyads: their expected log-likelihood, and its gradient.

use super::kernel::{Pass, Wanted};
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::{DyadTotals, Layout, Model, PINNED_CONCENTRATION};
use crate::network::table::NodeTable;
use crate::network::tiles::Chunk;
use crate::network::Period;
use crate::numeric::parallel::ordered_sum;
use ndarray::{Array1, Array2, ArrayView2};

/// A pass over some chunks of one period, from a table of means by group, totals and activities.
/// Returns the gradient in the means, the log of the total and the activities of each of the first `n_own`
/// nodes, and the totals.
pub fn pass_over(
    model: &Model,
    chunks: &[Chunk],
    (nodes, n_own): (&NodeTable, usize),
    ties: &TieModel,
    wanted: Wanted,
) -> Result<(Array2<f32>, DyadTotals)> {
    let Model { layout, instructions, monitor, .. } = model;
    ordered_sum(chunks, |chunk| {
        monitor.check()?;
        let pass = Pass { chunk, nodes, n_own, ties, wanted };
        Ok(layout.block.run(*instructions, pass))
    })
}

/// The log-likelihood of a period's chunks, were these memberships known.
pub fn log_likelihood_at(
    model: &Model,
    period: usize,
    ties: &TieModel,
    membership: ArrayView2<f64>,
) -> Result<f64> {
    let certain = Array1::from_elem(membership.ncols(), PINNED_CONCENTRATION);
    let activities = model.activities(period);
    let rows = membership.rows().into_iter().chain([certain.view()]).chain(activities.rows());
    let nodes = NodeTable::new(certain.len(), rows);
    let period = &model.network.periods[period];
    Ok(pass_over(model, &period.chunks, (&nodes, nodes.n_nodes), ties, Wanted::Memberships)?
        .1
        .objective
        + ties.saturated(period)[0])
}

/// Adds what the kernels leave out.
pub fn add_saturated(
    totals: &mut DyadTotals,
    (layout, ties): (&Layout, &TieModel),
    period: &Period,
) {
    let [saturated, by_dispersion] = ties.saturated(period);
    totals.objective += saturated;
    layout.dispersion().iter().for_each(|&at| totals.gradient[at] += by_dispersion);
}

/// How far single precision may move the sum over these periods' dyads, in nats. Without covariates
/// they all share their likelihoods, so the roundings of those add up, where otherwise they cancel.
pub fn rounding_noise(layout: &Layout, periods: &[Period], squared_noise: f64) -> f64 {
    let n_dyads: f64 = periods.iter().map(|period| period.n_dyads.sum() / 2.0).sum();
    let n_ties: usize = periods.iter().map(|period| period.ties.len()).sum();
    let shared = if layout.n_dyad_covariates == 0 { 3e-7 * n_ties as f64 } else { 0.0 };
    1e-6 + shared.max(2e-6 * n_dyads.sqrt()) + squared_noise.sqrt()
}
