//! Node effects, integrated out by Laplace's method.
//!
//! The optimizer takes their innovations to the mode along with everything else. The rest of the
//! integral, −½ log det(I + L′WL), holds still between two measurements of the information W. At each
//! of those, σ and ρ move to their best in the Gaussian model that W and the gradient define: the
//! iteration of Breslow and Clayton (1993). For the leanings, W and the gradient are averaged over
//! that Gaussian, as in variational Bayes.

mod dynamics;
mod information;
mod laplace;
mod leanings;
mod ridges;
mod skew;

pub use information::{Measurement, Reached};
pub use laplace::Laplace;
