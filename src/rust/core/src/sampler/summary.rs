//! Runs the chains, and keeps what a fit reports of them under common labels.

use super::chain::{Chain, Tuning};
use super::exchange::Relabelling;
use super::neighbours::Neighbours;
use crate::error::Result;
use crate::model::chain::independent_counts;
use crate::model::labels::{matching, Agreement};
use crate::model::{matching_concentration, Estimate, Model};
use crate::monitor::Stage;
use ndarray::{s, Array2, Array3, Axis};
use rayon::prelude::*;

/// About so many draws of the memberships are kept for their quantiles, however long the chains.
pub const KEPT_MEMBERSHIPS: usize = 200;
pub const QUANTILES: [f64; 11] =
    [0.005, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.995];

#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub n_chains: usize,
    pub warmup: usize,
    pub n_draws: usize,
}

pub struct Draws {
    /// Draws × parameters, chain after chain.
    pub parameters: Array2<f64>,
    /// The posterior means.
    pub mean: Estimate,
    /// Node-periods × [`QUANTILES`] × groups.
    pub membership_quantiles: Array3<f64>,
    /// For each chain: how its mean memberships agree with the first's, and how often its parameters moved.
    pub agreement: Vec<Agreement>,
    pub acceptance: Vec<f64>,
}

/// One chain's draws of the parameters, and its means of the rest.
struct Record {
    parameters: Array2<f64>,
    shares: Array2<f64>,
    squares: Array2<f64>,
    kappa: Array2<f64>,
    transitions: Array2<f64>,
    kept: Vec<Array2<f32>>,
    acceptance: f64,
}

/// A chain for each of the `starts`. Every draw takes the labels of the `reference`.
pub fn sample(
    model: &Model,
    (starts, reference): (&[Estimate], &Estimate),
    sampling: Sampling,
    seed: u64,
) -> Result<Draws> {
    let neighbours: Vec<_> = model.network.periods.par_iter().map(Neighbours::new).collect();
    model.monitor.begin(Stage::Sampling, starts.len() * (sampling.warmup + sampling.n_draws));
    let run = |(number, start)| {
        let mut chain = Chain::new(model, &neighbours, start, (seed, number));
        warm_up(model, &mut chain, sampling.warmup)?;
        record(model, chain, reference, sampling)
    };
    let records: Vec<Record> =
        starts.par_iter().with_max_len(1).enumerate().map(run).collect::<Result<_>>()?;
    let mean = |of: fn(&Record) -> &Array2<f64>| {
        records[1..].iter().map(of).fold(of(&records[0]).clone(), |sum, own| sum + own)
            / records.len() as f64
    };
    let draws: Vec<_> = records.iter().map(|own| own.parameters.view()).collect();
    let parameters = ndarray::concatenate(Axis(0), &draws).expect("the chains are alike");
    let shares = mean(|own| &own.shares);
    let variance = (mean(|own| &own.squares) - shares.pow2()).sum_axis(Axis(0));
    let concentration = shares.columns().into_iter().zip(variance);
    let first = model.by_mode(records[0].shares.view());
    let agreement = |own: &Record| Agreement::of_modes(&first, &model.by_mode(own.shares.view()));
    Ok(Draws {
        mean: Estimate {
            concentration: concentration.map(|(own, v)| matching_concentration(own, v)).collect(),
            transition_counts: mean(|own| &own.transitions),
            ..Estimate::start(
                parameters.mean_axis(Axis(0)).expect("there is a draw"),
                shares.clone(),
                mean(|own| &own.kappa),
            )
        },
        parameters,
        membership_quantiles: quantiles(
            &records.iter().flat_map(|own| &own.kept).collect::<Vec<_>>(),
        ),
        agreement: records.iter().map(agreement).collect(),
        acceptance: records.iter().map(|own| own.acceptance).collect(),
    })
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
    model: &Model,
    mut chain: Chain,
    reference: &Estimate,
    sampling: Sampling,
) -> Result<Record> {
    let (layout, Sampling { n_chains, n_draws, .. }) = (&model.layout, sampling);
    let mut record = Record {
        parameters: Array2::zeros((n_draws, layout.n_parameters())),
        shares: Array2::zeros(reference.membership.dim()),
        squares: Array2::zeros(reference.membership.dim()),
        kappa: Array2::zeros(reference.kappa.dim()),
        transitions: Array2::zeros([layout.n_states; 2]),
        kept: Vec::new(),
        acceptance: 0.0,
    };
    let (weight, modes) = (1.0 / n_draws as f64, model.network.modes());
    let (interval, by_mode) = (
        (n_chains * n_draws).div_ceil(KEPT_MEMBERSHIPS),
        model.by_mode(reference.membership.view()),
    );
    for draw in 0..n_draws {
        record.acceptance += weight * chain.iterate(Tuning::Nothing)?;
        model.monitor.tick();
        let mut drawn = Array2::zeros(record.shares.dim());
        for (period, own) in model.network.periods.iter().zip(&chain.log_shares) {
            let shares = model.instructions.bounded_exp(own.view(), 80.0);
            drawn.slice_mut(s![.., period.nodes.clone()]).assign(&shares);
        }
        let in_state =
            Array2::from_shape_fn(reference.kappa.dim(), |(t, m)| f64::from(chain.states[t] == m));
        let labels = relabelling(model, (&by_mode, &reference.kappa), (&drawn, &in_state));
        let shares =
            Array2::from_shape_fn(drawn.dim(), |(g, i)| drawn[[labels.groups[modes[i]][g], i]]);
        let in_state = in_state.select(Axis(1), &labels.states);
        record.parameters.row_mut(draw).assign(&labels.apply(layout, chain.parameters.view()));
        record.shares.scaled_add(weight, &shares);
        record.squares.scaled_add(weight, &shares.pow2());
        record.transitions.scaled_add(weight, &independent_counts(in_state.view()));
        record.kappa.scaled_add(weight, &in_state);
        if draw % interval == 0 {
            record.kept.push(shares.mapv(|share| share as f32));
        }
    }
    Ok(record)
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

/// Between the order statistics, each of which leaves 1 / (n + 1) more below it.
fn quantiles(kept: &[&Array2<f32>]) -> Array3<f64> {
    let (k, n_nodes) = kept[0].dim();
    let mut all = Array3::zeros((n_nodes, QUANTILES.len(), k));
    for (g, node) in ndarray::indices((k, n_nodes)) {
        let mut sorted: Vec<f64> = kept.iter().map(|own| own[[g, node]].into()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        for (at, probability) in QUANTILES.iter().enumerate() {
            let n = sorted.len() as f64;
            let place = (probability * (n + 1.0) - 1.0).clamp(0.0, n - 1.0);
            let (low, high) = (sorted[place as usize], sorted[place.ceil() as usize]);
            all[[node, at, g]] = low + place.fract() * (high - low);
        }
    }
    all
}
