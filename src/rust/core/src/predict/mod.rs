//! What follows from given parameters: memberships, the means of ties, effects, and draws.

mod all_pairs;
mod draw;
mod effect;
mod gradient;
mod mean;
mod predictor;
mod rates;
mod spread;
#[cfg(test)]
mod tests;

pub use effect::Effects;
pub use mean::Scale;
pub use predictor::{Dyads, Nodes, Predictor};
