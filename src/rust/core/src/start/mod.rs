//! Starting values.

mod align;
mod clusters;
mod draw;
pub mod effects;
mod gibbs;
mod given;
mod kmeans;
mod spectral;
pub mod states;
#[cfg(test)]
mod tests;

pub use clusters::StartOptions;
pub use draw::Starts;
pub use given::Given;
