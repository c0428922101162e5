//! Arithmetic written once, and run on scalars or on the machine's vector instructions.
//!
//! A kernel is generic over [`Lanes`]. Everything that it calls must be `#[inline(always)]`:
//! only inlined code is compiled for the instruction set that is chosen at run time.

mod columns;
mod dual;
mod gamma;
pub mod groups;
mod instructions;
mod packed;
mod products;
mod real;
pub mod reductions;
mod scalar;
mod slices;
mod square;
mod sums;
#[cfg(test)]
mod tests;
#[cfg(all(feature = "wide", target_arch = "x86_64"))]
mod wide;

pub use columns::{ColumnKernel, Columns};
pub use dual::Dual;
pub use gamma::{ln_gamma, polygamma, stirling_error};
pub use instructions::{each_group, n_groups, GroupKernel, Instructions, MAX_GROUPS};
pub use products::Small;
pub use real::{Kernel, Lanes, Real, SMALL};
pub use slices::Function;
pub use square::Square;
pub use sums::Sums;
