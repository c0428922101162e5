//! The multi-start: each start runs briefly, and the best goes on.

use super::annealing::annealed;
use super::problem::Settings;
use crate::error::{Error, Result};
use crate::estimator::{Ending, Estimator, Search, Step};
use crate::model::labels::Agreement;
use crate::model::{Estimate, Model};
use crate::monitor::Stage;
use crate::network::Network;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{stream, streams, Purpose};
use crate::start::{self, Baseline, Given, Standing, Starts};
use ndarray::{s, Array2};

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
pub struct StartResults {
    /// The best start's objective at each iteration with all states.
    pub trace: Vec<f64>,
    /// NaN for a start that went non-finite.
    pub objectives: Vec<f64>,
    pub agreement: Vec<Agreement>,
}

impl StartResults {
    /// For a fit that had no rivals.
    pub fn of_one(objective: f64) -> Self {
        let agreement = vec![Agreement { shared: 1.0, beyond_chance: 1.0 }];
        Self { trace: Vec::new(), objectives: vec![objective], agreement }
    }

    pub fn best(&self) -> usize {
        arg_max(self.objectives.iter().copied())
    }
}

/// The part of a large network on which its starts can run, if a part will do.
pub fn sample_for_starts(network: &Network, settings: &Settings) -> Option<Network> {
    let (periods, search) = (|| network.periods.iter(), settings.search);
    let n_ties: usize = periods().map(|period| period.ties.len()).sum();
    let n_dyads: usize = periods().map(|period| period.dyads().count()).sum();
    let n_rarer = n_ties.min(n_dyads - n_ties).max(1) as f64;
    let share = (search.sample_cost / network.cost)
        .max(search.sample_per_node * network.n_node_periods() as f64 / (2.0 * n_rarer));
    let pays = share < 0.5 && periods().all(|period| period.aggregate.is_none());
    pays.then(|| {
        network
            .thinned(share, &mut streams(settings.seed, Purpose::Thinning, network.periods.len()))
    })
}

pub struct MultiStart<'a, 'b> {
    pub model: &'b Model<'a>,
    pub given: &'b Given,
    pub settings: &'b Settings,
    pub baseline: &'b Baseline,
    /// The most that a start's brief run takes.
    pub iterations: usize,
}

impl<'a> MultiStart<'a, '_> {
    pub fn starts(&self) -> Starts<'_> {
        let Settings { start, seed, .. } = *self.settings;
        Starts::new(self.model, self.given, self.baseline, start, seed)
    }

    /// Goes on from the earlier fit that was given. Moves in its own periods could change what its
    /// labels mean, so they are tried only if nothing is new: the fit may have been cut short.
    pub fn resume<E: Estimator<'a>>(&self) -> Result<E> {
        self.model.monitor.begin(Stage::Starting, 1);
        let is_whole = self.given.has_all_memberships();
        let search = if is_whole { Search::Everywhere } else { Search::NewPeriods };
        E::resume(self.model.clone(), &self.starts().draw()?, search, self.settings.search)
    }

    /// Runs the best start until it slows, moves included. For a model on a sample.
    pub fn rough_fit<E: Estimator<'a>>(&self) -> Result<(Estimate, StartResults)> {
        let search = self.settings.search;
        let limit = self.settings.most_iterations.min(search.sample_iterations);
        self.finish_best(|mut estimator: E, mut results| {
            iterate(&mut results.trace, limit, || estimator.step(search.start_tolerance))?;
            // Its objectives are not on the scale of the whole network.
            results.trace.clear();
            Ok((estimator.estimate(), results))
        })
    }

    /// Hands the best start to `finish`. If it goes non-finite there, the next best takes its place.
    pub fn finish_best<E: Estimator<'a>, T>(
        &self,
        mut finish: impl FnMut(E, StartResults) -> Result<T>,
    ) -> Result<T> {
        let mut failed = Vec::new();
        loop {
            // Running the starts again is rare, and keeping them all would take their memory.
            let (estimator, results) = self.best(&failed)?;
            failed.push(results.best());
            if let Some(finished) = unless_not_finite(finish(estimator, results))? {
                return Ok(finished);
            }
        }
    }

    /// The best of the starts that stay finite, and are not among those that have `failed`.
    fn best<E: Estimator<'a>>(&self, failed: &[usize]) -> Result<(E, StartResults)> {
        let Self { model, given, settings, .. } = self;
        // Starts differ only in their memberships.
        let has_choice = model.layout.n_groups() > 1 && !given.has_all_memberships();
        let n_starts = if has_choice { settings.n_starts } else { 1 };
        model.monitor.begin(Stage::Starting, n_starts);
        let mut starts = self.starts();
        let (mut best, mut objectives, mut memberships) = (None, Vec::new(), Vec::new());
        for (number, standing) in starts.screen(n_starts)?.into_iter().enumerate() {
            let start = starts.draw()?;
            if let Standing::Repeats(first) = standing {
                objectives.extend_from_within(first..=first);
                memberships.extend_from_within(first..=first);
                model.monitor.tick();
                continue;
            }
            let iterations = if standing == Standing::Behind { 1 } else { self.iterations };
            let run = match failed.contains(&number) {
                true => None,
                false => unless_not_finite(self.run_briefly::<E>(&start, number, iterations))?,
            };
            objectives.push(run.as_ref().and_then(|run| run.1.last().copied()).unwrap_or(f64::NAN));
            memberships.push(
                run.as_ref()
                    .map(|(estimator, _)| model.by_mode(estimator.estimate().membership.view())),
            );
            if arg_max(objectives.iter().copied()) == number {
                best = run;
            }
            model.monitor.tick();
        }
        let (estimator, trace) = best.ok_or(Error::NotFinite)?;
        let of_best = &memberships[arg_max(objectives.iter().copied())];
        let with_best = |own: &Option<Vec<Array2<f64>>>| match (of_best, own) {
            (Some(of_best), Some(own)) => Agreement::of_modes(of_best, own),
            _ => Agreement { shared: f64::NAN, beyond_chance: f64::NAN },
        };
        let agreement = memberships.iter().map(with_best).collect();
        Ok((estimator, StartResults { trace, objectives, agreement }))
    }

    /// States are only told apart once the memberships have taken shape.
    fn run_briefly<E: Estimator<'a>>(
        &self,
        start: &Estimate,
        number: usize,
        iterations: usize,
    ) -> Result<(E, Vec<f64>)> {
        let (&Self { model, given, settings, .. }, search) = (self, self.settings.search);
        let run = |estimator: &mut E, limit: usize| -> Result<Vec<f64>> {
            let mut trace = Vec::new();
            iterate(&mut trace, limit, || estimator.explore(search.start_tolerance))?;
            Ok(trace)
        };
        let (Model { layout, held, .. }, has_beta) = (model, given.beta.is_some());
        let knows_states = held.tells_states_apart(layout);
        let knows_beta = has_beta || held.has_all(layout.n_dyadic()..layout.n_parameters());
        let is_given = knows_beta || given.cells.is_some();
        let better = if is_given { None } else { annealed(model, start, search)? };
        let start = better.as_ref().unwrap_or(start);
        let mut estimator = match knows_states || knows_beta || layout.n_states == 1 {
            true if held.has_parameters() && knows_beta && given.has_all_memberships() => {
                E::resume(model.clone(), start, Search::Nowhere, search)?
            }
            // Each period then finds its state as the new periods of an earlier fit do.
            true if knows_states && given.kappa.is_none() => {
                E::resume(model.clone(), start, Search::Everywhere, search)?
            }
            true => E::new(model.clone(), start, search)?,
            false => {
                let single = model.with_one_state();
                let parameters =
                    start.parameters.slice(s![..single.layout.n_parameters()]).to_owned();
                let certain = Array2::ones((model.n_periods(), 1));
                let pooled = Estimate {
                    effects: start.effects.clone(),
                    ..Estimate::start(parameters, start.membership.clone(), certain)
                };
                let mut one_state = E::new(single, &pooled, search)?;
                // The memberships of a large edge list take shape in a few steps.
                let enough = match start::suits_screening(model) {
                    true => search.huge_start_iterations.min(iterations.saturating_sub(1)),
                    false => iterations,
                };
                run(&mut one_state, enough.min(search.one_state_iterations))?;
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
        let trace = run(&mut estimator, iterations)?;
        Ok((estimator, trace))
    }
}

fn unless_not_finite<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::NotFinite) => Ok(None),
        other => other.map(Some),
    }
}
