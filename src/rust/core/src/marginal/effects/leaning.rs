//! Leanings add to a node's log α. Over what its other periods say of them, its prior is a mixture of
//! Dirichlets, for which a period takes the one with the same mean and total variance.

use super::kind::{Kind, Moments};
use crate::marginal::messages::{Inputs, Report};
use crate::model::dirichlet::LOG_ALPHA_BOUND;
use crate::numeric::linalg::solve;
use crate::numeric::vector::groups::lower;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};
use std::ops::Range;

pub struct Leaning {
    pub mode: usize,
}

/// A normal's variance v flattens each log-odds between two groups by √(1 + πv / 8), as it does a probit
/// (Lu, Ie and Sha, 2020). The slope of the mean then gives the chance that two roles differ.
struct Mixture<'a> {
    k: usize,
    /// For each pair of groups, one over that root, and the flattened odds of the second.
    slopes: &'a [f64],
    odds: Vec<f64>,
    /// Without the variance: the mean, and the total.
    plain: Vec<f64>,
    total: f64,
    mean: Vec<f64>,
    /// For each group, the chance of another, and that times the slopes.
    others: Vec<[f64; 2]>,
    /// The sums of those over the mean.
    unlike: [f64; 2],
}

impl<'a> Mixture<'a> {
    fn new(k: usize) -> Self {
        Self {
            k,
            slopes: &[],
            odds: vec![1.0; k * k],
            plain: vec![0.0; k],
            total: 0.0,
            mean: vec![0.0; k],
            others: vec![[0.0; 2]; k],
            unlike: [0.0; 2],
        }
    }

    fn set(&mut self, moments: &'a Moments, inputs: &Inputs, node: usize) {
        let (k, at, mut logs) = (self.k, inputs.nodes().start + node, [0.0; crate::MAX_GROUPS]);
        self.slopes = &moments.spread[at * k * k..][..k * k];
        for g in 0..k {
            logs[g] = (inputs.alpha[[g, node]].ln() + moments.centre[at * k + g])
                .clamp(-2.0 * LOG_ALPHA_BOUND, 2.0 * LOG_ALPHA_BOUND);
            self.plain[g] = logs[g].exp();
            for h in 0..g {
                self.odds[g * k + h] = ((logs[h] - logs[g]) * self.slopes[g * k + h]).exp();
                self.odds[h * k + g] = self.odds[g * k + h].recip();
            }
        }
        self.mean
            .iter_mut()
            .zip(self.odds.chunks_exact(k))
            .for_each(|(own, odds)| *own = odds.iter().sum::<f64>().recip());
        self.total = self.plain.iter().sum();
        let sum: f64 = self.mean.iter().sum();
        self.mean.iter_mut().for_each(|own| *own /= sum);
        self.unlike = [0.0; 2];
        for g in 0..k {
            let others = (0..k).filter(|&h| h != g);
            self.others[g] = others.fold([0.0; 2], |sums, h| {
                [sums[0] + self.mean[h], sums[1] + self.mean[h] * self.slopes[g * k + h]]
            });
            (0..2).for_each(|j| self.unlike[j] += self.mean[g] * self.others[g][j]);
        }
    }

    /// One over one more than the matching total.
    fn dispersion(&self) -> f64 {
        let share = self.unlike[1] / self.unlike[0];
        (1.0 - share).max(0.0) + share / (1.0 + self.total)
    }

    fn alpha(&self, g: usize) -> f64 {
        self.mean[g] * self.unlike[1] / self.unlike[0] * self.total
            / (1.0 + self.total)
            / self.dispersion()
    }

    /// Adds to the gradient in the leanings what follows from that in the log of [`Self::alpha`].
    fn pull_back(&self, by_log: &[f32], to: &mut [f64]) {
        let (k, by_total) =
            (self.k, by_log[..self.k].iter().map(|&own| f64::from(own)).sum::<f64>());
        let by_unlike = by_total / self.dispersion();
        for g in 0..k {
            to[g] += by_unlike / (1.0 + self.total) * self.plain[g] / self.total;
            let of_pairs =
                2.0 * (self.others[g][1] / self.unlike[1] - self.others[g][0] / self.unlike[0]);
            let by_mean = f64::from(by_log[g]) + self.mean[g] * (by_unlike * of_pairs - by_total);
            let (odds, slopes) = (&self.odds[g * k..][..k], &self.slopes[g * k..][..k]);
            let by_odds = by_mean / odds.iter().sum::<f64>();
            for h in 0..k {
                to[g] += by_odds * odds[h] * slopes[h];
                to[h] -= by_odds * odds[h] * slopes[h];
            }
        }
    }
}

impl Leaning {
    fn nodes(&self, inputs: &Inputs) -> (usize, Range<usize>) {
        let (mode, nodes) =
            inputs.model.modes(inputs.period).nth(self.mode).expect("it has a mode");
        (mode.n_groups(), nodes)
    }

    fn each(&self, moments: &Moments, inputs: &Inputs, mut visit: impl FnMut(usize, &Mixture)) {
        let (k, nodes) = self.nodes(inputs);
        let mut mixture = Mixture::new(k);
        for node in nodes {
            mixture.set(moments, inputs, node);
            visit(node, &mixture);
        }
    }
}

impl Kind for Leaning {
    fn takes_cavity(&self) -> bool {
        true
    }

    fn spread(&self, d: usize, cavity: &[f64], to: &mut [f64]) {
        for (at, own) in to.iter_mut().enumerate() {
            let variance = cavity[at / d * (d + 1)] + cavity[at % d * (d + 1)] - 2.0 * cavity[at];
            *own = (1.0 + std::f64::consts::FRAC_PI_8 * variance.max(0.0)).sqrt().recip();
        }
    }

    fn apply(&self, moments: &Moments, _: f64, inputs: &mut Inputs) {
        let mut alpha = inputs.alpha.clone();
        self.each(moments, inputs, |node, own| {
            (0..own.k).for_each(|g| alpha[[g, node]] = own.alpha(g))
        });
        inputs.alpha = alpha;
    }

    fn gradient(
        &self,
        moments: &Moments,
        inputs: &Inputs,
        report: ArrayView2<f32>,
        by_log_alpha: &mut Array2<f64>,
    ) -> Array2<f64> {
        let (k, nodes) = self.nodes(inputs);
        let mut gradient = Array2::zeros((report.nrows(), k));
        self.each(moments, inputs, |node, own| {
            let rows = report.row(node).to_slice().zip(gradient.row_mut(node).into_slice());
            rows.into_iter().for_each(|(by_log, to)| own.pull_back(by_log, to));
        });
        by_log_alpha.slice_mut(s![..k, nodes.clone()]).assign(&gradient.slice(s![nodes, ..]).t());
        gradient
    }

    fn first_order(&self, moments: &Moments, inputs: &Inputs, report: ArrayView2<f32>) -> f64 {
        let mut sum = 0.0;
        self.each(moments, inputs, |node, own| {
            (0..own.k).for_each(|g| sum += f64::from(report[[node, g]]) * own.alpha(g).ln())
        });
        sum
    }

    /// As if the membership were normal, and were seen with the precision that its dyads give. Its mean
    /// then tells of the leanings' contrasts, and its variance of their level.
    fn information(
        &self,
        moments: &Moments,
        inputs: &Inputs,
        report: ArrayView2<f32>,
    ) -> Array2<f64> {
        let ((k, nodes), first) =
            (self.nodes(inputs), Report::new(&inputs.model.layout, true).precision.start);
        let mut all = Array2::zeros((report.nrows(), k * k));
        for node in nodes {
            let leanings = &moments.mean[(inputs.nodes().start + node) * k..];
            let alpha = Array1::from_shape_fn(k, |g| {
                inputs.alpha[[g, node]] * leanings[g].clamp(-30.0, 30.0).exp()
            });
            let (total, mean) = (alpha.sum(), &alpha / alpha.sum());
            let outer = &mean * &mean.view().insert_axis(Axis(1));
            let slope = Array2::from_diag(&mean) - &outer;
            let seen = slope.dot(&Array2::from_shape_fn((k, k), |(g, h)| {
                f64::from(report[[node, first + lower(g, h)]]) / (1.0 + total)
            }));
            let reliability = solve((Array2::eye(k) + &seen).view(), seen.view())
                .unwrap_or_else(|| Array2::zeros((k, k)));
            let of_level = 0.5 * (&reliability * &reliability.t()).sum() * total / (1.0 + total);
            let own = reliability.dot(&slope) * (1.0 + total) + outer * of_level;
            all.row_mut(node).assign(&((&own + &own.t()) / 2.0).flatten());
        }
        all
    }
}
