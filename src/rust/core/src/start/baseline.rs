//! What starts take from the model with one group.
//!
//! They cluster ties. For counts and amounts, a dyad's excess over that model stands in for its tie,
//! so that neither the covariates nor a few huge values decide the clusters.

use crate::model::tie::{Bernoulli, Family, Linear};
use crate::model::{Estimate, Model};
use crate::network::tiles::LANES;
use crate::network::Network;

pub struct Baseline {
    pub estimate: Estimate,
    /// The same dyads, with their excesses as outcomes.
    excesses: Option<Network>,
    /// The change in B for a unit in the log-odds of those.
    pub unit: f64,
}

impl Baseline {
    /// The `model` has one group.
    pub fn new(model: &Model, estimate: Estimate) -> Self {
        let (model, ties) =
            (model.given(estimate.effects.clone()), model.layout.ties(estimate.parameters.view()));
        let excesses = (!ties.family.is_binary()).then(|| {
            model.network.with_outcomes(|t, chunk, dyad| {
                let own = model.activities(t);
                let last = own.nrows().checked_sub(1);
                let activity =
                    last.map_or(0.0, |last| own[[0, dyad.sender]] + own[[last, dyad.receiver]]);
                let columns = &chunk.values[dyad.slot / LANES * chunk.width..][..chunk.width];
                let shift = ties.coefficients.observe(activity, columns, dyad.slot % LANES).shift;
                ties.family.excess(dyad.outcome, Linear::new(estimate.parameters[0] + shift.value))
            })
        });
        Self { estimate, excesses, unit: ties.family.excess_unit() }
    }

    /// The model, on the dyads that starts cluster.
    pub fn as_ties<'a>(&'a self, model: &Model<'a>) -> Model<'a> {
        Model { network: self.excesses.as_ref().unwrap_or(model.network), ..model.clone() }
    }

    /// The cell of B for a `rate` among those dyads, which have this `density`.
    pub fn cell(&self, rate: f64, density: f64) -> f64 {
        self.unit * (Bernoulli.link(rate) - Bernoulli.link(density)) + self.estimate.parameters[0]
    }

    /// About the inverse of that.
    pub fn rate(&self, cell: f64, density: f64) -> f64 {
        let log_odds = match self.excesses {
            Some(_) => (cell - self.estimate.parameters[0]) / self.unit + Bernoulli.link(density),
            None => cell,
        };
        Bernoulli.mean(Linear::new(log_odds)).clamp(1e-9, 1.0 - 1e-9)
    }
}
