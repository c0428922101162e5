//! The Gaussian posterior of the innovations, when the data's information about each node-period's
//! effects is a matrix W of its own. Its precision is I + L′WL.
//!
//! A backward information filter eliminates each node's periods from the last to the first. With P
//! the information that a period and all later ones have about its effects, and s its innovations'
//! scales, those innovations have the precision S = I + sPs, and answer the effects carried into the
//! period by −G, where G = S⁻¹sP.

use super::chains::Chains;
use crate::network::Link;
use crate::numeric::vector::{Instructions, Small};

/// S is at least I unless some W is indefinite. Its diagonal is then raised to keep the pivots above this.
const LEAST_PIVOT: f64 = 0.5;

/// A link's steps, S⁻¹ and G.
type Factors<'a> = (&'a [[f64; 2]], [&'a [f64]; 2]);

pub struct Smoother {
    chains: Chains,
    instructions: Instructions,
    /// S⁻¹ and G, for each link from the last to the first.
    factors: Vec<f64>,
    /// Of the precision.
    pub log_determinant: f64,
}

/// Inverts in place, by the sweep operator, and returns the log of the determinant. Tells `raise`
/// what it has added to the diagonal to keep each pivot at `least`.
pub fn invert(
    matrix: &mut [f64],
    pivot_row: &mut [f64],
    least: f64,
    mut raise: impl FnMut(usize, f64),
) -> f64 {
    let (d, mut determinant) = (pivot_row.len(), 1.0);
    for j in 0..d {
        let pivot = matrix[j * d + j].max(least);
        if pivot > matrix[j * d + j] {
            raise(j, pivot - matrix[j * d + j]);
        }
        determinant *= pivot;
        matrix[j * d + j] = 1.0;
        let inverse = pivot.recip();
        pivot_row.iter_mut().zip(&matrix[j * d..]).for_each(|(to, own)| *to = own * inverse);
        for row in matrix.chunks_exact_mut(d) {
            let factor = std::mem::take(&mut row[j]);
            row.iter_mut().zip(&*pivot_row).for_each(|(own, value)| *own -= factor * value);
        }
        matrix[j * d..][..d].copy_from_slice(pivot_row);
    }
    determinant.min(f64::MAX).ln()
}

/// Hands `visit` each link with its S⁻¹ and G. Returns the log of the precision's determinant.
fn eliminate(
    chains: &Chains,
    instructions: Instructions,
    information: &[f64],
    mut visit: impl FnMut(&Link, [&[f64]; 2]),
) -> f64 {
    let (d, mut log_determinant) = (chains.n_effects(), 0.0);
    let [mut total, mut scaled, mut inverse, mut gain, mut used] =
        [(); 5].map(|()| vec![0.0; d * d]);
    let mut scratch = vec![0.0; d];
    for link in chains.links.iter().rev() {
        let (steps, own) = (chains.steps(link), &information[link.node_period * d * d..]);
        for (i, [_, left]) in steps.iter().enumerate() {
            for (at, [_, right]) in (i * d..).zip(steps) {
                total[at] += own[at];
                scaled[at] = left * total[at];
                inverse[at] = scaled[at] * right;
            }
            inverse[i * d + i] += 1.0;
        }
        log_determinant += invert(&mut inverse, &mut scratch, LEAST_PIVOT, |j, by| {
            scaled[j * d + j] += by / steps[j][1];
            total[j * d + j] += by / steps[j][1].powi(2);
        });
        instructions.product(Small::new(&inverse, d), &scaled, &mut gain);
        instructions.product(Small::new(&scaled, d).t(), &gain, &mut used);
        for (i, [left, _]) in steps.iter().enumerate() {
            for (at, [right, _]) in (i * d..).zip(steps) {
                total[at] = left * (total[at] - used[at]) * right;
            }
        }
        visit(link, [&inverse, &gain]);
    }
    log_determinant
}

/// Sets each of `to` to `combine(its effect's step, it, its match in `from`)`.
fn by_effect(
    steps: &[[f64; 2]],
    to: &mut [f64],
    from: &[f64],
    combine: impl Fn([f64; 2], f64, f64) -> f64,
) {
    let width = to.len() / steps.len();
    for ((to, from), &step) in to.chunks_exact_mut(width).zip(from.chunks_exact(width)).zip(steps) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = combine(step, *to, from));
    }
}

/// The backward step of a solve. `pending` is the slope in this link's effects from the later links,
/// and leaves as that for the link before. `own` is the slope in its innovations, and leaves as their
/// value if nothing were carried in. Returns twice what they gain.
fn pass_back(
    instructions: Instructions,
    (steps, [inverse, gain]): Factors,
    [pending, own, scratch]: [&mut [f64]; 3],
) -> f64 {
    let d = steps.len();
    by_effect(steps, own, pending, |[_, scale], own, pending| own + scale * pending);
    instructions.product(Small::new(gain, d).t(), own, scratch);
    by_effect(steps, pending, scratch, |[decay, _], pending, used| decay * (pending - used));
    scratch.copy_from_slice(own);
    instructions.product(Small::new(inverse, d), scratch, own);
    own.iter().zip(&*scratch).map(|(a, b)| a * b).sum()
}

/// log E exp(h′u − u′Wu / 2) under the prior, where h is the `slope`.
pub fn evidence(
    chains: &Chains,
    instructions: Instructions,
    information: &[f64],
    slope: &[f64],
) -> f64 {
    let (d, mut gained) = (chains.n_effects(), 0.0);
    let [mut pending, mut own, mut scratch] = [(); 3].map(|()| vec![0.0; d]);
    let log_determinant = eliminate(chains, instructions, information, |link, factors| {
        pending.iter_mut().zip(&slope[link.node_period * d..]).for_each(|(sum, own)| *sum += own);
        own.fill(0.0);
        let vectors = [&mut pending[..], &mut own, &mut scratch];
        gained += pass_back(instructions, (chains.steps(link), factors), vectors);
    });
    0.5 * (gained - log_determinant)
}

impl Smoother {
    /// `information` has each node-period's W.
    pub fn new(chains: &Chains, instructions: Instructions, information: &[f64]) -> Self {
        let mut factors = Vec::with_capacity(2 * information.len());
        let log_determinant = eliminate(chains, instructions, information, |_, own| {
            own.iter().for_each(|matrix| factors.extend_from_slice(matrix))
        });
        Self { chains: chains.clone(), instructions, factors, log_determinant }
    }

    /// Each link's node-period and factors.
    fn links(&self) -> impl DoubleEndedIterator<Item = (usize, Factors<'_>)> {
        let size = self.chains.n_effects().pow(2);
        self.chains.links.iter().zip(self.factors.rchunks_exact(2 * size)).map(
            move |(link, own)| {
                (link.node_period, (self.chains.steps(link), [&own[..size], &own[size..]]))
            },
        )
    }

    /// The covariance times a vector of slopes in the innovations.
    pub fn solve(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let size = vector.len() / self.chains.links.len();
        let [mut carry, mut scratch] = [(); 2].map(|()| vec![0.0; size]);
        for (node, factors) in self.links().rev() {
            let own = &mut vector[node * size..][..size];
            pass_back(self.instructions, factors, [&mut carry, own, &mut scratch]);
        }
        for (node, (steps, [_, gain])) in self.links() {
            let own = &mut vector[node * size..][..size];
            by_effect(steps, &mut scratch, &carry, |[decay, _], _, before| -decay * before);
            self.instructions.add_product(Small::new(gain, steps.len()), &scratch, own);
            by_effect(steps, &mut carry, own, |[decay, scale], before, innovation| {
                decay * before + scale * innovation
            });
        }
        vector
    }

    /// Hands `visit` each node-period with the covariance of its effects.
    pub fn covariances(&self, mut visit: impl FnMut(usize, &[f64])) {
        let d = self.chains.n_effects();
        let [mut covariance, mut carried, mut half] = [(); 3].map(|()| vec![0.0; d * d]);
        for (node, (steps, [inverse, gain])) in self.links() {
            for (at, (i, j)) in (0..d * d).map(|at| (at, (at / d, at % d))) {
                carried[j * d + i] = (f64::from(i == j) - steps[i][1] * gain[at]) * steps[j][0];
            }
            self.instructions.product(Small::new(&covariance, d), &carried, &mut half);
            for (at, own) in covariance.iter_mut().enumerate() {
                *own = steps[at / d][1] * inverse[at] * steps[at % d][1];
            }
            self.instructions.add_product(Small::new(&carried, d).t(), &half, &mut covariance);
            visit(node, &covariance);
        }
    }
}
