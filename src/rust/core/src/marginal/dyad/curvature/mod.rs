//! A dyad's second derivatives, in its ends' log λ and its cells' log-odds, a column at a time.

mod integrals;
mod interface;
mod moments;
mod tangents;
#[cfg(test)]
mod tests;

pub use integrals::IntegralsCurvature;
pub use interface::{Curvature, CurvedDyad};
pub use moments::MomentsCurvature;
