//! A fit by exact draws: each chain starts from a solution of the default estimator.

use super::driver::Fit;
use super::problem::{Method, Problem};
use crate::error::{require, Result};
use crate::model::Estimate;
use crate::monitor::Monitor;
use crate::sampler::{self, Draws, Sampling};
use crate::start::Given;

impl Problem<'_> {
    /// Each chain's draws, after the fit that it started from. The chains take the `solutions` in turn.
    pub fn sample(
        &self,
        solutions: &[Given],
        sampling: &Sampling,
        monitor: &Monitor,
    ) -> Result<Vec<(Fit, Draws)>> {
        let Self { design, settings, .. } = self;
        require(
            !design.is_complete && settings.method == Method::Marginal && !solutions.is_empty(),
            "the sampler takes a table, and a solution to start from",
        )?;
        require(sampling.n_chains >= 1 && sampling.n_draws >= 2, "the sampler needs two draws")?;
        let fit_for = |chain: usize| {
            Problem { given: solutions[chain % solutions.len()].clone(), ..self.clone() }
                .fit(monitor)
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
