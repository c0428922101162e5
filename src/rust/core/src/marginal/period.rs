//! One period's part of the objective under one state, given its nodes' Dirichlets.

use super::aggregate::Aggregate;
use super::pass::{add_saturated, pass_over};
use super::posterior::{Memberships, PeriodState};
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::{DyadTotals, Model};
use ndarray::{s, Array2, ArrayViewMut2, Axis, Zip};

pub struct Scored {
    /// The expected log-likelihood, less the divergence of the memberships from their prior.
    pub objective: f64,
    pub dyads: DyadTotals,
    /// The gradients in log λ and in log α, groups × nodes.
    pub by_lambda: Array2<f64>,
    pub by_alpha: Array2<f64>,
    /// A row for each that a node has.
    pub by_activity: Array2<f64>,
}

impl Scored {
    /// Adds `weight` times the gradient in the effects to a matrix of the period's nodes × effects.
    pub fn add_by_effect(&self, weight: f64, sums: ArrayViewMut2<f64>) {
        let (mut activities, mut leanings) = sums.split_at(Axis(1), self.by_activity.nrows());
        activities.scaled_add(weight, &self.by_activity.t());
        if !leanings.is_empty() {
            leanings.scaled_add(weight, &self.by_alpha.t());
        }
    }
}

impl PeriodState {
    pub fn score(
        self,
        model: &Model,
        ties: &TieModel,
        memberships: &Memberships,
        with_outer_product: bool,
    ) -> Result<Scored> {
        let (layout, k) = (model.layout, model.layout.n_groups());
        let Memberships { prior, posterior, mean, table, .. } = memberships;
        let period = &model.network.periods[self.period];
        let (mut by_node, mut dyads) =
            pass_over(model, &period.chunks, table, ties, with_outer_product)?;
        if let Some(aggregate) = Aggregate::new(layout, period, ties, memberships) {
            aggregate.add_to(&mut by_node, &mut dyads);
        }
        add_saturated(&mut dyads, (&layout, ties), period);
        let mut shortfall = &prior.parameter - &posterior.parameter;
        let mut by_lambda = by_node.slice(s![..k, ..]).to_owned();
        let common = &by_node.row(k) - (&by_lambda * mean).sum_axis(Axis(0));
        by_lambda += &common;
        by_lambda *= mean;
        for pinned in &model.pinned[self.period] {
            // With these at zero, what is left is the evidence of the node's counts.
            shortfall.column_mut(pinned.node).fill(0.0);
            by_lambda.column_mut(pinned.node).fill(0.0);
        }
        let expected_logs = (&shortfall * &posterior.digamma).sum_axis(Axis(1));
        let closeness = posterior.evidence(prior) + expected_logs.sum() - 2.0 * expected_logs[k];
        let by_shortfall = shortfall * &posterior.trigamma;
        Zip::from(&mut by_lambda)
            .and(posterior.by_group())
            .and(by_shortfall.slice(s![..k, ..]))
            .and_broadcast(by_shortfall.row(k))
            .for_each(|gradient, lambda, own, total| *gradient += lambda * (own - total));
        Ok(Scored {
            objective: dyads.objective + closeness,
            dyads,
            by_lambda,
            by_alpha: posterior.score(prior),
            by_activity: by_node.slice(s![k + 1.., ..]).to_owned(),
        })
    }
}
