//! Newton steps in separate parts of the parameters.

use super::definition::Model;
use crate::numeric::linalg::{largest_magnitude, Curvature};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use std::ops::Range;

#[derive(Default)]
pub struct Newton(Vec<Part>);

struct Part {
    range: Range<usize>,
    /// Along the `directions`, if some parameters are held.
    curvature: Curvature,
    directions: Option<Array2<f64>>,
}

impl Newton {
    /// From the data's information about each part, to which it adds the prior's.
    pub fn new<'a>(
        model: &Model,
        parts: impl Iterator<Item = (Range<usize>, ArrayView2<'a, f64>)>,
    ) -> Self {
        let factorize = |(range, information): (Range<usize>, ArrayView2<f64>)| {
            let mut precision = model.priors.with_precision(range.clone(), information.to_owned());
            let directions = model.held.directions(range.clone());
            if let Some(directions) = &directions {
                precision = directions.t().dot(&precision).dot(directions);
            }
            Part { range, curvature: Curvature::new(precision.view()), directions }
        };
        Self(parts.map(factorize).collect())
    }

    /// The step in each part, shortened until no parameter moves further than `longest`. It is
    /// zero outside the parts.
    pub fn step(&self, gradient: ArrayView1<f64>, longest: f64) -> Array1<f64> {
        let mut step = Array1::zeros(gradient.len());
        for Part { range, curvature, directions } in &self.0 {
            let own = gradient.slice(s![range.clone()]);
            let full = match directions {
                Some(directions) => directions.dot(&curvature.solve(own.dot(directions).view())),
                None => curvature.solve(own),
            };
            let excess = (largest_magnitude(&full) / longest).max(1.0);
            step.slice_mut(s![range.clone()]).assign(&(full / excess));
        }
        step
    }
}
