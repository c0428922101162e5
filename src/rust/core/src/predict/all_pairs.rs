//! Effects over every pair of each period. Without dyad covariates a tie's mean is linear in each
//! end's membership, so a node's partners can be summed first.

use super::effect::Effects;
use super::gradient::Regression;
use super::predictor::{Dyads, Nodes, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;
use ndarray::{s, Array2, ArrayView2, Axis};
use std::ops::Range;

/// The node-periods of each period, which must be sorted.
pub(super) fn periods(period: &[u32]) -> Result<Vec<Range<usize>>> {
    require(period.is_sorted(), "node-periods must be sorted by period")?;
    let mut end = 0;
    let next = |own: &[u32]| {
        end += own.len();
        end - own.len()..end
    };
    Ok(period.chunk_by(PartialEq::eq).map(next).collect())
}

impl Predictor<'_> {
    /// The mean in each cell, where there are no dyad covariates.
    pub(super) fn block_means(&self) -> Result<Array2<f64>> {
        require(self.gamma.is_empty(), "absent pairs have no covariates")?;
        Ok(self.block.mapv(|cell| self.family.mean(Linear::new(cell))))
    }

    /// As [`Self::effects`], but the sums run over both directions of every pair, which for an
    /// undirected network doubles the sums and the counts alike.
    pub fn effects_on_all_pairs(
        &self,
        (nodes, changed): (&Nodes, ArrayView2<f64>),
        dyads: &Dyads,
        with_gradient: bool,
        monitor: &Monitor,
    ) -> Result<Effects> {
        let mut effects = self.effects((nodes, changed), (dyads, None), false, monitor)?;
        let (regressions, kappa) =
            (self.regressions(nodes, changed)?, self.state_probabilities(nodes)?);
        effects.sums = Array2::zeros((kappa.nrows(), self.width(with_gradient)));
        let (means, n_beta) = (self.block_means()?, self.n_groups() * nodes.x.nrows());
        for own in periods(nodes.period)? {
            effects.counts.slice_mut(s![own.clone()]).fill(2.0 * (own.len() - 1) as f64);
            for (state, &kappa) in kappa.row(own.start).indexed_iter().filter(|own| *own.1 > 0.0) {
                monitor.check()?;
                let at = |when: usize| {
                    self.partner_sums(&regressions[when], &means, own.clone(), state, with_gradient)
                };
                let change = at(1) - at(0);
                let n_shared = change.ncols() - usize::from(with_gradient) * n_beta;
                let mut sums = effects.sums.slice_mut(s![own.clone(), ..]);
                sums.slice_mut(s![.., ..n_shared])
                    .scaled_add(kappa, &change.slice(s![.., ..n_shared]));
                if with_gradient {
                    let first = n_shared + state * n_beta;
                    sums.slice_mut(s![.., first..first + n_beta])
                        .scaled_add(kappa, &change.slice(s![.., n_shared..]));
                }
            }
        }
        Ok(effects)
    }

    /// For each of these `nodes` in one state, its summed means, and their gradient in B and in that
    /// state's β.
    fn partner_sums(
        &self,
        regression: &Regression,
        means: &Array2<f64>,
        nodes: Range<usize>,
        state: usize,
        with_gradient: bool,
    ) -> Array2<f64> {
        let (k, both_ways) = (self.n_groups(), means + &means.t());
        let shares = regression.by_state.slice(s![nodes.clone(), state, ..]);
        let others = shares.sum_axis(Axis(0)) - shares;
        let offered = shares.dot(&both_ways);
        let totals = (&offered * &others).sum_axis(Axis(1)).insert_axis(Axis(1));
        if !with_gradient {
            return totals;
        }
        let slopes = means.mapv(|mean| self.family.mean_slope(mean));
        let by_cell = Array2::from_shape_fn((nodes.len(), k * k), |(i, cell)| {
            let (g, h) = (cell % k, cell / k);
            slopes[[g, h]] * (shares[[i, g]] * others[[i, h]] + others[[i, g]] * shares[[i, h]])
        });
        // How each group's total share responds to β.
        let (mut by_total, units) = (Array2::zeros((k, k * self.beta.dim().2)), Array2::eye(k));
        let add =
            |node: usize, values: ndarray::ArrayView1<f64>, mut to: ndarray::ArrayViewMut1<f64>| {
                let (values, to) = (values.as_standard_layout(), to.as_slice_mut());
                let slices = values.as_slice().zip(to).expect("rows are contiguous");
                regression.add_gradient(node, state, slices.0, slices.1);
            };
        for node in nodes.clone() {
            (0..k).for_each(|g| add(node, units.row(g), by_total.row_mut(g)));
        }
        // Every node as the other end; and then the node's own end, less its pair with itself.
        let mut by_beta = offered.dot(&by_total).as_standard_layout().into_owned();
        let values = others.dot(&both_ways) - &offered;
        nodes.enumerate().for_each(|(i, node)| add(node, values.row(i), by_beta.row_mut(i)));
        ndarray::concatenate![Axis(1), totals, by_cell, by_beta]
    }
}
