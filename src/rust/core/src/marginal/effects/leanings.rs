//! What a period-state's dyads say about its leanings, averaged over their Gaussian posterior.
//!
//! The dyads act nearly as counts would, so D, the evidence of those counts, stands for the likelihood
//! of log α. It is far from quadratic. At the mode alone, leanings that fit each period would pass for a
//! high concentration, and both σ and β would shrink.

use crate::model::dirichlet::{Dirichlets, LOG_ALPHA_BOUND};
use crate::numeric::linalg::square_root;
use crate::numeric::vector::Instructions;
use ndarray::{
    s, Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayView3, ArrayViewMut3, Axis, Zip,
};

/// A negative count takes at most this share of α, or D would have a pole.
const MOST_TAKEN: f64 = 1.0 / 3.0;
/// ψ′(λ) is 1 / λ² plus this, near zero.
const TRIGAMMA_REST: f64 = 1.645;

/// Far from a maximum the curvature may be negative even on average. This share of it is then kept.
const LEAST_SHARE: f64 = 0.1;

pub struct Averages {
    /// E D less D at the mean.
    pub excess: f64,
    /// The same difference in the gradient, as groups × nodes.
    pub skew: Array2<f64>,
    /// Minus the mean Hessian, raised to be positive semidefinite: nodes × groups × groups.
    pub information: Array3<f64>,
    /// Before it was raised, the sums over the nodes of its trace and of all its entries.
    pub sizes: Array1<f64>,
}

/// D, its gradient in log α, and the posterior's trigamma.
fn evidence(
    instructions: Instructions,
    prior: &Dirichlets,
    counts: ArrayView2<f64>,
) -> (f64, Array2<f64>, Array2<f64>) {
    let lambda = Zip::from(prior.by_group())
        .and(counts)
        .map_collect(|alpha, count| alpha + count.max(-MOST_TAKEN * alpha));
    let posterior = Dirichlets::new(instructions, lambda.view());
    (posterior.evidence(prior), posterior.score(prior), posterior.trigamma)
}

/// For the `counts` added to α, when log α has each node's of `covariances`, V. The points are those
/// of the cubature rule of degree three: √K times each column of a root of V, either way.
pub fn average(
    instructions: Instructions,
    prior: &Dirichlets,
    counts: ArrayView2<f64>,
    covariances: ArrayView3<f64>,
) -> Averages {
    let (k, alpha) = (prior.n_groups(), prior.by_group());
    // Beside a small λ a count is no observation: it grows as α² does, and adds to D in proportion to α.
    let fixed = Zip::from(alpha).and(counts).map_collect(|alpha, count| {
        count * (1.0 - 1.0 / (1.0 + TRIGAMMA_REST * (alpha + count).powi(2)))
    });
    let (value, score, _) = evidence(instructions, prior, fixed.view());
    let proportional = evidence(instructions, prior, counts).1 - &score;
    let mut roots = covariances.to_owned();
    roots.outer_iter_mut().for_each(square_root);
    let (mut excess, mut skew, mut information) =
        (-value, -score, Array3::zeros(covariances.dim()));
    let mut sizes = Array1::zeros(2);
    let (log_alpha, reach, weight) = (instructions.ln(alpha), (k as f64).sqrt(), 0.5 / k as f64);
    for (column, reach) in (0..k).flat_map(|column| [(column, reach), (column, -reach)]) {
        let mut moved = log_alpha.clone();
        moved.scaled_add(reach, &roots.slice(s![.., .., column]).t());
        let there = Dirichlets::new(
            instructions,
            instructions.bounded_exp(moved.view(), LOG_ALPHA_BOUND).view(),
        );
        let (value, mut score, trigamma) = evidence(instructions, &there, fixed.view());
        // The proportional part levels off once α is no longer small.
        let grown = Zip::from(there.by_group())
            .and(alpha)
            .and(&proportional)
            .map_collect(|new, old, own| own * new / old * (1.0 + old) / (1.0 + new));
        score += &grown;
        excess += weight * (value + (grown - &proportional).sum());
        skew.scaled_add(weight, &(&score - &proportional));
        let own = there.node_information(trigamma.view(), score.view());
        sizes.scaled_add(weight, &own.sizes());
        own.without_negative_curvature().add_to(weight, &mut information);
    }
    Averages { excess, skew, information, sizes }
}

/// Takes back on average what raising the `information` added, since that would bias σ. The part about
/// the concentration and the rest each shrink by one factor, to the `sizes` that they had.
/// Only the node-periods that it `takes` count.
pub fn restore_sizes(
    mut information: ArrayViewMut3<f64>,
    takes: impl Fn(usize) -> bool,
    sizes: ArrayView1<f64>,
) {
    let k = information.dim().1;
    let nodes = information.outer_iter_mut().enumerate();
    let taken: Vec<_> = nodes.filter_map(|(node, own)| takes(node).then_some(own)).collect();
    let (total, k) = (taken.iter().fold(Array2::zeros((k, k)), |sum, own| sum + own), k as f64);
    let factor = |had: f64, has: f64| f64::max((had / has).min(1.0), LEAST_SHARE).sqrt();
    let of_level = factor(sizes[1], total.sum());
    let of_rest = factor(sizes[0] - sizes[1] / k, total.diag().sum() - total.sum() / k);
    for mut own in taken {
        for axis in [Axis(0), Axis(1)] {
            for mut lane in own.lanes_mut(axis) {
                let level = (of_level - of_rest) * lane.sum() / k;
                lane.mapv_inplace(|own| of_rest * own + level);
            }
        }
    }
}
