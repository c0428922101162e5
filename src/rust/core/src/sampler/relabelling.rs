//! Other labels for all the groups and states.

use crate::model::labels::matching;
use crate::model::{Layout, Model};
use ndarray::{Array1, Array2, ArrayView1};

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

/// The labels under which a draw is nearest the reference, as far as the priors and the held values are
/// blind to labels.
pub fn nearest(
    model: &Model,
    (memberships, kappa): (&[Array2<f64>], &Array2<f64>),
    (parameters, shares, in_state): (ArrayView1<f64>, &Array2<f64>, &Array2<f64>),
) -> Relabelling {
    let (layout, priors) = (&model.layout, &model.priors);
    let is_blind = |labels: &Relabelling| {
        [&priors.mean, &priors.variance].iter().all(|&own| labels.apply(layout, own.view()) == own)
            && model.held.admits(labels.apply(layout, parameters).view())
    };
    let matched = |(reference, own): (&Array2<f64>, Array2<f64>)| {
        let order = matching(reference.view(), own.view());
        order.into_iter().chain(own.nrows()..layout.n_groups()).collect()
    };
    let groups = memberships.iter().zip(model.by_mode(shares.view())).map(matched).collect();
    let by_group = Relabelling { groups, ..Relabelling::none(layout) };
    let is_free = model.pinned.iter().all(Vec::is_empty);
    let by_group =
        if is_free && is_blind(&by_group) { by_group } else { Relabelling::none(layout) };
    let both =
        Relabelling { groups: by_group.groups.clone(), states: matching(kappa.t(), in_state.t()) };
    if model.held.kappa().is_none() && is_blind(&both) {
        both
    } else {
        by_group
    }
}
