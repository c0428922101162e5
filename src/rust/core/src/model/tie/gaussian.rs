//! Ties that are amounts: normal, about the linear predictor.

use super::bernoulli::Bernoulli;
use super::family::{Family, LogLikelihood};
use super::linear::Linear;
use crate::numeric::random::Random;
use crate::numeric::vector::Real;
use rand::Rng;
use rand_distr::StandardNormal;

/// Outcomes are fitted in units of their own deviation. Where the cells can hit every value, the
/// likelihood would have no maximum without this floor.
pub const LEAST_SD: f64 = 1e-5;
const LOG_SD_BOUND: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gaussian {
    pub sd: f64,
    /// d ln sd / d parameter, which is one except near the floor.
    response: f64,
}

impl Gaussian {
    pub fn new(sd: f64) -> Self {
        Self { sd, response: 1.0 }
    }

    pub fn with_log_sd(log_sd: f64) -> Self {
        let free = log_sd.min(LOG_SD_BOUND).exp();
        let sd = free.hypot(LEAST_SD);
        Self { sd, response: (free / sd).powi(2) }
    }
}

impl Family for Gaussian {
    fn admits(self, outcome: f64) -> bool {
        (outcome as f32).is_finite()
    }

    fn informativeness(self, _: f64, _: f64) -> f64 {
        1.0
    }

    fn link(self, mean: f64) -> f64 {
        mean
    }

    #[inline(always)]
    fn mean(self, linear: Linear<f64>) -> f64 {
        linear.value
    }

    #[inline(always)]
    fn mean_slope(self, _: f64) -> f64 {
        1.0
    }

    #[inline(always)]
    fn link_of_mixture(self, average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64 {
        average(|linear| linear.value)
    }

    #[inline(always)]
    fn information<T: Real>(self, mean: T) -> T {
        mean.constant(self.sd.powi(-2))
    }

    fn draw(self, linear: Linear<f64>, _: f64, random: &mut Random) -> f64 {
        linear.value + self.sd * random.sample::<f64, _>(StandardNormal)
    }

    #[inline(always)]
    fn log_likelihood<T: Real>(self, y: T, linear: Linear<T>) -> LogLikelihood<T> {
        let (one, inverse) = (y.constant(1.0), y.constant(self.sd.recip()));
        let z = (y - linear.value) * inverse;
        LogLikelihood::new(
            y.constant(-0.5) * z * z,
            z * inverse,
            [z.mul_add(z, -one) * y.constant(self.response)],
        )
    }

    /// Its derivative is left in that of [`Self::log_likelihood`], which then has mean zero.
    fn saturated(self, _: f64) -> LogLikelihood<f64> {
        LogLikelihood::new(-(self.sd * std::f64::consts::TAU.sqrt()).ln(), 0.0, [])
    }

    fn excess(self, outcome: f64, linear: Linear<f64>) -> f64 {
        Bernoulli.mean(Linear::new((outcome - linear.value) / self.sd))
    }

    fn excess_unit(self) -> f64 {
        self.sd
    }
}
