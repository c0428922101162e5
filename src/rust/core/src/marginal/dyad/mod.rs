//! E log(π_p′ L π_q) for one dyad under Dirichlet memberships, and its derivatives.

mod curvature;
mod integrals;
mod interaction;
mod moments;
mod terms;

pub use curvature::{Curvature, CurvedDyad, IntegralsCurvature, MomentsCurvature};
pub use integrals::by_integrals;
pub use moments::by_two_moments;
pub use terms::{Cells, End};
