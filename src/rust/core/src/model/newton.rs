//! Newton steps in separate parts of the parameters.

use super::priors::Priors;
use crate::numeric::linalg::{largest_magnitude, Curvature};
use ndarray::{s, Array1, ArrayView1, ArrayView2};
use std::ops::Range;

#[derive(Default)]
pub struct Newton(Vec<(Range<usize>, Curvature)>);

impl Newton {
    /// From the data's information about each part, to which it adds the prior's.
    pub fn new<'a>(
        priors: &Priors,
        parts: impl Iterator<Item = (Range<usize>, ArrayView2<'a, f64>)>,
    ) -> Self {
        let factorize = |(part, information): (Range<usize>, ArrayView2<f64>)| {
            let precision = priors.with_precision(part.clone(), information.to_owned());
            (part, Curvature::new(precision.view()))
        };
        Self(parts.map(factorize).collect())
    }

    /// The step in each part, shortened until no parameter moves further than `longest`. It is
    /// zero outside the parts.
    pub fn step(&self, gradient: ArrayView1<f64>, longest: f64) -> Array1<f64> {
        let mut step = Array1::zeros(gradient.len());
        for (part, curvature) in &self.0 {
            let full = curvature.solve(gradient.slice(s![part.clone()]));
            let excess = (largest_magnitude(&full) / longest).max(1.0);
            step.slice_mut(s![part.clone()]).assign(&(full / excess));
        }
        step
    }
}
