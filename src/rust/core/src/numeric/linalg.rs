//! The few factorizations and assignments that the estimators need.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

fn to_nalgebra(matrix: ArrayView2<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]])
}

fn to_ndarray(matrix: &DMatrix<f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |at| matrix[at])
}

/// A factorized curvature matrix, made positive definite where it was not.
pub struct Curvature {
    factor: Cholesky<f64, Dyn>,
    pub was_definite: bool,
}

impl Curvature {
    /// Adds to the diagonal the least of 0, 10⁻⁴, 10⁻³, … times its size that allows a
    /// factorization, and then as much again, so that the result is not nearly singular.
    pub fn new(matrix: ArrayView2<f64>) -> Self {
        let matrix = to_nalgebra(matrix);
        let size = matrix.diagonal().map(|value| value.abs() + 1e-8);
        let damped = |by: f64| Cholesky::new(&matrix + DMatrix::from_diagonal(&(&size * by)));
        if let Some(factor) = damped(0.0) {
            return Self { factor, was_definite: true };
        }
        let enough = (-4..12).map(|power| 10f64.powi(power)).find(|&by| damped(by).is_some());
        let identity = || Cholesky::new_unchecked(DMatrix::identity(size.len(), size.len()));
        let factor = enough.and_then(|by| damped(2.0 * by)).unwrap_or_else(identity);
        Self { factor, was_definite: false }
    }

    pub fn solve(&self, gradient: ArrayView1<f64>) -> Array1<f64> {
        let gradient = DVector::from_iterator(gradient.len(), gradient.iter().copied());
        self.factor.solve(&gradient).iter().copied().collect()
    }

    pub fn log_determinant(&self) -> f64 {
        self.factor.ln_determinant()
    }

    pub fn inverse(&self) -> Array2<f64> {
        to_ndarray(&self.factor.inverse())
    }
}

/// `matrix`⁻¹ `sides`, unless the matrix is singular.
pub fn solve(matrix: ArrayView2<f64>, sides: ArrayView2<f64>) -> Option<Array2<f64>> {
    let solved = to_nalgebra(matrix).lu().solve(&to_nalgebra(sides))?;
    solved.iter().all(|value| value.is_finite()).then(|| to_ndarray(&solved))
}

/// The eigenvalues of a symmetric matrix, largest first, and its eigenvectors by column.
pub fn symmetric_eigen(matrix: ArrayView2<f64>) -> (Array1<f64>, Array2<f64>) {
    let eigen = to_nalgebra(matrix).symmetric_eigen();
    let mut order: Vec<usize> = (0..matrix.nrows()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    let values = order.iter().map(|&i| eigen.eigenvalues[i]).collect();
    (values, to_ndarray(&eigen.eigenvectors.select_columns(&order)))
}

/// An orthonormal basis for the columns of a tall matrix.
pub fn orthonormal(matrix: ArrayView2<f64>) -> Array2<f64> {
    to_ndarray(&to_nalgebra(matrix).qr().q())
}

/// The column for each row of a square matrix that gives the largest total.
pub fn best_assignment(gain: ArrayView2<f64>) -> Vec<usize> {
    let size = gain.nrows();
    let solved = lsap::solve(size, size, &gain.iter().copied().collect(), true);
    solved.map_or_else(|_| (0..size).collect(), |(_, columns)| columns)
}

#[inline]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

pub fn largest_magnitude<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |largest, value| largest.max(value.abs()))
}

/// The position of the first largest value.
pub fn arg_max(values: impl IntoIterator<Item = f64>) -> usize {
    let better = |best: (usize, f64), next: (usize, f64)| if next.1 > best.1 { next } else { best };
    values.into_iter().enumerate().fold((0, f64::NEG_INFINITY), better).0
}

/// Turns log weights into probabilities, and returns the log of their sum.
pub fn softmax(mut weights: ndarray::ArrayViewMut1<f64>) -> f64 {
    let top = weights.fold(f64::NEG_INFINITY, |top, &weight| top.max(weight));
    weights.mapv_inplace(|weight| (weight - top).exp());
    let total = weights.sum();
    weights /= total;
    top + total.ln()
}

/// Of a symmetric matrix with no negative eigenvalue.
pub fn pseudo_inverse(matrix: ArrayView2<f64>) -> Array2<f64> {
    let (values, vectors) = symmetric_eigen(matrix);
    let inverses = values.mapv(|own| if own > 1e-12 * values[0] { own.recip() } else { 0.0 });
    (&vectors * &inverses).dot(&vectors.t())
}

pub fn outer(vector: &Array1<f64>) -> Array2<f64> {
    vector * &vector.view().insert_axis(ndarray::Axis(1))
}
