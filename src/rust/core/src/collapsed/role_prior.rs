//! The log prior of a node's role in one dyad, given its other roles:
//! Σ_m κ_m log(α_m + C − φ), with φ that dyad's share.

use crate::network::table::NodeTable;
use crate::network::tiles::Tile;
use crate::numeric::vector::{Instructions, Lanes};
use ndarray::{Array2, Array3, ArrayView2, Axis, Zip};

/// The terms of the series in φ, its constant included.
const N_TERMS: usize = 4;
/// While its last term is below this, the series is exact in single precision.
const LAST_TERM: f64 = 1e-5;

/// Smaller shares are checked as this, so that their cubes stay normal floats.
const LEAST_SHARE: f64 = 1e-5;

pub struct RolePrior {
    /// Each group's terms of the series; then, by group, the counts and α in each state of `kappa`.
    nodes: NodeTable,
    kappa: Vec<f32>,
}

impl RolePrior {
    /// `states` has the κ and α of each likely state.
    pub fn new(
        instructions: Instructions,
        counts: ArrayView2<f64>,
        states: &[(f64, Array2<f64>)],
    ) -> Self {
        let mut terms = Array3::zeros((N_TERMS, counts.nrows(), counts.ncols()));
        for (kappa, alpha) in states {
            let whole = alpha + &counts;
            let (inverse, mut power) = (whole.recip(), Array2::from_elem(whole.dim(), -kappa));
            terms.index_axis_mut(Axis(0), 0).scaled_add(*kappa, &instructions.ln(whole.view()));
            for (order, term) in terms.outer_iter_mut().enumerate().skip(1) {
                let share = 1.0 / order as f64;
                Zip::from(term).and(&mut power).and(&inverse).for_each(|term, power, inverse| {
                    *power *= inverse;
                    *term += *power * share;
                });
            }
        }
        let alphas = states.iter().flat_map(|(_, alpha)| alpha.rows());
        terms.swap_axes(0, 1);
        let rows = terms.rows().into_iter().chain(counts.rows()).chain(alphas);
        Self {
            nodes: NodeTable::new(counts.ncols(), rows),
            kappa: states.iter().map(|(kappa, _)| *kappa as f32).collect(),
        }
    }

    pub fn n_nodes(&self) -> usize {
        self.nodes.n_nodes
    }

    /// At the senders and at the receivers of a tile, whose roles are `shares`.
    #[inline(always)]
    pub fn at<V: Lanes<f32>, const CAP: usize>(
        &self,
        k: usize,
        dyads: (&Tile, usize),
        weight: V,
        shares: &[[V; CAP]; 2],
    ) -> [[V; CAP]; 2] {
        let zero = weight.constant(0.0);
        let mut log_prior = [[zero; CAP]; 2];
        // Nearly always a dyad is a small part of its nodes' counts.
        let mut lowest = zero;
        for g in 0..k {
            let [level, first, second, third] = self.nodes.gather(zero, g * N_TERMS, dyads);
            for end in 0..2 {
                let share = shares[end][g];
                let least = share.at_least(zero.constant(LEAST_SHARE));
                lowest = lowest.at_most(third[end] * least * (least * least));
                let slope = third[end].mul_add(share, second[end]).mul_add(share, first[end]);
                log_prior[end][g] = slope.mul_add(share, level[end]);
            }
        }
        if zero.if_below(weight, -lowest, zero).allows_short_cut(LAST_TERM) {
            return log_prior;
        }
        log_prior = [[zero; CAP]; 2];
        for (m, &kappa) in self.kappa.iter().enumerate() {
            for g in 0..k {
                let [counts] = self.nodes.gather(zero, N_TERMS * k + g, dyads);
                let [alpha] = self.nodes.gather(zero, (N_TERMS + 1 + m) * k + g, dyads);
                for end in 0..2 {
                    let others = (counts[end] - shares[end][g]).at_least(zero);
                    log_prior[end][g] =
                        (alpha[end] + others).ln().mul_add(zero.splat(kappa), log_prior[end][g]);
                }
            }
        }
        log_prior
    }
}
