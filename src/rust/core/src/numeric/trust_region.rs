//! A quadratic model of a function that is being maximized, and the steps that it may be trusted for.

use super::linalg::{largest_magnitude, outer, Curvature};
use ndarray::{Array1, Array2};
use std::collections::VecDeque;
use std::f64::consts::TAU;

/// The steps that BFGS remembers.
pub const MEMORY: usize = 30;

#[derive(Clone, Default)]
pub struct TrustRegion {
    /// Minus the Hessian, before any secant.
    pub metric: Array2<f64>,
    /// Steps, and the fall in the gradient along each.
    pub secants: VecDeque<[Array1<f64>; 2]>,
    /// No coordinate moves further.
    pub radius: f64,
}

impl TrustRegion {
    pub fn remember(&mut self, step: Array1<f64>, fall: Array1<f64>) {
        if fall.iter().all(|own| own.is_finite()) {
            self.secants.push_back([step, fall]);
            self.secants.drain(..self.secants.len().saturating_sub(MEMORY));
        }
    }

    /// Minus the Hessian, by BFGS with Powell's damping.
    pub fn curvature(&self) -> Array2<f64> {
        let mut curvature = self.metric.clone();
        for [step, fall] in &self.secants {
            let expected = curvature.dot(step);
            let (of_expected, of_fall) = (step.dot(&expected), step.dot(fall));
            let share = if of_fall < 0.2 * of_expected {
                0.8 * of_expected / (of_expected - of_fall)
            } else {
                1.0
            };
            let fall = fall * share + &expected * (1.0 - share);
            curvature += &(outer(&fall) / step.dot(&fall) - outer(&expected) / of_expected);
        }
        curvature
    }

    /// What Laplace's method adds to a maximum, for the log of the integral of its exponential.
    pub fn log_volume(&self) -> f64 {
        -0.5 * Curvature::new((self.curvature() / TAU).view()).log_determinant()
    }

    /// The step that Levenberg's damping brings within the radius, and the rise that the whole one promises.
    pub fn propose(&self, slope: &Array1<f64>) -> (Array1<f64>, f64) {
        if slope.is_empty() {
            return (slope.clone(), 0.0);
        }
        let curvature = self.curvature();
        let damped = |by: f64| {
            Curvature::new((Array2::eye(slope.len()) * by + &curvature).view()).solve(slope.view())
        };
        let mut step = damped(0.0);
        let (promised, mut damping) = (0.5 * step.dot(slope), 0.0_f64);
        while largest_magnitude(&step) > self.radius {
            let least = 0.05 * step.dot(slope) / step.dot(&step);
            damping = (2.0 * damping).max(least).max(1e-6);
            step = damped(damping);
        }
        (step, promised)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use ndarray::array;

    #[test]
    fn conjugate_secants_give_newtons_step_until_the_radius_cuts_it() {
        let (curvature, slope) = (array![[2.0, 1.0], [1.0, 3.0]], array![4.0, 7.0]);
        let mut region = TrustRegion { metric: Array2::eye(2), radius: 5.0, ..Default::default() };
        for step in [array![1.0, 0.0], array![-1.0, 2.0]] {
            region.remember(step.clone(), curvature.dot(&step));
        }
        let (step, promised) = region.propose(&slope);
        assert_close(step.iter().chain([&promised]), &[1.0, 2.0, 9.0], 1e-9, "whole");
        region.radius = 0.5;
        let (step, _) = region.propose(&slope);
        assert!(largest_magnitude(&step) <= 0.5 && step.dot(&slope) > 0.0);
    }
}
