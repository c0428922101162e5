//! The marginal estimator: memberships, states and node effects are integrated out by belief propagation,
//! and the parameters maximize what is left.

mod case;
mod climb;
mod curvature;
mod effects;
mod estimator;
mod evidence;
mod latent;
mod messages;
mod moves;
mod space;
#[cfg(test)]
mod tests;

pub use estimator::Marginal;
