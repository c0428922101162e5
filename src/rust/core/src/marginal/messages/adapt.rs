//! Fits a node's next proposal to its weighted points.

use super::integral::weight_of;
use super::points::Points;
use super::proposal::{self, MOST_CONCENTRATION, PRIOR_SHARE};
use crate::model::dirichlet::fitted_shape;
use crate::numeric::vector::reductions::dot;
use crate::numeric::vector::{Lanes, MAX_GROUPS};

/// A node's points number from the first to the second of these times the effective size that is wanted.
const POINTS_PER_EFFECTIVE: [f64; 2] = [1.5, 6.0];

impl Points {
    /// Writes a proposal that fits the posterior, and should give it so many `effective` points.
    #[inline(never)]
    pub fn adapt<V: Lanes<f32>>(&mut self, zero: V, alpha: &[f32], effective: f64, to: &mut [f32]) {
        zero.apart(
            #[inline(always)]
            || {
                let (k, n) = (alpha.len(), self.n);
                let (overlap, found) = (self.overlap(zero), self.temper(zero));
                let (weight, sized, mixed) =
                    (&self.weight[..n], &mut self.log_prior[..n], &mut self.log_weight[..n]);
                for at in (0..n).step_by(V::WIDTH) {
                    let mut own = zero.constant(1.0);
                    for shares in &self.shares {
                        own = own - zero.load(&shares[at..]) * zero.load(&shares[at..]);
                    }
                    own.store(&mut mixed[at..]);
                }
                // Given a role in each group: the mean logs and tails, and one less the sum of squares of the mean and of a point.
                let (mut mean, mut logs) = ([0.0; MAX_GROUPS], vec![[0.0; 2]; k * k]);
                let (mut of_means, mut of_points) = (0.0, 0.0);
                for j in 0..k {
                    for at in (0..n).step_by(V::WIDTH) {
                        (zero.load(&weight[at..]) * zero.load(&self.shares[j][at..]))
                            .store(&mut sized[at..]);
                    }
                    mean[j] = dot(zero, weight, &self.shares[j]);
                    let mut squares = 0.0;
                    for g in 0..k {
                        logs[j * k + g] = [
                            dot(zero, sized, &self.logs[g]) / mean[j],
                            dot(zero, sized, &self.tails[g]) / mean[j],
                        ];
                        squares += (dot(zero, sized, &self.shares[g]) / mean[j]).powi(2);
                    }
                    of_means += mean[j].sqrt() * (1.0 - squares);
                    of_points += dot(zero, sized, mixed) / mean[j].sqrt();
                }
                let least = 1.0 + f64::from(alpha.iter().sum::<f32>());
                let matched =
                    of_points / (of_means - of_points).max(of_means / MOST_CONCENTRATION).max(1e-6);
                // A proposal is safer a little wider than its target.
                let total = least + 0.8 * (matched - least).max(0.0);
                let ratio =
                    (n as f64 / found).clamp(POINTS_PER_EFFECTIVE[0], POINTS_PER_EFFECTIVE[1]);
                proposal::write(
                    to,
                    alpha,
                    &mean[..k],
                    |j, g| {
                        fitted_shape(total, logs[j * k + g][0], logs[j * k + g][1])
                            .min(MOST_CONCENTRATION)
                    },
                    [ratio * effective, overlap],
                );
            },
        )
    }

    /// The square of Bhattacharyya's coefficient, times the share of a proposal's points that the prior can use.
    #[inline(always)]
    fn overlap<V: Lanes<f32>>(&self, zero: V) -> f64 {
        let (priors, mut shared, mut spread) = (&self.log_prior[..self.n], zero, zero);
        for at in (0..self.n).step_by(V::WIDTH) {
            let (prior, weight) = (zero.load(&priors[at..]), zero.load(&self.weight[at..]));
            let proposed = (prior - weight).mul_add(zero.constant(PRIOR_SHARE), weight);
            shared = shared + (prior * weight).sqrt();
            spread = spread + prior * prior / proposed.at_least(zero.constant(1e-30));
        }
        (shared.sum().powi(2) / spread.sum()).min(1.0)
    }

    /// Flattens the weights until enough points count to show a shape. Returns how many did before.
    #[inline(always)]
    fn temper<V: Lanes<f32>>(&mut self, zero: V) -> f64 {
        let weight = &mut self.weight[..self.n];
        let (found, enough) =
            (dot(zero, weight, weight).recip(), (self.n as f64).sqrt() / 2.0 + 1.0);
        let (mut effective, mut power) = (found, 1.0);
        while effective < enough && power > 1e-4 {
            power /= 2.0;
            let mut total = zero;
            for at in (0..self.n).step_by(V::WIDTH) {
                let own = weight_of(zero.load(&self.log_weight[at..]) * zero.constant(power));
                own.store(&mut weight[at..]);
                total = total + own;
            }
            let inverse = total.sum().recip() as f32;
            weight.iter_mut().for_each(|own| *own *= inverse);
            effective = dot(zero, weight, weight).recip();
        }
        found
    }
}
