//! A small matrix times a few rows of any width, too often for a matrix library's setting up to pay.

use super::instructions::Instructions;
use super::real::{Kernel, Lanes};

/// A matrix that is stored row by row, or its transpose.
#[derive(Clone, Copy)]
pub struct Small<'a> {
    values: &'a [f64],
    shape: [usize; 2],
    strides: [usize; 2],
}

impl<'a> Small<'a> {
    pub fn new(values: &'a [f64], n_columns: usize) -> Self {
        Self { values, shape: [values.len() / n_columns, n_columns], strides: [n_columns, 1] }
    }

    pub fn t(self) -> Self {
        let Self { values, shape: [n_rows, n_columns], strides: [down, across] } = self;
        Self { values, shape: [n_columns, n_rows], strides: [across, down] }
    }
}

struct Product<'a>(Small<'a>, &'a [f64], &'a mut [f64]);

impl Kernel<f64> for Product<'_> {
    type Output = ();

    /// The compiler vectorizes these loops itself, for the instruction set that it is given.
    #[inline(always)]
    fn run<V: Lanes<f64>>(self, _: V) {
        let Self(Small { values, shape: [n_rows, _], strides: [down, across] }, rows, sums) = self;
        if sums.len() == n_rows {
            for (j, value) in rows.iter().enumerate() {
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum += values[i * down + j * across] * value;
                }
            }
            return;
        }
        let width = sums.len() / n_rows;
        for (i, sums) in sums.chunks_exact_mut(width).enumerate() {
            for (j, row) in rows.chunks_exact(width).enumerate() {
                let factor = values[i * down + j * across];
                if factor != 0.0 {
                    sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
                }
            }
        }
    }
}

impl Instructions {
    /// Adds `matrix` times `rows` to `sums`.
    pub fn add_product(self, matrix: Small, rows: &[f64], sums: &mut [f64]) {
        assert_eq!(rows.len() * matrix.shape[0], sums.len() * matrix.shape[1]);
        self.double(Product(matrix, rows, sums));
    }

    /// Overwrites `product` with `matrix` times `rows`.
    pub fn product(self, matrix: Small, rows: &[f64], product: &mut [f64]) {
        product.fill(0.0);
        self.add_product(matrix, rows, product);
    }
}
