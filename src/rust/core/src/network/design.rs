//! The data as the caller holds them, and the rules that they must keep.

use crate::error::{require, Result};
use ndarray::ArrayView2;

/// Indices count from zero. Node-periods are sorted by period.
#[derive(Clone)]
pub struct Design<'a> {
    pub directed: bool,
    pub n_periods: usize,
    /// The period of each node-period.
    pub node_period: &'a [u32],
    /// The node of each node-period.
    pub node_id: &'a [u32],
    /// Standardized node covariates: columns × node-periods.
    pub x: ArrayView2<'a, f64>,
    pub sender: &'a [u32],
    pub receiver: &'a [u32],
    /// NaN marks an unobserved dyad.
    pub y: &'a [f64],
    pub offset: Option<&'a [f64]>,
    /// Dyad covariates, columns × dyads, which are standardized while they are packed.
    pub d: ArrayView2<'a, f64>,
    pub d_centre: &'a [f64],
    pub d_scale: &'a [f64],
}

impl Design<'_> {
    pub fn observed_rows(&self) -> Vec<u32> {
        (0..self.y.len() as u32).filter(|&row| !self.y[row as usize].is_nan()).collect()
    }

    pub fn check(&self) -> Result<()> {
        let (n_nodes, n_dyads) = (self.node_period.len(), self.y.len());
        require(
            self.node_id.len() == n_nodes && self.x.ncols() == n_nodes,
            "node columns differ in length",
        )?;
        let offsets = self.offset.map_or(n_dyads, <[f64]>::len);
        let lengths = [self.sender.len(), self.receiver.len(), self.d.ncols(), offsets];
        require(lengths == [n_dyads; 4], "dyad columns differ in length")?;
        require(n_dyads < u32::MAX as usize / 2, "there are too many dyads")?;
        let scalings = [self.d_centre.len(), self.d_scale.len()];
        require(scalings == [self.d.nrows(); 2], "each dyad covariate needs a centre and a scale")?;
        let in_range =
            self.node_period.last().is_some_and(|&last| (last as usize) < self.n_periods);
        require(in_range && self.node_period.is_sorted(), "node-periods must be sorted by period")?;
        require(self.node_id.iter().all(|&id| id < i32::MAX as u32), "a node has no index")?;
        require(self.x.iter().all(|x| x.is_finite()), "node covariates must be finite")?;
        require(
            self.y.iter().all(|y| y.is_nan() || (0.0..=1.0).contains(y)),
            "outcomes must lie in [0, 1]",
        )?;
        require(self.y.iter().any(|y| !y.is_nan()), "no dyad is observed")?;
        let period = |node: u32| self.node_period.get(node as usize);
        let is_pair =
            |(&p, &q): (&u32, &u32)| p != q && period(p).is_some() && period(p) == period(q);
        require(
            self.sender.iter().zip(self.receiver).all(is_pair),
            "a dyad must join two nodes of one period",
        )
    }
}
