//! Dyads and nodes: as the caller holds them, and packed for the kernels.

mod absent;
mod design;
mod histories;
mod packing;
mod pairs;
mod period;
mod rows;
mod size;
pub mod sums;
pub mod table;
#[cfg(test)]
mod tests;
pub mod tiles;

pub use design::Design;
pub use histories::Link;
pub use packing::Packing;
pub use pairs::Pairs;
pub use period::{Network, Period, Tie};
pub use rows::{Rows, NO_TWIN, SPARE};
pub use size::Size;
