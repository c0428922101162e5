//! A log density and its gradient at a position.

use ndarray::Array1;

pub struct Point<E> {
    pub position: Array1<f64>,
    pub value: f64,
    pub gradient: Array1<f64>,
    /// Whatever else the evaluation found.
    pub extra: E,
}
