//! Other labels for the groups and the states.

use crate::model::Layout;
use crate::network::Period;
use crate::numeric::random::Random;
use ndarray::{Array1, ArrayView1, ArrayViewMut2};
use rand::seq::{index, IndexedRandom};

/// Two groups of one mode.
#[derive(Clone, Copy)]
pub struct Exchange {
    mode: usize,
    groups: [usize; 2],
}

impl Exchange {
    /// Each is as likely to be drawn again, which undoes it. There is none if no mode has two groups.
    pub fn draw(layout: &Layout, random: &mut Random) -> Option<Self> {
        let modes = layout.modes();
        let choices: Vec<usize> = (0..modes.len()).filter(|&i| modes[i].n_groups() > 1).collect();
        let mode = *choices.choose(random)?;
        let groups = index::sample(random, modes[mode].n_groups(), 2);
        Some(Self { mode, groups: [groups.index(0), groups.index(1)] })
    }

    /// What becomes of a node's group.
    pub fn in_role(self, period: &Period, node: usize, group: usize) -> usize {
        let at = self.groups.iter().position(|&own| own == group);
        at.filter(|_| period.pairs.mode_of(node) == self.mode)
            .map_or(group, |at| self.groups[1 - at])
    }

    /// In a period's groups × nodes.
    pub fn in_nodes(self, period: &Period, mut values: ArrayViewMut2<f64>) {
        let own = (0..period.n_nodes()).filter(|&node| period.pairs.mode_of(node) == self.mode);
        own.for_each(|node| values.swap([self.groups[0], node], [self.groups[1], node]));
    }

    /// In the β of state `m`. Other values may follow the `parameters`.
    pub fn in_state(self, layout: &Layout, m: usize, parameters: ArrayView1<f64>) -> Array1<f64> {
        let ([g, h], mut new) =
            (self.groups.map(|g| layout.group(m, g).start), parameters.to_owned());
        layout.modes()[self.mode].covariates.clone().for_each(|j| new.swap(g + j, h + j));
        new
    }
}

/// For each mode, the old group that takes each place, and likewise for the states.
pub struct Relabelling {
    pub groups: Vec<Vec<usize>>,
    pub states: Vec<usize>,
}

impl Relabelling {
    pub fn none(layout: &Layout) -> Self {
        let groups = vec![(0..layout.n_groups()).collect(); layout.modes().len()];
        Self { groups, states: (0..layout.n_states).collect() }
    }

    pub fn apply(&self, layout: &Layout, parameters: ArrayView1<f64>) -> Array1<f64> {
        let (k, mut new) = (layout.n_groups(), parameters.to_owned());
        let (rows, columns) = (&self.groups[0], &self.groups[self.groups.len() - 1]);
        for (g, h) in (0..k * k).map(|pair| (pair / k, pair % k)) {
            new[layout.block.cell(g, h)] = parameters[layout.block.cell(rows[g], columns[h])];
        }
        for (mode, groups) in layout.modes().iter().zip(&self.groups) {
            for (m, g) in (0..layout.n_states * k).map(|pair| (pair / k, pair % k)) {
                let (to, from) = (layout.group(m, g), layout.group(self.states[m], groups[g]));
                mode.covariates
                    .clone()
                    .for_each(|j| new[to.start + j] = parameters[from.start + j]);
            }
        }
        new
    }
}
