//! Node effects: activities, which add to the log-odds of a node's ties, and leanings, which add to
//! its log α. Each follows a stationary Gaussian autoregression over the node's periods.

mod chains;
mod dynamics;
mod smoother;
#[cfg(test)]
mod tests;
mod values;

pub use chains::Chains;
pub use dynamics::{log_prior, Dynamics, SD_SCALE};
pub use smoother::{evidence, invert, Smoother};
pub use values::{EffectKinds, NodeEffects, Process};
