//! A dyad's likelihood in every cell, in a form that single precision can hold.

use super::families::Families;
use super::family::Family;
use super::linear::{Coefficients, Linear, Observed, NEAR_ONE};
use crate::network::tiles::Kind;
use crate::network::Period;
use crate::numeric::vector::Real;

/// The floor of a dyad's mean likelihood, whose square must fit a float.
pub const LEAST_LIKELIHOOD: f64 = 1e-15;
/// A cell this many nats below the best has no share, and its square would not fit a float.
const NEGLIGIBLE: f64 = -34.0;
/// In a preconditioner, a score counts as at most the root of this many standard deviations.
const FARTHEST_SQUARE: f64 = 4.0;

/// A family with values for its parameters: what a pass over the dyads needs to know of a tie.
pub struct TieModel {
    pub family: Families,
    pub coefficients: Coefficients,
}

/// One cell of a count or an amount, whose likelihoods may span any range.
#[derive(Clone, Copy)]
pub struct Scaled<T> {
    /// L over that of the dyad's best cell, and the same less the dyad's base.
    pub likelihood: T,
    pub level: T,
    /// The derivatives of log L.
    pub score: T,
    pub by_dispersion: T,
}

impl TieModel {
    /// Room for [`Self::scale`]. Binary ties need none, as their L is a probability.
    #[inline(always)]
    pub fn room<T: Real>(&self, zero: T) -> Vec<Scaled<T>> {
        let n_cells = if self.family.is_binary() { 0 } else { self.coefficients.cells.len() };
        vec![Scaled { likelihood: zero, level: zero, score: zero, by_dispersion: zero }; n_cells]
    }

    /// Fills in the `cells`. Returns log L of the best, and the base.
    #[inline(always)]
    pub fn scale<T: Real>(
        &self,
        dyad: &Observed<T>,
        kind: Kind,
        cells: &mut [Scaled<T>],
    ) -> [T; 2] {
        let y = dyad.outcome;
        let (zero, one) = (y.constant(0.0), y.constant(1.0));
        let (mut best, mut worst) = (y.constant(-f64::from(f32::MAX)), zero);
        for (own, cell) in cells.iter_mut().zip(&self.coefficients.cells) {
            let cell =
                Linear { value: y.constant(cell.value.into()), exp: y.constant(cell.exp.into()) };
            [own.level, own.score, own.by_dispersion] =
                self.family.log_likelihood(y, cell.plus(dyad.shift));
            (best, worst) = (best.at_least(own.level), worst.at_most(own.level));
        }
        let best = best.held_still();
        let base = match kind.is_informative {
            true => zero,
            false => (best - worst).if_below(y.constant(NEAR_ONE), one, zero),
        };
        for own in cells {
            let gap = (own.level - best).at_least(y.constant(NEGLIGIBLE));
            own.likelihood = y.constant(NEGLIGIBLE).if_below(gap, gap.exp(), zero);
            own.level = match kind.is_informative {
                true => own.likelihood,
                false => zero.if_below(base, gap.exp_m1(), own.likelihood),
            };
        }
        [best, base]
    }

    /// The weight by which to divide the square of a dyad's `weighted_score`, to estimate its
    /// information. Overdispersed counts have scores far larger than a Poisson model allows.
    #[inline(always)]
    pub fn tempered_weight<T: Real>(&self, dyad: &Observed<T>, weighted_score: T) -> T {
        let (weight, zero) = (dyad.weight, dyad.weight.constant(0.0));
        if self.family != Families::POISSON {
            return weight;
        }
        let size = weighted_score.at_least(-weighted_score);
        let variance = weight.mul_add(dyad.outcome, weight + size) * zero.constant(FARTHEST_SQUARE);
        zero.if_below(weight, weight.at_least(size * (size / variance)), weight)
    }

    /// What the kernels leave out of a period's log-likelihood, and its derivative in the dispersion.
    pub fn saturated(&self, period: &Period) -> [f64; 2] {
        match self.family {
            Families::Bernoulli => [0.0; 2],
            Families::Gaussian(own) => {
                own.saturated(0.0).map(|own| own * period.n_dyads.sum() / 2.0)
            }
            Families::Count(own) => period.tally().iter().fold([0.0; 2], |sums, &(y, weight)| {
                let terms = own.saturated(y);
                [sums[0] + weight * terms[0], sums[1] + weight * terms[1]]
            }),
        }
    }
}
