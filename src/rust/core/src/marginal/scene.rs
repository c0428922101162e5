//! One period in one state: its part of the objective, given its nodes' Dirichlets.

use super::aggregate::Aggregate;
use super::pass::pass_over;
use crate::error::Result;
use crate::model::dirichlet::{shares, Dirichlets};
use crate::model::likelihood::TieModel;
use crate::model::{DyadTotals, Model, PINNED_CONCENTRATION};
use crate::network::ends::NodeTable;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

/// Wider than the bound on log α, so that a node can always follow its prior.
const LOG_LAMBDA_BOUND: f64 = 25.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scene {
    pub period: usize,
    pub state: usize,
}

/// A scene's nodes: what the regression expects of them, and what is believed of them.
pub struct Beliefs {
    pub prior: Dirichlets,
    pub posterior: Dirichlets,
    /// The posterior means, groups × nodes.
    pub mean: Array2<f64>,
    pub total: Array1<f64>,
    pub table: NodeTable,
}

pub struct Scored {
    /// The expected log-likelihood, less the divergence of the memberships from their prior.
    pub objective: f64,
    pub dyads: DyadTotals,
    /// The gradients in log λ and in log α, groups × nodes.
    pub by_lambda: Array2<f64>,
    pub by_alpha: Array2<f64>,
}

impl Scene {
    pub fn prior(self, model: &Model, parameters: ArrayView1<f64>) -> Dirichlets {
        Dirichlets::new(model.instructions, model.alpha(parameters, self.period, self.state).view())
    }

    /// λ from its log. A pinned node has the counts of its membership, on top of α.
    pub fn lambda(
        self,
        model: &Model,
        alpha: ArrayView2<f64>,
        log_lambda: ArrayView2<f64>,
    ) -> Array2<f64> {
        let mut lambda = model.instructions.bounded_exp(log_lambda, LOG_LAMBDA_BOUND);
        for pinned in &model.pinned[self.period] {
            let n_dyads = model.network.periods[self.period].n_dyads[pinned.node];
            lambda
                .column_mut(pinned.node)
                .assign(&(&pinned.membership * n_dyads + alpha.column(pinned.node)));
        }
        lambda
    }

    pub fn beliefs(self, model: &Model, prior: Dirichlets, log_lambda: ArrayView2<f64>) -> Beliefs {
        let posterior = Dirichlets::new(
            model.instructions,
            self.lambda(model, prior.by_group(), log_lambda).view(),
        );
        let (mut mean, mut total) = (shares(posterior.by_group()), posterior.total().to_owned());
        for pinned in &model.pinned[self.period] {
            mean.column_mut(pinned.node).assign(&pinned.membership);
            total[pinned.node] = PINNED_CONCENTRATION;
        }
        let table = NodeTable::new(total.len(), mean.rows().into_iter().chain([total.view()]));
        Beliefs { prior, posterior, mean, total, table }
    }

    pub fn score(
        self,
        model: &Model,
        ties: &TieModel,
        beliefs: &Beliefs,
        with_outer_product: bool,
    ) -> Result<Scored> {
        let (layout, k) = (model.layout, model.layout.n_groups);
        let Beliefs { prior, posterior, mean, table, .. } = beliefs;
        let period = &model.network.periods[self.period];
        let (mut by_node, mut dyads) =
            pass_over(model, &period.chunks, table, ties, with_outer_product)?;
        if let Some(aggregate) = Aggregate::new(layout, period, ties, beliefs) {
            aggregate.add_to(&mut by_node, &mut dyads);
        }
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
        let pull = shortfall * &posterior.trigamma;
        Zip::from(&mut by_lambda)
            .and(posterior.by_group())
            .and(pull.slice(s![..k, ..]))
            .and_broadcast(pull.row(k))
            .for_each(|gradient, lambda, own, total| *gradient += lambda * (own - total));
        Ok(Scored {
            objective: dyads.objective + closeness,
            dyads,
            by_lambda,
            by_alpha: posterior.score(prior),
        })
    }
}

/// The inverse of each node's Fisher information in log λ: diag(`diagonal`) + `vector` `vector`′.
/// It is the inverse curvature too, wherever the dyads act as counts would.
pub struct NaturalMetric {
    diagonal: Array2<f64>,
    vector: Array2<f64>,
}

impl NaturalMetric {
    pub fn new(posterior: &Dirichlets) -> Self {
        // The Sherman–Morrison denominator tends to (K − 1) / 2, and for one group is zero.
        const LEAST_GAP: f64 = 1e-3;
        let k = posterior.n_groups();
        let reach = posterior.trigamma.mapv(f64::recip);
        let inverse_gap = Zip::from(reach.row(k))
            .and(&reach.slice(s![..k, ..]).sum_axis(Axis(0)))
            .map_collect(|total, sum| (total - sum).max(LEAST_GAP * total.min(1.0)).sqrt().recip());
        let per_lambda = &reach.slice(s![..k, ..]) / &posterior.by_group();
        Self { diagonal: &per_lambda / &posterior.by_group(), vector: per_lambda * &inverse_gap }
    }

    pub fn apply(&self, gradient: ArrayView2<f64>) -> Array2<f64> {
        let along = (&self.vector * &gradient).sum_axis(Axis(0));
        Zip::from(&self.diagonal)
            .and(gradient)
            .and(&self.vector)
            .and_broadcast(&along)
            .map_collect(|diagonal, gradient, vector, along| diagonal * gradient + vector * along)
    }
}
