//! Dyads and nodes: as the caller holds them, and packed for the kernels.

mod absent;
mod design;
pub mod ends;
mod histories;
mod packing;
mod pairs;
mod patch;
mod period;
mod size;
pub mod span;
#[cfg(test)]
mod tests;
pub mod tiles;

pub use design::Design;
pub use histories::Link;
pub use packing::Packing;
pub use pairs::Pairs;
pub use patch::Patch;
pub use period::{Network, Period, Tie};
pub use size::Size;
