//! What the estimators' stochastic forms share.

use crate::error::Result;
use crate::model::effects::NodeEffects;
use ndarray::{Array2, ArrayView1};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct StepSchedule {
    /// The share of each period's nodes in a step.
    pub batch_size: f64,
    pub forget_rate: f64,
    pub delay: f64,
}

impl StepSchedule {
    pub(crate) fn step_size(&self, step: usize) -> f64 {
        (self.delay + step as f64).powf(-self.forget_rate).min(1.0)
    }
}

pub trait Stepper: Sync {
    /// One step. Returns an estimate of the objective, on the scale of the whole data.
    fn advance(&mut self) -> Result<f64>;
    fn parameters(&self) -> ArrayView1<'_, f64>;
    fn effects(&self) -> Option<Arc<NodeEffects>> {
        None
    }
    /// The mean memberships of a period, groups × nodes.
    fn membership(&self, period: usize) -> Array2<f64>;
    /// Leaves the fit where the steps ended, and returns its objective from a whole pass.
    fn finish(&mut self) -> Result<f64>;
}
