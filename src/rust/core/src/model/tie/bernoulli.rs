//! Ties that are 0 or 1, or a fraction between: θ = logistic(linear predictor).

use super::family::{ramp, Family, LogLikelihood};
use super::linear::{Coefficients, Linear, Observed};
use crate::numeric::random::Random;
use crate::numeric::vector::{Lanes, Real, SMALL};

/// An outcome begins to be rare at the first of these shares, and is so below the second.
const RARE: [f64; 2] = [0.2, 0.1];
/// Below these odds, three terms give θ and log(1 − θ) in single precision.
const TINY_ODDS: f32 = 0.005;

#[derive(Clone, Copy)]
pub struct Bernoulli;

impl Family for Bernoulli {
    fn admits(self, outcome: f64) -> bool {
        (0.0..=1.0).contains(&outcome)
    }

    fn informativeness(self, outcome: f64, density: f64) -> f64 {
        ramp(if outcome >= 0.5 { density } else { 1.0 - density }, RARE)
    }

    fn link(self, mean: f64) -> f64 {
        (mean / (1.0 - mean)).ln()
    }

    #[inline(always)]
    fn mean(self, linear: Linear<f64>) -> f64 {
        // `min` turns the NaN of infinite odds into one.
        (linear.exp / (1.0 + linear.exp)).min(1.0)
    }

    #[inline(always)]
    fn mean_slope(self, mean: f64) -> f64 {
        self.information(mean)
    }

    #[inline(always)]
    fn link_of_mixture(self, average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64 {
        let tie = average(|linear| Self.mean(linear));
        // Near one, subtraction would lose the digits of the complement.
        match tie > 0.9999 {
            true => (tie / average(|linear| 1.0 / (1.0 + linear.exp))).ln(),
            false => self.link(tie),
        }
    }

    #[inline(always)]
    fn information<T: Real>(self, mean: T) -> T {
        mean * (mean.constant(1.0) - mean)
    }

    /// The rarer outcome takes the top of the interval, as in R's `rbinom()`.
    fn draw(self, linear: Linear<f64>, uniform: f64, _: &mut Random) -> f64 {
        let mean = self.mean(linear);
        f64::from(if mean > 0.5 { uniform < mean } else { uniform >= 1.0 - mean })
    }

    #[inline(always)]
    fn log_likelihood<T: Real>(self, y: T, linear: Linear<T>) -> LogLikelihood<T> {
        let [log, score] = log_likelihood(y, linear, linear.exp.ln_1p());
        LogLikelihood::new(log, score, [])
    }

    fn excess(self, outcome: f64, _: Linear<f64>) -> f64 {
        outcome
    }
}

/// The forms that the kernels use for speed. Derivatives are in the log-odds.
impl Bernoulli {
    /// Writes log L and its derivative for each free cell.
    #[inline(always)]
    pub fn log_likelihoods<V: Lanes<f32>>(
        self,
        coefficients: &Coefficients,
        dyad: &Observed<V>,
        cells: &mut [[V; 2]],
    ) {
        let (y, shift, own) = (dyad.outcome, dyad.shift, &coefficients.cells[..cells.len()]);
        // The scalar reference takes no short cut.
        let reach = if V::WIDTH > 1 { 1.0 / shift.exp.largest() } else { 0.0 };
        let mut order = &coefficients.descending[..];
        while let [c, rest @ ..] = order {
            if own[*c].exp < TINY_ODDS * reach {
                break;
            }
            let linear = own[*c].splat(y).plus(shift);
            cells[*c] = match own[*c].exp < SMALL as f32 * reach {
                true => log_likelihood(y, linear, linear.exp.ln_1p_of_small()),
                false => log_likelihood(y, linear, linear.exp.ln_1p()),
            };
            order = rest;
        }
        for &c in order {
            cells[c] = log_likelihood_of_tiny_odds(y, own[c].splat(y).plus(shift));
        }
    }

    /// θ (1 − θ), from the first derivative of log L.
    #[inline(always)]
    pub fn curvature<V: Real>(self, dyad: &Observed<V>, score: V) -> V {
        (dyad.outcome - score) * (score.constant(1.0) - dyad.outcome + score)
    }
}

/// log L and its derivative, y − θ, given log(1 + odds).
#[inline(always)]
fn log_likelihood<V: Real>(y: V, linear: Linear<V>, normalizer: V) -> [V; 2] {
    [y * linear.value - normalizer, y - linear.exp / (y.constant(1.0) + linear.exp)]
}

/// The same below [`TINY_ODDS`], as most are in a sparse network, with no division.
#[inline(always)]
fn log_likelihood_of_tiny_odds<V: Real>(y: V, Linear { value, exp: odds }: Linear<V>) -> [V; 2] {
    let [minus_third, half, one] = [y.constant(-1.0 / 3.0), y.constant(0.5), y.constant(1.0)];
    let minus_normalizer = odds.mul_add(minus_third, half).mul_add(odds, -one) * odds;
    [y.mul_add(value, minus_normalizer), (one - odds).mul_add(odds, -one).mul_add(odds, y)]
}
