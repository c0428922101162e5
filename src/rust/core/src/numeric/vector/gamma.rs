//! The log of the gamma function and its derivatives, together and without branches.

use super::real::Real;

/// Steps of Γ(x + 1) = x Γ(x) that bring any x into the range of Stirling's series.
const STEPS: usize = 8;
/// The Bernoulli numbers B₂, B₄, …, B₁₂.
const BERNOULLI: [f64; 6] =
    [1.0 / 6.0, -1.0 / 30.0, 1.0 / 42.0, -1.0 / 30.0, 5.0 / 66.0, -691.0 / 2730.0];
const HALF_LN_TAU: f64 = 0.918_938_533_204_672_7;

/// ln Γ, digamma and trigamma of an x between 10⁻³⁰ and 10³⁰.
#[inline(always)]
pub fn polygamma<T: Real>(x: T) -> [T; 3] {
    let (zero, half, one) = (x.constant(0.0), x.constant(0.5), x.constant(1.0));
    // x (x + 1) … (x + 7), its derivative, and half of its second derivative.
    let (mut product, mut first, mut second) = (x, one, zero);
    for step in 1..STEPS {
        let factor = x + x.constant(step as f64);
        second = second.mul_add(factor, first);
        first = first.mul_add(factor, product);
        product = product * factor;
    }
    let z = x + x.constant(STEPS as f64);
    let (ln_z, inverse, inverse_product) = (z.ln(), one / z, one / product);
    let square = inverse * inverse;
    let mut series = [zero; 3];
    for term in (0..BERNOULLI.len()).rev() {
        let (number, order) = (BERNOULLI[term], 2.0 * (term + 1) as f64);
        series[0] = series[0].mul_add(square, x.constant(number / (order * (order - 1.0))));
        series[1] = series[1].mul_add(square, x.constant(number / order));
        series[2] = series[2].mul_add(square, x.constant(number));
    }
    let shift = first * inverse_product;
    [
        (z - half).mul_add(ln_z, series[0].mul_add(inverse, x.constant(HALF_LN_TAU) - z))
            - product.ln(),
        ln_z - inverse * series[1].mul_add(inverse, half) - shift,
        series[2].mul_add(inverse, half).mul_add(square, inverse)
            + (shift * shift - (second + second) * inverse_product),
    ]
}

/// ln Γ(x) less Stirling's (x − ½) ln x − x + ½ ln 2π, which for a large x is far below its rounding.
pub fn stirling_error<T: Real>(x: T) -> T {
    let (inverse, mut series) = (x.constant(1.0) / x, x.constant(0.0));
    for (term, number) in BERNOULLI.iter().enumerate().rev() {
        let order = 2.0 * (term + 1) as f64;
        series = series.mul_add(inverse * inverse, x.constant(number / (order * (order - 1.0))));
    }
    let small = x.at_most(x.constant(STEPS as f64));
    let stirling = (small - x.constant(0.5)).mul_add(small.ln(), x.constant(HALF_LN_TAU) - small);
    x.if_below(x.constant(STEPS as f64), polygamma(small)[0] - stirling, series * inverse)
}

pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma(x)
}
