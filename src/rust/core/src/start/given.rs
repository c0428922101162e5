//! The starting values that the user gave.

use crate::error::{require, Result};
use crate::model::effects::NodeEffects;
use crate::model::{Layout, Pinned};
use crate::network::Network;
use ndarray::{Array1, Array2, Array3};

#[derive(Clone, Debug, Default)]
pub struct Given {
    /// Groups × node-periods, with NaN in the columns not given.
    pub membership: Option<Array2<f64>>,
    /// The totals of their Dirichlets, with NaN where not given. Only a resumed fit reads them.
    pub concentration: Option<Array1<f64>>,
    /// An earlier fit's [`Estimate::posteriors`](crate::Estimate::posteriors).
    pub posteriors: Option<Array3<f64>>,
    /// The node-periods whose memberships stay as given.
    pub fixed: Vec<usize>,
    /// Periods × states, with NaN in the rows not given.
    pub kappa: Option<Array2<f64>>,
    /// The free cells of B.
    pub cells: Option<Array1<f64>>,
    pub gamma: Option<Array1<f64>>,
    pub dispersion: Option<f64>,
    pub beta: Option<Array1<f64>>,
    /// An earlier fit's, with NaN in the rows that it lacks.
    pub effects: Option<NodeEffects>,
    /// Whether these values are an earlier fit, which goes on alone.
    pub is_earlier_fit: bool,
}

impl Given {
    pub fn check(&self, layout: &Layout, network: &Network) -> Result<()> {
        let fits = |values: &Option<Array1<f64>>, length: usize| {
            values.iter().all(|values| {
                values.len() == length && values.iter().all(|value| value.is_finite())
            })
        };
        let parameters_fit = fits(&self.cells, layout.n_cells())
            && fits(&self.gamma, layout.n_dyad_covariates)
            && self.dispersion.iter().all(|own| own.is_finite() && *own > 0.0)
            && fits(&self.beta, layout.n_states * layout.n_monadic());
        require(parameters_fit, "starting parameters must be finite, and of the model's shape")?;
        let is_simplex_or_absent = |shares: ndarray::ArrayView1<f64>| {
            shares.iter().all(|share| share.is_nan())
                || shares.iter().all(|&share| share >= 0.0) && (shares.sum() - 1.0).abs() < 1e-6
        };
        let kappa_fits = self.kappa.iter().all(|kappa| {
            kappa.dim() == (network.periods.len(), layout.n_states)
                && kappa.rows().into_iter().all(is_simplex_or_absent)
        });
        require(kappa_fits, "starting states must be probabilities, for each period")?;
        let membership_fits = self.membership.iter().all(|membership| {
            membership.dim() == (layout.n_groups(), network.n_node_periods())
                && membership.columns().into_iter().all(is_simplex_or_absent)
        });
        require(membership_fits, "starting memberships must be shares, for each node-period")?;
        let concentration_fits = self.concentration.iter().all(|totals| {
            let fits = |(node, total): (usize, &f64)| {
                total.is_nan() || (*total > 0.0 && self.membership_of(node).is_some())
            };
            totals.len() == network.n_node_periods() && totals.indexed_iter().all(fits)
        });
        require(
            concentration_fits,
            "a starting concentration must be positive, with a membership",
        )?;
        let posteriors_fit = self.posteriors.iter().all(|lambda| {
            let fits = |own: ndarray::ArrayView1<f64>| {
                own.iter().all(|value| value.is_nan())
                    || own.iter().all(|&value| value > 0.0 && value.is_finite())
            };
            lambda.dim() == (network.n_node_periods(), layout.n_states, layout.n_groups())
                && lambda.rows().into_iter().all(fits)
        });
        require(posteriors_fit, "an earlier fit's Dirichlets must be positive, for each state")?;
        let effects_fit = self.effects.iter().all(|NodeEffects { values, dynamics }| {
            values.dim() == (network.n_node_periods(), layout.n_effects())
                && dynamics.len() == layout.processes().len()
                && dynamics.iter().all(|own| own.sd > 0.0 && own.rho > 0.0 && own.rho <= 1.0)
        });
        require(effects_fit, "an earlier fit's node effects must be of the model's shape")?;
        require(
            !self.is_earlier_fit || self.beta.is_some(),
            "an earlier fit needs its parameters",
        )?;
        require(
            self.fixed.iter().all(|&node| self.membership_of(node).is_some()),
            "a fixed membership needs a value",
        )
    }

    pub fn membership_of(&self, node: usize) -> Option<ndarray::ArrayView1<'_, f64>> {
        let membership = self.membership.as_ref().filter(|membership| node < membership.ncols())?;
        Some(membership.column(node)).filter(|column| !column[0].is_nan())
    }

    pub fn has_all_memberships(&self) -> bool {
        self.membership
            .as_ref()
            .is_some_and(|membership| !membership.iter().any(|share| share.is_nan()))
    }

    /// The fixed nodes of each period.
    pub fn pinned(&self, network: &Network) -> Vec<Vec<Pinned>> {
        let mut pinned = vec![Vec::new(); network.periods.len()];
        for &node in &self.fixed {
            let t = network.periods.partition_point(|period| period.nodes.end <= node);
            let local = node - network.periods[t].nodes.start;
            pinned[t].extend(
                self.membership_of(node)
                    .map(|given| Pinned { node: local, membership: given.to_owned() }),
            );
        }
        pinned
    }
}
