//! The dyads' second derivatives, summed by pair of ends, by node and in all.

use crate::error::Result;
use crate::marginal::dyad::{Curvature, CurvedDyad, End, IntegralsCurvature, MomentsCurvature};
use crate::marginal::terms::{activity_at, extend_to_gamma, n_terms, read, term};
use crate::model::tie::{cell, n_cells};
use crate::model::tie::{Bernoulli, Family, Linear, Observed, TieModel};
use crate::monitor::Monitor;
use crate::network::span::{Span, Spans};
use crate::network::sums::NodeSums;
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Pack, COVARIATES};
use crate::numeric::vector::{total, Dual, GroupKernel, Lanes, Spanning, Sums};
use ndarray::Array2;

pub struct Hessian<'a> {
    pub chunk: &'a Chunk,
    pub nodes: &'a NodeTable,
    /// `by_node` is for so many of the nodes, which come first.
    pub n_own: usize,
    /// If the dyads are a sample, what each end adds to the numerator and to the denominator of its
    /// dyad's weight in `dyadic`.
    pub shares: Option<&'a NodeTable>,
    pub ties: &'a TieModel,
    pub monitor: &'a Monitor,
    /// Leaves out all but `between_ends`. Only for nodes without activities.
    pub between_ends_only: bool,
}

pub struct SecondDerivatives {
    /// For each tile: the sender's log λ_g against the receiver's log λ_h, at g K + h. With
    /// activities there follow each end's log λ against the dyad's shift, and that against itself.
    pub between_ends: Vec<Pack>,
    /// For each group, rows for its log λ against each log λ of the same node and then against
    /// B and γ. Then the same for each activity, with itself after the log λ. A column for each node.
    pub by_node: Array2<f32>,
    /// B and γ against themselves.
    pub dyadic: Array2<f64>,
}

/// How many of `between_ends` a tile has.
#[inline(always)]
pub fn n_between_ends(k: usize, n_activities: usize) -> usize {
    k * k + usize::from(n_activities > 0) * (2 * k + 1)
}

/// The only cell, with the expected information in place of the observed, as `glm()` has it. With more
/// groups that is no option, since what the roles leave unknown is taken off the observed.
#[inline(always)]
fn as_in_a_regression<V: Lanes<f32>>(ties: &TieModel, shift: Linear<V>, level: V) -> [Dual<V>; 2] {
    let mean = ties.coefficients.cells[0].splat(level).plus(shift).exp;
    [Dual::fixed(level), Dual::new(level.constant(0.0), -ties.family.information(mean))]
}

impl GroupKernel for Hessian<'_> {
    type Output = Result<SecondDerivatives>;

    #[inline(always)]
    fn run<V: Spanning, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let Self { chunk, nodes, n_own, shares, ties, monitor, between_ends_only } = self;
        let n_cells = n_cells(k, DIRECTED);
        let size = n_cells + chunk.width - COVARIATES;
        let n_activities = nodes.n_rows() - k - 1;
        let per_tile = n_between_ends(k, n_activities);
        let n_rows =
            if between_ends_only { 0 } else { k * (k + size) + n_activities * (k + 1 + size) };
        let mut sums = CurvatureSums::<V, DIRECTED> {
            k,
            n_activities,
            between_ends_only,
            by_node: NodeSums::new(zero.split()[0], n_rows, n_own),
            dyadic: Sums::new(zero, size * size),
            node_columns: vec![[zero; 2]; n_rows],
            column: vec![zero; size],
            by_shift: vec![zero; size],
            between_ends: vec![zero; per_tile],
            share: zero.constant(1.0),
        };
        let mut between_ends = vec![Pack::default(); chunk.tiles.len() * per_tile];
        let mut cells = vec![[Dual::fixed(zero); 2]; n_cells];
        let mut scaled = ties.room(Dual::fixed(zero));
        let mut moments = MomentsCurvature::<V, CAP, DIRECTED>::new(zero, k);
        let mut integrals = IntegralsCurvature::<V, CAP, DIRECTED>::new(zero, k);

        let (spans, mut ends) = (Spans::new(chunk), [End::<V, CAP>::filled(zero); 2]);

        for index in 0..spans.count::<V>() {
            // A chunk of a large network takes seconds here.
            monitor.check()?;
            let span = &spans.get::<V>(index);
            let observed = read((zero, k), (nodes, ties), span, &mut ends);
            sums.between_ends.fill(zero);
            if let Some(shares) = shares {
                let ([a, b], [c, d]) = (span.gather(zero, shares, 0), span.gather(zero, shares, 1));
                sums.share = (a + b) / (c + d);
            }
            for number in 0..n_terms(chunk) {
                let (kind, dyad) = term(chunk, observed, number);
                let shifted = Observed {
                    weight: Dual::fixed(dyad.weight),
                    outcome: Dual::fixed(dyad.outcome),
                    shift: Linear {
                        value: Dual::new(dyad.shift.value, zero.constant(1.0)),
                        exp: Dual::new(dyad.shift.exp, dyad.shift.exp),
                    },
                };
                let base;
                if scaled.is_empty() {
                    base = Bernoulli.base(&ties.coefficients, &dyad, kind);
                    for c in 0..n_cells {
                        let Linear { value, exp } = ties.coefficients.cells[c].splat(zero);
                        let cell = Linear { value: Dual::fixed(value), exp: Dual::fixed(exp) };
                        cells[c] = Bernoulli.likelihood(cell, &shifted, kind, Dual::fixed(base));
                    }
                } else {
                    base = ties.scale(&shifted, kind, &mut scaled)[1].value;
                    for (cell, own) in cells.iter_mut().zip(&scaled) {
                        *cell = [own.level, own.likelihood * own.score];
                    }
                    if k == 1 {
                        cells[0] = as_in_a_regression(ties, dyad.shift, cells[0][0].value);
                    }
                }
                let dyad = CurvedDyad { ends: &ends, base, cells: &cells, weight: dyad.weight };
                match kind.is_informative && k > 1 {
                    true => sums.add(&mut integrals, &dyad, span),
                    false => sums.add(&mut moments, &dyad, span),
                }
            }
            span.store(&sums.between_ends, &mut between_ends);
        }
        let dyadic =
            sums.dyadic.finish().into_shape_with_order((size, size)).expect("it is square");
        Ok(SecondDerivatives { between_ends, by_node: sums.by_node.finish(), dyadic })
    }
}

struct CurvatureSums<V: Spanning, const DIRECTED: bool> {
    k: usize,
    n_activities: usize,
    between_ends_only: bool,
    by_node: NodeSums<V::Part>,
    dyadic: Sums<V>,
    /// The latest term's rows of `by_node`, for each end.
    node_columns: Vec<[V; 2]>,
    /// Its latest column against B and γ, and the sum of those of its cells.
    column: Vec<V>,
    by_shift: Vec<V>,
    /// Over the terms of the latest dyads.
    between_ends: Vec<V>,
    /// Their weight in `dyadic`.
    share: V,
}

impl<V: Spanning, const DIRECTED: bool> CurvatureSums<V, DIRECTED> {
    #[inline(always)]
    fn add<const CAP: usize>(
        &mut self,
        curvature: &mut impl Curvature<V, CAP>,
        dyad: &CurvedDyad<V, CAP>,
        span: &Span,
    ) {
        let (k, n_cells, size) = (self.k, n_cells(self.k, DIRECTED), self.column.len());
        curvature.set(dyad);
        for (end, j) in (0..2 * k).map(|direction| (direction / k, direction % k)) {
            if self.between_ends_only && end == 1 {
                return;
            }
            let [own, other] = curvature.node_column(end, j, &mut self.column[..n_cells]);
            if end == 0 {
                for (sum, &second) in self.between_ends[j * k..].iter_mut().zip(&other[..k]) {
                    *sum = *sum + second;
                }
            }
            if !self.between_ends_only {
                let with_shift = extend_to_gamma(&mut self.column, n_cells, span);
                if self.n_activities > 0 {
                    let sum = &mut self.between_ends[(k + end) * k + j];
                    *sum = *sum + with_shift;
                    let row = self.activity_rows(end) + j;
                    self.node_columns[row][end] = with_shift;
                }
                let (with_own, with_dyadic) = self.node_columns[j * (k + size)..].split_at_mut(k);
                for (slot, &second) in with_own.iter_mut().zip(&own) {
                    slot[end] = second;
                }
                for (slot, &second) in with_dyadic.iter_mut().zip(&self.column) {
                    slot[end] = second;
                }
            }
        }
        self.add_dyadic(curvature, span);
        if self.n_activities > 0 {
            let in_shift = total(&self.by_shift[..n_cells]);
            self.between_ends[(k + 2) * k] = self.between_ends[(k + 2) * k] + in_shift;
            for end in 0..2 {
                let row = self.activity_rows(end) + k;
                self.node_columns[row][end] = in_shift;
                for (slot, &second) in self.node_columns[row + 1..].iter_mut().zip(&self.by_shift) {
                    slot[end] = second;
                }
            }
        }
        span.scatter(&mut self.by_node, 0, &self.node_columns);
    }

    /// The first row of `by_node` for the activity that a node has at this end.
    #[inline(always)]
    fn activity_rows(&self, end: usize) -> usize {
        let (k, size) = (self.k, self.column.len());
        k * (k + size) + activity_at(end, self.n_activities) * (k + 1 + size)
    }

    #[inline(always)]
    fn add_dyadic<const CAP: usize>(
        &mut self,
        curvature: &mut impl Curvature<V, CAP>,
        span: &Span,
    ) {
        let (k, n_cells, size) = (self.k, n_cells(self.k, DIRECTED), self.column.len());
        let zero = self.column[0].constant(0.0);
        self.by_shift.fill(zero);
        for g in 0..k {
            for h in if DIRECTED { 0 } else { g }..k {
                curvature.cell_column(g, h, &mut self.column[..n_cells]);
                extend_to_gamma(&mut self.column, n_cells, span);
                let sums = self.dyadic.partial[cell(k, DIRECTED, g, h) * size..].iter_mut();
                for ((sum, by_shift), &second) in sums.zip(&mut self.by_shift).zip(&self.column) {
                    (*sum, *by_shift) = (second.mul_add(self.share, *sum), *by_shift + second);
                }
            }
        }
        // γ moves every cell at once.
        let rows = self.dyadic.partial[n_cells * size..].chunks_exact_mut(size);
        for (row, column) in rows.zip(COVARIATES..) {
            let covariate = span.column(zero, column) * self.share;
            for (sum, &second) in row.iter_mut().zip(&self.by_shift) {
                *sum = covariate.mul_add(second, *sum);
            }
        }
        self.dyadic.end_term();
    }
}
