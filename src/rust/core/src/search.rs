//! The race between starts: each runs briefly, and the best goes on.

use crate::error::{Error, Result};
use crate::estimator::{Estimator, Search, Step};
use crate::linalg::{arg_max, best_assignment};
use crate::model::{Estimate, Model};
use crate::monitor::Stage;
use crate::network::tiles::LANES;
use crate::network::Network;
use crate::parallel::{stream, streams, Purpose};
use crate::start::{self, Given, Starts};
use crate::Settings;
use ndarray::{s, Array2, ArrayView2, Axis};

/// Enough for memberships to take shape.
const ONE_STATE_ITERATIONS: usize = 15;

/// A race on a sample keeps so many dyads, and so many of the rarer outcome for each node.
const RACED_DYADS: f64 = 1.5e6;
const RACED_PER_NODE: f64 = 60.0;
const MOST_ROUGH_ITERATIONS: usize = 200;

/// Takes steps, noting each objective, until `trace` has `limit` of them. Says if they converged.
pub fn iterate(
    trace: &mut Vec<f64>,
    limit: usize,
    mut step: impl FnMut() -> Result<Step>,
) -> Result<bool> {
    while trace.len() < limit {
        let Step { objective, converged } = step()?;
        if !objective.is_finite() {
            return Err(Error::NotFinite);
        }
        trace.push(objective);
        if converged {
            return Ok(true);
        }
    }
    Ok(false)
}

/// How each start ended its brief run.
#[derive(Clone, Debug)]
pub struct Race {
    /// The best start's objective at each iteration with all states.
    pub trace: Vec<f64>,
    pub objectives: Vec<f64>,
    /// The mean share of membership that it has in common with the best start, labels matched.
    pub agreement: Vec<f64>,
}

impl Race {
    /// For a fit that had no rivals.
    pub fn of_one(objective: f64) -> Self {
        Self { trace: Vec::new(), objectives: vec![objective], agreement: vec![1.0] }
    }
}

/// Goes on from the earlier fit that was given. Jumps in its own periods could change what its
/// labels mean, so they are tried only if nothing is new: the fit may have been cut short.
pub fn resume<'a, E: Estimator<'a>>(
    model: &Model<'a>,
    given: &Given,
    settings: &Settings,
) -> Result<E> {
    model.monitor.begin(Stage::Starting, 1);
    let earlier = Starts::new(model, given, settings.start, settings.seed)?.draw(0)?;
    let search = if given.has_all_memberships() { Search::Everywhere } else { Search::NewPeriods };
    E::resume(model.clone(), &earlier, search)
}

/// The part of a large network on which its starts can race, if a part will do.
pub fn sample_for_race(network: &Network, seed: u64) -> Option<Network> {
    let periods = || network.periods.iter();
    let n_ties: usize = periods().map(|period| period.ties.len()).sum();
    let n_slots: usize =
        periods().flat_map(|period| &period.chunks).map(|chunk| chunk.tiles.len() * LANES).sum();
    let n_rarer = n_ties.min(n_slots - n_ties).max(1) as f64;
    let share = (RACED_DYADS / network.cost())
        .max(RACED_PER_NODE * network.n_node_periods() as f64 / (2.0 * n_rarer));
    let pays = share < 0.5 && periods().all(|period| period.aggregate.is_none());
    pays.then(|| {
        network.thinned(share, &mut streams(seed, Purpose::Thinning, network.periods.len()))
    })
}

/// Runs the best start until it slows, jumps included. For a model on a sample.
pub fn rough_fit<'a, E: Estimator<'a>>(
    model: &Model<'a>,
    given: &Given,
    settings: &Settings,
) -> Result<(Estimate, Race)> {
    let (mut estimator, mut race) = best_start::<E>(model, given, settings)?;
    let limit = settings.most_iterations.min(MOST_ROUGH_ITERATIONS);
    iterate(&mut race.trace, limit, || estimator.step(settings.warm_up_tolerance))?;
    // Its objectives are not on the scale of the whole network.
    race.trace.clear();
    Ok((estimator.estimate(), race))
}

pub fn best_start<'a, E: Estimator<'a>>(
    model: &Model<'a>,
    given: &Given,
    settings: &Settings,
) -> Result<(E, Race)> {
    // Starts differ only in their memberships.
    let has_choice = model.layout.n_groups > 1 && !given.has_all_memberships();
    let n_starts = if has_choice { settings.n_starts } else { 1 };
    model.monitor.begin(Stage::Starting, n_starts);
    let starts = Starts::new(model, given, settings.start, settings.seed)?;
    let (mut best, mut objectives, mut memberships) = (None, Vec::new(), Vec::new());
    for number in 0..n_starts {
        let (estimator, trace) =
            warm_up::<E>(model, &starts.draw(number)?, given, number, settings)?;
        let objective = trace.last().copied().unwrap_or(f64::NEG_INFINITY);
        objectives.push(objective);
        memberships.push(estimator.estimate().membership);
        if arg_max(objectives.iter().copied()) == number {
            best = Some((estimator, trace));
        }
        model.monitor.tick();
    }
    let winner = memberships[arg_max(objectives.iter().copied())].view();
    let agreement =
        memberships.iter().map(|membership| overlap(winner, membership.view())).collect();
    let (estimator, trace) = best.ok_or(Error::NotFinite)?;
    Ok((estimator, Race { trace, objectives, agreement }))
}

/// Runs one start briefly. States are only told apart once the memberships have taken shape.
fn warm_up<'a, E: Estimator<'a>>(
    model: &Model<'a>,
    start: &Estimate,
    given: &Given,
    number: usize,
    settings: &Settings,
) -> Result<(E, Vec<f64>)> {
    let run = |estimator: &mut E, limit: usize| -> Result<Vec<f64>> {
        let mut trace = Vec::new();
        iterate(&mut trace, limit, || estimator.step(settings.warm_up_tolerance))?;
        Ok(trace)
    };
    let mut estimator = match given.beta.is_some() || model.layout.n_states == 1 {
        true => E::new(model.clone(), start)?,
        false => {
            let single = model.with_one_state();
            let parameters = start.parameters.slice(s![..single.layout.n_parameters()]).to_owned();
            let certain = Array2::ones((model.n_periods(), 1));
            let mut one_state =
                E::new(single, &Estimate::start(parameters, start.membership.clone(), certain))?;
            run(&mut one_state, settings.warm_up.min(ONE_STATE_ITERATIONS))?;
            let random = &mut stream(settings.seed, Purpose::States(number), 0);
            let kappa = match given.kappa {
                Some(_) => start.kappa.clone(),
                None => start::states::from_memberships(
                    model,
                    one_state.estimate().membership.view(),
                    random,
                )?,
            };
            one_state.split_states(model.clone(), kappa)?
        }
    };
    let trace = run(&mut estimator, settings.warm_up)?;
    Ok((estimator, trace))
}

fn overlap(first: ArrayView2<f64>, second: ArrayView2<f64>) -> f64 {
    let k = first.nrows();
    let shared = Array2::from_shape_fn((k, k), |(g, h)| {
        first.row(g).iter().zip(second.row(h)).map(|(a, b)| a.min(*b)).sum::<f64>()
    });
    let matched = best_assignment(shared.view()).into_iter().enumerate();
    matched.map(|(g, h)| shared[[g, h]]).sum::<f64>() / first.len_of(Axis(1)) as f64
}
