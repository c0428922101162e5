//! A model together with its data: all that an estimator is given.

use super::chain::{self, Smoothed};
use super::dirichlet;
use super::effects::NodeEffects;
use super::held::Held;
use super::layout::{Layout, Mode};
use super::priors::Priors;
use crate::monitor::Monitor;
use crate::network::Network;
use crate::numeric::vector::Instructions;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis};
use std::ops::Range;
use std::sync::Arc;

/// A node, counted within its period, whose membership is known.
#[derive(Clone, Debug)]
pub struct Pinned {
    pub node: usize,
    pub membership: Array1<f64>,
}

/// The concentration that stands for certainty about a pinned membership.
pub const PINNED_CONCENTRATION: f64 = 1e9;

#[derive(Clone)]
pub struct Model<'a> {
    pub network: &'a Network,
    pub layout: Layout,
    pub priors: Priors,
    pub held: Arc<Held>,
    /// For each period.
    pub pinned: &'a [Vec<Pinned>],
    /// The values at which the node effects are taken as known. Without them they are zero.
    pub effects: Option<Arc<NodeEffects>>,
    pub instructions: Instructions,
    pub monitor: &'a Monitor,
}

impl Model<'_> {
    pub fn has_hidden_memberships(&self) -> bool {
        let n_pinned: usize = self.pinned.iter().map(Vec::len).sum();
        self.layout.n_groups() > 1 && n_pinned < self.network.n_node_periods()
    }

    pub fn n_periods(&self) -> usize {
        self.network.periods.len()
    }

    pub fn given(&self, effects: Option<impl Into<Arc<NodeEffects>>>) -> Self {
        Self { effects: effects.map(Into::into), ..self.clone() }
    }

    /// Some of the effects of period t, if there are any, with a column for each node.
    fn effects_of(&self, t: usize, which: Range<usize>) -> Option<ArrayView2<'_, f64>> {
        let effects = self.effects.as_ref().filter(|_| !which.is_empty())?;
        Some(effects.values.slice(s![self.network.periods[t].nodes.clone(), which]).reversed_axes())
    }

    /// The activities of period t, with a column for each node and perhaps no rows.
    pub fn activities(&self, t: usize) -> ArrayView2<'_, f64> {
        let none = || ArrayView2::from_shape((0, self.network.periods[t].n_nodes()), &[]);
        self.effects_of(t, 0..self.layout.n_activities())
            .or_else(|| none().ok())
            .expect("it is empty")
    }

    /// α of period t in state m, as groups × nodes.
    pub fn alpha(&self, parameters: ArrayView1<f64>, t: usize, m: usize) -> Array2<f64> {
        let (beta, x) = (self.layout.beta(parameters, m), self.network.periods[t].x.view());
        let leanings = self.effects_of(t, self.layout.leanings());
        self.fill_absent(
            t,
            dirichlet::alpha(self.instructions, beta, x, leanings),
            dirichlet::ABSENT,
        )
    }

    /// Each mode, with its nodes in period t.
    pub fn modes(&self, t: usize) -> impl Iterator<Item = (Mode, Range<usize>)> {
        self.layout.modes().into_iter().zip(self.network.periods[t].pairs.modes())
    }

    /// Gives this `value` to the groups that a node's mode lacks, among groups × nodes of period t.
    pub fn fill_absent(&self, t: usize, mut by_group: Array2<f64>, value: f64) -> Array2<f64> {
        if self.layout.two_modes.is_none() {
            return by_group;
        }
        for (mode, nodes) in self.modes(t) {
            by_group.slice_mut(s![mode.n_groups().., nodes]).fill(value);
        }
        by_group
    }

    /// Each mode's own part of groups × node-periods.
    pub fn by_mode(&self, by_group: ArrayView2<f64>) -> Vec<Array2<f64>> {
        let of_nodes = self.network.modes();
        let own = |(index, mode): (usize, Mode)| {
            let nodes: Vec<usize> = (0..of_nodes.len()).filter(|&i| of_nodes[i] == index).collect();
            by_group.slice(s![..mode.n_groups(), ..]).select(Axis(1), &nodes)
        };
        self.layout.modes().into_iter().enumerate().map(own).collect()
    }

    /// The states given their `scores`, periods × states, from these transition `counts`.
    pub fn smooth(&self, scores: ArrayView2<f64>, counts: ArrayView2<f64>) -> Smoothed {
        chain::smooth(scores, counts, self.priors.eta, self.held.kappa())
    }

    /// The same model with one state, whose prior is the mean of the states' priors.
    pub fn with_one_state(&self) -> Self {
        let layout = Layout { n_states: 1, ..self.layout };
        let pooled = |all: &Array1<f64>| {
            let mut first = all.slice(s![..layout.n_parameters()]).to_owned();
            let mut beta = first.slice_mut(s![layout.state(0)]);
            (1..self.layout.n_states).for_each(|m| beta += &all.slice(s![self.layout.state(m)]));
            beta /= self.layout.n_states as f64;
            first
        };
        let (mean, variance) = (pooled(&self.priors.mean), pooled(&self.priors.variance));
        let priors = Priors { mean, variance, ..self.priors };
        Self { layout, priors, held: self.held.in_one_state(&self.layout).into(), ..self.clone() }
    }

    /// The parameters of a model with one state, with its β in each state of this one.
    pub fn in_every_state(&self, one_state: ArrayView1<f64>) -> Array1<f64> {
        let beta = one_state.slice(s![self.layout.state(0)]);
        let copies = (1..self.layout.n_states).flat_map(|_| beta.iter());
        let mut parameters: Array1<f64> = one_state.iter().chain(copies).copied().collect();
        self.held.impose(parameters.view_mut());
        parameters
    }
}
