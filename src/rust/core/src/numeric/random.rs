//! Random streams: one seed, and a stream for each task, so that threads cannot change a draw.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::weighted::WeightedIndex;
use rand_distr::{Exp1, Gamma, Poisson};

pub type Random = ChaCha8Rng;

/// What a random stream is for. No two tasks share one.
#[derive(Clone, Copy)]
pub enum Purpose {
    Start(usize),
    States(usize),
    HeldOut,
    Batches,
    StandardErrors,
    NonTies,
    Thinning,
    Scramble(usize),
    Ties,
    Outcomes,
    Chain(usize),
}

pub fn stream(seed: u64, purpose: Purpose, task: usize) -> Random {
    let (kind, number) = match purpose {
        Purpose::Start(number) => (0, number),
        Purpose::States(number) => (1, number),
        Purpose::HeldOut => (2, 0),
        Purpose::Batches => (3, 0),
        Purpose::StandardErrors => (4, 0),
        Purpose::NonTies => (5, 0),
        Purpose::Thinning => (6, 0),
        Purpose::Scramble(number) => (7, number),
        Purpose::Ties => (8, 0),
        Purpose::Outcomes => (9, 0),
        Purpose::Chain(number) => (11, number),
    };
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(kind << 60 ^ (number as u64) << 32 ^ task as u64);
    random
}

/// A stream for each of so many tasks.
pub fn streams(seed: u64, purpose: Purpose, n_tasks: usize) -> Vec<Random> {
    (0..n_tasks).map(|task| stream(seed, purpose, task)).collect()
}

/// Draws an index with probability in proportion to its weight. Weights that are all zero, or
/// are not numbers, prefer no index, so each is then as likely as any other.
pub fn draw_index(weights: &[f64], random: &mut Random) -> usize {
    match WeightedIndex::new(weights) {
        Ok(by_weight) => random.sample(by_weight),
        Err(_) => random.random_range(0..weights.len()),
    }
}

/// As [`draw_index`], from a `uniform` and without allocating. Without any weight it gives the first.
pub fn invert(weights: &[f64], uniform: f64) -> usize {
    let mut rest = uniform * weights.iter().sum::<f64>();
    let found = weights.iter().position(|weight| {
        rest -= weight;
        rest < 0.0
    });
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}

/// The log of a Gamma variate, which with a small `shape` is far below that of the least double.
pub fn log_gamma_variate(shape: f64, random: &mut Random) -> f64 {
    let larger = Gamma::new(shape + 1.0, 1.0).map_or(f64::NAN, |own| random.sample(own));
    larger.ln() - random.sample::<f64, _>(Exp1) / shape
}

/// Past the library's range of means, the noise is below a double's last digits.
pub fn poisson(mean: f64, random: &mut Random) -> f64 {
    Poisson::new(mean).map_or(mean.max(0.0).round(), |own| random.sample(own))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn draws_follow_their_weights_and_are_even_without_any() {
        const DRAWS: usize = 30_000;
        let even = [1.0 / 3.0; 3];
        let cases = [([1.0, 3.0, 0.0], [0.25, 0.75, 0.0]), ([0.0; 3], even), ([f64::NAN; 3], even)];
        for (weights, expected) in cases {
            let (random, mut shares) = (&mut stream(1, Purpose::Batches, 0), [0.0; 3]);
            (0..DRAWS).for_each(|_| shares[draw_index(&weights, random)] += 1.0 / DRAWS as f64);
            assert_close(&shares, &expected, 0.01, weights);
        }
    }
}
