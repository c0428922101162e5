//! The pairs that an edge list leaves out: all of them where they are few, or else a sample.

use super::pairs::Pairs;
use super::tiles::Pair;
use crate::numeric::random::Random;
use rand::Rng;

/// Absent pairs are few if there are at most so many for each tie and node, or so many in all.
const FEW_PER_ITEM: f64 = 16.0;
const FEW: f64 = 20_000.0;
/// The size of a sample, for each tie and node.
const DRAWN_PER_ITEM: f64 = 8.0;

/// How many of a period's pairs a drawn one stands for: 1 if the absent ones are few.
pub fn stride(n_pairs: f64, n_listed: usize, n_nodes: usize) -> u32 {
    let n_items = (n_listed + n_nodes) as f64;
    match n_pairs - n_listed as f64 <= FEW.max(FEW_PER_ITEM * n_items) {
        true => 1,
        false => (n_pairs / (DRAWN_PER_ITEM * n_items)) as u32,
    }
}

/// Cuts each sender's receivers into strata of `stride`, and draws one from each. Calls `take`
/// with the two nodes and the stratum's size, unless they are among the sorted pairs `listed`.
pub fn draw(
    pairs: Pairs,
    mut listed: &[Pair],
    stride: u32,
    random: &mut Random,
    mut take: impl FnMut(u32, u32, u32),
) {
    for sender in 0..pairs.n_nodes as u32 {
        for first in pairs.receivers_of(sender as usize).step_by(stride as usize) {
            let (first, size) = (first as u32, stride.min((pairs.n_nodes - first) as u32));
            let receiver = first + if size > 1 { random.random_range(0..size) } else { 0 };
            let key = Pair { sender, receiver, source: 0 }.key();
            listed = &listed[listed.iter().take_while(|pair| pair.key() < key).count()..];
            if sender != receiver && listed.first().map(Pair::key) != Some(key) {
                take(sender, receiver, size);
            }
        }
    }
}
