//! The list of families. One is chosen at run time, outside the arithmetic on a vector of dyads,
//! so that no kernel is compiled once for each.

use super::bernoulli::Bernoulli;
use super::count::Count;
use super::family::{Family, LogLikelihood};
use super::gaussian::Gaussian;
use super::linear::Linear;
use crate::numeric::random::Random;
use crate::numeric::vector::Real;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Families {
    Bernoulli,
    Count(Count),
    Gaussian(Gaussian),
}

/// Hands each method to the family that is chosen.
macro_rules! delegate {
    ($(fn $name:ident $(<$V:ident: $bound:path>)? ($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        #[inline(always)]
        fn $name $(<$V: $bound>)? (self, $($argument: $type),*) -> $output {
            match self {
                Self::Bernoulli => Bernoulli.$name($($argument),*),
                Self::Count(own) => own.$name($($argument),*),
                Self::Gaussian(own) => own.$name($($argument),*),
            }
        }
    )*};
}

impl Family for Families {
    delegate! {
        fn admits(outcome: f64) -> bool;
        fn informativeness(outcome: f64, mean_outcome: f64) -> f64;
        fn link(mean: f64) -> f64;
        fn mean(linear: Linear<f64>) -> f64;
        fn mean_slope(mean: f64) -> f64;
        fn link_of_mixture(average: impl Fn(fn(Linear<f64>) -> f64) -> f64) -> f64;
        fn information<T: Real>(mean: T) -> T;
        fn draw(linear: Linear<f64>, uniform: f64, random: &mut Random) -> f64;
        fn log_likelihood<T: Real>(outcome: T, linear: Linear<T>) -> LogLikelihood<T>;
        fn saturated(outcome: f64) -> LogLikelihood<f64>;
        fn excess(outcome: f64, linear: Linear<f64>) -> f64;
        fn excess_unit() -> f64;
    }
}

impl Families {
    pub const POISSON: Self = Self::Count(Count::POISSON);

    pub fn negative_binomial(size: f64) -> Self {
        Self::Count(Count { size })
    }

    pub fn gaussian(sd: f64) -> Self {
        Self::Gaussian(Gaussian::new(sd))
    }

    #[inline(always)]
    pub fn is_binary(self) -> bool {
        matches!(self, Self::Bernoulli)
    }

    /// Whether the mean is the linear predictor itself, which then needs no bound.
    pub fn is_linear(self) -> bool {
        matches!(self, Self::Gaussian(_))
    }

    /// The size or the standard deviation, if the family has one to estimate.
    #[inline(always)]
    pub fn dispersion(self) -> Option<f64> {
        match self {
            Self::Count(own) if !own.is_poisson() => Some(own.size),
            Self::Gaussian(own) => Some(own.sd),
            _ => None,
        }
    }

    pub fn with_log_dispersion(self, log: f64) -> Self {
        match self {
            Self::Count(own) if !own.is_poisson() => Self::Count(Count::with_log_size(log)),
            Self::Gaussian(_) => Self::Gaussian(Gaussian::with_log_sd(log)),
            _ => self,
        }
    }

    /// Whether an edge list can leave its zeros out. The next is only for such a family.
    pub fn has_edge_lists(self) -> bool {
        self.dispersion().is_none()
    }

    pub fn tie_chance(self, linear: Linear<f64>) -> f64 {
        match self {
            Self::Bernoulli => Bernoulli.mean(linear),
            _ => -(-linear.exp).exp_m1(),
        }
    }
}
