//! The second derivatives of non-ties in aggregate. They reach the nodes through Q alone, so
//! between nodes they have low rank.

use crate::marginal::aggregate::Aggregate;
use crate::model::tie::{cell, n_cells};
use ndarray::linalg::general_mat_mul;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut2, Axis};

/// The step of central differences in B, which here are in double precision.
const STEP: f64 = 1e-4;

pub struct AggregateHessian {
    k: usize,
    by_moments: Array2<f64>,
    /// The derivative of Q's upper triangle in each log λ, by node and then group.
    jacobian: Array2<f32>,
    /// That triangle against itself, and against B.
    in_moments: Array2<f32>,
    with_cells: Array2<f32>,
    /// B against itself.
    pub in_cells: Array2<f64>,
}

fn triangle(k: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..k).flat_map(move |g| (g..k).map(move |h| (g, h)))
}

/// Derivatives in a symmetric matrix, as derivatives in its upper triangle.
fn folded(matrix: &Array2<f64>) -> Array1<f32> {
    triangle(matrix.nrows())
        .map(|(g, h)| (matrix[[g, h]] * if g == h { 1.0 } else { 2.0 }) as f32)
        .collect()
}

/// Fills in the derivatives of E ππ′, a row for each log λ.
fn moment_slopes(lambda: ArrayView1<f64>, mut slopes: ArrayViewMut2<f32>) {
    let (k, total) = (lambda.len(), lambda.sum());
    for (c, (g, h)) in triangle(k).enumerate() {
        let second = lambda[h] + f64::from(g == h);
        let moment = lambda[g] * second / (total * (total + 1.0));
        for j in 0..k {
            let own = f64::from(j == g) + f64::from(j == h) * lambda[h] / second;
            slopes[[j, c]] =
                (moment * (own - lambda[j] / total - lambda[j] / (total + 1.0))) as f32;
        }
    }
}

impl AggregateHessian {
    pub fn new(aggregate: &Aggregate, is_free: &[bool]) -> Self {
        let Aggregate { layout, memberships, odds, moments, .. } = aggregate;
        let (k, n_moments) = (layout.n_groups(), n_cells(layout.n_groups(), false));
        let mut jacobian = Array2::zeros((is_free.len() * k, n_moments));
        for (node, slopes) in
            jacobian.axis_chunks_iter_mut(Axis(0), k).enumerate().filter(|(node, _)| is_free[*node])
        {
            moment_slopes(memberships.posterior.by_group().column(node), slopes);
        }
        let mut in_moments = Array2::zeros((n_moments, n_moments));
        for (c, mut column) in in_moments.columns_mut().into_iter().enumerate() {
            let unit = Array2::from_shape_fn((k, k), |(g, h)| f64::from(cell(k, false, g, h) == c));
            column.assign(&folded(&aggregate.slopes(odds, unit.view()).0));
        }
        let mut with_cells = Array2::zeros((n_moments, odds.len()));
        let mut in_cells = Array2::zeros((odds.len(), odds.len()));
        for c in 0..odds.len() {
            let [up, down] = [STEP, -STEP].map(|step| {
                let mut moved = odds.clone();
                moved[c] *= step.exp();
                aggregate.slopes(&moved, moments.view())
            });
            with_cells.column_mut(c).assign(&folded(&((up.0 - down.0) / (2.0 * STEP))));
            in_cells.column_mut(c).assign(&((up.1 - down.1) / (2.0 * STEP)));
        }
        let by_moments = aggregate.slopes(odds, moments.view()).0;
        Self { k, by_moments, jacobian, in_moments, with_cells, in_cells }
    }

    /// A node's log λ against themselves while the other nodes' Q holds still. With G the
    /// derivative in Q, this is the Hessian of (λ′Gλ + diag(G)·λ) / (Λ (Λ + 1)).
    pub fn own_block(&self, lambda: ArrayView1<f64>) -> Array2<f64> {
        let (field, total) = (&self.by_moments, lambda.sum());
        let product = field.dot(&lambda);
        let top = lambda.dot(&(&product + &field.diag()));
        let top_slope = (product * 2.0 + field.diag()) * lambda;
        let (first, second) =
            (total.recip() + (total + 1.0).recip(), total.powi(-2) + (total + 1.0).powi(-2));
        Array2::from_shape_fn((self.k, self.k), |(g, h)| {
            let own = f64::from(g == h) * (top_slope[g] - top * first * lambda[g]);
            let both =
                lambda[g] * lambda[h] * (2.0 * field[[g, h]] + top * (first * first + second));
            (own + both - first * (top_slope[g] * lambda[h] + top_slope[h] * lambda[g]))
                / (total * (total + 1.0))
        })
    }

    /// Subtracts every log λ against B from the first columns of `across`.
    pub fn subtract_across(&self, across: &mut Array2<f32>) {
        let mut by_cell = across.slice_mut(s![.., ..self.with_cells.ncols()]);
        general_mat_mul(-1.0, &self.jacobian, &self.with_cells, 1.0, &mut by_cell);
    }

    /// The rest of the Hessian in log λ, times each column of `vectors`.
    pub fn times(&self, vectors: ArrayView2<f32>) -> Array2<f32> {
        self.jacobian.dot(&self.in_moments.dot(&self.jacobian.t().dot(&vectors)))
    }
}
