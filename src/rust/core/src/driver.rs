//! A whole fit: from the starts, through the iterations, to standard errors.

use crate::collapsed::Collapsed;
use crate::error::Result;
use crate::estimator::{Estimator, Search, Step};
use crate::marginal::Marginal;
use crate::model::{Estimate, Model, Uncertainty};
use crate::monitor::{Monitor, Stage};
use crate::network::Network;
use crate::problem::{Method, Problem, Settings};
use crate::search::{self, Race};
use crate::stochastic::{HeldOut, Stepper};

pub struct Fit {
    pub estimate: Estimate,
    /// The objective at each iteration of the best start.
    pub trace: Vec<f64>,
    pub converged: bool,
    /// The last objective, less the parameters' prior.
    pub log_likelihood: f64,
    pub race: Race,
    pub uncertainty: Option<Uncertainty>,
}

impl Problem<'_> {
    /// Fits the model, on the threads of the current pool.
    pub fn fit(&self, monitor: &Monitor) -> Result<Fit> {
        let prepared = self.prepare(monitor)?;
        let (model, held_out) = (self.model(&prepared, monitor), prepared.held_out.as_ref());
        let rough = self.rough_fit(&model)?;
        match self.settings.method {
            Method::Marginal => self.fit_with::<Marginal>(&model, held_out, rough),
            Method::Collapsed => self.fit_with::<Collapsed>(&model, held_out, rough),
        }
    }

    /// A fit to a sample of the dyads, if the network is so large that its search is best made there.
    /// Its estimator borrows the sample, so that both are gone before the whole fit needs the room.
    fn rough_fit(&self, model: &Model) -> Result<Option<(Estimate, Race)>> {
        let Self { given, settings, .. } = self;
        if given.is_earlier_fit {
            return Ok(None);
        }
        let Some(network) = &search::sample_for_race(model.network, settings.seed) else {
            return Ok(None);
        };
        let model = Model { network, ..model.clone() };
        Ok(Some(match settings.method {
            Method::Marginal => search::rough_fit::<Marginal>(&model, given, settings)?,
            Method::Collapsed => search::rough_fit::<Collapsed>(&model, given, settings)?,
        }))
    }

    fn fit_with<'a, E: Estimator<'a>>(
        &self,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        rough: Option<(Estimate, Race)>,
    ) -> Result<Fit> {
        let (mut estimator, race) = self.begin::<E>(model, rough)?;
        let mut trace = race.as_ref().map_or_else(Vec::new, |race| race.trace.clone());
        let converged = self.converge(&mut estimator, model, held_out, &mut trace)?;
        let objective = trace.last().copied().unwrap_or(f64::NAN);
        let race = race.unwrap_or_else(|| Race::of_one(objective));
        let mut estimate = estimator.estimate();
        let uncertainty = self
            .settings
            .standard_errors
            .then(|| estimator.uncertainty(&self.settings))
            .transpose()?;
        if let Some(added) = uncertainty.as_ref().and_then(|own| own.membership_variance.as_ref()) {
            estimate.widen_memberships(added.view());
        }
        let log_likelihood = objective - model.priors.log_density(estimate.parameters.view());
        estimate.fill_unused_states(model);
        Ok(Fit { estimate, trace, converged, log_likelihood, race, uncertainty })
    }

    /// The estimator that goes on to the end, and the race that it won, if there was one.
    fn begin<'a, E: Estimator<'a>>(
        &self,
        model: &Model<'a>,
        rough: Option<(Estimate, Race)>,
    ) -> Result<(E, Option<Race>)> {
        let Self { given, settings, .. } = self;
        if let Some((estimate, race)) = rough {
            // A search of the memberships takes whole passes, which stochastic steps are there to save.
            let search = settings.schedule.map_or(Search::Memberships, |_| Search::NewPeriods);
            return Ok((E::resume(model.clone(), &estimate, search)?, Some(race)));
        }
        if given.is_earlier_fit {
            return Ok((search::resume(model, given, settings)?, None));
        }
        let (estimator, race) = search::best_start(model, given, settings)?;
        Ok((estimator, Some(race)))
    }

    fn converge<'a>(
        &self,
        estimator: &mut impl Estimator<'a>,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        trace: &mut Vec<f64>,
    ) -> Result<bool> {
        let Settings { schedule, seed, tolerance, most_iterations, .. } = self.settings;
        model.monitor.begin(Stage::Fitting, most_iterations);
        let mut iterate = |step: &mut dyn FnMut() -> Result<Step>| {
            search::iterate(trace, most_iterations, || {
                model.monitor.tick();
                step()
            })
        };
        let Some((schedule, held_out)) = schedule.zip(held_out) else {
            return iterate(&mut || estimator.step(tolerance));
        };
        let (mut rule, mut steps) =
            (HeldOut::new(model, held_out), estimator.stochastic(schedule, seed)?);
        let converged = iterate(&mut || rule.step(&mut steps, tolerance))?;
        if let Some(objective) = steps.finish()? {
            trace.pop();
            trace.push(objective);
        }
        Ok(converged)
    }
}
