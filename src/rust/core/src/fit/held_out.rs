//! The dyads that stochastic steps set aside, and the rule by which they stop the fit.

use crate::collapsed::Stochastic;
use crate::error::Result;
use crate::estimator::{Step, Window};
use crate::model::tie::Family;
use crate::model::{Estimate, Model};
use crate::network::tiles::LANES;
use crate::network::{Design, Network};
use crate::numeric::parallel::ordered_sum;
use crate::numeric::random::{stream, Purpose};
use ndarray::{s, Array2, ArrayView1};
use rand::Rng;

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
    pub fn step(&mut self, stepper: &mut Stochastic, tolerance: f64) -> Result<Step> {
        let objective = stepper.advance()?;
        let now =
            self.log_likelihood_at(stepper.parameters(), |period| stepper.membership(period))?;
        if let Some(last) = self.last.replace(now) {
            self.changes.push(((now - last) / now).abs());
        }
        self.steps_since_best = if now > self.best { 0 } else { self.steps_since_best + 1 };
        self.best = self.best.max(now);
        let converged = self.changes.mean() < tolerance || self.steps_since_best >= PATIENCE;
        Ok(Step::new(objective, converged))
    }

    /// The log probability of the dyads set aside, given the others.
    pub fn log_likelihood_of(&self, estimate: &Estimate) -> Result<f64> {
        self.log_likelihood_at(estimate.parameters.view(), |period| {
            let nodes = self.model.network.periods[period].nodes.clone();
            estimate.membership.slice(s![.., nodes]).to_owned()
        })
    }

    fn log_likelihood_at(
        &self,
        parameters: ArrayView1<f64>,
        membership: impl Fn(usize) -> Array2<f64> + Sync,
    ) -> Result<f64> {
        let (layout, ties) = (self.model.layout, self.model.layout.ties(parameters));
        ordered_sum(self.model.network.periods.iter().enumerate(), |(t, period)| {
            let (membership, k, mut sum) = (membership(t), layout.n_groups(), 0.0);
            for (chunk, dyad) in
                period.chunks.iter().flat_map(|chunk| chunk.dyads().map(move |dyad| (chunk, dyad)))
            {
                let columns = &chunk.values[dyad.slot / LANES * chunk.width..][..chunk.width];
                let shift = ties.coefficients.observe(0.0, columns, dyad.slot % LANES).shift;
                let of_roles = |(g, h)| {
                    let linear =
                        ties.coefficients.cells[layout.block.cell(g, h)].splat(0.0).plus(shift);
                    membership[[g, dyad.sender]]
                        * membership[[h, dyad.receiver]]
                        * ties.family.log_likelihood(dyad.outcome, linear).log.exp()
                };
                sum += dyad.weight
                    * ndarray::indices((k, k)).into_iter().map(of_roles).sum::<f64>().ln();
            }
            Ok(sum)
        })
    }
}
