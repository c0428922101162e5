//! The model that every estimator fits: ties, memberships, the chain of states, and priors.

pub mod chain;
mod definition;
pub mod dirichlet;
pub mod effects;
mod estimate;
mod exchange;
mod held;
pub mod labels;
mod layout;
pub mod newton;
mod priors;
pub mod tie;
mod totals;
mod uncertainty;

pub use definition::{Model, Pinned, PINNED_CONCENTRATION};
pub use estimate::{matching_concentration, Estimate};
pub use exchange::Exchange;
pub use held::{hold_shares, Held};
pub use layout::{Layout, Mode, TwoModes};
pub use priors::Priors;
pub use totals::DyadTotals;
pub use uncertainty::Uncertainty;
