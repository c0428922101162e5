//! The values of a fit that both estimators report.

use super::definition::{Model, PINNED_CONCENTRATION};
use super::effects::{log_prior, NodeEffects};
use super::{chain, dirichlet};
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};
use std::ops::Range;

/// Where an estimator starts, or where it has arrived.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub parameters: Array1<f64>,
    /// Groups × node-periods.
    pub membership: Array2<f64>,
    /// The total of the Dirichlet that describes each membership. NaN in a start.
    pub concentration: Array1<f64>,
    /// The marginal estimator's λ, which those two only summarize: node-periods × states × groups, with NaN where a state sat out.
    pub posteriors: Option<Array3<f64>>,
    /// Periods × states.
    pub kappa: Array2<f64>,
    pub transition_counts: Array2<f64>,
    pub effects: Option<NodeEffects>,
    /// Their posterior variances, given the parameters.
    pub effect_variances: Option<Array2<f64>>,
}

impl Estimate {
    /// A start, which says nothing yet of how sure its memberships are.
    pub fn start(parameters: Array1<f64>, membership: Array2<f64>, kappa: Array2<f64>) -> Self {
        let concentration = Array1::from_elem(membership.ncols(), f64::NAN);
        let transition_counts = chain::independent_counts(kappa.view());
        Self {
            parameters,
            membership,
            concentration,
            posteriors: None,
            kappa,
            transition_counts,
            effects: None,
            effect_variances: None,
        }
    }

    /// Of the parameters, and of any σ and ρ.
    pub fn log_prior(&self, model: &Model) -> f64 {
        let of_dynamics = self.effects.as_ref().map_or(0.0, |own| log_prior(&own.dynamics));
        model.priors.log_density(self.parameters.view()) + of_dynamics
    }

    /// Summarizes each node's mixture of Dirichlets over the states by one Dirichlet, with the
    /// same mean and total variance. `posterior(t, m)` is groups × nodes.
    pub fn from_posteriors(
        model: &Model,
        parameters: ArrayView1<f64>,
        (kappa, transition_counts): (ArrayView2<f64>, ArrayView2<f64>),
        posterior: impl Fn(usize, usize) -> Array2<f64>,
    ) -> Self {
        let n_nodes = model.network.n_node_periods();
        let mut membership = Array2::zeros((model.layout.n_groups(), n_nodes));
        let mut concentration = Array1::zeros(n_nodes);
        for (t, period) in model.network.periods.iter().enumerate() {
            let likely = kappa.row(t).into_iter().enumerate().filter(|(_, &weight)| weight > 0.0);
            let states: Vec<_> = likely.map(|(m, &weight)| (weight, posterior(t, m))).collect();
            let mut mean = membership.slice_mut(s![.., period.nodes.clone()]);
            for (weight, lambda) in &states {
                mean.scaled_add(*weight, &dirichlet::shares(lambda.view()));
            }
            let mut variance = Array1::zeros(period.n_nodes());
            for (weight, lambda) in &states {
                let own = dirichlet::shares(lambda.view());
                let within = &own * (1.0 - &own) / (lambda.sum_axis(Axis(0)) + 1.0);
                variance.scaled_add(*weight, &(within + (own - &mean).pow2()).sum_axis(Axis(0)));
            }
            for (i, node) in period.nodes.clone().enumerate() {
                concentration[node] = matching_concentration(mean.column(i), variance[i]);
            }
            for pinned in &model.pinned[t] {
                mean.column_mut(pinned.node).assign(&pinned.membership);
                concentration[period.nodes.start + pinned.node] = f64::INFINITY;
            }
        }
        Self {
            parameters: parameters.to_owned(),
            membership,
            concentration,
            posteriors: None,
            kappa: kappa.to_owned(),
            transition_counts: transition_counts.to_owned(),
            effects: model.effects.as_deref().cloned(),
            effect_variances: None,
        }
    }

    /// The concentrations, once this is added to the total variance of each free membership.
    pub(crate) fn widened_concentration(&self, added: Option<&Array1<f64>>) -> Array1<f64> {
        let widened = |(node, &total): (usize, &f64)| match added {
            Some(added) if total.is_finite() => {
                let mean = self.membership.column(node);
                let own = (&mean * (1.0 - &mean)).sum() / (total + 1.0);
                matching_concentration(mean, own + added[node])
            }
            _ => total,
        };
        self.concentration.indexed_iter().map(widened).collect()
    }

    fn unused_states(&self, model: &Model) -> Vec<Range<usize>> {
        const UNUSED: f64 = 0.01;
        let periods = self.kappa.sum_axis(Axis(0));
        (0..periods.len()).filter(|&m| periods[m] < UNUSED).map(|m| model.layout.state(m)).collect()
    }

    /// What the prior loses by the held β of states that no period is in. A free β would go to the
    /// prior's mean there, whatever it is then reported as.
    pub(crate) fn cost_of_unused_states(&self, model: &Model) -> f64 {
        let mut free = self.parameters.clone();
        for state in
            self.unused_states(model).into_iter().filter(|own| model.held.has_all(own.clone()))
        {
            free.slice_mut(s![state.clone()]).assign(&model.priors.mean.slice(s![state]));
        }
        model.priors.log_density(free.view()) - model.priors.log_density(self.parameters.view())
    }

    /// Gives each state that no period is in the β of the commonest state. The data say nothing
    /// of its own, and the prior's mean would leak into forecasts through the transitions.
    /// A state with a prior of its own keeps that.
    pub(crate) fn fill_unused_states(&mut self, model: &Model) {
        let commonest = model.layout.state(arg_max(self.kappa.sum_axis(Axis(0))));
        let beta = self.parameters.slice(s![commonest.clone()]).to_owned();
        for state in self.unused_states(model) {
            if model.priors.mean.slice(s![state.clone()])
                == model.priors.mean.slice(s![commonest.clone()])
            {
                self.parameters.slice_mut(s![state]).assign(&beta);
            }
        }
        model.held.impose(self.parameters.view_mut());
    }
}

/// The total of the Dirichlet with this mean whose variances sum to `variance`.
pub fn matching_concentration(mean: ArrayView1<f64>, variance: f64) -> f64 {
    const LEAST: f64 = 1e-6;
    let spread: f64 = mean.iter().map(|share| share * (1.0 - share)).sum();
    match variance > 0.0 {
        true => (spread / variance - 1.0).max(LEAST),
        false => PINNED_CONCENTRATION,
    }
}
