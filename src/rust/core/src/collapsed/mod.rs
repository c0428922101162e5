//! The published estimator: collapsed variational EM, with explicit roles for every dyad.

mod acceleration;
mod estimator;
mod iteration;
mod rescoring;
mod resume;
mod role_prior;
mod roles;
mod states;
mod stochastic;
mod sweep;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use iteration::Collapsed;
pub use stochastic::Stochastic;
