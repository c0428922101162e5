//! The list of families. One is chosen at run time, outside the arithmetic on a vector of dyads,
//! so that no kernel is compiled once for each.

use super::bernoulli::Bernoulli;
use super::family::Family;
use super::linear::{Coefficients, Linear, Observed};
use crate::network::tiles::Kind;
use crate::numeric::vector::{Lanes, Real};
use ndarray::ArrayView1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Families {
    Bernoulli,
}

/// Hands each method to the family that is chosen.
macro_rules! delegate {
    ($(fn $name:ident $(<$V:ident: $bound:path>)? ($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline(always)]
        fn $name $(<$V: $bound>)? (self, $($argument: $type),*) -> $output {
            match self {
                Self::Bernoulli => Bernoulli.$name($($argument),*),
            }
        }
    )*};
}

impl Family for Families {
    delegate! {
        fn admits(outcome: f64) -> bool;
        fn is_informative(outcome: f64, mean_outcome: f64) -> bool;
        fn link(mean: f64) -> f64;
        fn mean(linear: Linear<f64>) -> f64;
        fn mean_slope(mean: f64) -> f64;
        fn link_of_mixture(average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64;
        fn draw(linear: Linear<f64>, uniform: f64) -> f64;
        fn log_likelihoods<V: Lanes<f32>>(of: &Coefficients, dyad: &Observed<V>, cells: &mut [[V; 2]]) -> ();
        fn information<V: Real>(dyad: &Observed<V>, score: V) -> V;
        fn base<V: Lanes<f32>>(of: &Coefficients, dyad: &Observed<V>, kind: Kind) -> V;
        fn likelihood<V: Real>(cell: Linear<V>, dyad: &Observed<V>, kind: Kind, base: V) -> [V; 2];
    }
}

/// A family with values for its parameters: what a pass over the dyads needs to know of a tie.
pub struct TieModel {
    pub family: Families,
    pub coefficients: Coefficients,
}

impl TieModel {
    pub fn new(family: Families, cells: ArrayView1<f64>, gamma: ArrayView1<f64>) -> Self {
        Self { family, coefficients: Coefficients::new(cells, gamma) }
    }
}
