//! What the approximations share: the two ends of a dyad, and sums over its cells.

use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::{each_group, Real};
use std::hint::black_box;

/// One end of a dyad: the mean and the total of its Dirichlet. As a gradient, `total` is the
/// derivative in the total's log, and `mean` is defined up to a constant.
#[derive(Clone, Copy)]
pub struct End<T, const CAP: usize> {
    pub mean: [T; CAP],
    pub total: T,
}

impl<T: Real, const CAP: usize> End<T, CAP> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self { mean: [value; CAP], total: value }
    }

    #[inline(always)]
    pub fn average(&self, k: usize, values: &[T; CAP]) -> T {
        let mut sum = self.mean[0] * values[0];
        for g in 1..k {
            sum = self.mean[g].mul_add(values[g], sum);
        }
        sum
    }
}

/// Adds L times the second of `vectors` to the first of `sums`, and L′ times the first to the second. With
/// `SQUARED`, each cell of L is squared.
#[inline(always)]
pub fn add_facing<T: Real, const CAP: usize, const DIRECTED: bool, const SQUARED: bool>(
    k: usize,
    level: &[T],
    [p, q]: [&[T; CAP]; 2],
    [mut v, mut u]: [[T; CAP]; 2],
) -> [[T; CAP]; 2] {
    // Or the compiler keeps the cells from one product to the next, by copying each to the stack.
    let level = &black_box(level)[..n_cells(k, DIRECTED)];
    each_group::<CAP>(
        k,
        #[inline(always)]
        |g| {
            for h in if DIRECTED { 0 } else { g }..k {
                let own = level[cell(k, DIRECTED, g, h)];
                let own = if SQUARED { own * own } else { own };
                (v[g], u[h]) = (own.mul_add(q[h], v[g]), own.mul_add(p[g], u[h]));
                if !DIRECTED && g != h {
                    (v[h], u[g]) = (own.mul_add(q[g], v[h]), own.mul_add(p[h], u[g]));
                }
            }
        },
    );
    [v, u]
}

/// v = L m_q and u = L′ m_p: what each end's roles meet.
#[inline(always)]
pub fn facing<T: Real, const CAP: usize, const DIRECTED: bool, const SQUARED: bool>(
    k: usize,
    level: &[T],
    [p, q]: &[End<T, CAP>; 2],
) -> [[T; CAP]; 2] {
    add_facing::<T, CAP, DIRECTED, SQUARED>(
        k,
        level,
        [&p.mean, &q.mean],
        [[p.total.constant(0.0); CAP]; 2],
    )
}

/// Carries derivatives in v and u back to the means.
#[inline(always)]
pub fn propagate_to_means<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    level: &[T],
    [by_v, by_u]: &[[T; CAP]; 2],
    [p, q]: &mut [End<T, CAP>; 2],
) {
    [p.mean, q.mean] =
        add_facing::<T, CAP, DIRECTED, false>(k, level, [by_v, by_u], [p.mean, q.mean]);
}

/// Sets each free cell to the sum of `place` over the one or two pairs of roles that share it. That is
/// given the pair, the cell, and the sum so far, if any.
#[inline(always)]
pub fn fold_places<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    by_cell: &mut [T],
    place: impl Fn([usize; 3], Option<T>) -> T,
) {
    each_group::<CAP>(
        k,
        #[inline(always)]
        |g| {
            for h in if DIRECTED { 0 } else { g }..k {
                let c = cell(k, DIRECTED, g, h);
                let own = place([g, h, c], None);
                by_cell[c] = if DIRECTED || g == h { own } else { place([h, g, c], Some(own)) };
            }
        },
    );
}

/// `first` times `second`, plus the `sum` if there is one.
#[inline(always)]
pub fn add_product<T: Real>(first: T, second: T, sum: Option<T>) -> T {
    match sum {
        Some(sum) => first.mul_add(second, sum),
        None => first * second,
    }
}
