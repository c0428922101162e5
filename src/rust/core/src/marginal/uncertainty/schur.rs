//! One period-state's information about the parameters, once its memberships are free to respond.
//!
//! With curvature A in the parameters, H in log λ and C between them, that is A − C′H⁻¹C.

use super::aggregate::AggregateHessian;
use super::hessian::Hessian;
use super::solve::{NodeCurvature, Solved};
use crate::error::Result;
use crate::marginal::aggregate::Aggregate;
use crate::marginal::posterior::{Memberships, PeriodState};
use crate::model::dirichlet::alpha_slope;
use crate::model::tie::TieModel;
use crate::model::{Model, Shortfalls};
use crate::network::tiles::{Pack, LANES};
use crate::numeric::linalg::Curvature;
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::tetragamma;
use ndarray::{s, Array1, Array2, Array3, Axis};

/// Single-precision matrices are multiplied in double, so many rows at a time.
const ROWS_AT_ONCE: usize = 4096;

/// A period-state is no maximum if more than this share of its nodes are not at one.
const MOST_UNSETTLED: f64 = 0.01;

/// The memory and the work that a period-state may spend.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// On second derivatives that it could compute again.
    pub cache_bytes: usize,
    /// On each matrix of conjugate gradients, which take as many parameters at once as fit.
    pub vector_bytes: usize,
    /// Of conjugate gradients.
    pub most_iterations: usize,
}

pub const BUDGET: Budget =
    Budget { cache_bytes: 128 << 20, vector_bytes: 64 << 20, most_iterations: 60 };

pub struct PeriodInformation {
    /// About B, γ and the β of the period-state's state.
    pub information: Array2<f64>,
    /// How each log λ, by node and then group, responds to each of those.
    pub response: Array2<f32>,
    pub shortfalls: Shortfalls,
}

pub fn period_information(
    model: &Model,
    period_state: PeriodState,
    ties: &TieModel,
    memberships: &Memberships,
    budget: Budget,
) -> Result<PeriodInformation> {
    let (k, n_nodes) = memberships.mean.dim();
    let size = model.layout.n_dyadic() + model.layout.n_monadic();
    let at_once = (budget.vector_bytes / (n_nodes * k * size_of::<f64>()).max(1))
        .min(size + LANES - 1)
        .max(LANES)
        / LANES
        * LANES;
    // Several rounds would each have to compute again what is not kept.
    let cache_bytes = if at_once < size { usize::MAX } else { budget.cache_bytes };
    let (mut information, mut across, curvature) =
        blocks(model, period_state, ties, memberships, cache_bytes)?;
    let held_still = curvature.n_held_still as f64;
    let (mut is_saddle, mut is_unsolved) = (held_still > MOST_UNSETTLED * n_nodes as f64, false);
    let mut response = Array2::zeros(across.dim());
    for first in (0..size).step_by(at_once) {
        let width = at_once.min(size - first);
        let (own, padded) = (s![.., first..first + width], width.next_multiple_of(LANES));
        let (mut targets, mut whole) = (Array2::zeros((n_nodes * k, padded)), Array1::ones(padded));
        targets
            .slice_mut(s![.., ..width])
            .zip_mut_with(&across.slice(own), |to, &from| *to = f64::from(from));
        whole.slice_mut(s![..width]).assign(&information.diag().slice(s![first..first + width]));
        let Solved { solution, residual, is_definite, converged } =
            curvature.solve(targets, whole, budget.most_iterations)?;
        response
            .slice_mut(own)
            .zip_mut_with(&solution.slice(s![.., ..width]), |to, from| *to = -from as f32);
        // With the residual, the error is of second order in that of the solution.
        across
            .slice_mut(own)
            .zip_mut_with(&residual.slice(s![.., ..width]), |to, &from| *to += from as f32);
        is_saddle |= !is_definite;
        is_unsolved |= !converged;
    }
    for (response, across) in response
        .axis_chunks_iter(Axis(0), ROWS_AT_ONCE)
        .zip(across.axis_chunks_iter(Axis(0), ROWS_AT_ONCE))
    {
        information += &response.mapv(f64::from).t().dot(&across.mapv(f64::from));
    }
    Ok(PeriodInformation {
        information: (&information + &information.t()) / 2.0,
        response,
        shortfalls: Shortfalls {
            saddles: is_saddle.into(),
            unsolved: is_unsolved.into(),
            held_still,
        },
    })
}

/// A, C and H. The dyads' blocks between their ends are kept as far as they fit in `cache_bytes`.
fn blocks<'a>(
    model: &'a Model,
    period_state: PeriodState,
    ties: &'a TieModel,
    memberships: &'a Memberships,
    mut cache_bytes: usize,
) -> Result<(Array2<f64>, Array2<f32>, NodeCurvature<'a>)> {
    let (layout, period) = (model.layout, &model.network.periods[period_state.period]);
    let (k, n_nodes, n_dyadic) = (layout.n_groups(), period.n_nodes(), layout.n_dyadic());
    let mut between_ends: Vec<Option<Vec<Pack>>> = Vec::new();
    for chunk in &period.chunks {
        let left = cache_bytes.checked_sub(chunk.tiles.len() * k * k * size_of::<Pack>());
        between_ends.push(left.map(|_| Vec::new()));
        cache_bytes = left.unwrap_or(0);
    }
    let (by_node, dyadic) =
        ordered_sum(period.chunks.iter().zip(&mut between_ends), |(chunk, cache)| {
            let hessian = Hessian {
                chunk,
                nodes: &memberships.table,
                ties,
                monitor: model.monitor,
                between_ends_only: false,
            };
            let second = layout.block.run(model.instructions, hessian)?;
            *cache = cache.is_some().then_some(second.between_ends);
            Ok((second.by_node, second.dyadic))
        })?;

    let size = n_dyadic + layout.n_monadic();
    let mut is_free = vec![k > 1; n_nodes];
    let mut following = Array2::zeros((k + 1, n_nodes));
    for pinned in &model.pinned[period_state.period] {
        is_free[pinned.node] = false;
        following
            .column_mut(pinned.node)
            .assign(&memberships.posterior.trigamma.column(pinned.node));
    }
    let mut information = Array2::zeros((size, size));
    information.slice_mut(s![..n_dyadic, ..n_dyadic]).assign(&-dyadic);
    let score = memberships.posterior.score(&memberships.prior);
    let monadic = memberships.prior.information(following.view(), score.view(), period.x.view());
    information.slice_mut(s![n_dyadic.., n_dyadic..]).assign(&monadic);

    let aggregate = Aggregate::new(layout, period, ties, memberships)
        .map(|aggregate| AggregateHessian::new(&aggregate, &is_free));
    let (mut own, mut own_inverse) =
        (Array3::zeros((n_nodes, k, k)), Array3::zeros((n_nodes, k, k)));
    let (mut across, mut n_held_still) = (Array2::zeros((n_nodes * k, size)), 0);
    for node in (0..n_nodes).filter(|&node| is_free[node]) {
        model.monitor.check()?;
        let from_dyads = |g: usize, j: usize| f64::from(by_node[[g * (k + n_dyadic) + j, node]]);
        let (mut block, with_alpha) = divergence_curvature(memberships, node);
        block.indexed_iter_mut().for_each(|((g, h), value)| *value -= from_dyads(g, h));
        if let Some(aggregate) = &aggregate {
            block -= &aggregate.own_block(memberships.posterior.by_group().column(node));
        }
        let block = (&block + &block.t()) / 2.0;
        let factorized = Curvature::new(block.view());
        if !factorized.was_definite {
            // Among many nodes a few are always between two maxima. They are held still.
            n_held_still += 1;
            continue;
        }
        own_inverse.index_axis_mut(Axis(0), node).assign(&factorized.inverse());
        own.index_axis_mut(Axis(0), node).assign(&block);
        for ((g, j), value) in across.slice_mut(s![node * k..(node + 1) * k, ..]).indexed_iter_mut()
        {
            let q = layout.n_node_covariates;
            *value = match j.checked_sub(n_dyadic) {
                None => -from_dyads(g, k + j),
                Some(j) => with_alpha[[g, j / q]] * period.x[[j % q, node]],
            } as f32;
        }
    }
    if let Some(aggregate) = &aggregate {
        information.slice_mut(s![..n_dyadic, ..n_dyadic]).scaled_add(-1.0, &aggregate.in_cells);
        aggregate.subtract_across(&mut across);
    }
    let curvature = NodeCurvature {
        model,
        chunks: &period.chunks,
        nodes: &memberships.table,
        ties,
        between_ends,
        aggregate,
        own,
        own_inverse,
        n_held_still,
    };
    Ok((information, across, curvature))
}

/// The Hessian of a node's KL divergence: in log λ, and between log λ and log α.
fn divergence_curvature(
    Memberships { prior, posterior, .. }: &Memberships,
    node: usize,
) -> (Array2<f64>, Array2<f64>) {
    let k = prior.n_groups();
    let (alpha, lambda) = (prior.parameter.column(node), posterior.parameter.column(node));
    let (excess, trigamma) = (&lambda - &alpha, posterior.trigamma.column(node));
    let (first, second) = (&excess * &trigamma, &excess * &lambda.mapv(tetragamma) + trigamma);
    let in_lambda = Array2::from_shape_fn((k, k), |(g, h)| {
        let own = lambda[g] * (first[g] - first[k] + lambda[g] * second[g]);
        f64::from(g == h) * own - lambda[g] * lambda[h] * second[k]
    });
    let with_alpha = Array2::from_shape_fn((k, k), |(g, h)| {
        lambda[g] * alpha_slope(alpha[h]) * (trigamma[k] - f64::from(g == h) * trigamma[g])
    });
    (in_lambda, with_alpha)
}
