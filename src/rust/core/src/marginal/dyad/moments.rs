//! The approximation for a dyad that says little about its ends. It matches the mean and variance of
//! π_p′ L π_q with a log-normal, which is accurate while that variance is small.
//!
//! It comes in three stages, so that a kernel can take several dyads through each in turn: the middle
//! one is a long chain of divisions, during which one dyad would leave the processor idle. Throughout, L
//! is a `base` plus each cell's `level`.

use super::terms::{add_product, facing, fold_places, propagate_to_means, End};
use crate::model::tie::LEAST_LIKELIHOOD;
use crate::numeric::vector::Real;

/// The sums over the cells.
#[derive(Clone, Copy)]
pub struct Products<T, const CAP: usize> {
    /// L m_q and L′ m_p, and the same with each cell of L squared.
    pub sums: [[T; CAP]; 2],
    sums_of_squares: [[T; CAP]; 2],
}

impl<T: Real, const CAP: usize> Products<T, CAP> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self { sums: [[value; CAP]; 2], sums_of_squares: [[value; CAP]; 2] }
    }

    #[inline(always)]
    pub fn set<const DIRECTED: bool>(&mut self, k: usize, ends: &[End<T, CAP>; 2], level: &[T]) {
        self.sums = facing::<T, CAP, DIRECTED, false>(k, level, ends);
        self.sums_of_squares = facing::<T, CAP, DIRECTED, true>(k, level, ends);
    }
}

/// The mean and variance of π_p′ L π_q.
pub struct Moments<T> {
    /// Less the base.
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

/// The value's derivatives in what [`Moments`] is made of.
#[derive(Clone, Copy)]
pub struct Slopes<T> {
    by_mean: T,
    by_spread: [T; 3],
    by_log_total: [T; 2],
}

impl<T: Real> Moments<T> {
    #[inline(always)]
    pub fn new<const CAP: usize>(
        k: usize,
        [p, q]: &[End<T, CAP>; 2],
        Products { sums: [v, u], sums_of_squares }: &Products<T, CAP>,
        base: T,
    ) -> Self {
        let (zero, one) = (base.constant(0.0), base.constant(1.0));
        let [mut mean, mut square_p, mut square_q] = [zero; 3];
        for g in 0..k {
            let own = p.mean[g] * v[g];
            (mean, square_p) = (mean + own, own.mul_add(v[g], square_p));
            square_q = (q.mean[g] * u[g]).mul_add(u[g], square_q);
        }
        let square = mean * mean;
        let spreads =
            [square_p - square, square_q - square, p.average(k, &sums_of_squares[0]) - square];
        let (b_p, b_q) = (one / (one + p.total), one / (one + q.total));
        let (a_p, a_q) = (p.total * b_p, q.total * b_q);
        let shares = [b_p * a_q, a_p * b_q, b_p * b_q];
        let variance = shares[0]
            .mul_add(spreads[0], shares[1].mul_add(spreads[1], shares[2] * spreads[2]))
            .at_least(zero);
        let f = (base + mean).at_least(zero.constant(LEAST_LIKELIHOOD));
        let inverse = one / f;
        let relative = variance * inverse * inverse;
        Self { mean, spreads, shares, a: [a_p, a_q], b: [b_p, b_q], variance, f, inverse, relative }
    }

    /// The expected log-likelihood. Near one, f has lost digits that the mean has.
    #[inline(always)]
    pub fn value(&self, base: T) -> T {
        let Self { mean, f, relative, .. } = *self;
        (mean - (f - base)).mul_add(base, f.ln()) - base.constant(0.5) * relative.ln_1p()
    }

    /// They are times `weight`.
    #[inline(always)]
    pub fn slopes(&self, weight: T) -> Slopes<T> {
        let Self { mean, spreads, shares, a, b, inverse, relative, .. } = *self;
        let one = weight.constant(1.0);
        let damping = one / (one + relative);
        let by_variance = weight.constant(-0.5) * weight * damping * inverse * inverse;
        let by_spread = [by_variance * shares[0], by_variance * shares[1], by_variance * shares[2]];
        let by_mean = weight * inverse * relative.mul_add(damping, one)
            - (mean + mean) * (by_spread[0] + by_spread[1] + by_spread[2]);
        let interaction = spreads[2] - spreads[0] - spreads[1];
        let by_log_total = [
            -(a[0] * b[0]) * by_variance * b[1].mul_add(interaction, spreads[0]),
            -(a[1] * b[1]) * by_variance * b[0].mul_add(interaction, spreads[1]),
        ];
        Slopes { by_mean, by_spread, by_log_total }
    }
}

impl<T: Real> Slopes<T> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        Self { by_mean: value, by_spread: [value; 3], by_log_total: [value; 2] }
    }

    /// The gradient in the ends. That in each cell's L goes to `by_level`, if it is wanted.
    #[inline(always)]
    pub fn gradient<const CAP: usize, const DIRECTED: bool>(
        &self,
        k: usize,
        ([p, q], level): (&[End<T, CAP>; 2], &[T]),
        Products { sums: [v, u], sums_of_squares: [v2, u2] }: &Products<T, CAP>,
        by_level: Option<&mut [T]>,
    ) -> [End<T, CAP>; 2] {
        let Self { by_mean, by_spread: [by_p, by_q, by_both], by_log_total } = *self;
        let mut gradient = [End::filled(by_log_total[0]), End::filled(by_log_total[1])];
        let mut by_sums = [[by_mean; CAP]; 2];
        for g in 0..k {
            let (row, column) = (by_p.mul_add(v[g], by_mean), by_q * u[g]);
            gradient[0].mean[g] = row.mul_add(v[g], by_both * v2[g]);
            gradient[1].mean[g] = column.mul_add(u[g], by_both * u2[g]);
            by_sums[0][g] = p.mean[g] * by_p.mul_add(v[g], row);
            by_sums[1][g] = q.mean[g] * (column + column);
        }
        propagate_to_means::<T, CAP, DIRECTED>(k, level, &by_sums, &mut gradient);
        if let Some(by_level) = by_level {
            let ([by_v, by_u], mut doubled) = (&by_sums, [by_both; CAP]);
            for g in 0..k {
                doubled[g] = (by_both + by_both) * p.mean[g];
            }
            fold_places::<T, CAP, DIRECTED>(
                k,
                by_level,
                #[inline(always)]
                |[g, h, c], sum| {
                    let through_u = add_product(p.mean[g], by_u[h], sum);
                    doubled[g].mul_add(level[c], by_v[g]).mul_add(q.mean[h], through_u)
                },
            );
        }
        gradient
    }
}

/// The value alone, with no base.
#[cfg(test)]
pub fn by_two_moments<const CAP: usize, const DIRECTED: bool>(
    ends: &[End<f64, CAP>; 2],
    level: &[f64],
) -> f64 {
    let mut products = Products::filled(0.0);
    products.set::<DIRECTED>(CAP, ends, level);
    Moments::new(CAP, ends, &products, 0.0).value(0.0)
}
