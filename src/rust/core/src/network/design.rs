//! The data as the caller holds them, and the rules that they must keep.

use super::pairs::Pairs;
use super::size::Size;
use crate::error::{require, Result};
use ndarray::ArrayView2;
use std::ops::Range;

/// Node-periods are sorted by period, and then by mode.
#[derive(Clone)]
pub struct Design<'a> {
    pub directed: bool,
    pub n_periods: usize,
    /// The period of each node-period.
    pub node_period: &'a [u32],
    /// The node of each node-period.
    pub node_id: &'a [u32],
    /// With two modes: 1 for a node-period that sends, and 2 for one that receives.
    pub node_mode: Option<&'a [u32]>,
    /// Standardized node covariates: columns × node-periods.
    pub x: ArrayView2<'a, f64>,
    /// Node-periods, counted from one so that the caller's longest vectors need no copy.
    pub sender: &'a [u32],
    pub receiver: &'a [u32],
    /// NaN marks an unobserved dyad.
    pub y: &'a [f64],
    /// How many dyads each row stands for.
    pub weight: Option<&'a [f64]>,
    /// Whether every pair without a row is a non-tie. If not, it is unobserved.
    pub is_complete: bool,
    pub offset: Option<&'a [f64]>,
    /// The columns of dyad covariates, which are standardized while they are packed.
    pub d: Vec<&'a [f64]>,
    pub d_centre: &'a [f64],
    pub d_scale: &'a [f64],
    /// If they are then to be recombined: a row of weights for each covariate that is packed.
    pub d_basis: Option<ArrayView2<'a, f64>>,
}

impl Design<'_> {
    /// A row's sender and receiver, counted from zero. An undirected pair has the lower first.
    pub fn ends(&self, row: usize) -> [u32; 2] {
        let (p, q) = (self.sender[row].wrapping_sub(1), self.receiver[row].wrapping_sub(1));
        if self.directed || p < q {
            [p, q]
        } else {
            [q, p]
        }
    }

    pub fn weight_of(&self, row: usize) -> f64 {
        self.weight.map_or(1.0, |weight| weight[row])
    }

    /// A row's value of the covariate that is packed in column `j`.
    pub fn covariate(&self, row: usize, j: usize) -> f64 {
        let standard = |i: usize| (self.d[i][row] - self.d_centre[i]) / self.d_scale[i];
        let Some(basis) = self.d_basis else { return standard(j) };
        let weights = basis.row(j).into_iter().enumerate().filter(|own| *own.1 != 0.0);
        weights.map(|(i, weight)| weight * standard(i)).sum()
    }

    pub fn nodes_of(&self, period: usize) -> Range<usize> {
        let first = |t: usize| self.node_period.partition_point(|&own| (own as usize) < t);
        first(period)..first(period + 1)
    }

    pub fn pairs(&self, period: usize) -> Pairs {
        let nodes = self.nodes_of(period);
        let n_senders =
            self.node_mode.map(|mode| mode[nodes.clone()].partition_point(|&own| own == 1));
        Pairs { n_nodes: nodes.len(), n_senders, directed: self.directed }
    }

    pub fn size(&self) -> Size {
        let pairs = (0..self.n_periods).map(|t| self.pairs(t).count());
        Size {
            n_rows: self.y.len() as f64,
            n_node_periods: self.node_period.len() as f64,
            n_pairs: self.is_complete.then(|| pairs.sum()),
        }
    }

    /// The mean outcome of the observed dyads.
    pub fn density(&self) -> f64 {
        let observed = || (0..self.y.len()).filter(|&row| !self.y[row].is_nan());
        let absent = self.size().n_pairs.map_or(0.0, |n_pairs| n_pairs - self.y.len() as f64);
        let n_dyads = observed().map(|row| self.weight_of(row)).sum::<f64>() + absent;
        observed().map(|row| self.weight_of(row) * self.y[row]).sum::<f64>() / n_dyads
    }

    pub fn check(&self) -> Result<()> {
        let (n_nodes, n_dyads) = (self.node_period.len(), self.y.len());
        require(
            self.node_id.len() == n_nodes && self.x.ncols() == n_nodes,
            "node columns differ in length",
        )?;
        let columns = self.d.iter().chain(&self.offset).chain(&self.weight);
        let lengths = [self.sender.len(), self.receiver.len()];
        require(
            columns
                .clone()
                .map(|column| column.len())
                .chain(lengths)
                .all(|length| length == n_dyads),
            "dyad columns differ in length",
        )?;
        require(
            !self.is_complete || columns.count() == 0,
            "absent pairs have no covariates, offset or weight",
        )?;
        let weights = self.weight.unwrap_or_default();
        require(weights.iter().all(|&weight| weight as f32 > 0.0), "weights must be positive")?;
        require(n_dyads < u32::MAX as usize / 2, "there are too many dyads")?;
        let scalings = [self.d_centre.len(), self.d_scale.len()];
        require(scalings == [self.d.len(); 2], "each dyad covariate needs a centre and a scale")?;
        let is_square = self.d_basis.is_none_or(|own| own.dim() == (self.d.len(), self.d.len()));
        require(is_square, "the basis must have a row and a column for each dyad covariate")?;
        let in_range =
            self.node_period.last().is_some_and(|&last| (last as usize) < self.n_periods);
        require(in_range && self.node_period.is_sorted(), "node-periods must be sorted by period")?;
        require(self.node_id.iter().all(|&id| id < i32::MAX as u32), "a node has no index")?;
        require(self.x.iter().all(|x| x.is_finite()), "node covariates must be finite")?;
        require(self.y.iter().any(|y| !y.is_nan()), "no dyad is observed")?;
        let period = |node: u32| self.node_period.get(node as usize);
        let is_pair = |[p, q]: [u32; 2]| p != q && period(p).is_some() && period(p) == period(q);
        require(
            (0..n_dyads).all(|row| is_pair(self.ends(row))),
            "a dyad must join two nodes of one period",
        )?;
        let Some(mode) = self.node_mode else { return Ok(()) };
        let is_ordered = mode.len() == n_nodes
            && mode.iter().all(|own| (1..=2).contains(own))
            && self.node_period.iter().zip(mode).is_sorted();
        let joins_modes = |row: usize| self.ends(row).map(|end| mode[end as usize]) == [1, 2];
        require(
            self.directed && is_ordered && (0..n_dyads).all(joins_modes),
            "dyads must go from the first mode to the second",
        )
    }
}
