//! The pass over the dyads: their expected log-likelihood, and its gradient.

use super::dyad::{by_integrals, by_two_moments, Cells, End};
use crate::model::layout::n_cells;
use crate::model::likelihood::{Observed, TieModel};
use crate::network::ends::{NodeSums, NodeTable};
use crate::network::tiles::{Chunk, Pack, Tile, COVARIATES, LANES};
use crate::parallel::Merge;
use crate::vector::{total, GroupKernel, Lanes, Real, Sums};
use ndarray::{s, Array1, Array2};

/// What some dyads of one period add to the objective and to its derivatives.
pub struct DyadTotals {
    pub objective: f64,
    /// In B and γ.
    pub gradient: Array1<f64>,
    /// In each node's mean by group, and then in the log of its total.
    pub by_node: Array2<f64>,
    /// The sum of each dyad's gradient times its transpose, which estimates the information.
    pub outer_product: Option<Array2<f64>>,
}

impl Merge for DyadTotals {
    fn merge(&mut self, other: Self) {
        self.objective += other.objective;
        self.gradient.merge(other.gradient);
        self.by_node.merge(other.by_node);
        self.outer_product.merge(other.outer_product);
    }
}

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
        [ends[0].mean[g], ends[1].mean[g]] = nodes.gather(zero, g, tile, lane);
    }
    [ends[0].total, ends[1].total] = nodes.gather(zero, k, tile, lane);
    ends
}

/// The likelihood of a chunk's dyads in one cell, and its slope.
#[inline(always)]
pub fn cell_likelihood<T: Real>(
    chunk: &Chunk,
    dyad: &Observed<T>,
    base: T,
    log_odds: T,
    odds: T,
) -> [T; 2] {
    match chunk.is_binary {
        true => dyad.binary_likelihood(odds, base),
        false => dyad.likelihood(log_odds, odds),
    }
}

/// What is taken off a dyad's likelihoods to keep their digits.
#[inline(always)]
pub fn base<V: Lanes<f32>>(chunk: &Chunk, ties: &TieModel, dyad: &Observed<V>) -> V {
    match chunk.is_binary && !chunk.is_informative {
        true => ties.base(dyad),
        false => dyad.weight.constant(0.0),
    }
}

/// A dyad's expected log-likelihood, by the approximation that suits its chunk.
#[inline(always)]
pub fn expectation<T: Real, const CAP: usize, const DIRECTED: bool>(
    chunk: &Chunk,
    k: usize,
    ends: &[End<T, CAP>; 2],
    cells: &Cells<T>,
    weight: T,
    by_cell: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    match chunk.is_informative {
        true => by_integrals::<T, CAP, DIRECTED>(k, ends, cells, weight, by_cell),
        false => by_two_moments::<T, CAP, DIRECTED>(k, ends, cells, weight, by_cell),
    }
}

/// Fills in the derivatives in γ, which follow from those in the cells.
#[inline(always)]
pub fn extend_to_gamma<V: Lanes<f32>>(
    derivatives: &mut [V],
    n_cells: usize,
    columns: &[Pack],
    lane: usize,
) {
    let (by_cell, by_covariate) = derivatives.split_at_mut(n_cells);
    let by_shift = total(by_cell);
    for (derivative, column) in by_covariate.iter_mut().zip(&columns[COVARIATES..]) {
        *derivative = by_shift.load(&column.0[lane..]) * by_shift;
    }
}

pub struct Pass<'a> {
    pub chunk: &'a Chunk,
    pub nodes: &'a NodeTable,
    pub ties: &'a TieModel,
    pub with_outer_product: bool,
}

impl GroupKernel for Pass<'_> {
    type Output = DyadTotals;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> DyadTotals {
        let Self { chunk, nodes, ties, with_outer_product } = self;
        let n_cells = n_cells(k, DIRECTED);
        let size = n_cells + chunk.width - COVARIATES;
        let mut by_node = NodeSums::new(zero, k + 1, nodes.n_nodes);
        let mut sums = Sums::new(zero, size + 1);
        let mut outer = Sums::new(zero, if with_outer_product { size * (size + 1) / 2 } else { 0 });
        let mut own = vec![zero; size];
        let mut scratch = [[[zero; CAP]; CAP]; 2];
        let [level, slope] = &mut scratch;
        let (level, slope) =
            (&mut level.as_flattened_mut()[..n_cells], &mut slope.as_flattened_mut()[..n_cells]);
        let (log_odds, odds) = (&ties.log_odds[..n_cells], &ties.odds[..n_cells]);

        for (tile, columns) in chunk.iter() {
            by_node.enter(tile);
            for lane in (0..LANES).step_by(V::WIDTH) {
                let dyad = ties.observe(zero, columns, lane);
                let base = base(chunk, ties, &dyad);
                for c in 0..n_cells {
                    [level[c], slope[c]] = cell_likelihood(
                        chunk,
                        &dyad,
                        base,
                        zero.splat(log_odds[c]),
                        zero.splat(odds[c]),
                    );
                }
                let ends = gather_ends::<V, CAP>(zero, k, nodes, tile, lane);
                let by_cell = &mut own[..n_cells];
                let cells = Cells { base, level, slope };
                let (value, [p, q]) =
                    expectation::<V, CAP, DIRECTED>(chunk, k, &ends, &cells, dyad.weight, by_cell);
                for g in 0..k {
                    by_node.add(g, tile, lane, [p.mean[g], q.mean[g]]);
                }
                by_node.add(k, tile, lane, [p.total, q.total]);

                extend_to_gamma(&mut own, n_cells, columns, lane);
                for (sum, &own) in sums.partial.iter_mut().zip(&own) {
                    *sum = *sum + own;
                }
                sums.partial[size] = sums.partial[size] + value;
                sums.end_term();
                if with_outer_product {
                    add_outer_product(&mut outer.partial, &own);
                    outer.end_term();
                }
            }
        }
        let (sums, outer) = (sums.finish(), outer.finish());
        DyadTotals {
            objective: sums[size],
            gradient: sums.slice(s![..size]).to_owned(),
            by_node: by_node.finish(),
            outer_product: with_outer_product.then(|| from_lower_triangle(&outer, size)),
        }
    }
}

#[inline(always)]
fn add_outer_product<V: Real>(triangle: &mut [V], vector: &[V]) {
    for (a, &first) in vector.iter().enumerate() {
        for (sum, &second) in triangle[a * (a + 1) / 2..].iter_mut().zip(&vector[..=a]) {
            *sum = first.mul_add(second, *sum);
        }
    }
}

fn from_lower_triangle(triangle: &Array1<f64>, size: usize) -> Array2<f64> {
    Array2::from_shape_fn((size, size), |(a, b)| triangle[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)])
}
