//! What a fit reports of a chain, under labels that hold throughout it.

use super::chain::Chain;
use super::relabelling::nearest;
use super::target::Target;
use crate::model::chain::independent_counts;
use crate::model::effects::{Dynamics, NodeEffects};
use crate::model::Estimate;
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array1, Array2, Array3, Axis};

/// About so many draws of the nodes' values are kept among all the chains, however long they are.
pub const KEPT_DRAWS: usize = 200;

/// Of one chain.
pub struct Draws {
    /// Draws × parameters.
    pub parameters: Array2<f64>,
    /// For each draw, those of each process.
    pub dynamics: Vec<Vec<Dynamics>>,
    /// The draws whose states and nodes' values are kept.
    pub kept: Vec<usize>,
    /// Kept draws × periods.
    pub states: Array2<usize>,
    /// Node-periods × kept draws × groups, and the same for the effects.
    pub shares: Array3<f32>,
    pub effects: Array3<f32>,
    /// Of the memberships, the states and the effects' values.
    pub mean: Estimate,
    /// How often its parameters moved.
    pub acceptance: f64,
    /// The iterations for each draw.
    pub thin: usize,
}

/// The iterations so far. The draws are evenly spaced among them, so they come in multiples of `n_draws`.
pub struct Record<'a> {
    target: Target<'a>,
    n_draws: usize,
    parameters: Vec<(Array1<f64>, Vec<Dynamics>)>,
    /// The states, and the nodes' shares and effects as node-periods × values, of every so many.
    nodes: Vec<(Array1<usize>, [Array2<f32>; 2])>,
    interval: usize,
    mean: Estimate,
    mean_values: Array2<f64>,
    acceptance: f64,
    /// The memberships and states that the labels are matched to.
    reference: (Vec<Array2<f64>>, Array2<f64>),
}

impl<'a> Record<'a> {
    pub fn new(target: Target<'a>, start: &Estimate, [n_chains, n_draws]: [usize; 2]) -> Self {
        let model = target.model;
        let mean = Estimate::start(
            start.parameters.clone(),
            start.membership.clone(),
            start.kappa.clone(),
        );
        Self {
            target,
            n_draws,
            parameters: Vec::new(),
            nodes: Vec::new(),
            interval: (n_chains * n_draws).div_ceil(KEPT_DRAWS).min(n_draws),
            mean: Estimate { effect_variances: start.effect_variances.clone(), ..mean },
            mean_values: Array2::zeros((model.network.n_node_periods(), model.layout.n_effects())),
            acceptance: 0.0,
            reference: (model.by_mode(start.membership.view()), start.kappa.clone()),
        }
    }

    /// Where the `chain` is, after an iteration in which its parameters had this `chance` of moving.
    pub fn add(&mut self, chain: &Chain, chance: f64) {
        let Self { target, mean, reference, .. } = self;
        let (model, layout, given) =
            (target.model, &target.model.layout, target.given(chain.position.view()));
        let mut drawn = Array2::zeros(mean.membership.dim());
        for (t, (period, own)) in model.network.periods.iter().zip(&chain.log_shares).enumerate() {
            // Shares too small for a float are zero, so that an interval reaches down to them.
            let mut shares = model.instructions.bounded_exp(own.view(), 80.0);
            shares.zip_mut_with(own, |share, &log| *share *= f64::from(log > -80.0));
            model.pinned[t]
                .iter()
                .for_each(|own| shares.column_mut(own.node).assign(&own.membership));
            drawn.slice_mut(s![.., period.nodes.clone()]).assign(&shares);
        }
        let in_state =
            Array2::from_shape_fn(mean.kappa.dim(), |(t, m)| f64::from(chain.states[t] == m));
        let labels = nearest(
            model,
            (&reference.0, &reference.1),
            (given.parameters.view(), &drawn, &in_state),
        );
        let modes = model.network.modes();
        let shares =
            Array2::from_shape_fn(drawn.dim(), |(g, i)| drawn[[labels.groups[modes[i]][g], i]]);
        let in_state = in_state.select(Axis(1), &labels.states);
        let effects = given.model.effects.as_deref();
        let values = Array2::from_shape_fn(self.mean_values.dim(), |(i, column)| {
            let group = column.checked_sub(layout.n_activities());
            let from = group.map_or(column, |g| layout.n_activities() + labels.groups[modes[i]][g]);
            effects.map_or(0.0, |own| own.values[[i, from]])
        });
        let dynamics = effects.map_or(Vec::new(), |own| own.dynamics.clone());
        self.parameters.push((labels.apply(layout, given.parameters.view()), dynamics));
        let n = self.parameters.len() as f64;
        for (mean, own) in [
            (&mut mean.membership, &shares),
            (&mut mean.transition_counts, &independent_counts(in_state.view())),
            (&mut mean.kappa, &in_state),
            (&mut self.mean_values, &values),
        ] {
            mean.zip_mut_with(own, |mean, own| *mean += (own - *mean) / n);
        }
        self.acceptance += (chance - self.acceptance) / n;
        if self.parameters.len() % self.interval == 0 {
            let states = in_state.map_axis(Axis(1), |own| arg_max(own.to_vec()));
            self.nodes
                .push((states, [shares.t(), values.view()].map(|own| own.mapv(|own| own as f32))));
            // The chain may have moved far from its start.
            *reference = (model.by_mode(mean.membership.view()), mean.kappa.clone());
        }
    }

    /// The iterations for each draw.
    pub fn thin(&self) -> usize {
        self.parameters.len() / self.n_draws
    }

    fn draws(&self) -> impl Iterator<Item = &(Array1<f64>, Vec<Dynamics>)> {
        self.parameters.iter().skip(self.thin() - 1).step_by(self.thin())
    }

    /// The parameters and then each σ and ρ, by the draws.
    pub fn series(&self) -> Array2<f64> {
        let all = self.draws().flat_map(|(parameters, dynamics)| {
            parameters.iter().copied().chain(dynamics.iter().flat_map(|own| [own.sd, own.rho]))
        });
        let all: Vec<f64> = all.collect();
        let all = Array2::from_shape_vec((self.n_draws, all.len() / self.n_draws), all);
        all.expect("each draw has as many").reversed_axes()
    }

    pub fn finish(self) -> Draws {
        let (thin, layout) = (self.thin(), &self.target.model.layout);
        let nodes: Vec<_> = self.nodes.iter().skip(thin - 1).step_by(thin).collect();
        let [shares, effects] = [0, 1].map(|which| {
            let (n_nodes, width) = nodes[0].1[which].dim();
            Array3::from_shape_fn((n_nodes, nodes.len(), width), |(i, at, j)| {
                nodes[at].1[which][[i, j]]
            })
        });
        let dynamics: Vec<_> = self.draws().map(|own| own.1.clone()).collect();
        let mean_effects =
            NodeEffects { values: self.mean_values.clone(), dynamics: dynamics[0].clone() };
        Draws {
            parameters: self.series().slice(s![..layout.n_parameters(), ..]).t().to_owned(),
            dynamics,
            kept: (self.interval - 1..self.n_draws).step_by(self.interval).collect(),
            states: Array2::from_shape_fn((nodes.len(), nodes[0].0.len()), |(at, t)| {
                nodes[at].0[t]
            }),
            shares,
            effects,
            mean: Estimate { effects: self.target.effects.map(|_| mean_effects), ..self.mean },
            acceptance: self.acceptance,
            thin,
        }
    }
}
