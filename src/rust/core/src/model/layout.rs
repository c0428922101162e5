//! Where each parameter sits in the one vector that holds B, γ and β.

use super::effects::{EffectKinds, Process};
use super::tie::{BlockShape, Families, TieModel};
use ndarray::{s, ArrayView1, ArrayView2};
use std::ops::Range;

/// The free cells of B come first, row by row; then γ; then β by state, group and covariate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub family: Families,
    pub block: BlockShape,
    pub n_states: usize,
    pub n_dyad_covariates: usize,
    pub n_node_covariates: usize,
    /// These are no parameters, and have no place in the vector.
    pub effects: EffectKinds,
}

impl Layout {
    pub fn n_groups(&self) -> usize {
        self.block.n_groups
    }

    pub fn n_cells(&self) -> usize {
        self.block.n_cells()
    }

    /// B and γ among these parameters, ready for the kernels.
    pub fn ties(&self, parameters: ArrayView1<f64>) -> TieModel {
        let (cells, gamma) = (s![..self.n_cells()], s![self.gamma()]);
        TieModel::new(self.family, parameters.slice(cells), parameters.slice(gamma))
    }

    pub fn with_one_group(self) -> Self {
        Self { block: BlockShape { n_groups: 1, ..self.block }, ..self }
    }

    /// The length of B and γ together.
    pub fn n_dyadic(&self) -> usize {
        self.n_cells() + self.n_dyad_covariates
    }

    /// The length of one state's β.
    pub fn n_monadic(&self) -> usize {
        self.n_groups() * self.n_node_covariates
    }

    pub fn n_parameters(&self) -> usize {
        self.n_dyadic() + self.n_states * self.n_monadic()
    }

    /// A node-period's activities: none, one, or one as sender and one as receiver.
    pub fn n_activities(&self) -> usize {
        usize::from(self.effects.activity) * (1 + usize::from(self.block.directed))
    }

    /// The place of a node-period's leanings among its effects, which they end.
    pub fn leanings(&self) -> Range<usize> {
        let has_any = self.effects.persistence && self.n_groups() > 1;
        self.n_activities()..self.n_activities() + usize::from(has_any) * self.n_groups()
    }

    pub fn n_effects(&self) -> usize {
        self.leanings().end
    }

    pub fn processes(&self) -> Vec<Process> {
        let all = (0..self.n_activities()).map(|end| end..end + 1).chain([self.leanings()]);
        all.filter(|columns| !columns.is_empty())
            .map(|columns| Process { columns, drifts: self.effects.persistence })
            .collect()
    }

    pub fn gamma(&self) -> Range<usize> {
        self.n_cells()..self.n_dyadic()
    }

    pub fn state(&self, m: usize) -> Range<usize> {
        let start = self.n_dyadic() + m * self.n_monadic();
        start..start + self.n_monadic()
    }

    /// The β of group g in state m.
    pub fn group(&self, m: usize, g: usize) -> Range<usize> {
        let start = self.state(m).start + g * self.n_node_covariates;
        start..start + self.n_node_covariates
    }

    /// (B, γ), and each state's β: the parts whose curvature is treated separately.
    pub fn parts(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        std::iter::once(0..self.n_dyadic()).chain((0..self.n_states).map(|m| self.state(m)))
    }

    /// One state's β, as groups × covariates.
    pub fn beta<'a>(&self, parameters: ArrayView1<'a, f64>, m: usize) -> ArrayView2<'a, f64> {
        let beta = parameters.slice_move(s![self.state(m)]);
        beta.into_shape_with_order((self.n_groups(), self.n_node_covariates))
            .expect("β is contiguous")
    }
}
