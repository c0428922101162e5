//! Algebra over the groups, with a vector of dyads or points for each.

use super::Lanes;

/// The length of a symmetric matrix that is kept by its lower triangle, row by row.
#[inline(always)]
pub const fn triangle(k: usize) -> usize {
    k * (k + 1) / 2
}

/// A place in such a matrix.
#[inline(always)]
pub const fn lower(g: usize, h: usize) -> usize {
    if g >= h {
        triangle(g) + h
    } else {
        triangle(h) + g
    }
}

#[inline(always)]
pub fn dot<V: Lanes<f32>, const CAP: usize>(k: usize, first: &[V; CAP], second: &[V; CAP]) -> V {
    let mut sum = first[0] * second[0];
    for g in 1..k {
        sum = first[g].mul_add(second[g], sum);
    }
    sum
}

/// A vector for each of `k` groups. Unlike a closure, this is sure to be compiled for the kernel's instructions.
macro_rules! by_group {
    ($k:expr, $zero:expr, |$g:ident| $value:expr) => {{
        let mut values = [$zero; CAP];
        for $g in 0..$k {
            values[$g] = $value;
        }
        values
    }};
}

/// A matrix times a `vector`.
macro_rules! times {
    ($k:expr, $vector:expr, |$row:ident, $column:ident| $entry:expr) => {{
        let (vector, mut product) = ($vector, [$vector[0].constant(0.0); CAP]);
        for $column in 0..$k {
            for $row in 0..$k {
                product[$row] = $entry.mul_add(vector[$column], product[$row]);
            }
        }
        product
    }};
}

pub(crate) use {by_group, times};
