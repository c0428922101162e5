//! Standard errors that allow for uncertain memberships and states.

mod aggregate;
mod blocks;
mod coupling;
mod dispersion;
mod effects;
mod hessian;
mod information;
mod nodes;
mod parts;
mod sampled;
mod schur;
mod solve;

pub use information::measure;
pub use schur::BUDGET;
#[cfg(test)]
pub use {information::information, schur::Budget};
