//! Reductions of slices whose length is a whole number of vectors.

use super::real::Lanes;

#[inline(always)]
pub fn largest<V: Lanes<f32>>(zero: V, values: &[f32]) -> V {
    let mut top = zero.load(values);
    for own in values.chunks_exact(V::WIDTH) {
        top = top.at_least(zero.load(own));
    }
    zero.splat(top.largest())
}

#[inline(always)]
pub fn dot<V: Lanes<f32>>(zero: V, first: &[f32], second: &[f32]) -> f64 {
    let mut sum = zero;
    for (a, b) in first.chunks_exact(V::WIDTH).zip(second.chunks_exact(V::WIDTH)) {
        sum = zero.load(a).mul_add(zero.load(b), sum);
    }
    sum.sum()
}
