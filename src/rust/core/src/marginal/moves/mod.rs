//! Moves that no gradient makes. Each is kept only where it raises the objective.

mod exchange;
mod search;

pub use exchange::exchanges;
