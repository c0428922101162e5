//! The model that both estimators fit: data, priors and the shape of the parameters.

pub mod chain;
pub mod dirichlet;
pub mod layout;
pub mod likelihood;
pub mod newton;

pub use layout::Layout;

use crate::error::{require, Result};
use crate::monitor::Monitor;
use crate::network::Network;
use crate::vector::Instructions;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use std::ops::Range;

/// Independent normal priors on the parameters, and the prior of the transitions.
#[derive(Clone, Debug)]
pub struct Priors {
    pub mean: Array1<f64>,
    pub variance: Array1<f64>,
    pub eta: f64,
}

impl Priors {
    pub fn check(&self, layout: &Layout) -> Result<()> {
        let lengths = [self.mean.len(), self.variance.len()];
        require(lengths == [layout.n_parameters(); 2], "each parameter needs a prior")?;
        let is_positive = |value: &f64| value.is_finite() && *value > 0.0;
        let are_valid =
            self.mean.iter().all(|mean| mean.is_finite()) && self.variance.iter().all(is_positive);
        require(are_valid && is_positive(&self.eta), "priors must be finite, with positive spread")
    }

    pub fn log_density(&self, parameters: ArrayView1<f64>) -> f64 {
        let squares = (&parameters - &self.mean).pow2() / &self.variance;
        -0.5 * (squares.sum() + (&self.variance * std::f64::consts::TAU).ln().sum())
    }

    pub fn gradient(&self, parameters: ArrayView1<f64>) -> Array1<f64> {
        (&self.mean - &parameters) / &self.variance
    }

    /// The data's information about a part of the parameters, plus the prior's.
    pub fn with_precision(&self, part: Range<usize>, mut information: Array2<f64>) -> Array2<f64> {
        information
            .diag_mut()
            .zip_mut_with(&self.variance.slice(s![part]), |own, variance| *own += 1.0 / variance);
        information
    }
}

/// A node, counted within its period, whose membership is known.
#[derive(Clone, Debug)]
pub struct Pinned {
    pub node: usize,
    pub membership: Array1<f64>,
}

/// The concentration that stands for certainty about a pinned membership.
pub const PINNED_CONCENTRATION: f64 = 1e9;

#[derive(Clone)]
pub struct Model<'a> {
    pub network: &'a Network,
    pub layout: Layout,
    pub priors: Priors,
    /// For each period.
    pub pinned: &'a [Vec<Pinned>],
    pub instructions: Instructions,
    pub monitor: &'a Monitor,
}

impl Model<'_> {
    pub fn n_periods(&self) -> usize {
        self.network.periods.len()
    }

    /// α of period t in state m, as groups × nodes.
    pub fn alpha(&self, parameters: ArrayView1<f64>, t: usize, m: usize) -> Array2<f64> {
        let beta = self.layout.beta(parameters, m);
        dirichlet::alpha(self.instructions, beta, self.network.periods[t].x.view())
    }

    /// The same model with one state, whose prior is the mean of the states' priors.
    pub fn with_one_state(&self) -> Self {
        let layout = Layout { n_states: 1, ..self.layout };
        let pooled = |all: &Array1<f64>| {
            let mut first = all.slice(s![..layout.n_parameters()]).to_owned();
            let mut beta = first.slice_mut(s![layout.state(0)]);
            (1..self.layout.n_states).for_each(|m| beta += &all.slice(s![self.layout.state(m)]));
            beta /= self.layout.n_states as f64;
            first
        };
        let (mean, variance) = (pooled(&self.priors.mean), pooled(&self.priors.variance));
        Self { layout, priors: Priors { mean, variance, eta: self.priors.eta }, ..self.clone() }
    }

    /// The parameters of a model with one state, with its β in each state of this one.
    pub fn in_every_state(&self, one_state: ArrayView1<f64>) -> Array1<f64> {
        let beta = one_state.slice(s![self.layout.state(0)]);
        let copies = (1..self.layout.n_states).flat_map(|_| beta.iter());
        one_state.iter().chain(copies).copied().collect()
    }
}

/// Where an estimator starts, or where it has arrived.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub parameters: Array1<f64>,
    /// Groups × node-periods.
    pub membership: Array2<f64>,
    /// The total of the Dirichlet that describes each membership.
    pub concentration: Array1<f64>,
    /// Periods × states.
    pub kappa: Array2<f64>,
    pub transition_counts: Array2<f64>,
}

impl Estimate {
    /// A start, which says nothing yet of how sure its memberships are.
    pub fn start(parameters: Array1<f64>, membership: Array2<f64>, kappa: Array2<f64>) -> Self {
        let concentration = Array1::ones(membership.ncols());
        let transition_counts = chain::independent_counts(kappa.view());
        Self { parameters, membership, concentration, kappa, transition_counts }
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
        let mut membership = Array2::zeros((model.layout.n_groups, n_nodes));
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
                let within = &own * (1.0 - &own) / (lambda.sum_axis(ndarray::Axis(0)) + 1.0);
                variance.scaled_add(
                    *weight,
                    &(within + (own - &mean).pow2()).sum_axis(ndarray::Axis(0)),
                );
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
            kappa: kappa.to_owned(),
            transition_counts: transition_counts.to_owned(),
        }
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
