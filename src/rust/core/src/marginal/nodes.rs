//! Each node's own part of the objective: its divergence from the prior, the gradient in its log λ, and
//! how those log λ answer a gradient.

use crate::model::dirichlet::{alpha_score, Dirichlets};
use crate::model::Pinned;
use crate::numeric::vector::{ColumnKernel, Columns, Instructions, Lanes};
use ndarray::{Array2, ArrayView2};

/// The Sherman–Morrison denominator of the metric tends to (K − 1) / 2, and for one group is zero.
const LEAST_GAP: f64 = 1e-3;

/// All are groups × nodes.
pub struct Assessed {
    /// Minus the divergence, summed over the nodes.
    pub closeness: f64,
    /// The gradients in log λ and in log α.
    pub by_lambda: Array2<f64>,
    pub by_alpha: Array2<f64>,
    pub response: Response,
}

/// How log λ answer a gradient, and a change in log α.
pub struct Response {
    /// The inverse of each node's Fisher information in log λ is a diagonal, plus a vector times its
    /// transpose times a number, which is the vectors' last row. It is the inverse curvature too,
    /// wherever the dyads act as counts would.
    diagonal: Array2<f64>,
    vector: Array2<f64>,
    /// d log λ / d log α if the nodes keep their counts.
    pub following: Array2<f64>,
}

/// The inputs of [`Assessment`]. The prior's and the posterior's are their parameters, and then ln Γ and
/// its derivatives.
const BY_NODE: usize = 0;
const IS_FREE: usize = 1;
const PRIOR: usize = 2;
const POSTERIOR: usize = 5;

struct Assessment(usize);

impl ColumnKernel<9, 5> for Assessment {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, nodes: &mut Columns<V, 9, 5>) -> V {
        let (k, zero, one) = (self.0, nodes.zero, nodes.zero.constant(1.0));
        // For a pinned node, what is left is the evidence of its counts.
        let (is_free, total) = (nodes.get(IS_FREE, 0), nodes.get(POSTERIOR, k));
        let (inverse, mut along) = (one / total, zero);
        for g in 0..k {
            along = nodes.get(POSTERIOR, g).mul_add(nodes.get(BY_NODE, g), along);
        }
        let common = nodes.get(BY_NODE, k) - along * inverse;
        let (mut closeness, mut of_total, mut reaches) = (zero, [zero; 3], zero);
        for g in (0..=k).rev() {
            let (alpha, lambda) = (nodes.get(PRIOR, g), nodes.get(POSTERIOR, g));
            let (digamma, trigamma) = (nodes.get(POSTERIOR + 2, g), nodes.get(POSTERIOR + 3, g));
            let shortfall = (alpha - lambda) * is_free;
            let term =
                shortfall.mul_add(digamma, nodes.get(POSTERIOR + 1, g) - nodes.get(PRIOR + 1, g));
            let own = [shortfall * trigamma, digamma - nodes.get(PRIOR + 2, g), one / trigamma];
            if g == k {
                (closeness, of_total) = (-term, own);
                continue;
            }
            (closeness, reaches) = (closeness + term, reaches + own[2]);
            let of_dyads = (nodes.get(BY_NODE, g) + common) * inverse * is_free;
            let per_lambda = one / lambda;
            nodes.set(0, g, lambda * (of_dyads + (own[0] - of_total[0])));
            nodes.set(1, g, alpha_score(alpha, [own[1], of_total[1]]));
            nodes.set(2, g, own[2] * per_lambda * per_lambda);
            nodes.set(3, g, own[2] * per_lambda);
            nodes.set(4, g, (alpha * per_lambda).at_most(one) * is_free);
        }
        let least = of_total[2].at_most(one) * zero.constant(LEAST_GAP);
        nodes.set(3, k, one / (of_total[2] - reaches).at_least(least));
        closeness
    }
}

/// `by_node` is the dyads' gradient in each node's means, and then in the log of its total.
pub fn assess(
    instructions: Instructions,
    [prior, posterior]: [&Dirichlets; 2],
    pinned: &[Pinned],
    by_node: ArrayView2<f64>,
) -> Assessed {
    let (k, mut is_free) = (prior.n_groups(), Array2::ones((1, by_node.ncols())));
    pinned.iter().for_each(|pinned| is_free[[0, pinned.node]] = 0.0);
    let inputs = [
        by_node.view(),
        is_free.view(),
        prior.parameter.view(),
        prior.ln_gamma.view(),
        prior.digamma.view(),
        posterior.parameter.view(),
        posterior.ln_gamma.view(),
        posterior.digamma.view(),
        posterior.trigamma.view(),
    ];
    let ([by_lambda, by_alpha, diagonal, vector, following], closeness) =
        instructions.by_columns(Assessment(k), inputs, [k, k, k, k + 1, k]);
    Assessed { closeness, by_lambda, by_alpha, response: Response { diagonal, vector, following } }
}

/// A multiple of the natural gradient, plus what follows from a change in log α if there is one.
struct Step {
    k: usize,
    length: f64,
    follows: bool,
}

impl ColumnKernel<5, 1> for Step {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, nodes: &mut Columns<V, 5, 1>) -> V {
        let mut along = nodes.zero;
        for g in 0..self.k {
            along = nodes.get(2, g).mul_add(nodes.get(0, g), along);
        }
        along = along * nodes.get(2, self.k);
        for g in 0..self.k {
            let natural = nodes.get(1, g).mul_add(nodes.get(0, g), nodes.get(2, g) * along);
            let followed =
                if self.follows { nodes.get(3, g) * nodes.get(4, g) } else { nodes.zero };
            nodes.set(0, g, natural.mul_add(natural.splat(self.length), followed));
        }
        nodes.zero
    }
}

impl Response {
    /// The change in log λ for `length` times a `gradient` in them, and perhaps a change in log α.
    pub fn step(
        &self,
        instructions: Instructions,
        (length, gradient): (f64, ArrayView2<f64>),
        in_log_alpha: Option<ArrayView2<f64>>,
    ) -> Array2<f64> {
        let (Self { diagonal, vector, following }, k) = (self, gradient.nrows());
        let change = in_log_alpha.as_ref().map_or(following.view(), |own| own.view());
        let inputs = [gradient.view(), diagonal.view(), vector.view(), following.view(), change];
        let ([step], _) = instructions.by_columns(
            Step { k, length, follows: in_log_alpha.is_some() },
            inputs,
            [k],
        );
        step
    }

    pub fn natural(&self, instructions: Instructions, gradient: ArrayView2<f64>) -> Array2<f64> {
        self.step(instructions, (1.0, gradient), None)
    }
}
