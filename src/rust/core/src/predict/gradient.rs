//! The gradient of a tie's mean: in B by column, γ, and β by state, group and covariate.
//!
//! With f a dyad's mean and v_g its value when one end acts in group g, that end adds
//! x π_g (v_g − f) to the gradient of f in β_g.

use super::predictor::{dot, membership, Nodes, Predictor};
use crate::error::Result;
use crate::model::dirichlet::alpha_slope;
use crate::model::tie::{Family, Linear};
use ndarray::{Array2, Array3, ArrayView1, Axis};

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
        for (mut own, alpha) in responsive.axis_iter_mut(Axis(1)).zip(predictor.alpha(nodes.x)?) {
            own.zip_mut_with(&alpha.t(), |share, &alpha| *share *= alpha_slope(alpha) / alpha);
        }
        for (node, mut own) in responsive.outer_iter_mut().enumerate() {
            own *= f64::from(!nodes.is_known(node));
        }
        Ok(Self { x: nodes.x.t().as_standard_layout().into_owned(), by_state, responsive })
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
pub(super) struct Gradient<'a, 'b> {
    predictor: &'a Predictor<'b>,
    pub regression: Regression,
    pub kappa: Array2<f64>,
    cells: Vec<Linear<f64>>,
    /// Each cell's mean, row by row.
    pub means: Vec<f64>,
    /// Of the last state that is possible.
    pub terms: Terms,
    /// The mean, and then perhaps its gradient.
    pub values: Vec<f64>,
}

impl<'a, 'b> Gradient<'a, 'b> {
    pub fn new(predictor: &'a Predictor<'b>, nodes: &Nodes, with_gradient: bool) -> Result<Self> {
        let k = predictor.n_groups();
        Ok(Self {
            predictor,
            regression: Regression::new(predictor, nodes)?,
            kappa: predictor.state_probabilities(nodes)?,
            cells: predictor.cells(),
            means: vec![0.0; k * k],
            terms: Terms::new(k, usize::from(with_gradient) * k * nodes.x.nrows()),
            values: vec![0.0; predictor.width(with_gradient)],
        })
    }

    /// For the dyad between these `ends`, with covariates `d` that give it this `shift`.
    pub fn set(&mut self, ends: [usize; 2], shift: Linear<f64>, d: ArrayView1<f64>) {
        let Self { predictor, regression, kappa, cells, means, terms, values } = self;
        predictor.cell_means(cells, shift, means);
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
            predictor.to_coefficients(means, d, gradient);
        }
    }
}

impl Predictor<'_> {
    /// The length of a value and perhaps its gradient.
    pub(super) fn width(&self, with_gradient: bool) -> usize {
        1 + usize::from(with_gradient) * (self.block.len() + self.gamma.len() + self.beta.len())
    }

    pub(super) fn cell_means(&self, cells: &[Linear<f64>], shift: Linear<f64>, means: &mut [f64]) {
        for (mean, cell) in means.iter_mut().zip(cells) {
            *mean = self.family.mean(cell.plus(shift));
        }
    }

    /// Turns each pair of roles' probability, or a change in it, into the gradient in B, and in γ.
    pub(super) fn to_coefficients(&self, means: &[f64], d: ArrayView1<f64>, gradient: &mut [f64]) {
        let k = self.n_groups();
        let (by_cell, by_covariate) = gradient.split_at_mut(k * k);
        for (h, column) in by_cell.chunks_exact_mut(k).enumerate() {
            for (g, own) in column.iter_mut().enumerate() {
                *own *= self.family.mean_slope(means[g * k + h]);
            }
        }
        let by_shift: f64 = by_cell.iter().sum();
        by_covariate.iter_mut().zip(d).for_each(|(own, d)| *own = d * by_shift);
    }
}
