//! Where a node's integral puts its points: a mixture of Dirichlets, on fixed quasi-random numbers.
//!
//! The first component is the prior, which bounds the weights. The others follow the posterior given one more
//! role in each group. Those add up to the posterior itself, and between them hold a node that is in one
//! group or another, and one that now and then acts in a second.

use crate::network::SPARE;
use crate::numeric::vector::{ln_gamma, MAX_GROUPS};
use statrs::distribution::{ContinuousCDF, Normal};
use std::f64::consts::TAU;
use std::sync::LazyLock;

pub const MOST_POINTS: usize = 1 << 13;
/// Past this total, a Dirichlet's log density has too few digits in single precision.
pub const MOST_CONCENTRATION: f64 = 1e4;
pub const PRIOR_SHARE: f64 = 0.25;
/// The places at which a node may enter each sequence.
const N_SHIFTS: usize = 1 << 10;

/// For each group, a standard normal and the log of a uniform, from Richtmyer's sequences: any run of
/// them is evenly spread.
static SEQUENCES: LazyLock<Vec<[Vec<f32>; 2]>> = LazyLock::new(|| {
    let mut primes = (2_u32..).filter(|n| (2..*n).all(|divisor| n % divisor > 0));
    let mut next = |transform: fn(f64) -> f64| {
        let step = f64::from(primes.next().expect("primes do not end")).sqrt();
        let at = |index: usize| transform((0.5 + step * (index + 1) as f64).fract()) as f32;
        (0..N_SHIFTS + MOST_POINTS + SPARE).map(at).collect()
    };
    (0..MAX_GROUPS).map(|_| [next(|u| Normal::standard().inverse_cdf(u)), next(f64::ln)]).collect()
});

/// A group's two sequences, from the places that this `key` has in them.
#[inline(always)]
pub fn sequences(key: u64, group: usize) -> [&'static [f32]; 2] {
    // The finalizer of SplitMix64.
    let mut hash = (key * MAX_GROUPS as u64 + group as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    hash = (hash ^ hash >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    hash = (hash ^ hash >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    let [normal, uniform] = &SEQUENCES[group];
    [&normal[(hash >> 32) as usize % N_SHIFTS..], &uniform[(hash >> 48) as usize % N_SHIFTS..]]
}

/// Each component has its shapes, the logs of those, and then these.
pub const END: usize = 0;
/// The log of its share times its normalizing constant, over the prior's.
pub const LOG_HEIGHT: usize = 1;
/// The constant part of the weight that makes Wilson and Hilferty's cubes exact Gamma variates.
pub const LOG_CORRECTION: usize = 2;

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
    proposal[k * component_length(k) + 2 * k + END] as usize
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
        rest[END] = end as f32;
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
        rest[LOG_HEIGHT] = (((end - start) / n_points).ln() + of_prior - log_beta) as f32;
        rest[LOG_CORRECTION] = correction as f32;
        start = end;
    }
    to[length(k) - 2..].copy_from_slice(&[of_prior as f32, overlap as f32]);
}

/// The shape in a Dirichlet of this `total` that best fits shares with this mean `log`, of which a share are
/// known only to be `in_tail`: the root of ψ(shape + 1) − (1 − `in_tail`) / shape = ψ(`total`) + `log`.
pub fn fitted_shape(total: f64, log: f64, in_tail: f64) -> f64 {
    // ψ(x + 1) is near ln(x + this) for every x.
    const OFFSET: f64 = 0.56;
    let (seen, target) = ((1.0 - in_tail).max(1e-9), (total - 1.0 + OFFSET).ln() + log);
    let mut shape = (target.exp() - OFFSET).max(seen / (0.5 - target).max(1.0));
    for _ in 0..2 {
        shape -= ((shape + OFFSET).ln() - seen / shape - target)
            / ((shape + OFFSET).recip() + seen / (shape * shape));
    }
    shape.min(MOST_CONCENTRATION)
}
