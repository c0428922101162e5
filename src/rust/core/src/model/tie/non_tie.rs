//! A non-tie's log-likelihood, in terms whose sums over pairs factor.

use super::families::Families;
use super::family::Family;
use super::linear::Linear;
use crate::numeric::vector::Lanes;

/// θ, the chance of a tie, and ω such that −log(1 − θ) = θ + ω² / 2. Then their derivatives.
#[inline(always)]
pub fn non_tie<V: Lanes<f32>>(family: Families, linear: Linear<V>) -> [V; 4] {
    let of = |value: f64| linear.exp.constant(value);
    let own = family.log_likelihood(of(0.0), linear);
    let (minus_log, slope) = ((-own.log).at_least(of(1e-20)), -own.score);
    let theta = -own.log.exp_m1();
    // For a small θ the difference would cancel.
    let series = minus_log.mul_add(of(1.0 / 36.0), of(-1.0 / 6.0)).mul_add(minus_log, of(1.0));
    let exact = (of(2.0) * (minus_log - theta)).at_least(of(0.0)).sqrt();
    let omega = minus_log.if_below(of(0.05), minus_log * series, exact);
    [theta, omega, (of(1.0) - theta) * slope, theta / omega * slope]
}
