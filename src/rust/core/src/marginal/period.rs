//! One period's part of the objective under one state, given its nodes' Dirichlets.

use super::aggregate::Aggregate;
use super::kernel::Wanted;
use super::nodes::{assess, Assessed, Response};
use super::pass::{add_saturated, pass_over};
use super::posterior::{Memberships, PeriodState};
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::{DyadTotals, Model};
use ndarray::{s, Array2, ArrayViewMut2, Axis};

const LEAST_LARGE: usize = 4000;

/// Whether a period is an edge list of so many nodes that a few can be refitted in patches.
pub fn is_large(model: &Model, period: usize) -> bool {
    let own = &model.network.periods[period];
    own.aggregate.is_some() && own.n_nodes() >= LEAST_LARGE && model.layout.n_groups() > 1
}

pub struct Scored {
    /// The expected log-likelihood, less the divergence of the memberships from their prior.
    pub objective: f64,
    pub dyads: DyadTotals,
    /// The gradients in log λ and in log α, groups × nodes.
    pub by_lambda: Array2<f64>,
    pub by_alpha: Array2<f64>,
    /// A row for each that a node has.
    pub by_activity: Array2<f64>,
    pub response: Response,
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
    /// The dyads' totals, and their gradient in the rows of the memberships' table.
    pub fn dyads(
        self,
        model: &Model,
        ties: &TieModel,
        memberships: &Memberships,
        wanted: Wanted,
    ) -> Result<(Array2<f64>, DyadTotals)> {
        let (table, period) = (&memberships.table, &model.network.periods[self.period]);
        let (by_node, mut dyads) =
            pass_over(model, &period.chunks, (table, table.n_nodes), ties, wanted)?;
        let mut by_node = by_node.mapv(f64::from);
        if let Some(aggregate) = Aggregate::new(model.layout, period, ties, memberships) {
            aggregate.add_to(&mut by_node, &mut dyads);
        }
        add_saturated(&mut dyads, (&model.layout, ties), period);
        Ok((by_node, dyads))
    }

    pub fn score(
        self,
        model: &Model,
        ties: &TieModel,
        memberships: &Memberships,
        wanted: Wanted,
    ) -> Result<Scored> {
        let (Memberships { prior, posterior, .. }, k) = (memberships, model.layout.n_groups());
        let (by_node, dyads) = self.dyads(model, ties, memberships, wanted)?;
        let pinned = &model.pinned[self.period];
        let Assessed { closeness, by_lambda, by_alpha, response } =
            assess(model.instructions, [prior, posterior], pinned, by_node.view());
        let by_activity = by_node.slice(s![k + 1.., ..]).to_owned();
        Ok(Scored {
            objective: dyads.objective + closeness,
            dyads,
            by_lambda,
            by_alpha,
            by_activity,
            response,
        })
    }
}
