//! An exchange of two labels, in whatever has them.

use super::layout::{Layout, Mode};
use crate::network::Period;
use crate::numeric::random::Random;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut2, Axis};
use rand::seq::{index, IndexedRandom};

/// Two groups of one mode.
#[derive(Clone, Copy)]
pub struct Exchange {
    mode: usize,
    groups: [usize; 2],
}

impl Exchange {
    pub fn all(layout: &Layout) -> Vec<Self> {
        let of_mode = |(mode, own): (usize, Mode)| {
            (0..own.n_groups())
                .flat_map(move |g| (0..g).map(move |h| Self { mode, groups: [h, g] }))
        };
        layout.modes().into_iter().enumerate().flat_map(of_mode).collect()
    }

    pub fn in_block(self, layout: &Layout, block: ArrayView2<f64>) -> Array2<f64> {
        let mut order: Vec<usize> = (0..block.nrows()).collect();
        order.swap(self.groups[0], self.groups[1]);
        let ends = (0..2).filter(|&end| layout.two_modes.is_none() || end == self.mode);
        ends.fold(block.to_owned(), |block, end| block.select(Axis(end), &order))
    }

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
