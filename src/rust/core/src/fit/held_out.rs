//! The dyads that stochastic steps set aside, and the rule by which they stop the fit.

use crate::error::Result;
use crate::estimator::{Step, Stepper, Window};
use crate::marginal;
use crate::model::effects::NodeEffects;
use crate::model::{Estimate, Model};
use crate::network::{Design, Network};
use crate::numeric::parallel::ordered_sum;
use crate::numeric::random::{stream, Purpose};
use ndarray::{s, Array2, ArrayView1};
use rand::Rng;
use std::sync::Arc;

/// The share of ties, and of non-ties, that is set aside.
pub const HELD_OUT_SHARE: f64 = 0.01;
/// Steps without a better log-likelihood after which the fit stops.
const PATIENCE: usize = 20;

/// Whether each row is set aside. Ties and non-ties are drawn separately, since a plain
/// hundredth of a sparse network may hold no tie.
pub fn set_aside(design: &Design, seed: u64) -> Vec<bool> {
    let salt: [u64; 2] = stream(seed, Purpose::HeldOut, 0).random();
    // A hash of the pair is its lot, so that the order of the rows does not matter.
    let lot = |row: usize| {
        let [p, q] = design.ends(row).map(u64::from);
        let mixed = (p << 32 | q).wrapping_mul(salt[0] | 1);
        ((mixed ^ mixed >> 32).wrapping_mul(salt[1] | 1) >> 32) as u32
    };
    let mut is_aside = vec![false; design.y.len()];
    for is_tie in [false, true] {
        let in_stratum = |&row: &usize| !design.y[row].is_nan() && (design.y[row] >= 0.5) == is_tie;
        let rows = || (0..design.y.len()).filter(in_stratum);
        let mut lots: Vec<u32> = rows().map(lot).collect();
        let size = ((lots.len() as f64 * HELD_OUT_SHARE).ceil() as usize).min(lots.len() / 2);
        if size > 0 {
            let last = *lots.select_nth_unstable(size - 1).1;
            rows().for_each(|row| is_aside[row] = lot(row) <= last);
        }
    }
    is_aside
}

/// The stopping rule.
pub struct HeldOut<'a> {
    model: Model<'a>,
    last: Option<f64>,
    best: f64,
    steps_since_best: usize,
    changes: Window,
}

impl<'a> HeldOut<'a> {
    pub fn new(model: &Model<'a>, network: &'a Network) -> Self {
        let model = Model { network, ..model.clone() };
        Self {
            model,
            last: None,
            best: f64::NEG_INFINITY,
            steps_since_best: 0,
            changes: Window::default(),
        }
    }

    /// Takes a step. The fit has converged when the log-likelihood has of late changed by less
    /// than `tolerance` of itself, or has not improved.
    pub fn step(&mut self, stepper: &mut impl Stepper, tolerance: f64) -> Result<Step> {
        let objective = stepper.advance()?;
        let now = self.log_likelihood(stepper)?;
        if let Some(last) = self.last.replace(now) {
            self.changes.push(((now - last) / now).abs());
        }
        self.steps_since_best = if now > self.best { 0 } else { self.steps_since_best + 1 };
        self.best = self.best.max(now);
        let converged = self.changes.mean() < tolerance || self.steps_since_best >= PATIENCE;
        Ok(Step::new(objective, converged))
    }

    fn log_likelihood(&self, stepper: &impl Stepper) -> Result<f64> {
        self.log_likelihood_at(stepper.parameters(), stepper.effects(), |period| {
            stepper.membership(period)
        })
    }

    /// The log probability of the dyads set aside, given the others.
    pub fn log_likelihood_of(&self, estimate: &Estimate) -> Result<f64> {
        self.log_likelihood_at(
            estimate.parameters.view(),
            estimate.effects.clone().map(Arc::new),
            |period| {
                let nodes = self.model.network.periods[period].nodes.clone();
                estimate.membership.slice(s![.., nodes]).to_owned()
            },
        )
    }

    fn log_likelihood_at(
        &self,
        parameters: ArrayView1<f64>,
        effects: Option<Arc<NodeEffects>>,
        membership: impl Fn(usize) -> Array2<f64> + Sync,
    ) -> Result<f64> {
        let (model, ties) = (self.model.given(effects), self.model.layout.ties(parameters));
        ordered_sum(0..self.model.n_periods(), |period| {
            marginal::log_likelihood_at(&model, period, &ties, membership(period).view())
        })
    }
}
