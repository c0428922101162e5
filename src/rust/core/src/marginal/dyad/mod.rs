//! E log(π_p′ L π_q) for one dyad under Dirichlet memberships, and its derivatives.

mod curvature;
mod gap;
mod integrals;
mod interaction;
mod moments;
mod terms;

pub use curvature::{Curvature, CurvedDyad, IntegralsCurvature, MomentsCurvature};
pub use integrals::{by_integrals, Weights, Workspace};
pub use moments::{Moments, Products, Slopes};
pub use terms::End;
#[cfg(test)]
pub use {integrals::by_two_integrals, moments::by_two_moments};
