//! A dyad's likelihood in every cell, in a form that single precision can hold.

use super::families::Families;
use super::family::{Family, LogLikelihood, MOST_EXTRAS};
use super::linear::{Coefficients, Linear, Observed};
use crate::network::Period;
use crate::numeric::vector::Real;

/// The floor of a dyad's mean likelihood, whose square must fit a float.
pub const LEAST_LIKELIHOOD: f64 = 1e-15;
/// A cell this many nats below the best has no share, and its square would not fit a float.
const NEGLIGIBLE: f64 = -34.0;

/// A family with values for its parameters: what a pass over the dyads needs to know of a tie.
pub struct TieModel {
    pub family: Families,
    pub coefficients: Coefficients,
}

/// One cell of a count or an amount, whose likelihoods may span any range.
#[derive(Clone, Copy)]
pub struct Scaled<T> {
    /// L over that of the dyad's best cell, and the log of that.
    pub likelihood: T,
    pub log: T,
    /// The derivatives of log L.
    pub score: T,
    pub by_extra: [T; MOST_EXTRAS],
}

impl<T: Real> Scaled<T> {
    #[inline(always)]
    pub fn blank(zero: T) -> Self {
        Self { likelihood: zero, log: zero, score: zero, by_extra: [zero; MOST_EXTRAS] }
    }
}

impl TieModel {
    /// Fills in the `cells`. Returns log L of the best.
    #[inline(always)]
    pub fn scale<T: Real>(&self, dyad: &Observed<T>, cells: &mut [Scaled<T>]) -> T {
        let y = dyad.outcome;
        let (mut best, floor) = (y.constant(-f64::from(f32::MAX)), y.constant(NEGLIGIBLE));
        for (own, cell) in cells.iter_mut().zip(&self.coefficients.cells) {
            let cell =
                Linear { value: y.constant(cell.value.into()), exp: y.constant(cell.exp.into()) };
            LogLikelihood { log: own.log, score: own.score, by_extra: own.by_extra } =
                self.family.log_likelihood(y, cell.plus(dyad.shift));
            best = best.at_least(own.log);
        }
        for own in cells {
            own.log = (own.log - best).at_least(floor);
            own.likelihood = floor.if_below(own.log, own.log.exp(), y.constant(0.0));
        }
        best
    }

    /// What the kernels leave out of a period's log-likelihood.
    pub fn saturated(&self, period: &Period) -> LogLikelihood<f64> {
        let all = [(0.0, period.n_dyads.sum() / 2.0)];
        let tally = match self.family {
            Families::Count(_) => period.tally(),
            _ => &all,
        };
        let mut sum = LogLikelihood::new(0.0, 0.0, []);
        for &(y, weight) in tally {
            let own = self.family.saturated(y);
            sum.log += weight * own.log;
            sum.by_extra.iter_mut().zip(own.by_extra).for_each(|(sum, own)| *sum += weight * own);
        }
        sum
    }
}
