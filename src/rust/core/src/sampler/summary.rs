//! Runs the chains, and keeps what a fit reports of each, under labels that hold throughout it.

use super::chain::Chain;
use super::effects::Effects;
use super::hamiltonian::Tuning;
use super::neighbours::Neighbours;
use super::relabelling::Relabelling;
use super::target::Target;
use crate::error::Result;
use crate::model::chain::independent_counts;
use crate::model::effects::{Dynamics, NodeEffects};
use crate::model::labels::matching;
use crate::model::{Estimate, Model};
use crate::monitor::Stage;
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array2, Array3, Axis};
use rayon::prelude::*;
use std::ops::Range;

/// About so many draws of the nodes' values are kept among all the chains, however long they are.
pub const KEPT_DRAWS: usize = 200;

#[derive(Clone, Debug)]
pub struct Sampling {
    pub n_chains: usize,
    /// Those that are to run here. A chain is the same whichever others run beside it.
    pub chains: Range<usize>,
    pub warmup: usize,
    pub n_draws: usize,
}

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
}

/// A chain for each of the `starts`.
pub fn sample(
    model: &Model,
    starts: &[Estimate],
    sampling: &Sampling,
    seed: u64,
) -> Result<Vec<Draws>> {
    let periods = model.network.periods.par_iter();
    let neighbours: Vec<_> =
        periods.map(|own| Neighbours::new(own, model.layout.block.directed)).collect();
    let effects = Effects::new(model);
    let target = Target { model, effects: effects.as_ref() };
    model.monitor.begin(Stage::Sampling, starts.len() * (sampling.warmup + sampling.n_draws));
    let run = |(start, number)| {
        let mut chain = Chain::new(target, &neighbours, start, (seed, number));
        warm_up(model, &mut chain, sampling.warmup)?;
        record(target, chain, start, sampling)
    };
    starts.par_iter().zip(sampling.chains.clone()).with_max_len(1).map(run).collect()
}

/// The curvature is measured at once, and then at ever longer intervals. The last quarter is left for the
/// step to settle.
fn warm_up(model: &Model, chain: &mut Chain, length: usize) -> Result<()> {
    let last = 3 * length / 4;
    for iteration in 0..length {
        let is_due =
            iteration == 0 || (0..4).any(|back| iteration == last >> back) || iteration == 5;
        chain.iterate(if is_due { Tuning::StepAndCurvature } else { Tuning::Step })?;
        model.monitor.tick();
    }
    Ok(())
}

fn record(
    target: Target,
    mut chain: Chain,
    start: &Estimate,
    sampling: &Sampling,
) -> Result<Draws> {
    let (model, layout, n_draws) = (target.model, &target.model.layout, sampling.n_draws);
    let interval = (sampling.n_chains * n_draws).div_ceil(KEPT_DRAWS).min(n_draws);
    let kept: Vec<usize> = (interval - 1..n_draws).step_by(interval).collect();
    let (n_nodes, n_effects) = (model.network.n_node_periods(), layout.n_effects());
    let mut all = Draws {
        parameters: Array2::zeros((n_draws, layout.n_parameters())),
        dynamics: Vec::new(),
        states: Array2::zeros((kept.len(), model.n_periods())),
        shares: Array3::zeros((n_nodes, kept.len(), layout.n_groups())),
        effects: Array3::zeros((n_nodes, kept.len(), n_effects)),
        kept,
        mean: Estimate::start(
            start.parameters.clone(),
            0.0 * &start.membership,
            0.0 * &start.kappa,
        ),
        acceptance: 0.0,
    };
    let mut mean_values = Array2::zeros((n_nodes, n_effects));
    let (weight, modes) = (1.0 / n_draws as f64, model.network.modes());
    let mut reference = (model.by_mode(start.membership.view()), start.kappa.clone());
    for draw in 0..n_draws {
        all.acceptance += weight * chain.iterate(Tuning::Nothing)?;
        model.monitor.tick();
        let mut drawn = Array2::zeros(start.membership.dim());
        for (period, own) in model.network.periods.iter().zip(&chain.log_shares) {
            // Shares too small for a float are zero, so that an interval reaches down to them.
            let mut shares = model.instructions.bounded_exp(own.view(), 80.0);
            shares.zip_mut_with(own, |share, &log| *share *= f64::from(log > -80.0));
            drawn.slice_mut(s![.., period.nodes.clone()]).assign(&shares);
        }
        let in_state =
            Array2::from_shape_fn(start.kappa.dim(), |(t, m)| f64::from(chain.states[t] == m));
        let labels = relabelling(model, (&reference.0, &reference.1), (&drawn, &in_state));
        let shares =
            Array2::from_shape_fn(drawn.dim(), |(g, i)| drawn[[labels.groups[modes[i]][g], i]]);
        let in_state = in_state.select(Axis(1), &labels.states);
        let given = target.given(chain.position.view());
        all.parameters.row_mut(draw).assign(&labels.apply(layout, given.parameters.view()));
        let effects = given.model.effects.as_deref();
        let values = Array2::from_shape_fn((n_nodes, n_effects), |(i, column)| {
            let group = column.checked_sub(layout.n_activities());
            let from = group.map_or(column, |g| layout.n_activities() + labels.groups[modes[i]][g]);
            effects.map_or(0.0, |own| own.values[[i, from]])
        });
        all.dynamics.extend(effects.map(|own| own.dynamics.clone()));
        all.mean.membership.scaled_add(weight, &shares);
        mean_values.scaled_add(weight, &values);
        all.mean.transition_counts.scaled_add(weight, &independent_counts(in_state.view()));
        all.mean.kappa.scaled_add(weight, &in_state);
        if let Ok(at) = all.kept.binary_search(&draw) {
            all.shares.slice_mut(s![.., at, ..]).assign(&shares.t().mapv(|own| own as f32));
            all.effects.slice_mut(s![.., at, ..]).assign(&values.mapv(|own| own as f32));
            all.states.row_mut(at).assign(&in_state.map_axis(Axis(1), |own| arg_max(own.to_vec())));
            // The chain may have moved far from its start.
            let so_far = weight * (draw + 1) as f64;
            reference =
                (model.by_mode((&all.mean.membership / so_far).view()), &all.mean.kappa / so_far);
        }
    }
    all.mean.effects =
        all.dynamics.last().map(|own| NodeEffects { values: mean_values, dynamics: own.clone() });
    all.mean.effect_variances = start.effect_variances.clone();
    Ok(all)
}

/// The labels under which a draw is nearest the reference, as far as the priors are blind to labels.
fn relabelling(
    model: &Model,
    (memberships, kappa): (&[Array2<f64>], &Array2<f64>),
    (shares, in_state): (&Array2<f64>, &Array2<f64>),
) -> Relabelling {
    let (layout, priors) = (&model.layout, &model.priors);
    let is_blind = |labels: &Relabelling| {
        [&priors.mean, &priors.variance].iter().all(|&own| labels.apply(layout, own.view()) == own)
    };
    let matched = |(reference, own): (&Array2<f64>, Array2<f64>)| {
        let order = matching(reference.view(), own.view());
        order.into_iter().chain(own.nrows()..layout.n_groups()).collect()
    };
    let groups = memberships.iter().zip(model.by_mode(shares.view())).map(matched).collect();
    let by_group = Relabelling { groups, ..Relabelling::none(layout) };
    let by_group = if is_blind(&by_group) { by_group } else { Relabelling::none(layout) };
    let both =
        Relabelling { groups: by_group.groups.clone(), states: matching(kappa.t(), in_state.t()) };
    if is_blind(&both) {
        both
    } else {
        by_group
    }
}
