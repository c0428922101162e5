//! Dyads set aside from a stochastic fit, whose log-likelihood tells it when to stop.

use crate::error::Result;
use crate::estimator::Window;
use crate::model::likelihood::TieModel;
use crate::model::{Estimate, Model};
use crate::network::tiles::LANES;
use crate::network::{Design, Network};
use crate::parallel::{ordered_sum, stream, Purpose};
use rand::seq::SliceRandom;

const SHARE: f64 = 0.01;
/// Steps without a better log-likelihood after which the fit stops.
const PATIENCE: usize = 20;

/// The observed rows, split into those to fit and those to set aside. Ties and non-ties are
/// drawn separately, since a plain hundredth of a sparse network may hold no tie.
pub fn split_rows(design: &Design, seed: u64) -> (Vec<u32>, Vec<u32>) {
    let mut random = stream(seed, Purpose::HeldOut, 0);
    let mut rows = design.observed_rows();
    // Drawing in the order of the pairs makes the split independent of the order of the rows.
    rows.sort_unstable_by_key(|&row| {
        let (p, q) = (design.sender[row as usize], design.receiver[row as usize]);
        if design.directed {
            (p, q)
        } else {
            (p.min(q), p.max(q))
        }
    });
    let strata: (Vec<u32>, Vec<u32>) = rows.iter().partition(|&&row| design.y[row as usize] >= 0.5);
    let (mut kept, mut aside) = (Vec::new(), Vec::new());
    for mut stratum in [strata.0, strata.1] {
        let size = ((stratum.len() as f64 * SHARE).ceil() as usize).min(stratum.len() / 2);
        let (drawn, rest) = stratum.partial_shuffle(&mut random, size);
        aside.extend_from_slice(drawn);
        kept.extend_from_slice(rest);
    }
    (kept, aside)
}

pub struct HeldOut<'a> {
    network: &'a Network,
    last: Option<f64>,
    best: f64,
    steps_since_best: usize,
    changes: Window,
}

impl<'a> HeldOut<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            last: None,
            best: f64::NEG_INFINITY,
            steps_since_best: 0,
            changes: Window::default(),
        }
    }

    /// Takes in the latest estimate, and says whether the fit should stop: when the
    /// log-likelihood has of late changed by less than `tolerance` of itself, or has not improved.
    pub fn has_settled(
        &mut self,
        model: &Model,
        estimate: &Estimate,
        tolerance: f64,
    ) -> Result<bool> {
        let now = self.log_likelihood(model, estimate)?;
        if let Some(last) = self.last.replace(now) {
            self.changes.push(((now - last) / now).abs());
        }
        self.steps_since_best = if now > self.best { 0 } else { self.steps_since_best + 1 };
        self.best = self.best.max(now);
        Ok(self.changes.mean() < tolerance || self.steps_since_best >= PATIENCE)
    }

    fn log_likelihood(&self, model: &Model, estimate: &Estimate) -> Result<f64> {
        let (layout, ties) =
            (model.layout, TieModel::new(&model.layout, estimate.parameters.view()));
        ordered_sum(&self.network.periods, |period| {
            model.monitor.check()?;
            let membership = estimate.membership.slice(ndarray::s![.., period.nodes.clone()]);
            let mut total = 0.0;
            let mut cells = vec![0.0; layout.n_cells()];
            for chunk in &period.chunks {
                for dyad in chunk.dyads() {
                    let columns = &chunk.values[dyad.slot / LANES * chunk.width..][..chunk.width];
                    let observed = ties.observe(0.0, columns, dyad.slot % LANES);
                    for (c, cell) in cells.iter_mut().enumerate() {
                        let (log_odds, odds) = (ties.log_odds[c].into(), ties.odds[c].into());
                        *cell = match chunk.is_binary {
                            true => observed.binary_likelihood(odds, 0.0)[0],
                            false => observed.likelihood(log_odds, odds)[0],
                        };
                    }
                    let (sender, receiver) =
                        (membership.column(dyad.sender), membership.column(dyad.receiver));
                    let row = |g: usize| -> f64 {
                        (0..layout.n_groups).map(|h| receiver[h] * cells[layout.cell(g, h)]).sum()
                    };
                    total += (0..layout.n_groups).map(|g| sender[g] * row(g)).sum::<f64>().ln();
                }
            }
            Ok(total)
        })
    }
}
