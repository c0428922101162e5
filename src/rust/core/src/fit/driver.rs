//! From the starts, through the iterations, to standard errors.

use super::held_out::HeldOut;
use super::multistart::{self, MultiStart, StartResults};
use super::one_group::{self, OneGroup};
use super::problem::{Method, Problem, Settings};
use crate::collapsed::{Collapsed, Stochastic};
use crate::error::{Error, Result};
use crate::estimator::{Ending, Estimator, Evidence, Search, Step};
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
    pub evidence: Option<Evidence>,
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
        let Settings { method, schedule, seed, tolerance, .. } = self.settings;
        match (method, schedule.zip(held_out)) {
            (Method::Marginal, _) => {
                // With one group there is nothing to integrate, and digits are cheap.
                let tolerance = tolerance * if model.layout.n_groups() == 1 { 1e-4 } else { 1.0 };
                self.fit_with(&model, None, rough, |own: &mut Marginal, trace| {
                    self.iterate(&model, trace, || own.step(tolerance))
                })
            }
            (Method::Collapsed, None) => {
                self.fit_with(&model, None, rough, |own: &mut Collapsed, trace| {
                    self.iterate(&model, trace, || own.step(tolerance))
                })
            }
            (Method::Collapsed, Some((schedule, aside))) => {
                self.fit_with(&model, held_out, rough, |own, trace| {
                    let (mut rule, mut steps) =
                        (HeldOut::new(&model, aside), Stochastic::new(own, schedule, seed));
                    let ending =
                        self.iterate(&model, trace, || rule.step(&mut steps, tolerance))?;
                    trace.pop();
                    trace.push(steps.finish()?);
                    Ok(ending)
                })
            }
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
        converge: impl Fn(&mut E, &mut Vec<f64>) -> Result<Ending>,
    ) -> Result<Fit> {
        let Self { given, settings, .. } = self;
        let one_group = one_group::fit(model)?;
        let baseline = one_group.log_likelihood(model, held_out)?;
        let finish = |mut estimator: E, results: Option<StartResults>| {
            let mut trace = results.as_ref().map_or_else(Vec::new, |results| results.trace.clone());
            let ending = converge(&mut estimator, &mut trace)?;
            self.finish(estimator, (model, held_out), (trace, ending), results, baseline)
        };
        if let Some((estimate, results)) = rough {
            return finish(
                E::resume(model.clone(), &estimate, Search::Nowhere, settings.search)?,
                Some(results),
            );
        }
        let starts = self.multistart(model, &one_group);
        if given.is_earlier_fit {
            return finish(starts.resume()?, None);
        }
        starts.finish_best(|best, results| finish(best, Some(results)))
    }

    /// What an estimator has reached, from the starts of which it was the best, if there were any.
    fn finish<'a>(
        &self,
        mut estimator: impl Estimator<'a>,
        (model, held_out): (&Model<'a>, Option<&'a Network>),
        (mut trace, ending): (Vec<f64>, Ending),
        results: Option<StartResults>,
        one_group_log_likelihood: f64,
    ) -> Result<Fit> {
        let uncertainty = self
            .settings
            .standard_errors
            .then(|| estimator.uncertainty(self.settings.n_draws, self.settings.seed))
            .transpose()?;
        let rise = uncertainty.as_ref().map_or(0.0, |own| own.rise);
        trace.last_mut().into_iter().for_each(|last| *last += rise);
        let mut estimate = estimator.estimate();
        if let Some(held_out) = held_out {
            let set_aside = HeldOut::new(model, held_out).log_likelihood_of(&estimate)?;
            trace.iter_mut().for_each(|objective| *objective += set_aside);
        }
        let objective =
            trace.last().copied().filter(|last| last.is_finite()).ok_or(Error::NotFinite)?;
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
            evidence: estimator.evidence(),
            estimate,
            trace,
            ending,
            log_likelihood,
            one_group_log_likelihood,
            uncertainty,
        })
    }

    fn iterate(
        &self,
        model: &Model,
        trace: &mut Vec<f64>,
        mut step: impl FnMut() -> Result<Step>,
    ) -> Result<Ending> {
        model.monitor.begin(Stage::Fitting, self.settings.most_iterations);
        multistart::iterate(trace, self.settings.most_iterations, || {
            model.monitor.tick();
            step()
        })
    }
}
