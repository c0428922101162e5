//! A node's integral over its membership, by importance sampling, a vector of points at a time.
//!
//! The points stay where their proposal put them, so the gradient is the evidence's own. They also estimate
//! the prior's total, which is known to be one. The error in that is taken off the integral as far as the
//! posterior overlaps the prior: wholly for a flat likelihood, which then says exactly nothing, and not at
//! all for a sharp one, to which the prior's few points would only add noise.

use super::local::{lower, triangle, Local};
use super::proposal::{
    self, component_length, END, LOG_CORRECTION, LOG_HEIGHT, MOST_CONCENTRATION, PRIOR_SHARE,
};
use crate::model::dirichlet::Dirichlets;
use crate::network::SPARE;
use crate::numeric::vector::{n_groups, Lanes, MAX_GROUPS};

/// No dyad can tell a share whose log is this far below the largest from zero. A point there stands for that
/// whole tail, which takes the noise of its depth out of the weights and the gradient.
const LOG_TAIL: f64 = -10.0;
/// Floors that keep products of shares and weights from becoming subnormal.
const LEAST_LOG_SHARE: f64 = -23.0;
const LEAST_LOG_WEIGHT: f64 = -30.0;
/// A node's points number from the first to the second of these times the effective size that is wanted.
const POINTS_PER_EFFECTIVE: [f64; 2] = [1.5, 6.0];

/// Room for the points of one node after another.
#[derive(Default)]
pub struct Points {
    n: usize,
    /// For each group, its share, the log of that or of the tail's edge, and whether it is in the tail.
    shares: Vec<Vec<f32>>,
    logs: Vec<Vec<f32>>,
    tails: Vec<Vec<f32>>,
    log_prior: Vec<f32>,
    log_weight: Vec<f32>,
    weight: Vec<f32>,
}

#[inline(always)]
fn largest<V: Lanes<f32>>(zero: V, values: &[f32]) -> V {
    let mut top = zero.load(values);
    for own in values.chunks_exact(V::WIDTH) {
        top = top.at_least(zero.load(own));
    }
    zero.splat(top.largest())
}

#[inline(always)]
fn weight_of<V: Lanes<f32>>(log: V) -> V {
    let floor = log.constant(LEAST_LOG_WEIGHT);
    log.if_below(floor, log.constant(0.0), log.at_least(floor).exp())
}

#[inline(always)]
fn dot<V: Lanes<f32>>(zero: V, first: &[f32], second: &[f32]) -> f64 {
    let mut sum = zero;
    for (a, b) in first.chunks_exact(V::WIDTH).zip(second.chunks_exact(V::WIDTH)) {
        sum = zero.load(a).mul_add(zero.load(b), sum);
    }
    sum.sum()
}

/// Of a Dirichlet with these `shapes` and their logs, but for its constant.
#[inline(always)]
fn log_density<V: Lanes<f32>, const CAP: usize>(
    k: usize,
    [logs, tails]: [&[V; CAP]; 2],
    [shapes, of_shapes]: [&[f32]; 2],
) -> V {
    let (zero, shapes, of_shapes) = (logs[0].constant(0.0), &shapes[..k], &of_shapes[..k]);
    let (mut seen, mut unseen) = (zero, zero);
    for g in 0..k {
        seen = logs[g].mul_add(zero.splat(shapes[g]), seen);
        unseen = tails[g].mul_add(zero.splat(of_shapes[g]), unseen);
    }
    seen - unseen
}

impl Points {
    /// Places the points, and weighs them by the prior `alpha`.
    #[inline(always)]
    pub fn place<V: Lanes<f32>, const CAP: usize>(
        &mut self,
        zero: V,
        proposal: &[f32],
        key: u64,
        alpha: &[f32],
    ) {
        let k = n_groups::<CAP>(alpha.len());
        self.n = proposal::n_points(proposal, k);
        if self.weight.len() < self.n {
            let blank = vec![0.0; 2 * self.n];
            [self.shares, self.logs, self.tails] = [(); 3].map(|()| vec![blank.clone(); k]);
            [self.log_prior, self.log_weight, self.weight] = [(); 3].map(|()| blank.clone());
        }
        let (mut sequences, mut log_alpha) = ([[&[][..]; 2]; CAP], [0.0; CAP]);
        for g in 0..k {
            sequences[g] = proposal::sequences(key, g);
            log_alpha[g] = alpha[g].ln();
        }
        let component = |j: usize| &proposal[j * component_length(k)..][..component_length(k)];
        let (one, lanes) = (zero.constant(1.0), zero.lane_numbers());
        let mut first = 0;
        for at in (0..self.n).step_by(V::WIDTH) {
            while component(first)[2 * k + END] <= at as f32 {
                first += 1;
            }
            let (mut shape, mut log_prior, mut start) = ([zero; CAP], zero, 0.0);
            for own in (first..=k).map(component) {
                let is_before = zero.splat(start - at as f32);
                for g in 0..k {
                    shape[g] = lanes.if_below(is_before, shape[g], zero.splat(own[g]));
                }
                log_prior =
                    lanes.if_below(is_before, log_prior, zero.splat(own[2 * k + LOG_CORRECTION]));
                start = own[2 * k + END];
                if start >= (at + V::WIDTH) as f32 {
                    break;
                }
            }
            // Gamma variates as Marsaglia and Tsang (2000) make them, with a weight in place of rejection.
            let (mut logs, mut top) = ([zero; CAP], zero.splat(f32::MIN));
            for g in 0..k {
                let (normal, d) =
                    (zero.load(&sequences[g][0][at..]), shape[g] + zero.constant(2.0 / 3.0));
                let root =
                    (one + normal / (d * zero.constant(9.0)).sqrt()).at_least(zero.constant(1e-4));
                let cube = root * root * root;
                let log = (d * cube).ln();
                log_prior = log_prior + d.mul_add(log - cube, zero.constant(0.5) * normal * normal);
                logs[g] = log + zero.load(&sequences[g][1][at..]) / shape[g];
                top = top.at_least(logs[g]);
            }
            let (mut shares, mut total) = ([zero; CAP], zero);
            for g in 0..k {
                logs[g] = logs[g] - top;
                shares[g] = logs[g].at_least(zero.constant(LEAST_LOG_SHARE)).exp();
                total = total + shares[g];
            }
            let (inverse, log_total, edge, mut tails) =
                (one / total, total.ln(), zero.constant(LOG_TAIL), [zero; CAP]);
            for g in 0..k {
                (tails[g], logs[g]) =
                    (logs[g].if_below(edge, one, zero), logs[g].at_least(edge) - log_total);
                (shares[g] * inverse).store(&mut self.shares[g][at..]);
                logs[g].store(&mut self.logs[g][at..]);
                tails[g].store(&mut self.tails[g][at..]);
            }
            let of_prior = log_density(k, [&logs, &tails], [proposal, &proposal[k..]])
                + zero.splat(proposal[2 * k + LOG_HEIGHT]);
            let (mut heights, mut highest, mut n_live) = ([zero; CAP], of_prior, 0);
            for own in (1..=k)
                .filter(|&j| component(j)[2 * k + END] > component(j - 1)[2 * k + END])
                .map(component)
            {
                let height = log_density(k, [&logs, &tails], [own, &own[k..]])
                    + zero.splat(own[2 * k + LOG_HEIGHT]);
                (heights[n_live], highest) = (height, highest.at_least(height));
                n_live += 1;
            }
            let mut mixture = (of_prior - highest).exp();
            for height in &heights[..n_live] {
                mixture = mixture + (*height - highest).exp();
            }
            log_prior = log_prior + log_density(k, [&logs, &tails], [alpha, &log_alpha]);
            (log_prior - highest - mixture.ln()).store(&mut self.log_prior[at..]);
        }
    }

    /// Weighs them by the node's likelihood too.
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
        let (mut log, mut inverses) = (0.0, [zero; 2]);
        for (j, logs) in
            [&mut self.log_weight[..n], &mut self.log_prior[..n]].into_iter().enumerate()
        {
            let (top, mut total) = (largest(zero, logs), zero);
            for at in (0..n).step_by(V::WIDTH) {
                let relative = zero.load(&logs[at..]) - top;
                let weight = weight_of(relative);
                // The prior's weights take the place of their logs.
                [relative, weight][j].store(&mut logs[at..]);
                if j == 0 {
                    weight.store(&mut self.weight[at..]);
                }
                total = total + weight;
            }
            log += [1.0, -overlap][j]
                * (change + f64::from(top.largest()) + (total.sum() / n as f64).ln());
            inverses[j] = zero.constant([1.0, overlap][j] / total.sum());
        }
        let [mut means, mut scores, mut alpha] = [[zero; CAP]; 3];
        for g in 0..k {
            alpha[g] = zero.constant(priors.parameter[[g, node]]);
        }
        for at in (0..n).step_by(V::WIDTH) {
            let weight = zero.load(&self.weight[at..]) * inverses[0];
            let gain = weight - zero.load(&self.log_prior[at..]) * inverses[1];
            weight.store(&mut self.weight[at..]);
            for g in 0..k {
                means[g] = weight.mul_add(zero.load(&self.shares[g][at..]), means[g]);
                let score = zero
                    .load(&self.logs[g][at..])
                    .mul_add(alpha[g], -zero.load(&self.tails[g][at..]));
                scores[g] = gain.mul_add(score, scores[g]);
            }
        }
        for g in 0..k {
            means[g] = zero.constant(means[g].sum());
            let expected = priors.parameter[[g, node]]
                * (priors.digamma[[g, node]] - priors.digamma[[k, node]]);
            (belief[g], by_log_alpha[g]) =
                (means[g].largest().sqrt(), (scores[g].sum() - (1.0 - overlap) * expected) as f32);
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
                    |j, g| proposal::fitted_shape(total, logs[j * k + g][0], logs[j * k + g][1]),
                    [ratio * effective, overlap],
                );
            },
        )
    }

    /// The square of Bhattacharyya's coefficient, times the share of a proposal's points that the prior can use.
    #[inline(always)]
    fn overlap<V: Lanes<f32>>(&self, zero: V) -> f64 {
        let (priors, mut shared, mut spread) = (&self.log_prior[..self.n], zero, zero);
        let inverse = zero.splat(priors.iter().sum::<f32>().recip());
        for at in (0..self.n).step_by(V::WIDTH) {
            let (prior, weight) =
                (zero.load(&priors[at..]) * inverse, zero.load(&self.weight[at..]));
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
