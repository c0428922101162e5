//! One sweep of collapsed variational EM: the roles of some dyads, and what follows from them.

use super::role_prior::RolePrior;
use super::roles::RoleUpdate;
use super::states;
use crate::error::Result;
use crate::model::dirichlet::{beta_curvature, beta_gradient, shares, Dirichlets};
use crate::model::newton::Newton;
use crate::model::tie::TieModel;
use crate::model::{DyadTotals, Model, PINNED_CONCENTRATION};
use crate::network::tiles::{Chunk, Pack};
use crate::numeric::parallel::{ordered_sum, Merge};
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};

/// A state less likely than this has no say in the roles or in the curvature.
const NEGLIGIBLE_STATE: f64 = 1e-7;
/// No Newton step moves a parameter further than this.
pub const LONGEST_STEP: f64 = 1.0;

/// The values that a sweep holds fixed.
pub struct Sweep<'a> {
    pub model: &'a Model<'a>,
    pub parameters: ArrayView1<'a, f64>,
    pub kappa: ArrayView2<'a, f64>,
    pub ties: TieModel,
    pub with_information: bool,
}

/// What the nodes of some periods say about the states and about β.
pub struct NodeTotals {
    /// For each period: its evidence for each state, and the gradient of that in the state's β.
    periods: Vec<(Array1<f64>, Array2<f64>)>,
    /// By state, weighted by the sweep's κ. As if the counts were known, and an estimate of the part that the data hold.
    pub information: Option<(Array3<f64>, Array3<f64>)>,
}

impl Merge for NodeTotals {
    fn merge(&mut self, other: Self) {
        self.periods.extend(other.periods);
        self.information.merge(other.information);
    }
}

impl NodeTotals {
    /// Periods × states.
    pub fn evidence(&self) -> Array2<f64> {
        Array2::from_shape_fn((self.periods.len(), self.periods[0].0.len()), |(t, m)| {
            self.periods[t].0[m]
        })
    }

    /// The gradient in β. Give it the κ that this evidence led to: with the one before, β and κ
    /// form two independent sequences, which can end with their states exchanged.
    pub fn gradient(&self, kappa: ArrayView2<f64>) -> Array1<f64> {
        let mut gradient = Array2::zeros(self.periods[0].1.dim());
        for ((_, by_state), kappa) in self.periods.iter().zip(kappa.rows()) {
            gradient += &(by_state * &kappa.insert_axis(Axis(1)));
        }
        gradient.into_flat()
    }
}

impl<'a> Sweep<'a> {
    pub fn new(
        model: &'a Model<'a>,
        parameters: ArrayView1<'a, f64>,
        kappa: ArrayView2<'a, f64>,
        with_information: bool,
    ) -> Self {
        let ties = model.layout.ties(parameters);
        Self { model, parameters, kappa, ties, with_information }
    }

    /// α of period t, in each state.
    pub fn alphas(&self, t: usize) -> Vec<Array2<f64>> {
        (0..self.model.layout.n_states).map(|m| self.model.alpha(self.parameters, t, m)).collect()
    }

    /// Updates the roles of some dyads of period t, and returns their counts and totals.
    pub fn update_roles(
        &self,
        t: usize,
        (chunks, roles): (&[Chunk], &mut [Vec<Pack>]),
        counts: ArrayView2<f64>,
        alphas: &[Array2<f64>],
    ) -> Result<(Array2<f64>, DyadTotals)> {
        let Model { layout, instructions, monitor, pinned, .. } = self.model;
        let likely = (0..layout.n_states).filter(|&m| self.kappa[[t, m]] > NEGLIGIBLE_STATE);
        let mut states: Vec<_> = likely.map(|m| (self.kappa[[t, m]], alphas[m].clone())).collect();
        for pinned in &pinned[t] {
            // So large an α drowns the counts, and leaves the roles to follow the membership.
            let certain = &pinned.membership * PINNED_CONCENTRATION + 1.0;
            states.iter_mut().for_each(|(_, alpha)| alpha.column_mut(pinned.node).assign(&certain));
        }
        let log_prior = &RolePrior::new(*instructions, counts, &states);
        ordered_sum(chunks.iter().zip(roles), |(chunk, roles)| {
            monitor.check()?;
            let (ties, with_information) = (&self.ties, self.with_information);
            let update = RoleUpdate { chunk, roles, log_prior, ties, with_information };
            Ok(layout.block.run(*instructions, update))
        })
    }

    /// Gives pinned nodes the counts that their memberships imply.
    pub fn pin(&self, t: usize, counts: &mut Array2<f64>) {
        for pinned in &self.model.pinned[t] {
            let n_dyads = self.model.network.periods[t].n_dyads[pinned.node];
            counts.column_mut(pinned.node).assign(&(&pinned.membership * n_dyads));
        }
    }

    /// The evidence of period t for each state, and its derivatives in β.
    pub fn score_nodes(
        &self,
        t: usize,
        counts: ArrayView2<f64>,
        alphas: &[Array2<f64>],
    ) -> NodeTotals {
        let Model { layout, instructions, network, .. } = self.model;
        let (n_states, size, x) =
            (layout.n_states, layout.n_monadic(), network.periods[t].x.view());
        let mut evidence = Array1::zeros(n_states);
        let mut gradient = Array2::zeros((n_states, size));
        let zeros = || Array3::zeros((n_states, size, size));
        let mut information = self.with_information.then(|| (zeros(), zeros()));
        for (m, alpha) in alphas.iter().enumerate() {
            let prior = Dirichlets::new(*instructions, alpha.view());
            let posterior = Dirichlets::new(*instructions, (alpha + &counts).view());
            evidence[m] = posterior.evidence(&prior);
            let (kappa, score) = (self.kappa[[t, m]], posterior.score(&prior));
            gradient.row_mut(m).assign(&beta_gradient(*instructions, x, score.view()));
            if let Some((known, observed)) =
                information.as_mut().filter(|_| kappa > NEGLIGIBLE_STATE)
            {
                let own = prior.information(posterior.trigamma.view(), score.view(), x);
                known.index_axis_mut(Axis(0), m).scaled_add(kappa, &own);
                let own = observed_information(&prior, &posterior, score.view(), x);
                observed.index_axis_mut(Axis(0), m).scaled_add(kappa, &own);
            }
        }
        NodeTotals { periods: vec![(evidence, gradient)], information }
    }
}

/// The objective and its gradient in all parameters, from a sweep's totals and the new states.
pub fn objective(
    model: &Model,
    parameters: ArrayView1<f64>,
    (kappa, transition_counts): (ArrayView2<f64>, ArrayView2<f64>),
    (dyads, nodes): &(DyadTotals, NodeTotals),
) -> (f64, Array1<f64>) {
    let of_states =
        states::objective(kappa, transition_counts, nodes.evidence().view(), model.priors.eta);
    let from_data: Array1<f64> =
        dyads.gradient.iter().copied().chain(nodes.gradient(kappa)).collect();
    (
        dyads.objective + of_states + model.priors.log_density(parameters),
        from_data + model.priors.gradient(parameters),
    )
}

/// The Newton step for all parameters, if the sweep gathered the curvature.
pub fn newton(model: &Model, (dyads, nodes): &(DyadTotals, NodeTotals)) -> Option<Newton> {
    let parts = [dyads.information.as_ref()?.view()]
        .into_iter()
        .chain(nodes.information.as_ref()?.0.outer_iter());
    Some(Newton::new(model, model.layout.parts().zip(parts)))
}

/// The outer product of the nodes' scores, which estimates the information about the shares;
/// and the whole curvature in the concentration, on which all the scores agree.
fn observed_information(
    prior: &Dirichlets,
    posterior: &Dirichlets,
    score: ArrayView2<f64>,
    x: ArrayView2<f64>,
) -> Array2<f64> {
    let terms = (&prior.trigamma - &posterior.trigamma) * prior.parameter.pow2();
    let level =
        terms.sum_axis(Axis(0)) - 2.0 * &terms.row(prior.n_groups()) - score.sum_axis(Axis(0));
    beta_curvature(x, score, Array1::ones(x.ncols()).view())
        + beta_curvature(x, shares(prior.by_group()).view(), level.abs().view())
}
