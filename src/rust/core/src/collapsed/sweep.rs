//! One sweep of collapsed variational EM: the roles of some dyads, and what follows from them.

use super::roles::{DyadTotals, RoleUpdate};
use crate::error::Result;
use crate::linalg::{largest_magnitude, Curvature};
use crate::model::dirichlet::{beta_gradient, Dirichlets};
use crate::model::likelihood::TieModel;
use crate::model::{Model, PINNED_CONCENTRATION};
use crate::network::ends::NodeTable;
use crate::network::tiles::{Chunk, Pack};
use crate::parallel::{ordered_sum, Merge};
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};

/// A state less likely than this has no say in the roles or in β.
const NEGLIGIBLE_STATE: f64 = 1e-7;
/// No Newton step moves a parameter further than this.
const LONGEST_STEP: f64 = 1.0;

/// The values that a sweep holds fixed.
pub struct Sweep<'a> {
    pub model: &'a Model<'a>,
    pub parameters: ArrayView1<'a, f64>,
    pub kappa: ArrayView2<'a, f64>,
    pub ties: TieModel,
    pub with_information: bool,
}

/// What some periods add to the derivatives in β, state by state.
pub struct NodeTotals {
    pub gradient: Array2<f64>,
    pub information: Option<Array3<f64>>,
}

impl Merge for NodeTotals {
    fn merge(&mut self, other: Self) {
        self.gradient.merge(other.gradient);
        self.information.merge(other.information);
    }
}

impl<'a> Sweep<'a> {
    pub fn new(
        model: &'a Model<'a>,
        parameters: ArrayView1<'a, f64>,
        kappa: ArrayView2<'a, f64>,
        with_information: bool,
    ) -> Self {
        let ties = TieModel::new(&model.layout, parameters);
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
        let (kappa, mut alphas): (Vec<f32>, Vec<_>) = likely
            .map(|m| (self.kappa[[t, m]] as f32, ndarray::CowArray::from(&alphas[m])))
            .unzip();
        for pinned in &pinned[t] {
            // So large an α drowns the counts, and leaves the roles to follow the membership.
            let certain = &pinned.membership * PINNED_CONCENTRATION + 1.0;
            alphas.iter_mut().for_each(|alpha| alpha.column_mut(pinned.node).assign(&certain));
        }
        let rows = counts.rows().into_iter().chain(alphas.iter().flat_map(|alpha| alpha.rows()));
        let nodes = &NodeTable::new(counts.ncols(), rows);
        ordered_sum(chunks.iter().zip(roles), |(chunk, roles)| {
            monitor.check()?;
            let (ties, with_information) = (&self.ties, self.with_information);
            let update = RoleUpdate { chunk, roles, nodes, kappa: &kappa, ties, with_information };
            Ok(instructions.unrolled(layout.n_groups, layout.directed, update))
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
    ) -> (Array1<f64>, NodeTotals) {
        let Model { layout, instructions, network, .. } = self.model;
        let (n_states, size, x) =
            (layout.n_states, layout.n_monadic(), network.periods[t].x.view());
        let mut evidence = Array1::zeros(n_states);
        let mut gradient = Array2::zeros((n_states, size));
        let mut information = self.with_information.then(|| Array3::zeros((n_states, size, size)));
        for (m, alpha) in alphas.iter().enumerate() {
            let prior = Dirichlets::new(*instructions, alpha.view());
            let posterior = Dirichlets::new(*instructions, (alpha + &counts).view());
            evidence[m] = posterior.evidence(&prior);
            let kappa = self.kappa[[t, m]];
            if kappa > NEGLIGIBLE_STATE {
                let score = posterior.score(&prior);
                gradient.row_mut(m).scaled_add(kappa, &beta_gradient(x, score.view()));
                if let Some(information) = &mut information {
                    let own = prior.information(posterior.trigamma.view(), score.view(), x);
                    information.index_axis_mut(Axis(0), m).scaled_add(kappa, &own);
                }
            }
        }
        (evidence, NodeTotals { gradient, information })
    }
}

/// The gradient of the objective in all parameters.
pub fn gradient(
    model: &Model,
    parameters: ArrayView1<f64>,
    (dyads, nodes): &(DyadTotals, NodeTotals),
) -> Array1<f64> {
    let from_data: Array1<f64> = dyads.gradient.iter().chain(&nodes.gradient).copied().collect();
    from_data + model.priors.gradient(parameters)
}

/// The curvature of each part of the parameters, if the sweep gathered it.
pub fn curvatures(
    model: &Model,
    (dyads, nodes): &(DyadTotals, NodeTotals),
) -> Option<Vec<Curvature>> {
    let parts = std::iter::once(dyads.information.as_ref()?.view())
        .chain(nodes.information.as_ref()?.outer_iter());
    let factorize = |(part, information): (_, ArrayView2<f64>)| {
        Curvature::new(model.priors.with_precision(part, information.to_owned()).view())
    };
    Some(model.layout.parts().zip(parts).map(factorize).collect())
}

/// A Newton step in each part of the parameters, shortened where it is too long to trust.
pub fn newton_step(
    model: &Model,
    curvatures: &[Curvature],
    mut gradient: Array1<f64>,
) -> Array1<f64> {
    for (part, curvature) in model.layout.parts().zip(curvatures) {
        let step = curvature.solve(gradient.slice(s![part.clone()]));
        let excess = (largest_magnitude(&step) / LONGEST_STEP).max(1.0);
        gradient.slice_mut(s![part]).assign(&(step / excess));
    }
    gradient
}
