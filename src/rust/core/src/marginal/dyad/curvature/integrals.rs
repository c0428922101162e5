//! The second derivatives of [`by_integrals`], from its gradient on dual numbers.

use super::interface::{Curvature, CurvedDyad};
use super::tangents::Tangents;
use crate::marginal::dyad::integrals::{by_integrals, Weights};
use crate::marginal::dyad::terms::End;
use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::{n_groups, Dual, Real};

pub struct IntegralsCurvature<T, const CAP: usize, const DIRECTED: bool> {
    k: usize,
    ends: [End<T, CAP>; 2],
    weight: T,
    moving: Vec<[Dual<T>; 2]>,
    /// The cells, held still but for the one whose column is being taken.
    level: Vec<Dual<T>>,
    slope: Vec<Dual<T>>,
    by_level: Vec<Dual<T>>,
    tangents: Tangents<T, CAP>,
    /// Room for two plain values in each cell.
    plain: Vec<T>,
}

impl<T: Real, const CAP: usize, const DIRECTED: bool> IntegralsCurvature<T, CAP, DIRECTED> {
    #[inline(always)]
    pub fn new(zero: T, k: usize) -> Self {
        let cells = vec![Dual::fixed(zero); n_cells(k, DIRECTED)];
        Self {
            k,
            ends: [End::filled(zero); 2],
            weight: zero,
            moving: vec![[Dual::fixed(zero); 2]; cells.len()],
            level: cells.clone(),
            slope: cells.clone(),
            plain: vec![zero; 2 * cells.len()],
            by_level: cells,
            tangents: Tangents::new(zero),
        }
    }

    /// The slopes of the gradient, with log λ_j of the end `moved` changing, if there is one.
    #[inline(never)]
    fn slopes(&mut self, moved: Option<usize>, j: usize, by_cell: &mut [T]) -> [[T; CAP]; 2] {
        self.weight.apart(
            #[inline(always)]
            || self.slopes_inline(moved, j, by_cell),
        )
    }

    #[inline(always)]
    fn slopes_inline(
        &mut self,
        moved: Option<usize>,
        j: usize,
        by_cell: &mut [T],
    ) -> [[T; CAP]; 2] {
        let (k, [p, q]) = (n_groups::<CAP>(self.k), &self.ends);
        let ends = [along_group(k, p, j, moved == Some(0)), along_group(k, q, j, moved == Some(1))];
        let weights = Weights { own: Dual::fixed(self.weight), displaced: None };
        let n_cells = n_cells(k, DIRECTED);
        self.tangents.moved = moved;
        let (_, gradient) = by_integrals::<_, CAP, DIRECTED>(
            (k, &mut self.tangents),
            (&ends, &self.level[..n_cells]),
            weights,
            &mut self.by_level[..n_cells],
        );
        for ((second, &first), &slope) in by_cell.iter_mut().zip(&self.by_level).zip(&self.slope) {
            *second = (first * slope).slope;
        }
        [in_log_lambda(k, &ends[0], &gradient[0]), in_log_lambda(k, &ends[1], &gradient[1])]
    }

    #[inline(always)]
    fn hold_still(&mut self, c: usize) {
        let [level, slope] = self.moving[c];
        (self.level[c], self.slope[c]) = (Dual::fixed(level.value), Dual::fixed(slope.value));
    }
}

impl<T: Real, const CAP: usize, const DIRECTED: bool> Curvature<T, CAP>
    for IntegralsCurvature<T, CAP, DIRECTED>
{
    #[inline(always)]
    fn set(&mut self, dyad: &CurvedDyad<T, CAP>) {
        (self.ends, self.weight) = (*dyad.ends, dyad.weight);
        self.moving.copy_from_slice(dyad.cells);
        for c in 0..dyad.cells.len() {
            self.hold_still(c);
            self.plain[c] = dyad.cells[c][0].value;
        }
        let (level, unused) = self.plain.split_at_mut(n_cells(self.k, DIRECTED));
        let weights = Weights { own: dyad.weight, displaced: None };
        by_integrals::<T, CAP, DIRECTED>(
            (self.k, &mut self.tangents),
            (dyad.ends, level),
            weights,
            unused,
        );
    }

    #[inline(always)]
    fn node_column(&mut self, end: usize, j: usize, by_cell: &mut [T]) -> [[T; CAP]; 2] {
        let slopes = self.slopes(Some(end), j, by_cell);
        [slopes[end], slopes[1 - end]]
    }

    #[inline(always)]
    fn cell_column(&mut self, g: usize, h: usize, by_cell: &mut [T]) {
        let c = cell(self.k, DIRECTED, g, h);
        [self.level[c], self.slope[c]] = self.moving[c];
        self.slopes(None, 0, by_cell);
        self.hold_still(c);
    }
}

/// An end with its derivative in log λ_j, or with none.
#[inline(always)]
fn along_group<V: Real, const CAP: usize>(
    k: usize,
    end: &End<V, CAP>,
    j: usize,
    moves: bool,
) -> End<Dual<V>, CAP> {
    let share = if moves { end.mean[j] } else { end.total.constant(0.0) };
    let mut dual = End::filled(Dual::new(end.total, end.total * share));
    for g in 0..k {
        dual.mean[g] = Dual::new(end.mean[g], -(end.mean[g] * share));
    }
    dual.mean[j].slope = dual.mean[j].slope + share;
    dual
}

/// The slopes of an end's gradient in log λ, from its gradient in the mean and the total.
#[inline(always)]
fn in_log_lambda<V: Real, const CAP: usize>(
    k: usize,
    end: &End<Dual<V>, CAP>,
    gradient: &End<Dual<V>, CAP>,
) -> [V; CAP] {
    let common = gradient.total - end.average(k, &gradient.mean);
    let mut slopes = [common.slope; CAP];
    for g in 0..k {
        slopes[g] = (end.mean[g] * (gradient.mean[g] + common)).slope;
    }
    slopes
}
