//! From the starts, through the iterations, to standard errors.

use super::held_out::HeldOut;
use super::multistart::{self, MultiStart, StartResults};
use super::one_group::{self, OneGroup};
use super::problem::{Method, Problem, Settings};
use crate::collapsed::Collapsed;
use crate::error::{Error, Result};
use crate::estimator::{Ending, Estimator, Search, Step, Stepper};
use crate::marginal::Marginal;
use crate::model::{labels, Estimate, Model, Uncertainty};
use crate::monitor::{Monitor, Stage};
use crate::network::Network;
use ndarray::{Array1, Array2};

pub struct Fit {
    pub estimate: Estimate,
    /// The objective at each iteration of the best start.
    pub trace: Vec<f64>,
    pub ending: Ending,
    /// The last objective, less the priors of the parameters, σ and ρ.
    pub log_likelihood: f64,
    /// The same with one group, which is a regression on the dyad covariates.
    pub one_group_log_likelihood: f64,
    pub starts: StartResults,
    pub uncertainty: Option<Uncertainty>,
    /// The estimate's concentrations, less what the parameters' uncertainty takes from them.
    pub widened_concentration: Array1<f64>,
    /// Mode by mode, the estimate's group for each group of the starting memberships, if any were given.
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
    fn rough_fit(&self, model: &Model) -> Result<Option<(Estimate, StartResults)>> {
        if self.given.is_earlier_fit {
            return Ok(None);
        }
        let Some(network) = &multistart::sample_for_starts(model.network, &self.settings) else {
            return Ok(None);
        };
        let model = Model { network, ..model.clone() };
        let one_group = one_group::fit(&model)?;
        let starts = self.multistart(&model, &one_group);
        Ok(Some(match self.settings.method {
            Method::Marginal => starts.rough_fit::<Marginal>()?,
            Method::Collapsed => starts.rough_fit::<Collapsed>()?,
        }))
    }

    pub(super) fn multistart<'a, 'b>(
        &'b self,
        model: &'b Model<'a>,
        one_group: &'b OneGroup,
    ) -> MultiStart<'a, 'b> {
        MultiStart {
            model,
            given: &self.given,
            settings: &self.settings,
            baseline: &one_group.baseline,
            iterations: self.start_iterations(),
        }
    }

    fn fit_with<'a, E: Estimator<'a>>(
        &self,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        rough: Option<(Estimate, StartResults)>,
    ) -> Result<Fit> {
        let Self { given, settings, .. } = self;
        let one_group = one_group::fit(model)?;
        let baseline = one_group.log_likelihood(model, held_out)?;
        let finish =
            |estimator: E, results| self.finish(estimator, model, held_out, results, baseline);
        if let Some((estimate, results)) = rough {
            // A search of the memberships takes whole passes, which stochastic steps are there to save.
            let search = settings.schedule.map_or(Search::Memberships, |_| Search::NewPeriods);
            return finish(
                E::resume(model.clone(), &estimate, search, settings.search)?,
                Some(results),
            );
        }
        let starts = self.multistart(model, &one_group);
        if given.is_earlier_fit {
            return finish(starts.resume()?, None);
        }
        starts.finish_best(|best, results| finish(best, Some(results)))
    }

    /// Takes an estimator to the end, from the starts of which it was the best, if there were any.
    fn finish<'a>(
        &self,
        mut estimator: impl Estimator<'a>,
        model: &Model<'a>,
        held_out: Option<&'a Network>,
        results: Option<StartResults>,
        one_group_log_likelihood: f64,
    ) -> Result<Fit> {
        let mut trace = results.as_ref().map_or_else(Vec::new, |results| results.trace.clone());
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
            .then(|| estimator.uncertainty(self.settings.n_draws, self.settings.seed))
            .transpose()?;
        let added = uncertainty.as_ref().and_then(|own| own.membership_variance.as_ref());
        let log_likelihood = objective - estimate.log_prior(model);
        let unused = estimate.cost_of_unused_states(model);
        trace.iter_mut().for_each(|objective| *objective += unused);
        estimate.fill_unused_states(model);
        let matched = |given: &Array2<f64>| {
            let [given, found] = [given, &estimate.membership].map(|own| model.by_mode(own.view()));
            let modes = given.iter().zip(&found);
            modes.flat_map(|(given, found)| labels::matching(given.view(), found.view())).collect()
        };
        Ok(Fit {
            widened_concentration: estimate.widened_concentration(added),
            given_groups: self.given.membership.as_ref().map(matched),
            starts: results.unwrap_or_else(|| StartResults::of_one(objective)),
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
            multistart::iterate(trace, most_iterations, || {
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
