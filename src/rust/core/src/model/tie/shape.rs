//! The shape of the blockmodel B: which pairs of roles there are, and which share a parameter.

use crate::numeric::vector::{GroupKernel, Instructions};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// Senders' roles are its rows, and receivers' its columns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlockShape {
    pub n_groups: usize,
    /// If not, B is symmetric, and only its upper triangle is free.
    pub directed: bool,
}

/// The free cells of a k × k blockmodel.
#[inline(always)]
pub const fn n_cells(k: usize, directed: bool) -> usize {
    if directed {
        k * k
    } else {
        k * (k + 1) / 2
    }
}

/// The place of B_gh among the free cells.
#[inline(always)]
pub const fn cell(k: usize, directed: bool, g: usize, h: usize) -> usize {
    if directed {
        return g * k + h;
    }
    let (row, column) = if g <= h { (g, h) } else { (h, g) };
    row * k - row * (row + 1) / 2 + column
}

impl BlockShape {
    pub fn n_cells(self) -> usize {
        n_cells(self.n_groups, self.directed)
    }

    pub fn cell(self, g: usize, h: usize) -> usize {
        cell(self.n_groups, self.directed, g, h)
    }

    /// The full blockmodel, from parameters that begin with its free cells.
    pub fn matrix(self, parameters: ArrayView1<f64>) -> Array2<f64> {
        Array2::from_shape_fn((self.n_groups, self.n_groups), |(g, h)| parameters[self.cell(g, h)])
    }

    /// The free cells of a full blockmodel.
    pub fn cells(self, block: ArrayView2<f64>) -> Array1<f64> {
        let free = block.indexed_iter().filter(|((g, h), _)| self.directed || g <= h);
        free.map(|(_, &value)| value).collect()
    }

    /// Runs a kernel that is compiled for this shape.
    pub fn run<G: GroupKernel>(self, instructions: Instructions, kernel: G) -> G::Output {
        instructions.unrolled(self.n_groups, self.directed, kernel)
    }
}
