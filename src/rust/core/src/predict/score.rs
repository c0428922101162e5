//! The log of the probability, or of the density, that the model gives an outcome.

use super::predictor::{Dyads, Nodes, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear, LogLikelihood};
use crate::monitor::Monitor;
use crate::numeric::quadrature::log_expectation;
use crate::numeric::vector::Dual;

impl Predictor<'_> {
    /// A value for each dyad, and NaN for one that is passed over or has no outcome.
    pub fn log_scores(
        &self,
        nodes: &Nodes,
        (dyads, outcomes): (&Dyads, &[f64]),
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        require(outcomes.len() == dyads.sender.len(), "each dyad needs an outcome")?;
        let cells = self.cells();
        self.for_each_mixture(nodes, dyads, monitor, |row, shares| {
            let y = outcomes[row.index];
            if y.is_nan() {
                return y;
            }
            // The sum of exponentials, as its largest term and the sum over that.
            let (mut top, mut sum) = (f64::NEG_INFINITY, 0.0);
            for (share, cell) in shares.iter().zip(&cells).filter(|(&share, _)| share > 0.0) {
                let log = share.ln() + self.log_likelihood(y, cell.plus(row.shift), row.variance);
                (top, sum) = match log > top {
                    true => (log, 1.0 + sum * (top - log).exp()),
                    false => (top, sum + (log - top).exp()),
                };
            }
            top + sum.ln() + self.family.saturated(y).log
        })
    }

    /// In one cell, averaged over normal noise in the linear predictor.
    fn log_likelihood(&self, y: f64, linear: Linear<f64>, variance: f64) -> f64 {
        if variance == 0.0 {
            return self.family.log_likelihood(y, linear).log;
        }
        let smooth_within = if self.family.is_linear() { f64::INFINITY } else { 1.0 };
        log_expectation(variance, smooth_within, |noise| {
            let moved = Linear::new(Dual::new(linear.value + noise, 1.0));
            let LogLikelihood { log, score, .. } =
                self.family.log_likelihood(Dual::fixed(y), moved);
            [log.value, score.value, -score.slope]
        })
    }
}
