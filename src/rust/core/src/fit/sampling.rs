//! A fit by exact draws: each chain starts from its own fit of the default estimator.

use super::driver::Fit;
use super::problem::{Method, Problem, Settings};
use crate::error::{require, Result};
use crate::model::{Estimate, Shortfalls, Uncertainty};
use crate::monitor::Monitor;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{stream, Purpose};
use crate::sampler::{self, Draws, Sampling};
use ndarray::Axis;
use rand::Rng;

impl Problem<'_> {
    /// The fit has the posterior's means and covariance. Its objectives are those of the best start.
    pub fn sample(&self, sampling: Sampling, monitor: &Monitor) -> Result<(Fit, Draws)> {
        let Self { design, layout, settings, held, given, .. } = self;
        let is_whole =
            design.weight.is_none() && !design.is_complete && settings.schedule.is_none();
        let is_free = !held.has_parameters() && held.kappa().is_none() && given.fixed.is_empty();
        require(
            is_whole && is_free && layout.n_effects() == 0 && settings.method == Method::Marginal,
            "the sampler takes a table without weights, held values or node effects",
        )?;
        require(sampling.n_chains >= 1 && sampling.n_draws >= 2, "the sampler needs two draws")?;
        let fit_for = |chain: usize| {
            let other = stream(settings.seed, Purpose::Seeds, chain).random();
            let seed = if chain == 0 { settings.seed } else { other };
            let settings = Settings { seed, standard_errors: false, ..*settings };
            Problem { settings, ..self.clone() }.fit(monitor)
        };
        let mut fits: Vec<Fit> = (0..sampling.n_chains).map(fit_for).collect::<Result<_>>()?;
        let starts: Vec<Estimate> = fits.iter().map(|own| own.estimate.clone()).collect();
        let best = fits.swap_remove(arg_max(fits.iter().flat_map(|own| own.trace.last().copied())));
        drop(fits);

        let prepared = self.prepare(monitor)?;
        let mut model = self.model(&prepared, monitor);
        // That stands in for integrating over the coefficients, which the sampler does.
        model.priors.tilt = None;
        let draws = sampler::sample(&model, (&starts, &best.estimate), sampling, settings.seed)?;
        let centred = &draws.parameters - &draws.mean.parameters;
        let uncertainty = Uncertainty {
            covariance: centred.t().dot(&centred) / (centred.len_of(Axis(0)) - 1) as f64,
            is_definite: true,
            shortfalls: Shortfalls::default(),
            membership_variance: None,
        };
        let fit = Fit {
            estimate: draws.mean.clone(),
            widened_concentration: draws.mean.concentration.clone(),
            uncertainty: Some(uncertainty),
            ..best
        };
        Ok((fit, draws))
    }
}
