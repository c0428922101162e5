//! Starting values.

mod align;
mod baseline;
pub mod beta;
mod clusters;
mod draw;
pub mod effects;
mod gibbs;
mod given;
mod graph;
mod kmeans;
mod screening;
mod spectral;
pub mod states;
#[cfg(test)]
mod tests;

pub use baseline::Baseline;
pub use clusters::StartOptions;
pub use draw::Starts;
pub use given::Given;
pub use screening::{suits as suits_screening, Standing};
