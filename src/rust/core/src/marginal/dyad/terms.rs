//! What the approximations share: the two ends of a dyad, and its likelihood in each cell.

use crate::model::tie::cell;
use crate::numeric::vector::Real;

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
    pub fn add(&mut self, k: usize, other: &Self) {
        for g in 0..k {
            self.mean[g] = self.mean[g] + other.mean[g];
        }
        self.total = self.total + other.total;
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

/// A dyad's likelihood in each free cell.
pub struct Cells<'a, T> {
    /// L is `base` plus `level`.
    pub base: T,
    pub level: &'a [T],
    /// L's derivative in the log-odds.
    pub slope: &'a [T],
}

impl<T: Real> Cells<'_, T> {
    /// log f, where f is the base plus this `mean` level. Near one, f has lost digits that `mean` has.
    #[inline(always)]
    pub fn log_of_mixture(&self, mean: T, f: T) -> T {
        (mean - (f - self.base)).mul_add(self.base, f.ln())
    }
}

/// Carries derivatives in v = L m_q and u = L′ m_p back to the means.
#[inline(always)]
pub fn propagate_to_means<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    level: &[T],
    [by_v, by_u]: [&[T; CAP]; 2],
    [p, q]: &mut [End<T, CAP>; 2],
) {
    for g in 0..k {
        for h in 0..k {
            let level = level[cell(k, DIRECTED, g, h)];
            p.mean[g] = level.mul_add(by_u[h], p.mean[g]);
            q.mean[h] = level.mul_add(by_v[g], q.mean[h]);
        }
    }
}
