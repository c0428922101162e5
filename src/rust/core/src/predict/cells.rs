//! A dyad's mean in each cell of the blockmodel, averaged over what is unknown of its activities.

use super::predictor::{Predictor, Row};
use crate::model::tie::{Families, Family, Linear};
use crate::numeric::quadrature::normal_points;

/// All are row by row, and of the last dyad.
pub(super) struct Cells {
    family: Families,
    linear: Vec<Linear<f64>>,
    pub means: Vec<f64>,
    /// Their derivatives in the linear predictor.
    pub slopes: Vec<f64>,
    /// Its shift, and the variance of that. Without covariates, every dyad has the same.
    last: Option<[f64; 2]>,
}

impl Cells {
    pub fn new(predictor: &Predictor) -> Self {
        let linear = predictor.cells();
        let zeros = vec![0.0; linear.len()];
        Self { family: predictor.family, linear, means: zeros.clone(), slopes: zeros, last: None }
    }

    pub fn set(&mut self, row: &Row) {
        let Self { family, linear, means, slopes, last } = self;
        let own = [row.shift.value, row.variance];
        if last.replace(own) == Some(own) {
            return;
        }
        means.fill(0.0);
        slopes.fill(0.0);
        row.for_each_shift(|shift, weight| {
            for ((sum, slope), cell) in means.iter_mut().zip(slopes.iter_mut()).zip(&*linear) {
                let mean = family.mean(cell.plus(shift));
                *sum += weight * mean;
                *slope += weight * family.mean_slope(mean);
            }
        });
    }

    /// Turns each pair of roles' probability, or a change in it, into the gradient in B, and in γ.
    pub fn to_coefficients(&self, d: ndarray::ArrayView1<f64>, gradient: &mut [f64]) {
        let k = self.slopes.len().isqrt();
        let (by_cell, by_covariate) = gradient.split_at_mut(k * k);
        for (h, column) in by_cell.chunks_exact_mut(k).enumerate() {
            for (g, own) in column.iter_mut().enumerate() {
                *own *= self.slopes[g * k + h];
            }
        }
        let by_shift: f64 = by_cell.iter().sum();
        by_covariate.iter_mut().zip(d).for_each(|(own, d)| *own = d * by_shift);
    }
}

impl Row {
    /// Visits the values that its shift may have, with their probabilities.
    #[inline(always)]
    pub fn for_each_shift(&self, mut visit: impl FnMut(Linear<f64>, f64)) {
        if self.variance == 0.0 || self.is_linear {
            return visit(self.shift, 1.0);
        }
        for (noise, weight) in normal_points(self.variance) {
            visit(self.shift.plus(Linear::new(noise)), weight);
        }
    }
}
