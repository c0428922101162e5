//! The priors of the parameters.

use super::layout::Layout;
use crate::error::{require, Result};
use ndarray::{s, Array1, Array2, ArrayView1};
use std::ops::Range;

/// Of the log of a size, or of a deviation in units of the outcome's. It is all but flat.
const LOG_DISPERSION_VARIANCE: f64 = 100.0;

/// Independent normal priors on the parameters, and the prior of the transitions.
#[derive(Clone, Debug)]
pub struct Priors {
    pub mean: Array1<f64>,
    pub variance: Array1<f64>,
    pub eta: f64,
    /// A parameter whose prior also has this slope.
    pub tilt: Option<(usize, f64)>,
}

impl Priors {
    /// From the moments of B, γ and β. A Gaussian's deviation σ also gets σ^p, which is what integrating
    /// p regression coefficients out would give: it then loses their degrees of freedom, as in `lm()`.
    pub fn new(layout: &Layout, moments: [Array1<f64>; 2], eta: f64, n_dyads: f64) -> Self {
        let [mut mean, mut variance] = moments.map(|own| own.to_vec());
        if let Some(at) = layout.dispersion().filter(|&at| at <= mean.len().min(variance.len())) {
            mean.insert(at, 0.0);
            variance.insert(at, LOG_DISPERSION_VARIANCE);
        }
        let lost = (1.0 + layout.n_dyad_covariates as f64).min(n_dyads - 1.0).max(0.0);
        let tilt = layout.dispersion().filter(|_| layout.family.is_linear()).map(|at| (at, lost));
        Self { mean: mean.into(), variance: variance.into(), eta, tilt }
    }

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
        let tilted = self.tilt.map_or(0.0, |(at, slope)| slope * parameters[at]);
        tilted - 0.5 * (squares.sum() + (&self.variance * std::f64::consts::TAU).ln().sum())
    }

    pub fn gradient(&self, parameters: ArrayView1<f64>) -> Array1<f64> {
        let mut gradient = (&self.mean - &parameters) / &self.variance;
        self.tilt.iter().for_each(|&(at, slope)| gradient[at] += slope);
        gradient
    }

    /// The data's information about a part of the parameters, plus the prior's.
    pub fn with_precision(&self, part: Range<usize>, mut information: Array2<f64>) -> Array2<f64> {
        information
            .diag_mut()
            .zip_mut_with(&self.variance.slice(s![part]), |own, variance| *own += 1.0 / variance);
        information
    }
}
