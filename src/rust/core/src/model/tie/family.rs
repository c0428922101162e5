//! All that the core asks of a kind of outcome.

use super::linear::{Coefficients, Linear, Observed};
use crate::network::tiles::Kind;
use crate::numeric::vector::{Lanes, Real};

/// The distribution of an outcome given its linear predictor. L is a dyad's likelihood in one cell,
/// and derivatives are in the linear predictor. Kernels call the generic methods, so those must be
/// `#[inline(always)]`.
pub trait Family: Copy {
    fn admits(self, outcome: f64) -> bool;
    /// Whether an outcome says so much about its nodes that two moments do not describe it.
    fn is_informative(self, outcome: f64, mean_outcome: f64) -> bool;

    fn link(self, mean: f64) -> f64;
    fn mean(self, linear: Linear<f64>) -> f64;
    /// The derivative of the mean, from the mean.
    fn mean_slope(self, mean: f64) -> f64;
    /// The link of a mixture's mean. `average` mixes any function of the linear predictor.
    fn link_of_mixture(self, average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64;
    /// An outcome, by inversion of a `uniform` draw.
    fn draw(self, linear: Linear<f64>, uniform: f64) -> f64;

    /// Writes log L and its derivative for each free cell.
    fn log_likelihoods<V: Lanes<f32>>(
        self,
        coefficients: &Coefficients,
        dyad: &Observed<V>,
        cells: &mut [[V; 2]],
    );
    /// Minus the second derivative of log L, from the first.
    fn information<V: Real>(self, dyad: &Observed<V>, score: V) -> V;
    /// What to take off L in every cell, so that what is left keeps its digits.
    fn base<V: Lanes<f32>>(self, coefficients: &Coefficients, dyad: &Observed<V>, kind: Kind) -> V;
    /// L − `base` and L's derivative. On dual numbers it gives the second derivative too.
    fn likelihood<V: Real>(
        self,
        cell: Linear<V>,
        dyad: &Observed<V>,
        kind: Kind,
        base: V,
    ) -> [V; 2];
}
