//! The default estimator: roles are summed out, and each membership is a Dirichlet.
//!
//! Every period has its own Dirichlets in every state, so that no state gains from being the one
//! that they were fitted to. Unlikely states sit out the iterations, and are rescored now and then.

mod adaptation;
mod aggregate;
#[cfg(test)]
mod aggregate_tests;
mod dyad;
mod effects;
mod estimator;
mod joint;
mod kernel;
#[cfg(test)]
mod large_tests;
mod local;
mod moves;
mod nodes;
mod optimizer;
mod pass;
mod patches;
mod period;
mod posterior;
mod resume;
mod schedule;
#[cfg(test)]
mod schedule_tests;
mod stochastic;
mod terms;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use estimator::Marginal;
pub use pass::log_likelihood_at;
pub use uncertainty::BUDGET as SOLVER_BUDGET;
