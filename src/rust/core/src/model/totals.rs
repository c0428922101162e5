//! What a pass over some dyads adds up.

use crate::numeric::parallel::Merge;
use ndarray::{Array1, Array2};

pub struct DyadTotals {
    pub objective: f64,
    /// In the dyadic parameters.
    pub gradient: Array1<f64>,
    /// Minus the Hessian in those, or an estimate of it, if the pass was asked for one.
    pub information: Option<Array2<f64>>,
}

impl Merge for DyadTotals {
    fn merge(&mut self, other: Self) {
        self.objective += other.objective;
        self.gradient.merge(other.gradient);
        self.information.merge(other.information);
    }
}
