//! What a tie is: a [`Family`] of outcomes given two roles, and the [`BlockShape`] of the roles.

mod bernoulli;
mod count;
mod families;
mod family;
mod gaussian;
mod likelihoods;
mod linear;
mod non_tie;
mod shape;
#[cfg(test)]
mod tests;

pub use bernoulli::Bernoulli;
pub use count::Count;
pub use families::Families;
pub use family::{Family, LogLikelihood};
pub use gaussian::LEAST_SD;
pub use likelihoods::{Scaled, TieModel, LEAST_LIKELIHOOD};
pub use linear::{Coefficients, Linear, Observed};
pub use non_tie::non_tie;
pub use shape::{cell, n_cells, BlockShape};
