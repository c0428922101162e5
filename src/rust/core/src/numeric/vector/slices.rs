//! Plain functions over whole arrays of doubles, backed by vector kernels.

use super::columns::{ColumnKernel, Columns};
use super::gamma::polygamma;
use super::instructions::Instructions;
use super::real::{Kernel, Lanes, Real};
use ndarray::{Array2, ArrayView2};

/// A function from `M` numbers to `N` numbers, which must be harmless where they are all one.
pub trait Function<const M: usize, const N: usize> {
    fn at<V: Real>(&self, x: [V; M]) -> [V; N];
}

struct BoundedExp {
    n_rows: usize,
    bound: f64,
}

impl ColumnKernel<1, 1> for BoundedExp {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, columns: &mut Columns<V, 1, 1>) -> V {
        for row in 0..self.n_rows {
            columns.set(0, row, columns.get(0, row).bounded_exp(self.bound));
        }
        columns.zero
    }
}

struct Ln;

impl Function<1, 1> for Ln {
    #[inline(always)]
    fn at<V: Real>(&self, [x]: [V; 1]) -> [V; 1] {
        [x.ln()]
    }
}

struct Polygamma;

impl Function<1, 3> for Polygamma {
    #[inline(always)]
    fn at<V: Real>(&self, [x]: [V; 1]) -> [V; 3] {
        polygamma(x)
    }
}

/// No instruction set is wider than this.
const PADDING: usize = 8;

struct Map<'a, F, const M: usize, const N: usize>(F, [&'a [f64]; M]);

impl<F: Function<M, N>, const M: usize, const N: usize> Kernel<f64> for Map<'_, F, M, N> {
    type Output = [Vec<f64>; N];

    #[inline(always)]
    fn run<V: Lanes<f64>>(self, zero: V) -> [Vec<f64>; N] {
        let Map(function, inputs) = self;
        let length = inputs[0].len();
        let mut outputs = std::array::from_fn(|_| vec![0.0; length + PADDING]);
        let (mut last, whole) = ([[1.0; PADDING]; M], length - length % V::WIDTH);
        for j in 0..M {
            last[j][..length - whole].copy_from_slice(&inputs[j][whole..]);
        }
        for at in (0..length).step_by(V::WIDTH) {
            let mut x = [zero; M];
            for j in 0..M {
                x[j] = zero.load(if at < whole { &inputs[j][at..] } else { &last[j] });
            }
            for (result, output) in function.at(x).into_iter().zip(&mut outputs) {
                result.store(&mut output[at..]);
            }
        }
        outputs
    }
}

impl Instructions {
    /// The `function` at each place of the `inputs`, which have one shape.
    pub fn map<const M: usize, const N: usize>(
        self,
        function: impl Function<M, N>,
        inputs: [ArrayView2<f64>; M],
    ) -> [Array2<f64>; N] {
        let inputs = inputs.each_ref().map(|own| own.as_standard_layout());
        let values = inputs.each_ref().map(|own| own.as_slice().expect("the layout is standard"));
        self.double(Map(function, values)).map(|mut output| {
            output.truncate(values[0].len());
            Array2::from_shape_vec(inputs[0].dim(), output)
                .expect("there is an output for each input")
        })
    }

    /// The exponential of each value, once it is brought within ±`bound`.
    pub fn bounded_exp(self, input: ArrayView2<f64>, bound: f64) -> Array2<f64> {
        let n_rows = input.nrows();
        let ([output], _) = self.by_columns(BoundedExp { n_rows, bound }, [input], [n_rows]);
        output
    }

    pub fn ln(self, input: ArrayView2<f64>) -> Array2<f64> {
        let [output] = self.map(Ln, [input]);
        output
    }

    /// ln Γ, digamma and trigamma of each value.
    pub fn polygamma(self, input: ArrayView2<f64>) -> [Array2<f64>; 3] {
        self.map(Polygamma, [input])
    }
}
