//! A node's points, as its proposal places them, with their weights under its prior.

use super::proposal::{self, component_length, read, Slot};
use crate::numeric::quasi_random;
use crate::numeric::vector::{n_groups, Lanes};

/// No dyad can tell a share whose log is this far below the largest from zero. A point there stands for that
/// whole tail, which takes the noise of its depth out of the weights and the gradient.
const LOG_TAIL: f64 = -10.0;

/// Room for the points of one node after another.
#[derive(Default)]
pub struct Points {
    pub n: usize,
    /// For each group, its share, the log of that or of the tail's edge, and whether it is in the tail.
    pub shares: Vec<Vec<f32>>,
    pub logs: Vec<Vec<f32>>,
    pub tails: Vec<Vec<f32>>,
    pub log_prior: Vec<f32>,
    pub log_weight: Vec<f32>,
    pub weight: Vec<f32>,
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
            sequences[g] = quasi_random::sequences(key, g);
            log_alpha[g] = alpha[g].ln();
        }
        let component = |j: usize| &proposal[j * component_length(k)..][..component_length(k)];
        let (one, lanes) = (zero.constant(1.0), zero.lane_numbers());
        let mut first = 0;
        for at in (0..self.n).step_by(V::WIDTH) {
            while read(component(first), k, Slot::End) <= at as f32 {
                first += 1;
            }
            let (mut shape, mut log_prior, mut start) = ([zero; CAP], zero, 0.0);
            for own in (first..=k).map(component) {
                let is_before = zero.splat(start - at as f32);
                for g in 0..k {
                    shape[g] = lanes.if_below(is_before, shape[g], zero.splat(own[g]));
                }
                log_prior = lanes.if_below(
                    is_before,
                    log_prior,
                    zero.splat(read(own, k, Slot::LogCorrection)),
                );
                start = read(own, k, Slot::End);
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
                shares[g] = logs[g].at_least(zero.constant(2.0 * LOG_TAIL)).exp();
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
                + zero.splat(read(proposal, k, Slot::LogHeight));
            let (mut heights, mut highest, mut n_live) = ([zero; CAP], of_prior, 0);
            for own in (1..=k)
                .filter(|&j| {
                    read(component(j), k, Slot::End) > read(component(j - 1), k, Slot::End)
                })
                .map(component)
            {
                let height = log_density(k, [&logs, &tails], [own, &own[k..]])
                    + zero.splat(read(own, k, Slot::LogHeight));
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
}
