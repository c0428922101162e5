//! The gradient of a tie's mean: in B by column, γ, and β by state, group and covariate.
//!
//! With f a dyad's mean and v_g its value when one end acts in group g, that end adds
//! x π_g (v_g − f) to the gradient of f in β_g.

use super::cells::Cells;
use super::predictor::{membership, of_both_ends, Dyads, Nodes, Predictor, Row};
use crate::error::Result;
use crate::model::dirichlet::alpha_slope;
use crate::numeric::linalg::dot;
use ndarray::{Array2, Array3, ArrayView1, Axis};
use std::f64::consts::PI;

/// The membership regression at one set of covariates.
pub(super) struct Regression {
    /// Node-periods × columns.
    x: Array2<f64>,
    pub by_state: Array3<f64>,
    /// The same, and zero where it does not respond to β: if it is known, or α is at a bound.
    pub responsive: Array3<f64>,
}

impl Regression {
    pub fn new(predictor: &Predictor, nodes: &Nodes) -> Result<Self> {
        let by_state = predictor.memberships_by_state(nodes)?;
        let mut responsive = by_state.clone();
        for (mut own, alpha) in responsive.axis_iter_mut(Axis(1)).zip(predictor.alpha(nodes)?) {
            own.zip_mut_with(&alpha.t(), |share, &alpha| *share *= alpha_slope(alpha) / alpha);
        }
        for (node, mut own) in responsive.outer_iter_mut().enumerate() {
            // Noise in the leanings acts about as more of the Gumbel noise that picks a role.
            let flattening = (1.0 + nodes.leaning_variance(node) * 6.0 / (PI * PI)).sqrt();
            own *= f64::from(!nodes.is_known(node)) / flattening;
        }
        Ok(Self { x: nodes.x.t().as_standard_layout().into_owned(), by_state, responsive })
    }

    /// A dyad's mean in one state. `means` has each cell's, row by row.
    pub fn mean(&self, means: &[f64], ends: [usize; 2], state: usize) -> f64 {
        let [p, q] = ends.map(|node| membership(&self.by_state, node, state));
        means.chunks_exact(q.len()).zip(p).map(|(row, share)| share * dot(row, q)).sum()
    }

    /// Adds the gradient of π·`values` in one state's β, for one node.
    pub fn add_gradient(&self, node: usize, state: usize, values: &[f64], gradient: &mut [f64]) {
        let mean = dot(membership(&self.by_state, node, state), values);
        let x = self.x.row(node).to_slice().expect("the layout is standard");
        let groups = membership(&self.responsive, node, state).iter().zip(values);
        for (by_covariate, (share, value)) in gradient.chunks_exact_mut(x.len()).zip(groups) {
            let slope = share * (value - mean);
            by_covariate.iter_mut().zip(x).for_each(|(sum, x)| *sum += x * slope);
        }
    }
}

/// One dyad in one state, at one set of covariates.
pub(super) struct Terms {
    pub mean: f64,
    /// The mean given the role of each end.
    pub by_role: [Vec<f64>; 2],
    pub by_beta: Vec<f64>,
}

impl Terms {
    /// With room for the gradient in `n_beta` coefficients, which may be none.
    pub fn new(k: usize, n_beta: usize) -> Self {
        Self { mean: 0.0, by_role: [vec![0.0; k], vec![0.0; k]], by_beta: vec![0.0; n_beta] }
    }

    /// `means` has each cell's, row by row.
    pub fn set(&mut self, of: &Regression, means: &[f64], ends: [usize; 2], state: usize) {
        let [p, q] = ends.map(|node| membership(&of.by_state, node, state));
        let [by_sender, by_receiver] = &mut self.by_role;
        by_receiver.fill(0.0);
        for ((own, row), share) in by_sender.iter_mut().zip(means.chunks_exact(q.len())).zip(p) {
            *own = dot(row, q);
            by_receiver.iter_mut().zip(row).for_each(|(sum, mean)| *sum += share * mean);
        }
        self.mean = dot(p, by_sender);
        if self.by_beta.is_empty() {
            return;
        }
        self.by_beta.fill(0.0);
        for (node, values) in ends.into_iter().zip(&self.by_role) {
            of.add_gradient(node, state, values, &mut self.by_beta);
        }
    }
}

/// Works out one dyad after another. What it holds is of the last.
pub(super) struct Gradient {
    pub regression: Regression,
    pub kappa: Array2<f64>,
    pub cells: Cells,
    /// Of the last state that is possible.
    pub terms: Terms,
    /// The mean, and then perhaps its gradient.
    pub values: Vec<f64>,
}

impl Gradient {
    pub fn new(predictor: &Predictor, nodes: &Nodes, with_gradient: bool) -> Result<Self> {
        let k = predictor.n_groups();
        Ok(Self {
            regression: Regression::new(predictor, nodes)?,
            kappa: predictor.state_probabilities(nodes)?,
            cells: Cells::new(predictor),
            terms: Terms::new(k, usize::from(with_gradient) * k * nodes.x.nrows()),
            values: vec![0.0; predictor.width(with_gradient)],
        })
    }

    /// For a `row` with covariates `d`.
    pub fn set(&mut self, row: &Row, d: ArrayView1<f64>) {
        let Self { regression, kappa, cells, terms, values } = self;
        cells.set(row);
        let (ends, means) = (row.ends, &cells.means);
        values.fill(0.0);
        let (mean, gradient) = values.split_at_mut(1);
        for (state, &kappa) in kappa.row(ends[0]).indexed_iter().filter(|own| *own.1 > 0.0) {
            terms.set(regression, means, ends, state);
            mean[0] += kappa * terms.mean;
            if gradient.is_empty() {
                continue;
            }
            let [p, q] = ends.map(|node| membership(&regression.by_state, node, state));
            for (column, q) in gradient.chunks_exact_mut(p.len()).zip(q) {
                column.iter_mut().zip(p).for_each(|(sum, p)| *sum += kappa * p * q);
            }
            let by_beta = &mut gradient[means.len() + d.len() + state * terms.by_beta.len()..];
            by_beta.iter_mut().zip(&terms.by_beta).for_each(|(to, own)| *to = kappa * own);
        }
        if !gradient.is_empty() {
            cells.to_coefficients(d, gradient);
        }
    }
}

impl Predictor<'_> {
    /// Lets a row's activities follow B and γ in its `gradient`, and returns the slope in those. They take
    /// back most of a change in B, so an error with them held would be far too large.
    pub(super) fn add_response(&self, dyads: &Dyads, row: &Row, gradient: &mut [f64]) -> f64 {
        let by_shift: f64 = gradient.iter().take(self.block.len()).sum();
        let responses = dyads.response.iter().flat_map(|own| own.axis_iter(Axis(1)));
        for (slope, response) in gradient.iter_mut().zip(responses) {
            *slope += by_shift * of_both_ends(response, row.ends);
        }
        by_shift
    }

    /// The length of a value and perhaps its gradient.
    pub fn width(&self, with_gradient: bool) -> usize {
        1 + usize::from(with_gradient) * (self.block.len() + self.gamma.len() + self.beta.len())
    }
}
