//! The second derivatives of [`by_integrals`], from its gradient on dual numbers.

use super::interface::{Curvature, CurvedDyad};
use crate::marginal::dyad::integrals::by_integrals;
use crate::marginal::dyad::terms::{Cells, End};
use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::{Dual, Real};

pub struct IntegralsCurvature<T, const CAP: usize, const DIRECTED: bool> {
    k: usize,
    ends: [End<T, CAP>; 2],
    weight: T,
    moving: Vec<[Dual<T>; 2]>,
    /// The cells, held still but for the one whose column is being taken.
    level: Vec<Dual<T>>,
    slope: Vec<Dual<T>>,
    by_cell: Vec<Dual<T>>,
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
            by_cell: cells,
        }
    }

    /// The slopes of the gradient, with log λ_j of the end `moved` changing, if there is one.
    #[inline(always)]
    fn slopes(&mut self, moved: Option<usize>, j: usize, by_cell: &mut [T]) -> [[T; CAP]; 2] {
        let (k, [p, q]) = (self.k, &self.ends);
        let ends = [along_group(k, p, j, moved == Some(0)), along_group(k, q, j, moved == Some(1))];
        let base = Dual::fixed(self.weight.constant(0.0));
        let (cells, weight) =
            (Cells { base, level: &self.level, slope: &self.slope }, Dual::fixed(self.weight));
        let (_, gradient) =
            by_integrals::<_, CAP, DIRECTED>(k, &ends, &cells, weight, &mut self.by_cell);
        for (second, first) in by_cell.iter_mut().zip(&self.by_cell) {
            *second = first.slope;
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
        }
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
