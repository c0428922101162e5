//! What a sweep is given, and what it gathers at each node.

use super::cells::Side;
use crate::model::{Layout, Model};
use crate::network::SPARE;
use crate::numeric::vector::groups::triangle;
use ndarray::Array2;
use std::ops::Range;

/// All that the rest of the model says to one period in one state.
#[derive(Clone)]
pub struct Inputs<'a> {
    pub model: &'a Model<'a>,
    pub period: usize,
    pub sides: &'a [Side],
    /// Groups × nodes.
    pub alpha: Array2<f64>,
    /// For each side, or for none.
    pub activities: Vec<Vec<f32>>,
}

impl<'a> Inputs<'a> {
    pub fn new(model: &'a Model<'a>, period: usize, sides: &'a [Side], alpha: Array2<f64>) -> Self {
        let blank = vec![0.0; alpha.ncols() + SPARE];
        Self { model, period, sides, alpha, activities: vec![blank; model.layout.n_activities()] }
    }

    /// Among all the node-periods.
    pub fn nodes(&self) -> Range<usize> {
        self.model.network.periods[self.period].nodes.clone()
    }
}

/// The columns of what a sweep says of each node, after the gradient in its log α. Only a sweep that
/// measures has the last three.
#[derive(Clone)]
pub struct Report {
    pub by_activity: Range<usize>,
    /// What its dyads say of its activities, and as a triangle of its membership.
    pub activity_information: Range<usize>,
    pub precision: Range<usize>,
    /// Half of its dyads' gradient in the dyadic parameters.
    pub scores: Range<usize>,
}

impl Report {
    pub fn new(layout: &Layout, measures: bool) -> Self {
        let (k, n_activities) = (layout.n_groups(), layout.n_activities());
        let mut end = k;
        let mut next = |length: usize, is_there: bool| {
            end += length * usize::from(is_there);
            end - length * usize::from(is_there)..end
        };
        Self {
            by_activity: next(n_activities, true),
            activity_information: next(n_activities, measures),
            precision: next(triangle(k), measures && !layout.leanings().is_empty()),
            scores: next(layout.n_dyadic(), measures),
        }
    }
}

/// A node's likelihood, with δ its membership less the `mean` that it had:
/// exp(`linear`·δ + δ′ `quadratic` δ) times a factor π·v for each listed dyad.
#[derive(Default)]
pub struct Local {
    pub mean: Vec<f32>,
    /// Triangles.
    pub covariance: Vec<f32>,
    pub quadratic: Vec<f32>,
    pub linear: Vec<f32>,
    /// Each group's v, scaled so that `mean`·v is one, and each factor's power.
    pub factors: Vec<Vec<f32>>,
    pub powers: Vec<f32>,
    pub n_factors: usize,
    /// Its part of the evidence, but for its integral.
    pub value: f64,
    pub scores: Vec<f64>,
    /// For each side, the slope in its activity and the information about it.
    pub activities: Vec<[f64; 2]>,
}

impl Local {
    /// Starts again, from a node's `belief`, with room for so many factors.
    #[inline(always)]
    pub fn reset(&mut self, inputs: &Inputs, belief: &[f32], n_factors: usize) {
        fn zeros<T: Default + Clone>(values: &mut Vec<T>, length: usize) {
            values.clear();
            values.resize(length, T::default());
        }
        let k = inputs.alpha.nrows();
        self.mean.clear();
        self.mean.extend(belief[..k].iter().map(|root| root * root));
        self.covariance.clear();
        self.covariance.extend_from_slice(&belief[k..k + triangle(k)]);
        zeros(&mut self.linear, k);
        zeros(&mut self.quadratic, triangle(k));
        zeros(&mut self.scores, inputs.model.layout.n_dyadic());
        zeros(&mut self.activities, inputs.sides.len());
        if self.powers.len() < n_factors + SPARE {
            self.powers = vec![1.0; 2 * n_factors + SPARE];
            self.factors = vec![self.powers.clone(); k];
        }
        (self.n_factors, self.value) = (0, 0.0);
    }
}
