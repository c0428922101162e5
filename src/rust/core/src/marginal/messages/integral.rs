//! A node's integral over its membership, by importance sampling, a vector of points at a time.
//!
//! The points stay where their proposal put them, so the gradient is the evidence's own. They also estimate
//! the prior's total, which is known to be one. The error in that is taken off the integral as far as the
//! posterior overlaps the prior: wholly for a flat likelihood, which then says exactly nothing, and not at
//! all for a sharp one, to which the prior's few points would only add noise.
//!
//! The log of an estimate is too low by half its relative variance, which grows away from where the proposal was
//! fitted, and so would pass for curvature. It is added back, as half of what independent points would have.

use super::local::Local;
use super::points::Points;
use crate::model::dirichlet::Dirichlets;
use crate::network::SPARE;
use crate::numeric::vector::groups::{lower, triangle};
use crate::numeric::vector::reductions::largest;
use crate::numeric::vector::{n_groups, Lanes};

/// This keeps products of shares and weights from becoming subnormal.
const LEAST_LOG_WEIGHT: f64 = -30.0;

#[inline(always)]
pub fn weight_of<V: Lanes<f32>>(log: V) -> V {
    let floor = log.constant(LEAST_LOG_WEIGHT);
    log.if_below(floor, log.constant(0.0), log.at_least(floor).exp())
}

impl Points {
    /// Weighs the points by the node's likelihood too.
    #[inline(always)]
    pub fn weigh<V: Lanes<f32>, const CAP: usize>(&mut self, zero: V, local: &Local) {
        let (k, n) = (n_groups::<CAP>(local.mean.len()), local.n_factors);
        let (powers, mut factors) = (&local.powers[..n], [&[][..]; CAP]);
        // Four plain factors share a logarithm. Those past the last are one.
        let is_plain = powers.iter().all(|&power| power == 1.0);
        for g in 0..k {
            factors[g] = &local.factors[g][..n.next_multiple_of(4)];
        }
        let quadratic = &local.quadratic[..triangle(k)];
        for at in (0..self.n).step_by(V::WIDTH) {
            let (mut shares, mut gaps, mut log) = ([zero; CAP], [zero; CAP], zero);
            for g in 0..k {
                shares[g] = zero.load(&self.shares[g][at..]);
                gaps[g] = shares[g] - zero.splat(local.mean[g]);
            }
            for g in 0..k {
                let mut below = zero;
                for h in 0..k {
                    if h < g {
                        below = gaps[h].mul_add(zero.splat(quadratic[lower(g, h)]), below);
                    }
                }
                let slope = gaps[g]
                    .mul_add(zero.splat(quadratic[lower(g, g)]), zero.splat(local.linear[g]));
                log = gaps[g].mul_add(slope + below + below, log);
            }
            for first in (0..n).step_by(4) {
                let mut own = [zero; 4];
                for g in 0..k {
                    let four = &factors[g][first..first + 4];
                    for j in 0..4 {
                        own[j] = shares[g].mul_add(zero.splat(four[j]), own[j]);
                    }
                }
                if is_plain {
                    log = log + ((own[0] * own[1]) * (own[2] * own[3])).ln();
                    continue;
                }
                for (own, &power) in own.iter().zip(&powers[first..]) {
                    log = own.ln().mul_add(zero.splat(power), log);
                }
            }
            (log + zero.load(&self.log_prior[at..])).store(&mut self.log_weight[at..]);
        }
    }

    /// Writes the node's `belief`, and the gradient of the log of its integral in log α. Returns that log.
    #[inline(always)]
    pub fn integrate<V: Lanes<f32>, const CAP: usize>(
        &mut self,
        zero: V,
        (priors, node): (&Dirichlets, usize),
        proposal: &[f32],
        belief: &mut [f32],
        by_log_alpha: &mut [f32],
    ) -> f64 {
        let (k, n) = (n_groups::<CAP>(priors.n_groups()), self.n);
        let [log_beta, overlap] = [2, 1].map(|back| f64::from(proposal[proposal.len() - back]));
        let change = log_beta + priors.ln_gamma[[k, node]]
            - (0..k).map(|g| priors.ln_gamma[[g, node]]).sum::<f64>();
        let (mut log, mut lines) = (0.0, [[zero; 2]; 2]);
        for (j, logs) in
            [&mut self.log_weight[..n], &mut self.log_prior[..n]].into_iter().enumerate()
        {
            let (top, mut total, mut squares) = (largest(zero, logs), zero, zero);
            for at in (0..n).step_by(V::WIDTH) {
                let relative = zero.load(&logs[at..]) - top;
                let weight = weight_of(relative);
                // The prior's weights take the place of their logs.
                [relative, weight][j].store(&mut logs[at..]);
                if j == 0 {
                    weight.store(&mut self.weight[at..]);
                }
                (total, squares) = (total + weight, weight.mul_add(weight, squares));
            }
            let total = total.sum();
            let squares = squares.sum() / (total * total);
            log += [1.0, -overlap][j]
                * (change
                    + f64::from(top.largest())
                    + (total / n as f64).ln()
                    + 0.25 * (squares - 1.0 / n as f64));
            // The slope of that in a log weight is a quadratic in the weight.
            lines[j] = [
                zero.constant(0.5 / (total * total)),
                zero.constant((1.0 - 0.5 * squares) / total),
            ];
        }
        let [mut means, mut scores, mut alpha, mut expected] = [[zero; CAP]; 4];
        for g in 0..k {
            alpha[g] = zero.constant(priors.parameter[[g, node]]);
            expected[g] = zero.constant(priors.digamma[[g, node]] - priors.digamma[[k, node]]);
        }
        for at in (0..n).step_by(V::WIDTH) {
            let (weight, prior) = (zero.load(&self.weight[at..]), zero.load(&self.log_prior[at..]));
            let weight = weight * weight.mul_add(lines[0][0], lines[0][1]);
            let prior = prior * prior.mul_add(lines[1][0], lines[1][1]);
            let gain = weight - prior * zero.constant(overlap);
            weight.store(&mut self.weight[at..]);
            prior.store(&mut self.log_prior[at..]);
            for g in 0..k {
                means[g] = weight.mul_add(zero.load(&self.shares[g][at..]), means[g]);
                let score = (zero.load(&self.logs[g][at..]) - expected[g])
                    .mul_add(alpha[g], -zero.load(&self.tails[g][at..]));
                scores[g] = gain.mul_add(score, scores[g]);
            }
        }
        for g in 0..k {
            means[g] = zero.constant(means[g].sum());
            (belief[g], by_log_alpha[g]) = (means[g].largest().sqrt(), scores[g].sum() as f32);
        }
        for g in 0..k {
            let mut sums = [zero; CAP];
            for at in (0..n).step_by(V::WIDTH) {
                let own =
                    zero.load(&self.weight[at..]) * (zero.load(&self.shares[g][at..]) - means[g]);
                for h in 0..k {
                    if h <= g {
                        sums[h] = own.mul_add(zero.load(&self.shares[h][at..]) - means[h], sums[h]);
                    }
                }
            }
            for h in 0..=g {
                belief[k + lower(g, h)] = sums[h].sum() as f32;
            }
        }
        log
    }

    /// Writes the roots of the node's mean without each factor. The vectors here are of factors.
    #[inline(always)]
    pub fn send<V: Lanes<f32>, const CAP: usize>(
        &self,
        zero: V,
        local: &Local,
        messages: &mut [f32],
    ) {
        let (k, weights) = (n_groups::<CAP>(local.mean.len()), &self.weight[..self.n]);
        let mut shares = [&[][..]; CAP];
        for g in 0..k {
            shares[g] = &self.shares[g][..weights.len()];
        }
        for (index, messages) in messages.chunks_mut(k * V::WIDTH).enumerate() {
            let (mut factors, mut sums) = ([zero; CAP], [zero; CAP]);
            for g in 0..k {
                factors[g] = zero.load(&local.factors[g][index * V::WIDTH..]);
            }
            for point in 0..weights.len() {
                let mut own = factors[0] * zero.splat(shares[0][point]);
                for g in 1..k {
                    own = factors[g].mul_add(zero.splat(shares[g][point]), own);
                }
                let weight = zero.splat(weights[point]) / own;
                for g in 0..k {
                    sums[g] = weight.mul_add(zero.splat(shares[g][point]), sums[g]);
                }
            }
            let (mut total, mut roots) = (zero, [0.0; SPARE]);
            for g in 0..k {
                total = total + sums[g];
            }
            for g in 0..k {
                (sums[g] / total).sqrt().store(&mut roots);
                for (message, root) in messages.chunks_exact_mut(k).zip(roots) {
                    message[g] = root;
                }
            }
        }
    }
}
