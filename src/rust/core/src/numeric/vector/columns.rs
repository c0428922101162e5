//! Kernels over matrices that have a column for each node, a vector of columns at a time.

use super::instructions::Instructions;
use super::real::{Kernel, Lanes};
use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;
use std::ops::Range;

/// No instruction set has more doubles in a vector.
const WIDEST: usize = 8;
/// About so many columns are one thread's task.
const COLUMNS_PER_TASK: usize = 2048;

/// Reads `M` matrices, and fills in `N`.
pub trait ColumnKernel<const M: usize, const N: usize>: Sync {
    /// Returns each column's term of a sum. A column may be visited twice.
    fn at<V: Lanes<f64>>(&self, columns: &mut Columns<V, M, N>) -> V;
}

/// The present columns of all the matrices.
pub struct Columns<'a, 'b, V, const M: usize, const N: usize> {
    pub zero: V,
    inputs: [&'a [f64]; M],
    stride: usize,
    /// Each row, from the task's first column on.
    outputs: [&'b mut [&'a mut [f64]]; N],
    at: usize,
    first: usize,
}

impl<V: Lanes<f64>, const M: usize, const N: usize> Columns<'_, '_, V, M, N> {
    #[inline(always)]
    pub fn get(&self, input: usize, row: usize) -> V {
        let at = row * self.stride + self.at;
        self.zero.load(&self.inputs[input][at..at + V::WIDTH])
    }

    #[inline(always)]
    pub fn set(&mut self, output: usize, row: usize, value: V) {
        let at = self.at - self.first;
        value.store(&mut self.outputs[output][row][at..at + V::WIDTH]);
    }
}

struct Task<'a, F, const M: usize, const N: usize> {
    kernel: &'a F,
    inputs: [&'a [f64]; M],
    stride: usize,
    range: Range<usize>,
    /// Those of all the outputs, which have so many each.
    rows: Vec<&'a mut [f64]>,
    n_rows: [usize; N],
}

impl<F: ColumnKernel<M, N>, const M: usize, const N: usize> Kernel<f64> for Task<'_, F, M, N> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Lanes<f64>>(mut self, zero: V) -> f64 {
        let (Range { start, end }, mut rest) = (self.range, &mut self.rows[..]);
        let outputs = self.n_rows.map(|n_rows| {
            let own;
            (own, rest) = std::mem::take(&mut rest).split_at_mut(n_rows);
            own
        });
        let mut columns = Columns {
            zero,
            inputs: self.inputs,
            stride: self.stride,
            outputs,
            at: start,
            first: start,
        };
        let mut sum = zero;
        for next in (start..end).step_by(V::WIDTH) {
            // The last vector overlaps the one before, so that none is partly filled.
            columns.at = next.min(end - V::WIDTH);
            let mut terms = self.kernel.at(&mut columns);
            if columns.at < next {
                let lanes = zero.lane_numbers();
                terms = lanes.if_below(zero.constant((next - columns.at) as f64), zero, terms);
            }
            sum = sum + terms;
        }
        sum.sum()
    }
}

impl Instructions {
    /// Runs a `kernel` on `inputs` with equally many columns. Returns outputs with `n_rows`, and the sum.
    pub fn by_columns<F: ColumnKernel<M, N>, const M: usize, const N: usize>(
        self,
        kernel: F,
        inputs: [ArrayView2<f64>; M],
        n_rows: [usize; N],
    ) -> ([Array2<f64>; N], f64) {
        let (n, inputs) =
            (inputs[0].ncols(), inputs.each_ref().map(|own| own.as_standard_layout()));
        let inputs = inputs.each_ref().map(|own| own.as_slice().expect("the layout is standard"));
        let mut outputs = n_rows.map(|n_rows| Array2::zeros((n_rows, n)));
        let (n_tasks, kernel) = ((n / COLUMNS_PER_TASK).max(1), &kernel);
        let task = |index: usize| {
            let (range, rows) = (
                index * n / n_tasks..(index + 1) * n / n_tasks,
                Vec::with_capacity(n_rows.iter().sum()),
            );
            Task { kernel, inputs, stride: n, range, rows, n_rows }
        };
        let mut tasks: Vec<_> = (0..n_tasks).map(task).collect();
        for output in &mut outputs {
            for mut row in output.as_slice_mut().expect("it is new").chunks_exact_mut(n.max(1)) {
                for task in &mut tasks {
                    let own;
                    (own, row) = row.split_at_mut(task.range.len());
                    task.rows.push(own);
                }
            }
        }
        let instructions = if n < WIDEST { Self::Scalar } else { self };
        let run = |task: Task<F, M, N>| instructions.double(task);
        let sum = match n_tasks {
            _ if n == 0 => 0.0,
            1 => tasks.into_iter().map(run).sum(),
            _ => tasks.into_par_iter().map(run).collect::<Vec<_>>().iter().sum(),
        };
        (outputs, sum)
    }

    /// `left` times the transpose of `right`, which have few rows and many columns, row by row.
    pub fn row_products(self, left: ArrayView2<f64>, right: ArrayView2<f64>) -> Vec<f64> {
        let (n, sides) = (left.ncols(), [left.as_standard_layout(), right.as_standard_layout()]);
        match n {
            0 => vec![0.0; left.nrows() * right.nrows()],
            _ => self.double(RowProducts(
                sides.each_ref().map(|own| own.as_slice().expect("the layout is standard")),
                n,
            )),
        }
    }
}

struct RowProducts<'a>([&'a [f64]; 2], usize);

impl Kernel<f64> for RowProducts<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn run<V: Lanes<f64>>(self, zero: V) -> Vec<f64> {
        let Self([left, right], n) = self;
        let mut products = Vec::with_capacity(left.len() / n * (right.len() / n));
        for left in left.chunks_exact(n) {
            for right in right.chunks_exact(n) {
                let (left, right) = (left.chunks_exact(V::WIDTH), right.chunks_exact(V::WIDTH));
                let (mut sum, mut rest) = (zero, 0.0);
                for (a, b) in left.remainder().iter().zip(right.remainder()) {
                    rest += a * b;
                }
                for (a, b) in left.zip(right) {
                    sum = zero.load(a).mul_add(zero.load(b), sum);
                }
                products.push(sum.sum() + rest);
            }
        }
        products
    }
}
