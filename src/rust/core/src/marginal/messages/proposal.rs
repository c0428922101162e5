//! Where a node's integral puts its points: a mixture of Dirichlets, on fixed quasi-random numbers.
//!
//! The first component is the prior, which bounds the weights. The others follow the posterior given one more
//! role in each group. Those add up to the posterior itself, and between them hold a node that is in one
//! group or another, and one that now and then acts in a second.

use crate::network::SPARE;
use crate::numeric::quasi_random::MOST_POINTS;
use crate::numeric::vector::ln_gamma;
use std::f64::consts::TAU;

/// Past this total, a Dirichlet's log density has too few digits in single precision.
pub const MOST_CONCENTRATION: f64 = 1e4;
pub const PRIOR_SHARE: f64 = 0.25;

/// Each component has its shapes, the logs of those, and then these.
pub enum Slot {
    End,
    /// The log of its share times its normalizing constant, over the prior's.
    LogHeight,
    /// The constant part of the weight that makes Wilson and Hilferty's cubes exact Gamma variates.
    LogCorrection,
}

#[inline(always)]
pub fn read(component: &[f32], k: usize, slot: Slot) -> f32 {
    component[2 * k + slot as usize]
}

pub const fn component_length(k: usize) -> usize {
    2 * k + 3
}

/// After the components come the log of the prior's normalizing constant, and the share of that constant
/// that is to be estimated from the points.
pub const fn length(k: usize) -> usize {
    (k + 1) * component_length(k) + 2
}

#[inline(always)]
pub fn n_points(proposal: &[f32], k: usize) -> usize {
    read(&proposal[k * component_length(k)..], k, Slot::End) as usize
}

/// Writes a proposal of about `n_points` for a posterior with this `mean`. `shape(j, g)` is that of group g
/// given one more role in j.
pub fn write(
    to: &mut [f32],
    alpha: &[f32],
    mean: &[f64],
    shape: impl Fn(usize, usize) -> f64,
    [n_points, overlap]: [f64; 2],
) {
    let k = alpha.len();
    let n_points = (n_points.round() as usize).next_multiple_of(SPARE).min(MOST_POINTS) as f64;
    // Roots, since a group's rare roles are all that is known of its α.
    let total: f64 = mean.iter().map(|share| share.sqrt()).sum();
    let (mut reached, mut start, mut of_prior) = (0.0, 0.0, 0.0);
    for (j, component) in to.chunks_exact_mut(component_length(k)).take(k + 1).enumerate() {
        let (shapes, rest) = component.split_at_mut(k);
        let (logs, rest) = rest.split_at_mut(k);
        shapes.copy_from_slice(alpha);
        reached += match j.checked_sub(1) {
            None => PRIOR_SHARE,
            Some(j) => {
                for (g, own) in shapes.iter_mut().enumerate() {
                    *own = (*own + f32::from(g == j)).max(shape(j, g) as f32);
                }
                (1.0 - PRIOR_SHARE) * mean[j].sqrt() / total
            }
        };
        let end = (reached * n_points).round();
        rest[Slot::End as usize] = end as f32;
        if end == start {
            continue;
        }
        let (mut sum, mut log_beta, mut correction) = (0.0, 0.0, 0.0);
        for (shape, to) in shapes.iter().map(|&own| f64::from(own)).zip(logs) {
            let (of_next, log) = (ln_gamma(shape + 1.0), shape.ln());
            *to = log as f32;
            sum += shape;
            log_beta += of_next - log;
            correction += 0.5 * TAU.ln() - of_next - (shape + 2.0 / 3.0).ln() / 6.0;
        }
        log_beta -= ln_gamma(sum);
        of_prior = if j == 0 { log_beta } else { of_prior };
        rest[Slot::LogHeight as usize] =
            (((end - start) / n_points).ln() + of_prior - log_beta) as f32;
        rest[Slot::LogCorrection as usize] = correction as f32;
        start = end;
    }
    to[length(k) - 2..].copy_from_slice(&[of_prior as f32, overlap as f32]);
}
