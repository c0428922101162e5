//! Hamiltonian Monte Carlo for a density that changes between steps, as one within a Gibbs sampler does.
//!
//! The crates at hand take one fixed density, and learn their metric from the spread of its draws. Here
//! that spread is the marginal one, where each step sees a far narrower conditional.

use crate::error::Result;
use crate::numeric::lbfgs::Point;
use crate::numeric::linalg::{solve, symmetric_eigen};
use crate::numeric::random::Random;
use ndarray::{Array1, Array2, Axis};
use rand::Rng;
use rand_distr::StandardNormal;

const TARGET_ACCEPTANCE: f64 = 0.75;
/// A quarter of a turn, which in a normal density gives an independent draw.
const PATH_LENGTH: f64 = 1.5;
const MOST_LEAPS: f64 = 12.0;
/// So often a step is so much shorter, in case the curvature has changed since the warm-up.
const SHORT_STEPS: (f64, f64) = (0.1, 0.25);
/// Differences are taken over this share of a standard deviation.
const DIFFERENCE: f64 = 0.3;

pub struct Hamiltonian {
    prior_sd: Array1<f64>,
    /// The mean of minus the Hessian, in units of the prior's deviations.
    curvature: Option<Array2<f64>>,
    /// A root of its inverse: each column is one standard deviation along an axis.
    axes: Array2<f64>,
    step: f64,
    adaptations: f64,
}

impl Hamiltonian {
    pub fn new(prior_sd: Array1<f64>) -> Self {
        let axes = Array2::from_diag(&prior_sd.mapv(|sd| sd.min(0.01)));
        Self { prior_sd, curvature: None, axes, step: 0.3, adaptations: 0.0 }
    }

    #[cfg(test)]
    pub fn set_axes(&mut self, length: f64) {
        self.axes = Array2::eye(self.axes.nrows()) * length;
    }

    /// Measures the curvature `at` a point, by differences of the gradient along the present axes.
    pub fn measure<E>(
        &mut self,
        at: &Point<E>,
        density: impl Fn(Array1<f64>) -> Result<Point<E>>,
    ) -> Result<()> {
        let mut falls = Array2::zeros(self.axes.dim());
        for (mut fall, axis) in falls.columns_mut().into_iter().zip(self.axes.columns()) {
            let near = density(&at.position + &axis * DIFFERENCE)?;
            fall.assign(&((&at.gradient - &near.gradient) / DIFFERENCE));
        }
        let along = self.axes.t().dot(&falls);
        let whitened = &self.axes / &self.prior_sd.view().insert_axis(Axis(1));
        let back = solve(whitened.view(), Array2::eye(along.nrows()).view());
        let Some(back) = back.filter(|_| along.iter().all(|own| own.is_finite())) else {
            return Ok(());
        };
        let (values, vectors) = symmetric_eigen(((&along + &along.t()) / 2.0).view());
        let root = back.t().dot(&vectors);
        let measured = (&root * &values.abs()).dot(&root.t());
        let mean = self.curvature.take().map_or(measured.clone(), |old| (old + &measured) / 2.0);
        let (values, vectors) = symmetric_eigen(mean.view());
        self.axes = vectors / values.mapv(|own| own.max(1.0).sqrt())
            * self.prior_sd.view().insert_axis(Axis(1));
        (self.curvature, self.adaptations) = (Some(mean), self.adaptations.min(10.0));
        Ok(())
    }

    /// One transition. Returns where it ends, and the chance that it had of moving.
    pub fn advance<E>(
        &self,
        from: Point<E>,
        density: impl Fn(Array1<f64>) -> Result<Point<E>>,
        random: &mut Random,
    ) -> Result<(Point<E>, f64)> {
        let n_leaps = (PATH_LENGTH / self.step).round().clamp(1.0, MOST_LEAPS) as usize;
        let shortening = if random.random_bool(SHORT_STEPS.0) { SHORT_STEPS.1 } else { 1.0 };
        let step = self.step * shortening * random.random_range(0.8..1.2);
        let mut momentum: Array1<f64> = from.position.mapv(|_| random.sample(StandardNormal));
        let before = from.value - momentum.dot(&momentum) / 2.0;
        let mut reached: Option<Point<E>> = None;
        for _ in 0..n_leaps {
            let last = reached.as_ref().unwrap_or(&from);
            momentum.scaled_add(step / 2.0, &last.gradient.dot(&self.axes));
            let position = &last.position + self.axes.dot(&momentum) * step;
            if !position.iter().all(|own| own.is_finite()) {
                return Ok((from, 0.0));
            }
            let next = density(position)?;
            momentum.scaled_add(step / 2.0, &next.gradient.dot(&self.axes));
            reached = Some(next);
        }
        let to = reached.expect("there is a leap");
        let ratio = (to.value - momentum.dot(&momentum) / 2.0 - before).exp();
        let chance = if ratio.is_nan() { 0.0 } else { ratio.min(1.0) };
        Ok((if random.random::<f64>() < chance { to } else { from }, chance))
    }

    /// Robbins and Monro's step towards the target.
    pub fn adapt(&mut self, chance: f64) {
        self.adaptations += 1.0;
        let change = (chance - TARGET_ACCEPTANCE) / (self.adaptations + 3.0).powf(0.6);
        self.step = (self.step * change.exp()).clamp(1e-4, PATH_LENGTH);
    }
}
