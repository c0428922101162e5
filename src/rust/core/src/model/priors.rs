//! The priors of the parameters.

use super::layout::Layout;
use crate::error::{require, Result};
use ndarray::{s, Array1, Array2, ArrayView1};
use std::ops::Range;

/// Independent normal priors on the parameters, and the prior of the transitions.
#[derive(Clone, Debug)]
pub struct Priors {
    pub mean: Array1<f64>,
    pub variance: Array1<f64>,
    pub eta: f64,
}

impl Priors {
    pub fn check(&self, layout: &Layout) -> Result<()> {
        let lengths = [self.mean.len(), self.variance.len()];
        require(lengths == [layout.n_parameters(); 2], "each parameter needs a prior")?;
        let is_positive = |value: &f64| value.is_finite() && *value > 0.0;
        let are_valid =
            self.mean.iter().all(|mean| mean.is_finite()) && self.variance.iter().all(is_positive);
        require(are_valid && is_positive(&self.eta), "priors must be finite, with positive spread")
    }

    pub fn log_density(&self, parameters: ArrayView1<f64>) -> f64 {
        let squares = (&parameters - &self.mean).pow2() / &self.variance;
        -0.5 * (squares.sum() + (&self.variance * std::f64::consts::TAU).ln().sum())
    }

    pub fn gradient(&self, parameters: ArrayView1<f64>) -> Array1<f64> {
        (&self.mean - &parameters) / &self.variance
    }

    /// The data's information about a part of the parameters, plus the prior's.
    pub fn with_precision(&self, part: Range<usize>, mut information: Array2<f64>) -> Array2<f64> {
        information
            .diag_mut()
            .zip_mut_with(&self.variance.slice(s![part]), |own, variance| *own += 1.0 / variance);
        information
    }
}
