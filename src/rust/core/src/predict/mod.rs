//! What follows from given parameters: memberships, the means of ties, effects, and draws.

mod all_pairs;
mod averages;
mod carry;
mod cells;
mod draw;
mod edge_list;
mod effect;
mod gradient;
mod mean;
mod predictor;
mod rates;
mod score;
mod spread;
#[cfg(test)]
mod tests;

pub use averages::average_effects;
pub use carry::{carry, Normals, Onward};
pub use effect::{Effects, Sums};
pub use mean::Scale;
pub use predictor::{Dyads, Nodes, Predictor};
pub use spread::Spread;
