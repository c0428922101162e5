//! Where each parameter sits in the one vector that holds B, γ and β.

use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use std::ops::Range;

/// The free cells of B come first, row by row; then γ; then β by state, group and covariate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub n_groups: usize,
    pub n_states: usize,
    pub n_dyad_covariates: usize,
    pub n_node_covariates: usize,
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

impl Layout {
    pub fn n_cells(&self) -> usize {
        n_cells(self.n_groups, self.directed)
    }

    pub fn cell(&self, g: usize, h: usize) -> usize {
        cell(self.n_groups, self.directed, g, h)
    }

    /// The length of B and γ together.
    pub fn n_dyadic(&self) -> usize {
        self.n_cells() + self.n_dyad_covariates
    }

    /// The length of one state's β.
    pub fn n_monadic(&self) -> usize {
        self.n_groups * self.n_node_covariates
    }

    pub fn n_parameters(&self) -> usize {
        self.n_dyadic() + self.n_states * self.n_monadic()
    }

    pub fn gamma(&self) -> Range<usize> {
        self.n_cells()..self.n_dyadic()
    }

    pub fn state(&self, m: usize) -> Range<usize> {
        let start = self.n_dyadic() + m * self.n_monadic();
        start..start + self.n_monadic()
    }

    /// (B, γ), and each state's β: the parts whose curvature is treated separately.
    pub fn parts(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        std::iter::once(0..self.n_dyadic()).chain((0..self.n_states).map(|m| self.state(m)))
    }

    /// One state's β, as groups × covariates.
    pub fn beta<'a>(&self, parameters: ArrayView1<'a, f64>, m: usize) -> ArrayView2<'a, f64> {
        let beta = parameters.slice_move(s![self.state(m)]);
        beta.into_shape_with_order((self.n_groups, self.n_node_covariates))
            .expect("β is contiguous")
    }

    pub fn block(&self, parameters: ArrayView1<f64>) -> Array2<f64> {
        Array2::from_shape_fn((self.n_groups, self.n_groups), |(g, h)| parameters[self.cell(g, h)])
    }

    /// The free cells of a full blockmodel.
    pub fn cells(&self, block: ArrayView2<f64>) -> Array1<f64> {
        let free = block.indexed_iter().filter(|((g, h), _)| self.directed || g <= h);
        free.map(|(_, &value)| value).collect()
    }
}
