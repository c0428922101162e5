//! What the driver asks of an estimator.

use crate::error::Result;
use crate::model::{Estimate, Model, Uncertainty};
use crate::stochastic::{Schedule, Stepper};
use crate::Settings;
use ndarray::Array2;
use std::collections::VecDeque;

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

/// Where a resumed fit may still look for a higher maximum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Search {
    Everywhere,
    /// In the periods that have a node-period which the earlier fit had not.
    NewPeriods,
    /// In each node's memberships, which saw only a sample of its dyads.
    Memberships,
}

pub trait Estimator<'a>: Sized + Send {
    fn new(model: Model<'a>, start: &Estimate) -> Result<Self>;
    /// Goes on from an earlier fit. A node-period that it lacks has no concentration.
    fn resume(model: Model<'a>, earlier: &Estimate, search: Search) -> Result<Self>;
    /// Carries a fit with one state on into `model`, from these probabilities of its states.
    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self>;
    /// One plain pass over the dyads, for tests and benchmarks. Returns the objective.
    fn pass(&mut self) -> Result<f64>;
    fn step(&mut self, tolerance: f64) -> Result<Step>;
    fn stochastic(&mut self, schedule: Schedule, seed: u64) -> Result<impl Stepper>;
    fn estimate(&self) -> Estimate;
    fn uncertainty(&mut self, settings: &Settings) -> Result<Uncertainty>;
}

/// The latest few changes of a fit. Its summaries are infinite until it is full.
#[derive(Clone, Default)]
pub struct Window(VecDeque<f64>);

impl Window {
    const LENGTH: usize = 10;

    pub fn push(&mut self, change: f64) {
        self.0.truncate(Self::LENGTH - 1);
        self.0.push_front(change);
    }

    fn summary(&self, value: f64) -> f64 {
        if self.0.len() == Self::LENGTH {
            value
        } else {
            f64::INFINITY
        }
    }

    pub fn largest(&self) -> f64 {
        self.summary(self.0.iter().copied().fold(0.0, f64::max))
    }

    pub fn mean(&self) -> f64 {
        self.summary(self.0.iter().sum::<f64>() / Self::LENGTH as f64)
    }
}
