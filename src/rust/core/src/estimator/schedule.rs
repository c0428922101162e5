//! The lengths of the collapsed estimator's stochastic steps.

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
