//! Standard errors that allow for uncertain memberships and states.

mod aggregate;
mod coupling;
mod hessian;
mod information;
mod schur;
mod solve;

pub use information::measure;
pub use schur::BUDGET;
#[cfg(test)]
pub use {information::information, schur::Budget};
