//! The latest few changes of a fit, by which it is judged to have converged.

use std::collections::VecDeque;

/// Its summaries are infinite until it is full.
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
