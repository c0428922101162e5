//! The posterior of one period's memberships under one state: a Dirichlet for each node.

use crate::model::dirichlet::{Dirichlets, NodeInformation, ABSENT};
use crate::model::{Model, PINNED_CONCENTRATION};
use crate::network::table::NodeTable;
use crate::network::Patch;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// Wider than the bound on log α, so that a node can always follow its prior.
pub const LOG_LAMBDA_BOUND: f64 = 25.0;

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
    /// Those of a patch's own nodes, with the table of all its nodes.
    pub fn of_patch(&self, model: &Model, patch: &Patch) -> Self {
        let own: Vec<usize> = patch.own().iter().map(|&node| node as usize).collect();
        let select = |all: ArrayView2<f64>| {
            Array2::from_shape_fn((all.nrows(), own.len()), |(g, i)| all[[g, own[i]]])
        };
        let [prior, posterior] = [&self.prior, &self.posterior]
            .map(|all| Dirichlets::new(model.instructions, select(all.by_group()).view()));
        Self {
            prior,
            posterior,
            mean: select(self.mean.view()),
            total: own.iter().map(|&node| self.total[node]).collect(),
            activities: select(self.activities.view()),
            table: self.table.select(&patch.nodes),
        }
    }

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
        let mut mean = model.fill_absent(self.period, posterior.means(model.instructions), 0.0);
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
