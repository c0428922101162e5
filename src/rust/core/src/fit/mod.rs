//! A whole fit: checks a problem, tries the starts, iterates and stops. Only this floor names the
//! estimators.

mod annealing;
mod driver;
mod held_out;
mod multistart;
mod one_group;
mod passes;
mod problem;
mod resources;
mod sampling;
#[cfg(test)]
mod tests;

pub use driver::Fit;
pub use problem::{Method, Problem, Settings};
pub use resources::Job;
