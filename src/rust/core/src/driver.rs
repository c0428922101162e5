//! A whole fit: from the data, through the starts and the iterations, to standard errors.

use crate::collapsed::stochastic::{Schedule, Stochastic};
use crate::collapsed::Collapsed;
use crate::error::{require, Result};
use crate::estimator::{Estimator, Step, Uncertainty};
use crate::held_out::{self, HeldOut};
use crate::marginal::{self, Marginal};
use crate::model::{Estimate, Layout, Model, Pinned, Priors};
use crate::monitor::{Monitor, Stage};
use crate::network::{Design, Network};
use crate::search::{self, Race};
use crate::start::{Given, StartOptions, Starts};
use crate::vector::{Instructions, MAX_GROUPS};
use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Marginal,
    Collapsed,
    /// The collapsed estimator, by stochastic steps.
    Stochastic(Schedule),
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub seed: u64,
    pub n_starts: usize,
    pub start: StartOptions,
    /// The most iterations of a start's brief run.
    pub warm_up: usize,
    pub warm_up_tolerance: f64,
    pub most_iterations: usize,
    pub tolerance: f64,
    pub standard_errors: bool,
    /// Draws behind the collapsed estimator's standard errors.
    pub n_draws: usize,
    pub instructions: Instructions,
}

/// Everything that defines a fit.
pub struct Problem<'a> {
    pub design: Design<'a>,
    pub layout: Layout,
    pub priors: Priors,
    pub given: Given,
    pub settings: Settings,
}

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

/// The data of a problem, laid out for its method.
struct Prepared {
    network: Network,
    held_out: Network,
    pinned: Vec<Vec<Pinned>>,
}

impl Problem<'_> {
    fn prepare(&self, monitor: &Monitor) -> Result<Prepared> {
        let Self { design, layout, settings, .. } = self;
        design.check()?;
        require(
            (1..=MAX_GROUPS).contains(&layout.n_groups),
            "the number of groups is out of range",
        )?;
        require(layout.n_states >= 1 && settings.n_starts >= 1, "a fit needs a state and a start")?;
        let shape = (design.d.nrows(), design.x.nrows(), design.directed);
        require(
            shape == (layout.n_dyad_covariates, layout.n_node_covariates, layout.directed),
            "the layout is not the design's",
        )?;
        self.priors.check(layout)?;
        let (rows, set_aside) = match settings.method {
            Method::Stochastic(_) => held_out::split_rows(design, settings.seed),
            _ => (design.observed_rows(), Vec::new()),
        };
        let network = match settings.method {
            Method::Marginal => {
                let density =
                    rows.iter().map(|&row| design.y[row as usize]).sum::<f64>() / rows.len() as f64;
                Network::new(design, &rows, |y| marginal::is_informative(density, y), monitor)?
            }
            _ => Network::new(design, &rows, |_| false, monitor)?,
        };
        self.given.check(layout, &network)?;
        let held_out = Network::new(design, &set_aside, |_| false, monitor)?;
        Ok(Prepared { pinned: self.given.pinned(&network), network, held_out })
    }

    fn model<'a>(&self, prepared: &'a Prepared, monitor: &'a Monitor) -> Model<'a> {
        Model {
            network: &prepared.network,
            layout: self.layout,
            priors: self.priors.clone(),
            pinned: &prepared.pinned,
            instructions: self.settings.instructions,
            monitor,
        }
    }

    /// Fits the model, on the threads of the current pool.
    pub fn fit(&self, monitor: &Monitor) -> Result<Fit> {
        let prepared = self.prepare(monitor)?;
        let (model, tolerance) = (self.model(&prepared, monitor), self.settings.tolerance);
        match self.settings.method {
            Method::Marginal => self.fit_with(&model, |fit: &mut Marginal, trace| {
                self.converge(trace, monitor, || fit.step(tolerance))
            }),
            Method::Collapsed => self.fit_with(&model, |fit: &mut Collapsed, trace| {
                self.converge(trace, monitor, || fit.step(tolerance))
            }),
            Method::Stochastic(schedule) => self.fit_with(&model, |fit: &mut Collapsed, trace| {
                let mut fit = Stochastic::new(
                    fit,
                    HeldOut::new(&prepared.held_out),
                    schedule,
                    self.settings.seed,
                );
                self.converge(trace, monitor, || fit.step(tolerance))
            }),
        }
    }

    fn converge(
        &self,
        trace: &mut Vec<f64>,
        monitor: &Monitor,
        mut step: impl FnMut() -> Result<Step>,
    ) -> Result<bool> {
        monitor.begin(Stage::Fitting, self.settings.most_iterations);
        search::iterate(trace, self.settings.most_iterations, || {
            monitor.tick();
            step()
        })
    }

    fn fit_with<'a, E: Estimator<'a>>(
        &self,
        model: &Model<'a>,
        converge: impl FnOnce(&mut E, &mut Vec<f64>) -> Result<bool>,
    ) -> Result<Fit> {
        let (mut estimator, race) = search::best_start::<E>(model, &self.given, &self.settings)?;
        let mut trace = race.trace.clone();
        let converged = converge(&mut estimator, &mut trace)?;
        let mut estimate = estimator.estimate();
        let uncertainty = self
            .settings
            .standard_errors
            .then(|| estimator.uncertainty(&self.settings))
            .transpose()?;
        if let Some(added) = uncertainty.as_ref().and_then(|own| own.membership_variance.as_ref()) {
            estimate.widen_memberships(added.view());
        }
        let prior = model.priors.log_density(estimate.parameters.view());
        let log_likelihood = trace.last().map_or(f64::NAN, |objective| objective - prior);
        estimate.fill_unused_states(model);
        Ok(Fit { estimate, trace, converged, log_likelihood, race, uncertainty })
    }

    /// Makes plain passes from the first start, with no warm-up or acceleration, for tests and
    /// benchmarks. Returns the estimate, and the objective and duration of each pass.
    pub fn passes(
        &self,
        count: usize,
        monitor: &Monitor,
    ) -> Result<(Estimate, Vec<(f64, Duration)>)> {
        let prepared = self.prepare(monitor)?;
        let model = self.model(&prepared, monitor);
        let start =
            Starts::new(&model, &self.given, self.settings.start, self.settings.seed)?.draw(0)?;
        require(start.kappa.ncols() == self.layout.n_states, "plain passes need starting states")?;
        let timed = |pass: &mut dyn FnMut() -> Result<f64>| -> Result<Vec<_>> {
            let one = |_| {
                let began = Instant::now();
                Ok((pass()?, began.elapsed()))
            };
            (0..count).map(one).collect()
        };
        if let Method::Marginal = self.settings.method {
            let mut fit = Marginal::new(model, &start)?;
            return Ok((fit.estimate(), timed(&mut || fit.pass())?));
        }
        let mut fit = Collapsed::new(model, &start)?;
        let passes = match self.settings.method {
            Method::Stochastic(schedule) => {
                let mut fit = Stochastic::new(
                    &mut fit,
                    HeldOut::new(&prepared.held_out),
                    schedule,
                    self.settings.seed,
                );
                timed(&mut || fit.advance())?
            }
            _ => timed(&mut || fit.pass())?,
        };
        Ok((fit.estimate(), passes))
    }
}
