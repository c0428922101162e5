//! Belief propagation in one period and state: parameters and warm messages in, and the period's evidence,
//! its gradient and the nodes' marginals out.

mod aggregate;
mod cells;
mod dyads;
mod integral;
mod listing;
mod local;
mod proposal;
mod state;
mod sweep;
#[cfg(test)]
mod tests;

pub use cells::Side;
pub use local::{lower, Inputs, Report};
pub use state::Messages;
pub use sweep::Swept;
