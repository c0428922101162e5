//! The race between starts: each runs briefly, and the best goes on.

use crate::error::{Error, Result};
use crate::estimator::{Ending, Estimator, Search, Step};
use crate::linalg::arg_max;
use crate::model::labels::Agreement;
use crate::model::{Estimate, Model};
use crate::monitor::Stage;
use crate::network::tiles::LANES;
use crate::network::Network;
use crate::parallel::{stream, streams, Purpose};
use crate::start::{self, Given, Starts};
use crate::Settings;
use ndarray::{s, Array2};

/// Enough for memberships to take shape.
const ONE_STATE_ITERATIONS: usize = 15;

/// A race on a sample keeps so many dyads, and so many of the rarer outcome for each node.
const RACED_DYADS: f64 = 1.5e6;
const RACED_PER_NODE: f64 = 60.0;
const MOST_ROUGH_ITERATIONS: usize = 200;

/// Takes steps, noting each objective, until `trace` has `limit` of them or they end.
pub fn iterate(
    trace: &mut Vec<f64>,
    limit: usize,
    mut step: impl FnMut() -> Result<Step>,
) -> Result<Ending> {
    while trace.len() < limit {
        let Step { objective, ending } = step()?;
        if !objective.is_finite() {
            return Err(Error::NotFinite);
        }
        trace.push(objective);
        if let Some(ending) = ending {
            return Ok(ending);
        }
    }
    Ok(Ending::IterationLimit)
}

/// How each start ended its brief run.
#[derive(Clone, Debug)]
pub struct Race {
    /// The best start's objective at each iteration with all states.
    pub trace: Vec<f64>,
    /// NaN for a start that went non-finite.
    pub objectives: Vec<f64>,
    pub agreement: Vec<Agreement>,
}

impl Race {
    /// For a fit that had no rivals.
    pub fn of_one(objective: f64) -> Self {
        let agreement = vec![Agreement { shared: 1.0, beyond_chance: 1.0 }];
        Self { trace: Vec::new(), objectives: vec![objective], agreement }
    }

    pub fn winner(&self) -> usize {
        arg_max(self.objectives.iter().copied())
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
    let earlier = Starts::new(model, given, settings.start, settings.seed)?.draw()?;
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
    let limit = settings.most_iterations.min(MOST_ROUGH_ITERATIONS);
    from_best_start(model, given, settings, |mut estimator: E, mut race| {
        iterate(&mut race.trace, limit, || estimator.step(settings.warm_up_tolerance))?;
        // Its objectives are not on the scale of the whole network.
        race.trace.clear();
        Ok((estimator.estimate(), race))
    })
}

/// Hands the best start to `finish`. If it goes non-finite there, the next best takes its place.
pub fn from_best_start<'a, E: Estimator<'a>, T>(
    model: &Model<'a>,
    given: &Given,
    settings: &Settings,
    mut finish: impl FnMut(E, Race) -> Result<T>,
) -> Result<T> {
    let mut failed = Vec::new();
    loop {
        // Running the starts again is rare, and keeping them all would take their memory.
        let (estimator, race) = best_start(model, given, settings, &failed)?;
        failed.push(race.winner());
        match finish(estimator, race) {
            Err(Error::NotFinite) => continue,
            result => return result,
        }
    }
}

/// The best of the starts that stay finite, and are not among those that have `failed`.
fn best_start<'a, E: Estimator<'a>>(
    model: &Model<'a>,
    given: &Given,
    settings: &Settings,
    failed: &[usize],
) -> Result<(E, Race)> {
    // Starts differ only in their memberships.
    let has_choice = model.layout.n_groups > 1 && !given.has_all_memberships();
    let n_starts = if has_choice { settings.n_starts } else { 1 };
    model.monitor.begin(Stage::Starting, n_starts);
    let mut starts = Starts::new(model, given, settings.start, settings.seed)?;
    let (mut best, mut objectives, mut memberships) = (None, Vec::new(), Vec::new());
    for number in 0..n_starts {
        let start = starts.draw()?;
        let run = match failed.contains(&number) {
            true => None,
            false => unless_not_finite(warm_up::<E>(model, &start, given, number, settings))?,
        };
        objectives.push(run.as_ref().and_then(|run| run.1.last().copied()).unwrap_or(f64::NAN));
        memberships.push(run.as_ref().map(|(estimator, _)| estimator.estimate().membership));
        if arg_max(objectives.iter().copied()) == number {
            best = run;
        }
        model.monitor.tick();
    }
    let (estimator, trace) = best.ok_or(Error::NotFinite)?;
    let winner = &memberships[arg_max(objectives.iter().copied())];
    let with_winner = |own: &Option<Array2<f64>>| match (winner, own) {
        (Some(winner), Some(own)) => Agreement::between(winner.view(), own.view()),
        _ => Agreement { shared: f64::NAN, beyond_chance: f64::NAN },
    };
    let agreement = memberships.iter().map(with_winner).collect();
    Ok((estimator, Race { trace, objectives, agreement }))
}

fn unless_not_finite<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::NotFinite) => Ok(None),
        other => other.map(Some),
    }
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

#[cfg(test)]
mod tests;
