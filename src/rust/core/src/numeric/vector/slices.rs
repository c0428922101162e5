//! Plain functions over whole arrays of doubles, backed by vector kernels.

use super::gamma::polygamma;
use super::instructions::Instructions;
use super::real::{Kernel, Lanes, Real};
use ndarray::{Array2, ArrayView2};

/// A function from one number to `N` numbers.
trait Function<const N: usize> {
    fn at<V: Real>(&self, x: V) -> [V; N];
}

struct BoundedExp(f64);

impl Function<1> for BoundedExp {
    #[inline(always)]
    fn at<V: Real>(&self, x: V) -> [V; 1] {
        [x.at_least(x.constant(-self.0)).at_most(x.constant(self.0)).exp()]
    }
}

struct Ln;

impl Function<1> for Ln {
    #[inline(always)]
    fn at<V: Real>(&self, x: V) -> [V; 1] {
        [x.ln()]
    }
}

struct Polygamma;

impl Function<3> for Polygamma {
    #[inline(always)]
    fn at<V: Real>(&self, x: V) -> [V; 3] {
        polygamma(x)
    }
}

/// No instruction set is wider than this.
const PADDING: usize = 8;

struct Map<'a, F, const N: usize>(F, &'a [f64]);

impl<F: Function<N>, const N: usize> Kernel<f64> for Map<'_, F, N> {
    type Output = [Vec<f64>; N];

    #[inline(always)]
    fn run<V: Lanes<f64>>(self, zero: V) -> [Vec<f64>; N] {
        let Map(function, input) = self;
        let mut outputs = std::array::from_fn(|_| vec![0.0; input.len() + PADDING]);
        let mut last = [1.0; PADDING];
        let whole = input.len() - input.len() % V::WIDTH;
        last[..input.len() - whole].copy_from_slice(&input[whole..]);
        for at in (0..input.len()).step_by(V::WIDTH) {
            let results = function.at(zero.load(if at < whole { &input[at..] } else { &last }));
            for (result, output) in results.into_iter().zip(&mut outputs) {
                result.store(&mut output[at..]);
            }
        }
        outputs
    }
}

impl Instructions {
    fn map<const N: usize>(
        self,
        function: impl Function<N>,
        input: ArrayView2<f64>,
    ) -> [Array2<f64>; N] {
        let input = input.as_standard_layout();
        let values = input.as_slice().expect("the layout is standard");
        self.double(Map(function, values)).map(|mut output| {
            output.truncate(values.len());
            Array2::from_shape_vec(input.dim(), output).expect("there is an output for each input")
        })
    }

    /// The exponential of each value, once it is brought within ±`bound`.
    pub fn bounded_exp(self, input: ArrayView2<f64>, bound: f64) -> Array2<f64> {
        let [output] = self.map(BoundedExp(bound), input);
        output
    }

    pub fn ln(self, input: ArrayView2<f64>) -> Array2<f64> {
        let [output] = self.map(Ln, input);
        output
    }

    /// ln Γ, digamma and trigamma of each value.
    pub fn polygamma(self, input: ArrayView2<f64>) -> [Array2<f64>; 3] {
        self.map(Polygamma, input)
    }
}
