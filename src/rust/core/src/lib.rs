//! Dynamic mixed-membership stochastic blockmodel regression (Olivella, Pratt and Imai, 2022).
//!
//! Build a [`Problem`] and call [`Problem::fit`] inside a rayon pool. Nothing here knows of R.

#![deny(unsafe_code)]
// Kernels index several arrays by group, as the equations do.
#![allow(clippy::needless_range_loop)]

mod collapsed;
mod driver;
mod error;
mod estimator;
mod linalg;
mod marginal;
mod model;
mod monitor;
mod network;
mod parallel;
mod passes;
mod problem;
mod search;
mod start;
mod stochastic;
#[cfg(test)]
mod testing;
mod vector;

pub use driver::Fit;
pub use error::{Error, Result};
pub use estimator::Ending;
pub use model::chain::transition_matrix;
pub use model::{Estimate, Layout, Priors};
pub use monitor::{Monitor, Progress, Stage};
pub use network::Design;
pub use problem::{Method, Problem, Settings};
pub use start::{Given, StartOptions};
pub use stochastic::Schedule;
pub use vector::Instructions;
