//! The information about the parameters, once all else is free to respond.
//!
//! With curvature A in the parameters, H in the rest and C between them, that is A − C′H⁻¹C.

use super::solve::{solve, Solved, System};
use crate::error::Result;
use crate::network::tiles::LANES;
use ndarray::{s, Array1, Array2, Axis};

/// Single-precision matrices are multiplied in double, so many rows at a time.
const ROWS_AT_ONCE: usize = 4096;

/// The memory and the work that a period-state may spend.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// On second derivatives that it could compute again.
    pub cache_bytes: usize,
    /// On each matrix of conjugate gradients, which take as many parameters at once as fit.
    pub vector_bytes: usize,
    /// Of conjugate gradients.
    pub most_iterations: usize,
    /// The nodes in each sample of a large edge list, if it may be judged by samples.
    pub least_sample: Option<usize>,
    /// They fail past this share of a node's response that is an answer to the others'.
    pub strongest_coupling: f64,
    /// A period with more nodes than this is judged by samples even where they fail, for want of memory.
    pub most_nodes: usize,
}

pub const BUDGET: Budget = Budget {
    cache_bytes: 128 << 20,
    vector_bytes: 64 << 20,
    most_iterations: 60,
    least_sample: Some(3000),
    strongest_coupling: 0.5,
    most_nodes: 100_000,
};

impl Budget {
    /// How many of `size` parameters are solved for at once, if H has so many rows.
    pub fn at_once(&self, n_rows: usize, size: usize) -> usize {
        let affordable = self.vector_bytes / (n_rows * size_of::<f64>()).max(1);
        affordable.min(size + LANES - 1).max(LANES) / LANES * LANES
    }
}

pub struct Complement {
    pub information: Array2<f64>,
    /// How each of the rest responds to each parameter.
    pub response: Array2<f32>,
    /// Whether all the curvature met in H was positive, and the solves reached their tolerance.
    pub is_definite: bool,
    pub converged: bool,
}

/// From A, C and H.
pub fn complement(
    (mut information, mut across): (Array2<f64>, Array2<f32>),
    system: &impl System,
    budget: Budget,
) -> Result<Complement> {
    let (n_rows, size) = across.dim();
    let (at_once, mut response) = (budget.at_once(n_rows, size), Array2::zeros(across.dim()));
    let (mut is_definite, mut converged) = (true, true);
    for first in (0..size).step_by(at_once) {
        let width = at_once.min(size - first);
        let (own, padded) = (s![.., first..first + width], width.next_multiple_of(LANES));
        let (mut targets, mut whole) = (Array2::zeros((n_rows, padded)), Array1::ones(padded));
        targets
            .slice_mut(s![.., ..width])
            .zip_mut_with(&across.slice(own), |to, &from| *to = f64::from(from));
        whole.slice_mut(s![..width]).assign(&information.diag().slice(s![first..first + width]));
        let solved = solve(system, targets, whole, budget.most_iterations)?;
        let Solved { solution, residual, .. } = &solved;
        response
            .slice_mut(own)
            .zip_mut_with(&solution.slice(s![.., ..width]), |to, from| *to = -from as f32);
        // With the residual, the error is of second order in that of the solution.
        across
            .slice_mut(own)
            .zip_mut_with(&residual.slice(s![.., ..width]), |to, &from| *to += from as f32);
        is_definite &= solved.is_definite;
        converged &= solved.converged;
    }
    for (response, across) in response
        .axis_chunks_iter(Axis(0), ROWS_AT_ONCE)
        .zip(across.axis_chunks_iter(Axis(0), ROWS_AT_ONCE))
    {
        information += &response.mapv(f64::from).t().dot(&across.mapv(f64::from));
    }
    Ok(Complement {
        information: (&information + &information.t()) / 2.0,
        response,
        is_definite,
        converged,
    })
}
