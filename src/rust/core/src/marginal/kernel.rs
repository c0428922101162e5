//! The pass over one chunk. Its dyads go through each stage a few vectors at a time, so that the
//! processor always has work that waits on nothing.

use super::dyad::{by_integrals, End, Moments, Products, Slopes, Weights, Workspace};
use super::terms::{extend_to_gamma, n_own_terms, n_terms, read, term};
use crate::model::tie::{n_cells, Bernoulli, Linear, Observed, Scaled, TieModel};
use crate::model::DyadTotals;
use crate::network::span::{Span, Spans};
use crate::network::sums::NodeSums;
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Kind, COVARIATES};
use crate::numeric::vector::{GroupKernel, Real, Spanning, Sums};
use ndarray::{s, Array1, Array2};

/// The relative error that single precision gives a count's or an amount's terms.
const ROUNDING: f64 = 1e-6;
/// So many vectors, with all that is known of them, stay in the nearest cache.
const BATCH: usize = 2;
/// The information only guides the steps. Of so many vectors of common dyads, every fourth will do for it.
const MANY_SPANS: usize = 64;

/// The derivatives that a pass should find. Each includes those before it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Wanted {
    /// In the nodes' Dirichlets.
    Memberships,
    /// In the dyadic parameters and the activities.
    Parameters,
    /// The sum of each dyad's gradient in those parameters, times its transpose.
    Information,
}

pub struct Pass<'a> {
    pub chunk: &'a Chunk,
    pub nodes: &'a NodeTable,
    /// The gradient is for so many of the nodes, which come first.
    pub n_own: usize,
    pub ties: &'a TieModel,
    pub wanted: Wanted,
}

/// A vector of dyads on its way through the stages.
struct Stages<V, const CAP: usize> {
    observed: Observed<V>,
    ends: [End<V, CAP>; 2],
    /// As the present term has it.
    dyad: Observed<V>,
    /// L is a factor times `base` plus `level`. This is the factor's log.
    best: V,
    base: V,
    /// For each cell. `slope` is the derivative of L in the log-odds, or else L itself.
    level: [[V; CAP]; CAP],
    slope: [[V; CAP]; CAP],
    scaled: Vec<Scaled<V>>,
    products: Products<V, CAP>,
    slopes: Slopes<V>,
    value: V,
    by_level: [[V; CAP]; CAP],
    /// Over all the terms. The ends' has a row for each mean, and one for the total.
    by_ends: [[[V; 2]; CAP]; 2],
    by_shift: V,
}

impl<V: Spanning, const CAP: usize> Stages<V, CAP> {
    #[inline(always)]
    fn new(zero: V, ties: &TieModel) -> Self {
        let dyad =
            Observed { weight: zero, outcome: zero, shift: Linear { value: zero, exp: zero } };
        let cells = [[zero; CAP]; CAP];
        Self {
            observed: dyad,
            ends: [End::filled(zero); 2],
            dyad,
            best: zero,
            base: zero,
            level: cells,
            slope: cells,
            scaled: ties.room(zero),
            products: Products::filled(zero),
            slopes: Slopes::filled(zero),
            value: zero,
            by_level: cells,
            by_ends: [[[zero; 2]; CAP]; 2],
            by_shift: zero,
        }
    }

    #[inline(always)]
    fn set_cells(&mut self, ties: &TieModel, kind: Kind, n_cells: usize, has_slopes: bool) {
        let (level, slope) = (self.level.as_flattened_mut(), self.slope.as_flattened_mut());
        let (block, dyad) = (&ties.coefficients.cells[..n_cells], self.dyad);
        if !self.scaled.is_empty() {
            [self.best, self.base] = ties.scale(&dyad, kind, &mut self.scaled);
            for c in 0..n_cells {
                [level[c], slope[c]] = [self.scaled[c].level, self.scaled[c].likelihood];
            }
            return;
        }
        let base = Bernoulli.base(&ties.coefficients, &dyad, kind);
        self.base = base;
        let binary = Kind { is_binary: true, ..kind };
        if kind.is_binary && !has_slopes {
            for c in 0..n_cells {
                [level[c], _] = Bernoulli.likelihood(block[c].splat(base), &dyad, binary, base);
            }
        } else if kind.is_binary {
            for c in 0..n_cells {
                [level[c], slope[c]] =
                    Bernoulli.likelihood(block[c].splat(base), &dyad, binary, base);
            }
        } else {
            for (c, cell) in ties.coefficients.cells.iter().enumerate() {
                [level[c], slope[c]] = Bernoulli.likelihood(cell.splat(base), &dyad, kind, base);
            }
        }
    }

    #[inline(always)]
    fn add_gradient(&mut self, k: usize, [p, q]: &[End<V, CAP>; 2], is_first: bool) {
        let rows = &mut self.by_ends.as_flattened_mut()[..=k];
        if is_first {
            for g in 0..k {
                rows[g] = [p.mean[g], q.mean[g]];
            }
            rows[k] = [p.total, q.total];
            return;
        }
        for g in 0..k {
            rows[g] = [rows[g][0] + p.mean[g], rows[g][1] + q.mean[g]];
        }
        rows[k] = [rows[k][0] + p.total, rows[k][1] + q.total];
    }
}

/// What the terms add up to. `sums` has the gradient, if it is wanted, and then the value.
struct Totals<V> {
    sums: Sums<V>,
    outer: Sums<V>,
    squared_noise: f64,
    /// The latest term's gradient.
    own: Vec<V>,
}

impl<V: Spanning> Totals<V> {
    /// Returns the term's derivative in the shift. Its gradient is left in `own`, if it `informs`.
    #[inline(always)]
    fn add<const CAP: usize>(
        &mut self,
        of: &Stages<V, CAP>,
        (n_cells, informs): (usize, bool),
        span: &Span,
    ) -> V {
        let (size, zero) = (self.own.len(), of.value.constant(0.0));
        let (value, mut score) = (of.dyad.weight.mul_add(of.best, of.value), zero);
        let (by_level, slope) = (of.by_level.as_flattened(), of.slope.as_flattened());
        if size > 0 && of.scaled.is_empty() && !informs {
            // The usual case has no use for `own`.
            let (of_cells, of_gamma) = self.sums.partial[..size].split_at_mut(n_cells);
            let mut scores = [zero; 4];
            // Written four at a time, or the scores would live in memory.
            for first in (0..n_cells).step_by(4) {
                for n in 0..4 {
                    if first + n < n_cells {
                        let own = by_level[first + n] * slope[first + n];
                        of_cells[first + n] = of_cells[first + n] + own;
                        scores[n] = scores[n] + own;
                    }
                }
            }
            score = (scores[0] + scores[1]) + (scores[2] + scores[3]);
            for (sum, column) in of_gamma.iter_mut().zip(COVARIATES..) {
                *sum = span.column(zero, column).mul_add(score, *sum);
            }
        } else if size > 0 {
            let by_cell = &mut self.own[..n_cells];
            for c in 0..n_cells {
                by_cell[c] = by_level[c] * slope[c];
            }
            if !of.scaled.is_empty() {
                let dispersion = n_cells + span.0[0].columns.len() - COVARIATES;
                from_log_likelihoods(&mut self.own, &of.scaled, dispersion);
            }
            score = extend_to_gamma(&mut self.own, n_cells, span);
            for (sum, &own) in self.sums.partial.iter_mut().zip(&self.own) {
                *sum = *sum + own;
            }
        }
        if !of.scaled.is_empty() {
            let [a, b] = [value * zero.constant(ROUNDING), score * zero.constant(ROUNDING)];
            self.squared_noise += a.mul_add(a, b * b).sum();
        }
        self.sums.partial[size] = self.sums.partial[size] + value;
        self.sums.end_term();
        score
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

impl GroupKernel for Pass<'_> {
    /// The gradient in each row of the nodes' table, but in the total's log, and the totals.
    type Output = (Array2<f32>, DyadTotals);
    const SPANS_TILES: bool = true;

    #[inline(always)]
    fn run<V: Spanning, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let Self { chunk, nodes, n_own, ties, wanted } = self;
        // The noise of a count's value goes by its score.
        let has_slopes = wanted >= Wanted::Parameters || !ties.family.is_binary();
        let n_cells = n_cells(k, DIRECTED);
        let n_dyadic =
            n_cells + chunk.width - COVARIATES + usize::from(ties.family.dispersion().is_some());
        let size = if has_slopes { n_dyadic } else { 0 };
        let n_products = if wanted == Wanted::Information { size * (size + 1) / 2 } else { 0 };
        let (sums, outer) = (Sums::new(zero, size + 1), Sums::new(zero, n_products));
        let mut totals = Totals { sums, outer, squared_noise: 0.0, own: vec![zero; size] };
        let mut by_node = NodeSums::new(zero.split()[0], nodes.n_rows(), n_own);
        let (spans, is_integral) = (Spans::new(chunk), chunk.kind.is_informative && k > 1);
        let n_spans = spans.count::<V>();
        let mut workspace = if is_integral { Some(Workspace::<V, CAP>::new(zero)) } else { None };
        let n_at_once = if is_integral || CAP > 8 { 1 } else { BATCH.min(n_spans) };
        let mut batch = Vec::with_capacity(n_at_once);
        for _ in 0..n_at_once {
            batch.push(Stages::<V, CAP>::new(zero, ties));
        }
        let stride =
            if chunk.kind.is_informative || k == 1 || n_spans < MANY_SPANS { 1 } else { 4 };

        for first in (0..n_spans).step_by(n_at_once.max(1)) {
            let batch = &mut batch[..n_at_once.min(n_spans - first)];
            for (n, own) in batch.iter_mut().enumerate() {
                own.observed =
                    read((zero, k), (nodes, ties), &spans.get::<V>(first + n), &mut own.ends);
                own.by_shift = zero;
                spans.prefetch(zero, first + n + 2 * BATCH);
            }
            let takes_back = is_integral
                && chunk.kind.displaced > 0.0
                && chunk.kind.is_binary
                && ties.family.is_binary()
                && Bernoulli.has_tiny_odds(&ties.coefficients, &batch[0].observed);
            for number in 0..n_terms(chunk) - usize::from(takes_back) {
                let mut kind = chunk.kind;
                for own in batch.iter_mut() {
                    (kind, own.dyad) = term(chunk, own.observed, number);
                    own.set_cells(ties, kind, n_cells, has_slopes);
                }
                if let (true, Some(workspace)) = (kind.is_informative, &mut workspace) {
                    let own = &mut batch[0];
                    let displaced = own.observed.weight * zero.splat(chunk.kind.displaced);
                    let weights = Weights {
                        own: own.dyad.weight,
                        displaced: takes_back.then_some(displaced),
                    };
                    let gradient;
                    (own.value, gradient) = by_integrals::<V, CAP, DIRECTED>(
                        (k, workspace),
                        (&own.ends, &own.level.as_flattened()[..n_cells]),
                        weights,
                        &mut own.by_level.as_flattened_mut()[..n_cells],
                    );
                    own.add_gradient(k, &gradient, number == 0);
                } else {
                    by_two_moments::<V, CAP, DIRECTED>(k, batch, has_slopes, number == 0);
                }
                for (n, own) in batch.iter_mut().enumerate() {
                    let informs =
                        n_products > 0 && number < n_own_terms(chunk) && (first + n) % stride == 0;
                    let score = totals.add(own, (n_cells, informs), &spans.get::<V>(first + n));
                    own.by_shift = own.by_shift + score;
                    if informs {
                        let weight = ties.tempered_weight(&own.dyad, score);
                        add_outer_product(&mut totals.outer.partial, &totals.own, weight);
                        totals.outer.end_term();
                    }
                }
            }
            for (n, own) in batch.iter_mut().enumerate() {
                let span = spans.get::<V>(first + n);
                span.scatter(&mut by_node, 0, &own.by_ends.as_flattened()[..=k]);
                match nodes.n_rows() - k - 1 {
                    0 => {}
                    1 => span.scatter(&mut by_node, k + 1, &[[own.by_shift; 2]]),
                    _ => span.scatter(
                        &mut by_node,
                        k + 1,
                        &[[own.by_shift, zero], [zero, own.by_shift]],
                    ),
                }
            }
        }
        let (sums, outer) = (totals.sums.finish(), totals.outer.finish());
        let totals = DyadTotals {
            objective: sums[size],
            squared_noise: totals.squared_noise,
            gradient: if has_slopes {
                sums.slice_move(s![..size])
            } else {
                Array1::zeros(n_dyadic)
            },
            information: (n_products > 0)
                .then(|| from_lower_triangle(&outer, size) * stride as f64),
        };
        (by_node.finish(), totals)
    }
}

#[inline(always)]
fn by_two_moments<V: Spanning, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    batch: &mut [Stages<V, CAP>],
    has_slopes: bool,
    is_first: bool,
) {
    let n_cells = n_cells(k, DIRECTED);
    for Stages { ends, level, products, .. } in batch.iter_mut() {
        products.set::<DIRECTED>(k, ends, &level.as_flattened()[..n_cells]);
    }
    for own in batch.iter_mut() {
        let moments = Moments::new(k, &own.ends, &own.products, own.base);
        (own.value, own.slopes) =
            (own.dyad.weight * moments.value(own.base), moments.slopes(own.dyad.weight));
    }
    for own in batch.iter_mut() {
        let by_level = has_slopes.then_some(&mut own.by_level.as_flattened_mut()[..n_cells]);
        let dyad = (&own.ends, &own.level.as_flattened()[..n_cells]);
        let gradient = own.slopes.gradient::<CAP, DIRECTED>(k, dyad, &own.products, by_level);
        own.add_gradient(k, &gradient, is_first);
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
