//! A fit by exact draws: each chain starts from its own fit of the default estimator.

use super::driver::Fit;
use super::problem::{Method, Problem, Settings};
use crate::error::{require, Result};
use crate::model::Estimate;
use crate::monitor::Monitor;
use crate::numeric::random::{stream, Purpose};
use crate::sampler::{self, Draws, Sampling};
use rand::Rng;

impl Problem<'_> {
    /// Each chain's draws, after the fit that it started from.
    pub fn sample(&self, sampling: &Sampling, monitor: &Monitor) -> Result<Vec<(Fit, Draws)>> {
        let Self { design, settings, held, given, .. } = self;
        let is_whole =
            design.weight.is_none() && !design.is_complete && settings.schedule.is_none();
        let is_free = !held.has_parameters() && held.kappa().is_none() && given.fixed.is_empty();
        require(
            is_whole && is_free && settings.method == Method::Marginal,
            "the sampler takes a table without weights or held values",
        )?;
        require(sampling.n_chains >= 1 && sampling.n_draws >= 2, "the sampler needs two draws")?;
        let fit_for = |chain: usize| {
            let other = stream(settings.seed, Purpose::Seeds, chain).random();
            let seed = if chain == 0 { settings.seed } else { other };
            let settings = Settings { seed, standard_errors: false, ..*settings };
            Problem { settings, ..self.clone() }.fit(monitor)
        };
        let fits: Vec<Fit> = sampling.chains.clone().map(fit_for).collect::<Result<_>>()?;
        let starts: Vec<Estimate> = fits.iter().map(|own| own.estimate.clone()).collect();

        let prepared = self.prepare(monitor)?;
        let mut model = self.model(&prepared, monitor);
        // That stands in for integrating over the coefficients, which the sampler does.
        model.priors.tilt = None;
        let draws = sampler::sample(&model, &starts, sampling, settings.seed)?;
        Ok(fits.into_iter().zip(draws).collect())
    }
}
