//! All that the core asks of a kind of outcome.

use super::linear::Linear;
use crate::numeric::random::Random;
use crate::numeric::vector::Real;

/// The most parameters of its own that a family has. Kernels leave room for so many.
pub const MOST_EXTRAS: usize = 1;

/// log L or a part of it, with its derivatives in the linear predictor and in each extra parameter.
#[derive(Clone, Copy)]
pub struct LogLikelihood<T> {
    pub log: T,
    pub score: T,
    pub by_extra: [T; MOST_EXTRAS],
}

impl<T: Real> LogLikelihood<T> {
    #[inline(always)]
    pub fn new<const N: usize>(log: T, score: T, extras: [T; N]) -> Self {
        let mut by_extra = [log.constant(0.0); MOST_EXTRAS];
        by_extra[..N].copy_from_slice(&extras);
        Self { log, score, by_extra }
    }
}

/// The distribution of an outcome given its linear predictor. L is a dyad's likelihood in one cell.
/// Kernels call the generic methods, so those must be `#[inline(always)]`.
pub trait Family: Copy {
    fn admits(self, outcome: f64) -> bool;
    /// One if an outcome says so much about its nodes that two moments do not describe it, and zero if
    /// they do. It is continuous in the mean, so that no one dyad changes how all the others are treated.
    fn informativeness(self, outcome: f64, mean_outcome: f64) -> f64;

    fn link(self, mean: f64) -> f64;
    fn mean(self, linear: Linear<f64>) -> f64;
    /// The derivative of the mean, from the mean.
    fn mean_slope(self, mean: f64) -> f64;
    /// The link of a mixture's mean. `average` mixes any function of the linear predictor.
    fn link_of_mixture(self, average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64;
    /// What a dyad with this mean is expected to say about its linear predictor.
    fn information<T: Real>(self, mean: T) -> T;
    /// The slope of the log of that in the linear predictor.
    fn skew(self, mean: f64) -> f64 {
        let at = |by: f64| self.information(self.mean(Linear::new(self.link(mean) + by))).ln();
        (at(0.01) - at(-0.01)) / 0.02
    }
    /// An outcome: by inversion of the `uniform` where that is easy, and else from `random`.
    fn draw(self, linear: Linear<f64>, uniform: f64, random: &mut Random) -> f64;

    /// log L less its [`Self::saturated`] part.
    fn log_likelihood<T: Real>(self, outcome: T, linear: Linear<T>) -> LogLikelihood<T>;
    /// The rest of log L, which is the same in every cell.
    fn saturated(self, _outcome: f64) -> LogLikelihood<f64> {
        LogLikelihood::new(0.0, 0.0, [])
    }

    /// How far an outcome lies above its mean, as a share that starts can cluster like a tie.
    fn excess(self, outcome: f64, linear: Linear<f64>) -> f64;
    /// The change in the linear predictor that raises the log-odds of that share by about one.
    fn excess_unit(self) -> f64 {
        1.0
    }
}

/// From zero where `value` is the first of the `ends`, to one where it is the second.
pub(super) fn ramp(value: f64, [from, to]: [f64; 2]) -> f64 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}
