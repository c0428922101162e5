//! The terms that a chunk's dyads add to the objective, as the pass and the Hessian both read them.

use super::dyad::End;
use crate::model::tie::{Observed, TieModel};
use crate::network::span::Span;
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Kind, COVARIATES};
use crate::numeric::vector::{total, Lanes, Spanning};

/// Fills in both `ends` of some dyads, from a table of means by group, totals and activities.
#[inline(always)]
pub fn read<V: Spanning, const CAP: usize>(
    (zero, k): (V, usize),
    (nodes, ties): (&NodeTable, &TieModel),
    span: &Span,
    ends: &mut [End<V, CAP>; 2],
) -> Observed<V> {
    span.gather_rows(
        zero,
        (nodes, k + 1),
        #[inline(always)]
        |row, own| match row < k {
            true => [ends[0].mean[row], ends[1].mean[row]] = own,
            false => [ends[0].total, ends[1].total] = own,
        },
    );
    ties.coefficients.observe_by(
        span.activity(zero, nodes, k + 1..nodes.n_rows()),
        #[inline(always)]
        |column| span.column(zero, column),
    )
}

/// Which of a node's `n` activities it has at this `end` of a dyad.
#[inline(always)]
pub fn activity_at(end: usize, n: usize) -> usize {
    end.min(n - 1)
}

/// A dyad is one term of the objective, or two if it has a share of each approximation.
#[inline(always)]
pub fn n_own_terms(chunk: &Chunk) -> usize {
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

/// Fills in the derivatives in γ, which follow from those in the cells. Returns that in the shift.
#[inline(always)]
pub fn extend_to_gamma<V: Spanning>(derivatives: &mut [V], n_cells: usize, span: &Span) -> V {
    let (by_cell, by_covariate) = derivatives.split_at_mut(n_cells);
    let by_shift = total(by_cell);
    for (derivative, column) in by_covariate.iter_mut().zip(COVARIATES..span.0[0].columns.len()) {
        *derivative = span.column(by_shift, column) * by_shift;
    }
    by_shift
}
