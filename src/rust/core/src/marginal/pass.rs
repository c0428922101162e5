//! The pass over the dyads: their expected log-likelihood, and its gradient.

use super::dyad::{by_integrals, by_two_moments, Cells, End};
use crate::error::Result;
use crate::model::tie::n_cells;
use crate::model::tie::{Bernoulli, Observed, Scaled, TieModel};
use crate::model::{DyadTotals, Layout, Model, PINNED_CONCENTRATION};
use crate::network::ends::{NodeSums, NodeTable};
use crate::network::tiles::{Chunk, Kind, Pack, Tile, COVARIATES, LANES};
use crate::network::Period;
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::{total, GroupKernel, Lanes, Real, Sums};
use ndarray::{s, Array1, Array2, ArrayView2};

/// The relative error that single precision gives a count's or an amount's terms.
const ROUNDING: f64 = 1e-6;

/// Both ends of the dyads of a tile, from a table of means by group and then totals.
#[inline(always)]
pub fn gather_ends<V: Lanes<f32>, const CAP: usize>(
    zero: V,
    k: usize,
    nodes: &NodeTable,
    tile: &Tile,
    lane: usize,
) -> [End<V, CAP>; 2] {
    let mut ends = [End::filled(zero); 2];
    for g in 0..k {
        [[ends[0].mean[g], ends[1].mean[g]]] = nodes.gather(zero, g, (tile, lane));
    }
    [[ends[0].total, ends[1].total]] = nodes.gather(zero, k, (tile, lane));
    ends
}

/// Which of a node's `n` activities it has at this `end` of a dyad.
#[inline(always)]
pub fn activity_at(end: usize, n: usize) -> usize {
    end.min(n - 1)
}

/// A dyad is one term of the objective, or two if it has a share of each approximation.
#[inline(always)]
fn n_own_terms(chunk: &Chunk) -> usize {
    1 + usize::from(chunk.kind.uninformative_share > 0.0)
}

/// It is one more if it displaces a non-tie of the aggregate.
#[inline(always)]
pub fn n_terms(chunk: &Chunk) -> usize {
    n_own_terms(chunk) + usize::from(chunk.kind.displaced > 0.0)
}

/// The term with this number.
#[inline(always)]
pub fn term<V: Lanes<f32>>(
    chunk: &Chunk,
    mut dyad: Observed<V>,
    number: usize,
) -> (Kind, Observed<V>) {
    let (own, zero) = (chunk.kind, dyad.weight.constant(0.0));
    let (kind, share) = match number {
        0 => (own, 1.0 - own.uninformative_share),
        _ if number < n_own_terms(chunk) => {
            (Kind { is_informative: false, ..own }, own.uninformative_share)
        }
        _ => {
            dyad.outcome = zero;
            (Kind { is_binary: true, ..Kind::default() }, -own.displaced)
        }
    };
    dyad.weight = dyad.weight * zero.splat(share);
    (kind, dyad)
}

/// A dyad's expected log-likelihood, by the approximation that suits its kind.
#[inline(always)]
fn expectation<T: Real, const CAP: usize, const DIRECTED: bool>(
    kind: Kind,
    k: usize,
    ends: &[End<T, CAP>; 2],
    cells: &Cells<T>,
    weight: T,
    by_cell: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    match kind.is_informative && k > 1 {
        true => by_integrals::<T, CAP, DIRECTED>(k, ends, cells, weight, by_cell),
        false => by_two_moments::<T, CAP, DIRECTED>(k, ends, cells, weight, by_cell),
    }
}

/// Turns the derivatives in each cell's log L into those in its linear predictor, and ends them with
/// that in the dispersion, if there is room for one.
#[inline(always)]
fn from_log_likelihoods<T: Real>(derivatives: &mut [T], cells: &[Scaled<T>], dispersion: usize) {
    let mut by_dispersion = derivatives[0].constant(0.0);
    for (own, cell) in derivatives.iter_mut().zip(cells) {
        by_dispersion = own.mul_add(cell.by_dispersion, by_dispersion);
        *own = *own * cell.score;
    }
    if let Some(own) = derivatives.get_mut(dispersion) {
        *own = by_dispersion;
    }
}

/// Fills in the derivatives in γ, which follow from those in the cells. Returns that in the shift.
#[inline(always)]
pub fn extend_to_gamma<V: Lanes<f32>>(
    derivatives: &mut [V],
    n_cells: usize,
    columns: &[Pack],
    lane: usize,
) -> V {
    let (by_cell, by_covariate) = derivatives.split_at_mut(n_cells);
    let by_shift = total(by_cell);
    for (derivative, column) in by_covariate.iter_mut().zip(&columns[COVARIATES..]) {
        *derivative = by_shift.load(&column.0[lane..]) * by_shift;
    }
    by_shift
}

/// A pass over some chunks of one period, from a table of means by group, totals and activities.
/// Returns the gradient in each node's means, the log of its total and its activities, and the totals.
/// Their information is the sum of each dyad's gradient times its transpose.
pub fn pass_over(
    model: &Model,
    chunks: &[Chunk],
    nodes: &NodeTable,
    ties: &TieModel,
    with_outer_product: bool,
) -> Result<(Array2<f64>, DyadTotals)> {
    let Model { layout, instructions, monitor, .. } = model;
    ordered_sum(chunks, |chunk| {
        monitor.check()?;
        let pass = Pass { chunk, nodes, ties, with_outer_product };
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
    Ok(pass_over(model, &period.chunks, &nodes, ties, false)?.1.objective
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

struct Pass<'a> {
    chunk: &'a Chunk,
    nodes: &'a NodeTable,
    ties: &'a TieModel,
    with_outer_product: bool,
}

impl GroupKernel for Pass<'_> {
    type Output = (Array2<f64>, DyadTotals);

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let Self { chunk, nodes, ties, with_outer_product } = self;
        let n_cells = n_cells(k, DIRECTED);
        let n_linear = n_cells + chunk.width - COVARIATES;
        let size = n_linear + usize::from(ties.family.dispersion().is_some());
        let (mut scaled, mut squares) = (ties.room(zero), 0.0);
        let mut by_node = NodeSums::new(zero, k + 1, nodes.n_nodes);
        let n_activities = nodes.n_rows() - k - 1;
        let mut by_activity = NodeSums::new(zero, n_activities, nodes.n_nodes);
        let mut sums = Sums::new(zero, size + 1);
        let mut outer = Sums::new(zero, if with_outer_product { size * (size + 1) / 2 } else { 0 });
        let (mut own, mut by_rows) = (vec![zero; size], vec![[zero; 2]; k + 1]);
        let mut scratch = [[[zero; CAP]; CAP]; 2];
        let [level, slope] = &mut scratch;
        let (level, slope) =
            (&mut level.as_flattened_mut()[..n_cells], &mut slope.as_flattened_mut()[..n_cells]);
        let block = &ties.coefficients.cells[..n_cells];

        for (tile, columns) in chunk.iter() {
            by_node.enter(tile);
            by_activity.enter(tile);
            for lane in (0..LANES).step_by(V::WIDTH) {
                let activity =
                    nodes.gather_activity(zero, k + 1..k + 1 + n_activities, (tile, lane));
                let observed = ties.coefficients.observe(activity, columns, lane);
                let ends = gather_ends::<V, CAP>(zero, k, nodes, tile, lane);
                let (mut by_ends, mut by_shift) = ([End::<V, CAP>::filled(zero); 2], zero);
                for number in 0..n_terms(chunk) {
                    let (kind, dyad) = term(chunk, observed, number);
                    let (best, base);
                    if scaled.is_empty() {
                        [best, base] = [zero, Bernoulli.base(&ties.coefficients, &dyad, kind)];
                        for c in 0..n_cells {
                            [level[c], slope[c]] =
                                Bernoulli.likelihood(block[c].splat(zero), &dyad, kind, base);
                        }
                    } else {
                        [best, base] = ties.scale(&dyad, kind, &mut scaled);
                        for c in 0..n_cells {
                            [level[c], slope[c]] = [scaled[c].level, scaled[c].likelihood];
                        }
                    }
                    let by_cell = &mut own[..n_cells];
                    let cells = Cells { base, level, slope };
                    let (mut value, gradient) = expectation::<V, CAP, DIRECTED>(
                        kind,
                        k,
                        &ends,
                        &cells,
                        dyad.weight,
                        by_cell,
                    );
                    by_ends[0].add(k, &gradient[0]);
                    by_ends[1].add(k, &gradient[1]);

                    if !scaled.is_empty() {
                        from_log_likelihoods(&mut own, &scaled, n_linear);
                        value = dyad.weight.mul_add(best, value);
                    }
                    let score = extend_to_gamma(&mut own, n_cells, columns, lane);
                    by_shift = by_shift + score;
                    if !scaled.is_empty() {
                        let [a, b] =
                            [value * zero.constant(ROUNDING), score * zero.constant(ROUNDING)];
                        squares += a.mul_add(a, b * b).sum();
                    }
                    for (sum, &own) in sums.partial.iter_mut().zip(&own) {
                        *sum = *sum + own;
                    }
                    sums.partial[size] = sums.partial[size] + value;
                    sums.end_term();
                    if with_outer_product && number < n_own_terms(chunk) {
                        add_outer_product(
                            &mut outer.partial,
                            &own,
                            ties.tempered_weight(&dyad, score),
                        );
                        outer.end_term();
                    }
                }
                let [p, q] = by_ends;
                for g in 0..k {
                    by_rows[g] = [p.mean[g], q.mean[g]];
                }
                by_rows[k] = [p.total, q.total];
                by_node.add(tile, lane, &by_rows[..=k]);
                by_activity.add_to_activities(tile, lane, by_shift);
            }
        }
        let (sums, outer) = (sums.finish(), outer.finish());
        let totals = DyadTotals {
            objective: sums[size],
            squared_noise: squares,
            gradient: sums.slice(s![..size]).to_owned(),
            information: with_outer_product.then(|| from_lower_triangle(&outer, size)),
        };
        let (by_node, by_activity) = (by_node.finish(), by_activity.finish());
        let mut all = Array2::zeros((nodes.n_rows(), nodes.n_nodes));
        for (mut to, from) in
            all.rows_mut().into_iter().zip(by_node.rows().into_iter().chain(by_activity.rows()))
        {
            to.zip_mut_with(&from, |to, &from| *to = from.into());
        }
        (all, totals)
    }
}

/// `vector` is already times `weight`, which the product should hold only once.
#[inline(always)]
fn add_outer_product<V: Real>(triangle: &mut [V], vector: &[V], weight: V) {
    let zero = weight.constant(0.0);
    let inverse = zero.if_below(weight, zero.constant(1.0) / weight, zero);
    for (a, &first) in vector.iter().enumerate() {
        let first = first * inverse;
        for (sum, &second) in triangle[a * (a + 1) / 2..].iter_mut().zip(&vector[..=a]) {
            *sum = first.mul_add(second, *sum);
        }
    }
}

fn from_lower_triangle(triangle: &Array1<f64>, size: usize) -> Array2<f64> {
    Array2::from_shape_fn((size, size), |(a, b)| triangle[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)])
}

/// How far single precision may move the sum over these periods' dyads, in nats. Without covariates
/// they all share their likelihoods, so the roundings of those add up, where otherwise they cancel.
pub fn rounding_noise(layout: &Layout, periods: &[Period], squared_noise: f64) -> f64 {
    let n_dyads: f64 = periods.iter().map(|period| period.n_dyads.sum() / 2.0).sum();
    let n_ties: usize = periods.iter().map(|period| period.ties.len()).sum();
    let shared = if layout.n_dyad_covariates == 0 { 3e-7 * n_ties as f64 } else { 0.0 };
    1e-6 + shared.max(2e-6 * n_dyads.sqrt()) + squared_noise.sqrt()
}
