//! How the Hessian reads the second derivatives of either approximation.

use crate::marginal::dyad::terms::End;
use crate::numeric::vector::Dual;

/// A dyad, with L and its slope in each cell as functions of that cell's log-odds.
pub struct CurvedDyad<'a, T, const CAP: usize> {
    pub ends: &'a [End<T, CAP>; 2],
    /// L is `base` plus the cell's first value.
    pub base: T,
    pub cells: &'a [[Dual<T>; 2]],
    pub weight: T,
}

/// Holds one dyad at a time. Each column is times the dyad's weight, and its part against the free
/// cells is written to `by_cell`.
pub trait Curvature<T, const CAP: usize> {
    fn set(&mut self, dyad: &CurvedDyad<T, CAP>);
    /// For log λ_j of one end. Returns the parts against that end, and against the other.
    fn node_column(&mut self, end: usize, j: usize, by_cell: &mut [T]) -> [[T; CAP]; 2];
    /// For the cell of groups `g` and `h`.
    fn cell_column(&mut self, g: usize, h: usize, by_cell: &mut [T]);
}
