//! The approximation for a dyad that says little about its ends.

use super::terms::{propagate_to_means, Cells, End};
use crate::model::tie::{cell, LEAST_LIKELIHOOD};
use crate::numeric::vector::Real;

/// The mean and variance of π_p′ L π_q, and the sums that they are made of.
pub(super) struct Moments<T, const CAP: usize> {
    /// L m_q and L′ m_p, and the same with each cell of L squared.
    pub sums: [[T; CAP]; 2],
    sums_of_squares: [[T; CAP]; 2],
    squares_of_sums: [[T; CAP]; 2],
    /// Less the cells' base.
    pub mean: T,
    /// The variances if only the sender's role, only the receiver's, or both were drawn.
    spreads: [T; 3],
    /// How much each of those counts.
    shares: [T; 3],
    /// For each end, a = Λ / (1 + Λ) and b = 1 − a.
    pub a: [T; 2],
    pub b: [T; 2],
    pub variance: T,
    /// The mean with its base, its inverse, and the variance over its square.
    f: T,
    pub inverse: T,
    pub relative: T,
}

impl<T: Real, const CAP: usize> Moments<T, CAP> {
    #[inline(always)]
    pub fn new<const DIRECTED: bool>(
        k: usize,
        [p, q]: &[End<T, CAP>; 2],
        cells: &Cells<T>,
    ) -> Self {
        let (zero, one) = (cells.base.constant(0.0), cells.base.constant(1.0));
        let (mut v, mut u, mut v2, mut u2) = ([zero; CAP], [zero; CAP], [zero; CAP], [zero; CAP]);
        for g in 0..k {
            for h in 0..k {
                let level = cells.level[cell(k, DIRECTED, g, h)];
                let square = level * level;
                v[g] = level.mul_add(q.mean[h], v[g]);
                u[h] = level.mul_add(p.mean[g], u[h]);
                v2[g] = square.mul_add(q.mean[h], v2[g]);
                u2[h] = square.mul_add(p.mean[g], u2[h]);
            }
        }
        let (mut v_squared, mut u_squared) = ([zero; CAP], [zero; CAP]);
        for g in 0..k {
            (v_squared[g], u_squared[g]) = (v[g] * v[g], u[g] * u[g]);
        }
        let mean = p.average(k, &v);
        let spread_p = p.average(k, &v_squared) - mean * mean;
        let spread_q = q.average(k, &u_squared) - mean * mean;
        let spread_both = p.average(k, &v2) - mean * mean;
        let (b_p, b_q) = (one / (one + p.total), one / (one + q.total));
        let (a_p, a_q) = (p.total * b_p, q.total * b_q);
        let (share_p, share_q, share_both) = (b_p * a_q, a_p * b_q, b_p * b_q);
        let variance = share_p
            .mul_add(spread_p, share_q.mul_add(spread_q, share_both * spread_both))
            .at_least(zero);
        let f = (cells.base + mean).at_least(zero.constant(LEAST_LIKELIHOOD));
        let inverse = one / f;
        Self {
            sums: [v, u],
            sums_of_squares: [v2, u2],
            squares_of_sums: [v_squared, u_squared],
            mean,
            spreads: [spread_p, spread_q, spread_both],
            shares: [share_p, share_q, share_both],
            a: [a_p, a_q],
            b: [b_p, b_q],
            variance,
            f,
            inverse,
            relative: variance * inverse * inverse,
        }
    }
}

/// Matches the mean and variance of π_p′ L π_q with a log-normal: accurate while that variance
/// is small. Writes the derivatives in each cell's log-odds to `by_cell`. All is times `weight`.
#[inline(always)]
pub fn by_two_moments<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    ends @ [p, q]: &[End<T, CAP>; 2],
    cells: &Cells<T>,
    weight: T,
    by_cell: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    let (zero, one) = (weight.constant(0.0), weight.constant(1.0));
    let Moments {
        sums: [v, u],
        sums_of_squares: [v2, u2],
        squares_of_sums: [v_squared, u_squared],
        mean,
        spreads: [spread_p, spread_q, spread_both],
        shares: [share_p, share_q, share_both],
        a: [a_p, a_q],
        b: [b_p, b_q],
        f,
        inverse,
        relative,
        ..
    } = Moments::new::<DIRECTED>(k, ends, cells);
    let value = cells.log_of_mixture(mean, f) - zero.constant(0.5) * relative.ln_1p();

    let damping = one / (one + relative);
    let by_variance = zero.constant(-0.5) * weight * damping * inverse * inverse;
    let (by_p, by_q, by_both) =
        (by_variance * share_p, by_variance * share_q, by_variance * share_both);
    let by_mean =
        weight * inverse * relative.mul_add(damping, one) - (mean + mean) * (by_p + by_q + by_both);
    let mut gradient = [End::filled(zero); 2];
    let interaction = spread_both - spread_p - spread_q;
    gradient[0].total = -(a_p * b_p) * by_variance * b_q.mul_add(interaction, spread_p);
    gradient[1].total = -(a_q * b_q) * by_variance * b_p.mul_add(interaction, spread_q);
    let (mut row_term, mut column_term) = ([zero; CAP], [zero; CAP]);
    for g in 0..k {
        row_term[g] = (by_p + by_p).mul_add(v[g], by_mean);
        column_term[g] = (by_q + by_q) * u[g];
        gradient[0].mean[g] = by_mean.mul_add(v[g], by_p.mul_add(v_squared[g], by_both * v2[g]));
        gradient[1].mean[g] = by_q.mul_add(u_squared[g], by_both * u2[g]);
    }
    let (mut by_v, mut by_u) = ([zero; CAP], [zero; CAP]);
    for g in 0..k {
        (by_v[g], by_u[g]) = (p.mean[g] * row_term[g], q.mean[g] * column_term[g]);
    }
    propagate_to_means::<T, CAP, DIRECTED>(k, cells.level, [&by_v, &by_u], &mut gradient);
    let mut doubled = [zero; CAP];
    for g in 0..k {
        doubled[g] = (by_both + by_both) * p.mean[g];
    }
    for g in 0..k {
        for h in if DIRECTED { 0 } else { g }..k {
            let c = cell(k, DIRECTED, g, h);
            let mut by_level =
                doubled[g].mul_add(cells.level[c], by_v[g]).mul_add(q.mean[h], p.mean[g] * by_u[h]);
            if !DIRECTED && g != h {
                let mirrored = doubled[h].mul_add(cells.level[c], by_v[h]);
                by_level = mirrored.mul_add(q.mean[g], p.mean[h].mul_add(by_u[g], by_level));
            }
            by_cell[c] = by_level * cells.slope[c];
        }
    }
    (weight * value, gradient)
}
