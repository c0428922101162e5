//! Ties that are counts, with mean μ = exp(linear predictor): Poisson, or negative binomial.
//!
//! log L is measured from its value at μ = y, as a deviance is. Its terms are then no larger than
//! y − μ, where those of y ln μ − μ − ln y! would cancel to nothing for a count in the millions.

use super::family::{ramp, Family, LogLikelihood};
use super::linear::Linear;
use crate::numeric::random::{poisson, Random};
use crate::numeric::vector::{stirling_error, Dual, Real};
use rand::Rng;
use rand_distr::Gamma;
use std::f64::consts::TAU;

/// A zero says little where the mean count is below the first of these, and much from the second.
const SPARSE: [f64; 2] = [0.05, 0.1];
/// Within these, the products below fit a float. No double counts exactly so far.
const MEANS: [f64; 2] = [1e-20, 1e20];
const LOG_SIZE_BOUND: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    /// The variance is μ + μ² / size, so a Poisson count has an infinite size.
    pub size: f64,
}

impl Count {
    pub const POISSON: Self = Self { size: f64::INFINITY };

    pub fn with_log_size(log_size: f64) -> Self {
        Self { size: log_size.clamp(-LOG_SIZE_BOUND, LOG_SIZE_BOUND).exp() }
    }

    pub fn is_poisson(self) -> bool {
        self.size.is_infinite()
    }

    /// A Poisson count that is known not to be zero: its first event, and those of the time left.
    pub fn draw_positive(mean: f64, random: &mut Random) -> f64 {
        let first = -(random.random::<f64>() * (-mean).exp_m1()).ln_1p();
        1.0 + poisson(mean - first, random)
    }
}

/// ln(a / b), from a − b, to full precision however near or far they are.
#[inline(always)]
fn ln_ratio<T: Real>(a: T, b: T, difference: T) -> T {
    let sign = difference.if_below(a.constant(0.0), a.constant(-1.0), a.constant(1.0));
    sign * (sign * difference / sign.if_below(a.constant(0.0), a, b)).ln_1p()
}

impl Family for Count {
    fn admits(self, outcome: f64) -> bool {
        outcome >= 0.0 && outcome.fract() == 0.0 && outcome < MEANS[1]
    }

    fn informativeness(self, outcome: f64, mean_outcome: f64) -> f64 {
        ramp(mean_outcome, SPARSE).max(f64::from(outcome > 0.0))
    }

    fn link(self, mean: f64) -> f64 {
        mean.ln()
    }

    #[inline(always)]
    fn mean(self, linear: Linear<f64>) -> f64 {
        linear.exp
    }

    #[inline(always)]
    fn mean_slope(self, mean: f64) -> f64 {
        mean
    }

    #[inline(always)]
    fn link_of_mixture(self, average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64 {
        average(|linear| linear.exp).ln()
    }

    #[inline(always)]
    fn information<T: Real>(self, mean: T) -> T {
        mean / mean.mul_add(mean.constant(self.size.recip()), mean.constant(1.0))
    }

    fn draw(self, linear: Linear<f64>, _: f64, random: &mut Random) -> f64 {
        let mixing = Gamma::new(self.size, self.size.recip()).ok().filter(|_| !self.is_poisson());
        poisson(linear.exp * mixing.map_or(1.0, |own| random.sample(own)), random)
    }

    #[inline(always)]
    fn log_likelihood<T: Real>(self, y: T, linear: Linear<T>) -> LogLikelihood<T> {
        let mean = linear.exp.at_least(y.constant(MEANS[0])).at_most(y.constant(MEANS[1]));
        // A zero multiplies whatever stands for its logarithm.
        let (residual, positive) = (y - mean, y.at_least(y.constant(1.0)));
        if self.is_poisson() {
            let log = y.mul_add(ln_ratio(mean, positive, mean - positive), residual);
            return LogLikelihood::new(log, residual, []);
        }
        let size = y.constant(self.size);
        let (share, whole) = (size / (size + mean), size + positive);
        let of_size = size * ln_ratio(size + y, size + mean, residual);
        let of_count =
            ln_ratio(mean, positive * ((size + mean) / whole), (mean - positive) * (size / whole));
        LogLikelihood::new(
            y.mul_add(of_count, of_size),
            residual * share,
            [of_size - residual * share],
        )
    }

    fn saturated(self, y: f64) -> LogLikelihood<f64> {
        if y == 0.0 {
            return LogLikelihood::new(0.0, 0.0, []);
        }
        let poisson = -0.5 * (TAU * y).ln() - stirling_error(y);
        if self.is_poisson() {
            return LogLikelihood::new(poisson, 0.0, []);
        }
        let (size, y) = (Dual::new(self.size, self.size), Dual::fixed(y));
        let rest =
            stirling_error(size + y) - stirling_error(size) - Dual::fixed(0.5) * (y / size).ln_1p();
        LogLikelihood::new(poisson + rest.value, 0.0, [rest.slope])
    }

    fn excess(self, outcome: f64, linear: Linear<f64>) -> f64 {
        outcome / (outcome + linear.exp)
    }
}
