//! Belief propagation in one period and state: parameters and warm messages in, and the period's evidence,
//! its gradient and the nodes' marginals out.

mod adapt;
mod aggregate;
mod cells;
mod integral;
mod listed;
mod listing;
mod local;
mod points;
mod proposal;
mod reader;
mod state;
mod sweep;
#[cfg(test)]
mod tests;
mod weak;

pub use cells::Side;
pub use local::{Inputs, Report};
pub use state::Messages;
pub use sweep::Swept;
