//! What a tie is: a [`Family`] of outcomes given two roles, and the [`BlockShape`] of the roles.

mod bernoulli;
mod families;
mod family;
mod linear;
mod shape;
#[cfg(test)]
mod tests;

pub use bernoulli::{non_tie_terms, Bernoulli};
pub use families::{Families, TieModel};
pub use family::Family;
pub use linear::{Linear, Observed};
pub use shape::{cell, n_cells, BlockShape};
