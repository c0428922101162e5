//! A whole fit: from the starts, through the iterations, to standard errors.

use crate::collapsed::Collapsed;
use crate::error::{Error, Result};
use crate::estimator::{Ending, Estimator, Search, Step};
use crate::marginal::Marginal;
use crate::model::{labels, Estimate, Layout, Model, Uncertainty};
use crate::monitor::{Monitor, Stage};
use crate::network::Network;
use crate::problem::{Method, Problem, Settings};
use crate::search::{self, Race};
use crate::start::logit;
use crate::stochastic::{HeldOut, Stepper};
use ndarray::{Array1, Array2};

pub struct Fit {
    pub estimate: Estimate,
    /// The objective at each iteration of the best start.
    pub trace: Vec<f64>,
    pub ending: Ending,
    /// The last objective, less the parameters' prior.
    pub log_likelihood: f64,
    /// The same with one group, which is a logistic regression.
    pub one_group_log_likelihood: f64,
    pub race: Race,
    pub uncertainty: Option<Uncertainty>,
    /// The estimate's concentrations, less what the parameters' uncertainty takes from them.
    pub widened_concentration: Array1<f64>,
    /// The estimate's group for each group of the starting memberships, if any were given.
    pub given_groups: Option<Vec<usize>>,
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
        let Self { given, settings, .. } = self;
        let one_group = one_group_log_likelihood(model, held_out)?;
        let finish = |estimator: E, race| self.finish(estimator, model, held_out, race, one_group);
        if let Some((estimate, race)) = rough {
            // A search of the memberships takes whole passes, which stochastic steps are there to save.
            let search = settings.schedule.map_or(Search::Memberships, |_| Search::NewPeriods);
            return finish(E::resume(model.clone(), &estimate, search)?, Some(race));
        }
        if given.is_earlier_fit {
            return finish(search::resume(model, given, settings)?, None);
        }
        search::from_best_start(model, given, settings, |best, race| finish(best, Some(race)))
    }

    /// Takes an estimator to the end, from the race that it won, if there was one.
    fn finish<'a>(
        &self,
        mut estimator: impl Estimator<'a>,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        race: Option<Race>,
        one_group_log_likelihood: f64,
    ) -> Result<Fit> {
        let mut trace = race.as_ref().map_or_else(Vec::new, |race| race.trace.clone());
        let ending = self.converge(&mut estimator, model, held_out, &mut trace)?;
        let mut estimate = estimator.estimate();
        if let Some(held_out) = held_out {
            let set_aside = HeldOut::new(model, held_out).log_likelihood_of(&estimate)?;
            trace.iter_mut().for_each(|objective| *objective += set_aside);
        }
        let objective =
            trace.last().copied().filter(|last| last.is_finite()).ok_or(Error::NotFinite)?;
        let uncertainty = self
            .settings
            .standard_errors
            .then(|| estimator.uncertainty(&self.settings))
            .transpose()?;
        let added = uncertainty.as_ref().and_then(|own| own.membership_variance.as_ref());
        let log_likelihood = objective - model.priors.log_density(estimate.parameters.view());
        estimate.fill_unused_states(model);
        let given = self.given.membership.as_ref();
        Ok(Fit {
            widened_concentration: estimate.widened_concentration(added),
            given_groups: given.map(|own| labels::matching(own.view(), estimate.membership.view())),
            race: race.unwrap_or_else(|| Race::of_one(objective)),
            estimate,
            trace,
            ending,
            log_likelihood,
            one_group_log_likelihood,
            uncertainty,
        })
    }

    fn converge<'a>(
        &self,
        estimator: &mut impl Estimator<'a>,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        trace: &mut Vec<f64>,
    ) -> Result<Ending> {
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
        let ending = iterate(&mut || rule.step(&mut steps, tolerance))?;
        trace.pop();
        trace.push(steps.finish()?);
        Ok(ending)
    }
}

fn one_group_log_likelihood(model: &Model, held_out: Option<&Network>) -> Result<f64> {
    let logit = logit::fit(model)?;
    let Some(held_out) = held_out else { return Ok(logit.log_likelihood) };
    let model = Model { layout: Layout { n_groups: 1, ..model.layout }, ..model.clone() };
    let in_one_group = |period: usize| Array2::ones((1, held_out.periods[period].n_nodes()));
    let set_aside = HeldOut::new(&model, held_out)
        .log_likelihood_at(logit.coefficients.view(), in_one_group)?;
    Ok(logit.log_likelihood + set_aside)
}
