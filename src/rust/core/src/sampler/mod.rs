//! Exact draws from the posterior. `vignette("model")` has the steps of an iteration.
//!
//! Gibbs sampling of every role mixes far too slowly, since hundreds of dyads that say nothing pin each
//! membership where it is. So only the informative dyads have roles, and the rest are summed over theirs.

mod centred;
mod chain;
mod effects;
mod following;
mod hamiltonian;
mod lanes;
mod neighbours;
mod node;
mod nodes;
mod pass;
mod point;
mod record;
mod relabelling;
mod roles;
mod run;
mod target;
#[cfg(test)]
mod tests;

pub use record::{Draws, KEPT_DRAWS};
pub use run::{sample, Sampling};
