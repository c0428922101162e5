//! Parallel sums and random streams whose results do not depend on the thread count.

use crate::error::Result;
use ndarray::{Array, Dimension, NdFloat};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// A partial result that can take in another.
pub trait Merge: Send {
    fn merge(&mut self, other: Self);
}

impl Merge for f64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<A: NdFloat, D: Dimension> Merge for Array<A, D> {
    fn merge(&mut self, other: Self) {
        *self += &other;
    }
}

impl<T: Merge> Merge for Option<T> {
    fn merge(&mut self, other: Self) {
        match (self.as_mut(), other) {
            (Some(own), Some(other)) => own.merge(other),
            (None, other) => *self = other,
            (_, None) => {}
        }
    }
}

impl<A: Merge, B: Merge> Merge for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

/// Sums `task` over `items`, which must not be empty, along a tree of fixed halves.
pub fn ordered_sum<T: Send, R: Merge>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> Result<R> + Sync,
) -> Result<R> {
    sum_halves(items.into_iter().collect(), &task)
}

/// As [`ordered_sum`], but one item after another if `in_turn`, so that only one holds memory.
pub fn sum_in_turn_or_at_once<T: Send, R: Merge>(
    in_turn: bool,
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> Result<R> + Sync,
) -> Result<R> {
    if !in_turn {
        return ordered_sum(items, task);
    }
    let mut sum = None;
    for item in items {
        sum.merge(Some(task(item)?));
    }
    Ok(sum.expect("there is something to sum"))
}

fn sum_halves<T: Send, R: Merge>(
    mut items: Vec<T>,
    task: &(impl Fn(T) -> Result<R> + Sync),
) -> Result<R> {
    if items.len() <= 1 {
        return task(items.pop().expect("there is something to sum"));
    }
    let back = items.split_off(items.len() / 2);
    let (front, back) = rayon::join(|| sum_halves(items, task), || sum_halves(back, task));
    let mut sum = front?;
    sum.merge(back?);
    Ok(sum)
}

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
/// have no finite sum, prefer no index, so each is then as likely as any other.
pub fn draw_index(weights: &[f64], random: &mut Random) -> usize {
    let total: f64 = weights.iter().sum();
    if !(total > 0.0 && total.is_finite()) {
        return random.random_range(0..weights.len());
    }
    let mut left = random.random::<f64>() * total;
    let found = weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    });
    // Rounding may leave a sliver at the end.
    found.or(weights.iter().rposition(|&weight| weight > 0.0)).expect("the total is positive")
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
