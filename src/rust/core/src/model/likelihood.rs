//! The Bernoulli likelihood of a tie given its roles: all that the core knows of the outcome.

use super::Layout;
use crate::network::tiles::{Pack, COVARIATES, OFFSET, OUTCOME, WEIGHT};
use crate::vector::{Lanes, Real, SMALL};
use ndarray::{s, ArrayView1};

/// B and the covariates' part of the log-odds each stay within this, so that the odds fit a float.
const LOG_ODDS_BOUND: f64 = 40.0;
/// Below these odds, 1 − L keeps more digits of a non-tie's likelihood than L does.
const COMPLEMENT_ODDS: f64 = 1000.0;
/// Below these odds, three terms give θ and log(1 − θ) in single precision.
const TINY_ODDS: f32 = 0.005;

pub fn logit(probability: f64) -> f64 {
    (probability / (1.0 - probability)).ln()
}

pub fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// θ and φ such that −log(1 − θ) = θ + φ² / 2, and their derivatives in the log-odds.
pub fn non_tie_terms(odds: f64) -> ([f64; 2], [f64; 2]) {
    // Below this the difference would cancel, and the series is exact.
    const SERIES: f64 = 1e-5;
    let theta = odds / (1.0 + odds);
    let phi = match theta < SERIES {
        true => theta * (1.0 + theta / 3.0),
        false => (2.0 * (odds.ln_1p() - theta)).sqrt(),
    };
    ([theta, phi], [theta / (1.0 + odds), theta * theta / phi])
}

/// B and γ, in the form in which kernels read them.
pub struct TieModel {
    pub log_odds: Vec<f32>,
    pub odds: Vec<f32>,
    gamma: Vec<f32>,
    /// The cells, from the highest odds down.
    by_odds: Vec<usize>,
}

impl TieModel {
    pub fn new(layout: &Layout, parameters: ArrayView1<f64>) -> Self {
        let cells = parameters
            .slice(s![..layout.n_cells()])
            .mapv(|b| b.clamp(-LOG_ODDS_BOUND, LOG_ODDS_BOUND));
        let odds: Vec<f32> = cells.iter().map(|b| b.exp() as f32).collect();
        let mut by_odds: Vec<usize> = (0..odds.len()).collect();
        by_odds.sort_by(|&a, &b| odds[b].total_cmp(&odds[a]));
        Self {
            by_odds,
            log_odds: cells.iter().map(|&b| b as f32).collect(),

            odds,
            gamma: parameters.slice(s![layout.gamma()]).iter().map(|&gamma| gamma as f32).collect(),
        }
    }

    /// Reads the dyads of a tile, from `lane` on.
    #[inline(always)]
    pub fn observe<V: Lanes<f32>>(&self, zero: V, columns: &[Pack], lane: usize) -> Observed<V> {
        let mut shift = zero.load(&columns[OFFSET].0[lane..]);
        for (column, &gamma) in columns[COVARIATES..].iter().zip(&self.gamma) {
            shift = zero.load(&column.0[lane..]).mul_add(zero.splat(gamma), shift);
        }
        let shift =
            shift.at_least(zero.constant(-LOG_ODDS_BOUND)).at_most(zero.constant(LOG_ODDS_BOUND));
        Observed {
            weight: zero.load(&columns[WEIGHT].0[lane..]),
            outcome: zero.load(&columns[OUTCOME].0[lane..]),
            shift,
            factor: shift.exp(),
        }
    }

    /// Writes the dyads' log-likelihood in each cell, and its derivative in the log-odds.
    #[inline(always)]
    pub fn log_likelihoods<V: Lanes<f32>>(&self, dyad: &Observed<V>, cells: &mut [[V; 2]]) {
        let any = dyad.factor;
        // The scalar reference takes no short cut.
        let reach = if V::WIDTH > 1 { 1.0 / dyad.factor.largest() } else { 0.0 };
        let (log_odds, odds) = (&self.log_odds[..cells.len()], &self.odds[..cells.len()]);
        let mut order = &self.by_odds[..];
        while let [c, rest @ ..] = order {
            if odds[*c] < TINY_ODDS * reach {
                break;
            }
            let (own_log_odds, own_odds) = (any.splat(log_odds[*c]), any.splat(odds[*c]));
            cells[*c] = match odds[*c] < SMALL as f32 * reach {
                true => dyad.log_likelihood_of_small_odds(own_log_odds, own_odds),
                false => dyad.log_likelihood(own_log_odds, own_odds),
            };
            order = rest;
        }
        for &c in order {
            cells[c] = dyad.log_likelihood_of_tiny_odds(any.splat(log_odds[c]), any.splat(odds[c]));
        }
    }

    /// 1 in the lanes whose likelihood is best held as L − 1, and 0 in the others.
    #[inline(always)]
    pub fn base<V: Lanes<f32>>(&self, dyad: &Observed<V>) -> V {
        let (zero, one) = (dyad.factor.constant(0.0), dyad.factor.constant(1.0));
        let highest = dyad.factor * zero.splat(self.odds[self.by_odds[0]]);
        highest.if_below(zero.constant(COMPLEMENT_ODDS), one - dyad.outcome, zero)
    }
}

#[derive(Clone, Copy)]
pub struct Observed<V> {
    pub weight: V,
    pub outcome: V,
    /// d·γ plus the offset, and its exponential: one `exp` serves every cell.
    pub shift: V,
    pub factor: V,
}

impl<V: Real> Observed<V> {
    /// log L in one cell, and its derivative in the log-odds, y − θ.
    #[inline(always)]
    fn log_likelihood(&self, cell_log_odds: V, cell_odds: V) -> [V; 2] {
        let odds = cell_odds * self.factor;
        self.with_normalizer(cell_log_odds, odds, odds.ln_1p())
    }

    /// The same for odds below [`SMALL`], at half the cost.
    #[inline(always)]
    fn log_likelihood_of_small_odds(&self, cell_log_odds: V, cell_odds: V) -> [V; 2] {
        let odds = cell_odds * self.factor;
        self.with_normalizer(cell_log_odds, odds, odds.ln_1p_of_small())
    }

    /// The same below [`TINY_ODDS`], as most are in a sparse network, with no division.
    #[inline(always)]
    fn log_likelihood_of_tiny_odds(&self, cell_log_odds: V, cell_odds: V) -> [V; 2] {
        let odds = cell_odds * self.factor;
        let [minus_third, half, one] =
            [odds.constant(-1.0 / 3.0), odds.constant(0.5), odds.constant(1.0)];
        let minus_ln_1p = odds.mul_add(minus_third, half).mul_add(odds, -one) * odds;
        let residual = (one - odds).mul_add(odds, -one).mul_add(odds, self.outcome);
        [self.outcome.mul_add(cell_log_odds + self.shift, minus_ln_1p), residual]
    }

    #[inline(always)]
    fn with_normalizer(&self, cell_log_odds: V, odds: V, ln_1p_odds: V) -> [V; 2] {
        let tie = odds / (odds.constant(1.0) + odds);
        [self.outcome * (cell_log_odds + self.shift) - ln_1p_odds, self.outcome - tie]
    }

    /// θ (1 − θ), which is minus the second derivative of log L, from the first.
    #[inline(always)]
    pub fn variance(&self, residual: V) -> V {
        (self.outcome - residual) * (residual.constant(1.0) - self.outcome + residual)
    }

    /// L − `base` and L's derivative in the log-odds. `base` must be zero unless `is_binary`.
    #[inline(always)]
    pub fn likelihood(&self, is_binary: bool, base: V, cell_log_odds: V, cell_odds: V) -> [V; 2] {
        match is_binary {
            true => self.binary_likelihood(cell_odds, base),
            false => self.fractional_likelihood(cell_log_odds, cell_odds),
        }
    }

    #[inline(always)]
    fn binary_likelihood(&self, cell_odds: V, base: V) -> [V; 2] {
        let one = cell_odds.constant(1.0);
        let odds = cell_odds * self.factor;
        let no_tie = one / (one + odds);
        let level = odds.mul_add(self.outcome - base, one - self.outcome - base) * no_tie;
        [level, (self.outcome + self.outcome - one) * (odds * no_tie) * no_tie]
    }

    #[inline(always)]
    fn fractional_likelihood(&self, cell_log_odds: V, cell_odds: V) -> [V; 2] {
        let [log, residual] = self.log_likelihood(cell_log_odds, cell_odds);
        let level = log.exp();
        [level, level * residual]
    }
}
