//! Preconditioned conjugate gradients, for many columns at once.

use crate::error::Result;
use ndarray::{Array1, Array2, Zip};
use rayon::prelude::*;

pub const NODES_PER_TASK: usize = 1024;

/// A curvature H that is never formed. The width of its vectors is a multiple of the tiles'.
pub trait System {
    /// Overwrites `product`.
    fn times(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) -> Result<()>;
    /// The same with an estimate of H⁻¹.
    fn precondition(&self, vectors: &Array2<f64>, product: &mut Array2<f64>);
    /// The error allowed in C′H⁻¹C, when this much of A is left.
    fn tolerance(&self, left: f64) -> f64;
}

pub struct Solved {
    pub solution: Array2<f64>,
    pub residual: Array2<f64>,
    /// Whether all the curvature met was positive.
    pub is_definite: bool,
    /// Whether every other column reached the tolerance.
    pub converged: bool,
}

pub fn values<D: ndarray::Dimension>(array: &ndarray::Array<f64, D>) -> &[f64] {
    array.as_slice().expect("the layout is standard")
}

pub fn values_mut(array: &mut Array2<f64>) -> &mut [f64] {
    array.as_slice_mut().expect("the layout is standard")
}

fn column_dots(a: &Array2<f64>, b: &Array2<f64>) -> Array1<f64> {
    let mut dots = vec![0.0; a.ncols()];
    for (a, b) in values(a).chunks_exact(a.ncols()).zip(values(b).chunks_exact(a.ncols())) {
        dots.iter_mut().zip(a).zip(b).for_each(|((dot, a), b)| *dot += a * b);
    }
    dots.into()
}

/// Sets each value of `to` to `combine(it, its match in `from`, its column's factor)`.
fn by_column(
    to: &mut Array2<f64>,
    from: &Array2<f64>,
    factors: &Array1<f64>,
    combine: impl Fn(f64, f64, f64) -> f64 + Sync,
) {
    let rows = values_mut(to).par_chunks_mut(factors.len());
    let factors = values(factors);
    rows.zip(values(from).par_chunks(factors.len())).with_min_len(NODES_PER_TASK).for_each(
        |(to, from)| {
            to.iter_mut()
                .zip(from)
                .zip(factors)
                .for_each(|((to, &from), &factor)| *to = combine(*to, from, factor));
        },
    );
}

/// Solves for each column. `whole` is the diagonal of A, by which progress is judged.
pub fn solve(
    system: &impl System,
    targets: Array2<f64>,
    whole: Array1<f64>,
    most_iterations: usize,
) -> Result<Solved> {
    let [mut solution, mut direction, mut image] = [(); 3].map(|()| Array2::zeros(targets.dim()));
    let (mut residual, mut left) = (targets, whole);
    system.precondition(&residual, &mut direction);
    let mut error = column_dots(&residual, &direction);
    let mut is_stuck = Array1::from_elem(error.len(), false);
    let mut converged = false;
    for iteration in 0.. {
        let is_open = Zip::from(&error)
            .and(&left)
            .and(&is_stuck)
            .map_collect(|&error, left, stuck| !stuck && error > system.tolerance(left.abs()));
        converged = !is_open.iter().any(|&open| open);
        if converged || iteration == most_iterations {
            break;
        }
        system.times(&direction, &mut image)?;
        let curvature = column_dots(&direction, &image);
        Zip::from(&mut is_stuck)
            .and(&is_open)
            .and(&curvature)
            .for_each(|stuck, open, &curvature| *stuck |= open & (curvature <= 0.0));
        let length = Zip::from(&error).and(&curvature).and(&is_stuck).map_collect(
            |error, &curvature, &stuck| {
                if stuck || curvature <= 0.0 {
                    0.0
                } else {
                    error / curvature
                }
            },
        );
        by_column(&mut solution, &direction, &length, |old, direction, length| {
            old + length * direction
        });
        by_column(&mut residual, &image, &length, |old, image, length| old - length * image);
        left -= &(&length * &error);
        let preconditioned = &mut image;
        system.precondition(&residual, preconditioned);
        let new_error = column_dots(&residual, preconditioned);
        let carry = Zip::from(&new_error)
            .and(&error)
            .and(&length)
            .map_collect(|new, old, &length| if length > 0.0 { new / old } else { 0.0 });
        by_column(&mut direction, preconditioned, &carry, |old, new, carry| new + carry * old);
        error = new_error;
    }
    Ok(Solved { solution, residual, is_definite: !is_stuck.iter().any(|&stuck| stuck), converged })
}
