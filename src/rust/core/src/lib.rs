//! Dynamic mixed-membership stochastic blockmodel regression (Olivella, Pratt and Imai, 2022).
//!
//! Build a [`Problem`] and call [`Problem::fit`] inside a rayon pool, and ask a [`Predictor`] what
//! follows from the estimates. Nothing here knows of R. CONTRIBUTING.md has the floors.

#![deny(unsafe_code)]
// Kernels index several arrays by group, as the equations do.
#![allow(clippy::needless_range_loop)]

mod collapsed;
mod error;
mod estimator;
mod fit;
mod marginal;
mod model;
mod monitor;
mod network;
mod numeric;
pub mod predict;
mod sampler;
mod start;
#[cfg(test)]
mod testing;

pub use error::{Error, Result};
pub use estimator::{Ending, Evidence, SearchOptions, StepSchedule};
pub use fit::{Fit, Job, Method, Problem, Settings};
pub use model::chain::{transition_matrix, MAX_STATES};
pub use model::dirichlet::LOG_ALPHA_BOUND;
pub use model::effects::{Dynamics, EffectKinds, NodeEffects};
pub use model::labels::{matching, Agreement};
pub use model::tie::{BlockShape, Families, LEAST_SD};
pub use model::{matching_concentration, Estimate, Held, Layout, Priors, TwoModes};
pub use monitor::{Monitor, Progress, Stage};
pub use network::{Design, Size};
pub use numeric::vector::{Instructions, MAX_GROUPS};
pub use predict::Predictor;
pub use sampler::{Draws, Sampling};
pub use start::{Given, StartOptions};
