//! The posterior of one period's memberships under one state: a Dirichlet for each node.

use crate::model::dirichlet::{shares, Dirichlets, NodeInformation, ABSENT};
use crate::model::{Model, PINNED_CONCENTRATION};
use crate::network::ends::NodeTable;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

/// Wider than the bound on log α, so that a node can always follow its prior.
const LOG_LAMBDA_BOUND: f64 = 25.0;

/// A period under one of its states.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PeriodState {
    pub period: usize,
    pub state: usize,
}

/// The Dirichlets of a period's nodes under one state, before and after their dyads are seen.
pub struct Memberships {
    pub prior: Dirichlets,
    pub posterior: Dirichlets,
    /// The posterior means, groups × nodes.
    pub mean: Array2<f64>,
    pub total: Array1<f64>,
    /// A row for each that a node has.
    pub activities: Array2<f64>,
    /// The means by group, the total and the activities.
    pub table: NodeTable,
}

impl Memberships {
    /// What the dyads say about each node's log α, if they act as counts would.
    pub fn information_in_log_alpha(&self) -> NodeInformation {
        let (trigamma, score) = (self.posterior.trigamma.view(), self.posterior.score(&self.prior));
        self.prior.node_information(trigamma, score.view()).without_negative_curvature()
    }
}

impl PeriodState {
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
        model.fill_absent(self.period, lambda, ABSENT)
    }

    pub fn memberships(
        self,
        model: &Model,
        prior: Dirichlets,
        log_lambda: ArrayView2<f64>,
    ) -> Memberships {
        let posterior = Dirichlets::new(
            model.instructions,
            self.lambda(model, prior.by_group(), log_lambda).view(),
        );
        let mut mean = model.fill_absent(self.period, shares(posterior.by_group()), 0.0);
        let mut total = posterior.total().to_owned();
        for pinned in &model.pinned[self.period] {
            mean.column_mut(pinned.node).assign(&pinned.membership);
            total[pinned.node] = PINNED_CONCENTRATION;
        }
        let activities = model.activities(self.period).to_owned();
        let rows = mean.rows().into_iter().chain([total.view()]).chain(activities.rows());
        let table = NodeTable::new(total.len(), rows);
        Memberships { prior, posterior, mean, total, activities, table }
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
