//! Anderson's acceleration of a fixed point whose values come in pieces.

use super::linalg::solve;
use ndarray::{aview1, aview_mut1, Array2};
use rayon::prelude::*;
use std::collections::VecDeque;

/// Values that all answer each other at once would overshoot together.
const DAMPING: f32 = 0.8;
/// So many earlier updates are kept, or as many as have so many values in all.
const DEPTH: usize = 12;
const ROOM: usize = 1 << 25;
/// An update is rounding if its root mean square is below this.
const ROUNDING: f64 = 1e-6;
/// The iteration ends after so many updates for each tenfold reduction that is asked for.
const UPDATES_PER_DECADE: f64 = 30.0;
/// Mixing seeks the smallest update, which may be at an unstable point or at none. So after so many
/// updates without a much smaller one, it waits for plain steps to find one. Those may
/// circle for ever in a small, dense network, so after as many as [`DEPTH`] it mixes regardless.
const PATIENCE: usize = 4;

/// An update's squared length. Then, for each difference, its products with the newest and with the update, and
/// in an ascent that of its step with the update.
type Products = (f64, Vec<[f64; 3]>);

/// A piece's latest update and where that led, and the differences between earlier ones.
#[derive(Default)]
struct History {
    latest: Option<[Vec<f32>; 2]>,
    differences: VecDeque<[Vec<f32>; 2]>,
}

/// The shares of the first update's length that are enough to find the way, and enough for a gradient.
pub const ROUGHLY: f64 = 0.35;
pub const CLOSELY: f64 = 0.04;

pub struct Anderson {
    /// The share at which to end.
    reduction: f64,
    is_ascent: bool,
    pieces: Vec<History>,
    /// The products of the differences in updates, newest first.
    gram: Array2<f64>,
    /// The squared length of each update.
    lengths: Vec<f64>,
    /// The last that was much smaller than those before, and how many have come since.
    least: f64,
    waited: usize,
}

fn dot(first: &[f32], second: &[f32]) -> f64 {
    first
        .chunks(1 << 12)
        .zip(second.chunks(1 << 12))
        .map(|(a, b)| f64::from(aview1(a).dot(&aview1(b))))
        .sum()
}

impl Anderson {
    pub fn new(reduction: f64) -> Self {
        Self {
            reduction,
            is_ascent: false,
            pieces: Vec::new(),
            gram: Array2::zeros((DEPTH, DEPTH)),
            lengths: Vec::new(),
            least: f64::INFINITY,
            waited: 0,
        }
    }

    /// For values that climb, and so must not be held at a saddle. Values that circle need to be.
    pub fn ascent(reduction: f64) -> Self {
        Self { is_ascent: true, ..Self::new(reduction) }
    }

    /// About how far the evidence is from that at the fixed point.
    pub fn error(&self) -> f64 {
        self.lengths.last().copied().unwrap_or(0.0)
    }

    /// Moves the `values` on, given their `images`. Each piece has a further damping, which falls while it swings.
    /// Returns whether they have settled.
    pub fn advance(
        &mut self,
        mut values: Vec<(&mut Vec<f32>, &mut f32)>,
        images: Vec<Vec<f32>>,
    ) -> bool {
        let size: usize = images.iter().map(Vec::len).sum();
        let depth = DEPTH.min((ROOM / size.max(1) / 2).saturating_sub(1));
        self.pieces.resize_with(images.len(), History::default);
        let pieces = self.pieces.par_iter_mut().zip(&mut values).zip(images);
        let products: Vec<_> = pieces
            .map(|((history, (values, damping)), image)| {
                history.take_in((values, damping), image, depth, self.is_ascent)
            })
            .collect();
        let sum = |of: &dyn Fn(&Products) -> f64| products.iter().map(of).sum::<f64>();
        let (length, n) = (sum(&|own| own.0), self.pieces[0].differences.len());
        self.lengths.push(length);
        self.gram = Array2::from_shape_fn((n, n), |(i, j)| match i.min(j) {
            0 => sum(&|own| own.1[i.max(j)][0]),
            _ => self.gram[[i - 1, j - 1]],
        });
        self.waited = if length < 0.8 * self.least { 0 } else { self.waited + 1 };
        self.least = if self.waited == 0 { length } else { self.least };
        let is_lost = self.waited >= PATIENCE || length > 4.0 * self.least;
        if is_lost && self.lengths.len() < DEPTH {
            self.pieces.iter_mut().for_each(|own| own.differences.clear());
        } else if n > 0 {
            let mut matrix = self.gram.clone();
            matrix.diag_mut().mapv_inplace(|own| own * (1.0 + 1e-4) + 1e-30);
            let sides = Array2::from_shape_fn((n, 1), |(i, _)| sum(&|own| own.1[i][1]));
            let mut weights = solve(matrix.view(), sides.view()).unwrap_or_default();
            // Mixing that goes against the update heads for a point that plain steps would leave.
            let back: f64 = weights.iter().zip(0..).map(|(w, i)| w * sum(&|own| own.1[i][2])).sum();
            if back > f64::from(DAMPING) * length {
                weights.fill(0.0);
            }
            self.pieces.par_iter().zip(&mut values).for_each(|(history, (values, _))| {
                for ([_, step], &weight) in history.differences.iter().zip(&weights) {
                    aview_mut1(values).scaled_add(-weight as f32, &aview1(step));
                }
            });
        }
        let enough = (self.reduction.powi(2) * self.lengths[0]).max(ROUNDING.powi(2) * size as f64);
        let is_late = self.lengths.len() as f64 > -UPDATES_PER_DECADE * self.reduction.log10();
        let is_rounding =
            self.waited >= PATIENCE && length < (30.0 * ROUNDING).powi(2) * size as f64;
        length <= enough || !length.is_finite() || is_rounding || is_late
    }
}

impl History {
    /// Takes a damped step.
    fn take_in(
        &mut self,
        (values, damping): (&mut [f32], &mut f32),
        mut update: Vec<f32>,
        depth: usize,
        is_ascent: bool,
    ) -> Products {
        update.iter_mut().zip(&*values).for_each(|(update, value)| *update -= value);
        let length = dot(&update, &update);
        if let Some([before, _]) = &self.latest {
            let swings = dot(&update, before) < -0.7 * dot(before, before);
            *damping = (*damping * if swings { 0.6 } else { 1.03 }).clamp(0.2, 1.0);
        }
        aview_mut1(values).scaled_add(DAMPING * *damping, &aview1(&update));
        if let Some(mut before) = self.latest.take() {
            for (before, now) in before.iter_mut().zip([&update[..], values]) {
                before.iter_mut().zip(now).for_each(|(before, now)| *before = now - *before);
            }
            self.differences.truncate(depth - 1);
            self.differences.push_front(before);
        }
        let products = |[own, step]: &[Vec<f32>; 2]| {
            let along = if is_ascent { dot(step, &update) } else { 0.0 };
            [dot(own, &self.differences[0][0]), dot(own, &update), along]
        };
        let found = (length, self.differences.iter().map(products).collect());
        self.latest = (depth > 0).then(|| [update, values.to_vec()]);
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where the values settle, and after how many updates.
    fn settled(mut values: Vec<f32>, map: impl Fn(usize, f32) -> f32) -> (Vec<f32>, usize) {
        let (mut anderson, mut damping) = (Anderson::ascent(1e-3), 1.0);
        loop {
            let image = values.iter().enumerate().map(|(at, &own)| map(at, own)).collect();
            if anderson.advance(vec![(&mut values, &mut damping)], vec![image]) {
                return (values, anderson.lengths.len());
            }
        }
    }

    #[test]
    fn a_few_slow_rates_settle_in_a_few_updates() {
        let (values, n) = settled(vec![0.0; 3], |at, x| 1.0 + [0.95, 0.5, -0.5][at] * (x - 1.0));
        assert!(n < 12 && values.iter().all(|own| (own - 1.0).abs() < 0.02), "{n} {values:?}");
    }

    #[test]
    fn an_unstable_point_is_left_for_a_stable_one() {
        let (values, _) = settled(vec![0.1], |_, x| (1.5 * x).tanh());
        assert!((values[0] - 0.8586).abs() < 1e-3, "{values:?}");
    }
}
