//! Fixed, evenly spread numbers, from which Gamma variates are made.

use super::vector::MAX_GROUPS;
use statrs::distribution::{ContinuousCDF, Normal};
use std::sync::LazyLock;

/// The longest run that may be read.
pub const MOST_POINTS: usize = 1 << 13;
/// The places at which a run may enter each sequence.
const N_SHIFTS: usize = 1 << 10;

/// For each group, a standard normal and the log of a uniform, from Richtmyer's sequences: any run of
/// them is evenly spread.
static SEQUENCES: LazyLock<Vec<[Vec<f32>; 2]>> = LazyLock::new(|| {
    let mut primes = (2_u32..).filter(|n| (2..*n).all(|divisor| n % divisor > 0));
    let mut next = |transform: fn(f64) -> f64| {
        let step = f64::from(primes.next().expect("primes do not end")).sqrt();
        let at = |index: usize| transform((0.5 + step * (index + 1) as f64).fract()) as f32;
        (0..N_SHIFTS + MOST_POINTS).map(at).collect()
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
