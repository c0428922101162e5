//! All that a kind of node effect must say about how it enters a period.

use crate::marginal::messages::Inputs;
use ndarray::{Array2, ArrayView2};
use std::sync::Arc;

/// What the node's other periods, and for some kinds this one too, say of each node-period's effects.
/// Vectors here are flat, by node-period and then effect.
pub struct Moments {
    /// The posterior mean, and the gradient of the prior that holds it there.
    pub mean: Vec<f64>,
    pub pull: Vec<f64>,
    /// What the periods are given.
    pub centre: Vec<f64>,
    /// [`Kind::spread`], or without a cavity each effect's deviation, with a fixed, random sign.
    pub spread: Arc<Vec<f64>>,
    /// The effects' part of the evidence.
    pub value: f64,
}

/// `inputs` are without any effects, except in `apply`, and `report` is a sweep's.
pub trait Kind: Send + Sync {
    /// Whether a period integrates over what the others say, as in expectation propagation. If not, it
    /// averages over the posterior, as in variational Bayes.
    fn takes_cavity(&self) -> bool;

    /// What the periods need of the covariance of a `cavity` of `d` effects.
    fn spread(&self, _d: usize, _cavity: &[f64], _to: &mut [f64]) {}

    fn apply(&self, moments: &Moments, sign: f64, inputs: &mut Inputs);

    /// The gradient in the centre, as nodes × effects. Takes its own part out of that in log α.
    fn gradient(
        &self,
        moments: &Moments,
        inputs: &Inputs,
        report: ArrayView2<f32>,
        by_log_alpha: &mut Array2<f64>,
    ) -> Array2<f64>;

    /// The period's evidence, to first order in what it is given, up to a constant.
    fn first_order(&self, moments: &Moments, inputs: &Inputs, report: ArrayView2<f32>) -> f64;

    /// What the period says of each node's effects, with a row for each node's matrix.
    fn information(
        &self,
        moments: &Moments,
        inputs: &Inputs,
        report: ArrayView2<f32>,
    ) -> Array2<f64>;
}
