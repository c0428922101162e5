//! The methods that an estimator must have.

use super::options::SearchOptions;
use crate::error::Result;
use crate::model::{Estimate, Model, Uncertainty};
use ndarray::Array2;

/// Why the iterations ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Converged,
    /// The gradient promised a rise that no step delivered.
    LineSearchFailed,
    IterationLimit,
}

pub struct Step {
    pub objective: f64,
    /// `None` while there is further to go.
    pub ending: Option<Ending>,
}

impl Step {
    pub fn new(objective: f64, converged: bool) -> Self {
        Self { objective, ending: converged.then_some(Ending::Converged) }
    }
}

/// The log probability of the ties under a model, with its parameters integrated out too.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub log: f64,
    pub error: f64,
}

/// Where a resumed fit may still look for a higher maximum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    Everywhere,
    /// In the periods that have a node-period which the earlier fit had not.
    NewPeriods,
    /// Nowhere: the mean memberships are those of a maximum, though their concentrations are lost.
    Nowhere,
}

pub trait Estimator<'a>: Sized + Send {
    fn new(model: Model<'a>, start: &Estimate, options: SearchOptions) -> Result<Self>;
    /// Goes on from an earlier fit. A node-period that it lacks has no concentration.
    fn resume(
        model: Model<'a>,
        earlier: &Estimate,
        search: Search,
        options: SearchOptions,
    ) -> Result<Self>;
    /// Carries a fit with one state on into `model`, from these probabilities of its states.
    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self>;
    /// One plain pass over the dyads, for tests and benchmarks. Returns the objective.
    fn pass(&mut self) -> Result<f64>;
    /// A step of a start's brief run, which leaves out what only the best start needs.
    fn explore(&mut self, tolerance: f64) -> Result<Step> {
        self.step(tolerance)
    }

    fn step(&mut self, tolerance: f64) -> Result<Step>;
    fn estimate(&self) -> Estimate;
    /// Only an objective that is a log posterior has one.
    fn evidence(&self) -> Option<Evidence> {
        None
    }

    /// An estimator whose errors rest on draws makes `n_draws`.
    fn uncertainty(&mut self, n_draws: usize, seed: u64) -> Result<Uncertainty>;
}
