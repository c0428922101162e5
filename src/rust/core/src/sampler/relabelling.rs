//! Other labels for all the groups and states.

use crate::model::Layout;
use ndarray::{Array1, ArrayView1};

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
