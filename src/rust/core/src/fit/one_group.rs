//! The model with one group: a regression on the dyad covariates alone. γ starts from it, and the
//! groups are judged against it.

use super::held_out::HeldOut;
use crate::collapsed::Collapsed;
use crate::error::Result;
use crate::estimator::{Estimator, SearchOptions};
use crate::marginal::Marginal;
use crate::model::effects::EffectKinds;
use crate::model::tie::Family;
use crate::model::{Estimate, Layout, Model, Pinned, Priors};
use crate::network::Network;
use crate::start::{self, Baseline, Given};
use ndarray::{s, Array1, Array2};

const MOST_STEPS: usize = 30;
/// Newton's method ends far closer to the maximum than its last rise, which is below this.
const TOLERANCE: f64 = 0.1;
/// With activities, or for counts and amounts, it takes quasi-Newton steps, until they rise by less than
/// this for each node-period.
const MOST_CLIMBING_STEPS: usize = 100;
const CLIMBING_TOLERANCE: f64 = 1e-4;
const INTERCEPT_VARIANCE: f64 = 100.0;

pub struct OneGroup {
    pub baseline: Baseline,
    log_likelihood: f64,
}

/// The model with one group and one state, and a start at its prior's mean.
fn reduced<'a>(
    model: &Model<'a>,
    pinned: &'a [Vec<Pinned>],
    effects: EffectKinds,
) -> (Model<'a>, Estimate) {
    let layout = Layout { n_states: 1, effects, ..model.layout.with_one_group() };
    let (mut mean, mut variance) =
        (Array1::zeros(layout.n_parameters()), Array1::ones(layout.n_parameters()));
    // Amounts come centred.
    let level = if layout.family.is_linear() { 0.0 } else { model.network.density() };
    (mean[0], variance[0]) = (layout.family.link(level), INTERCEPT_VARIANCE);
    let [own, whole] = [layout, model.layout].map(|of| s![of.n_cells()..of.n_dyadic()]);
    mean.slice_mut(own).assign(&model.priors.mean.slice(whole));
    variance.slice_mut(own).assign(&model.priors.variance.slice(whole));
    let start = Estimate::start(
        mean.clone(),
        Array2::ones((1, model.network.n_node_periods())),
        Array2::ones((model.n_periods(), 1)),
    );
    let tilt = layout.dispersion().zip(model.priors.tilt.map(|own| own.1));
    let priors = Priors { mean, variance, eta: model.priors.eta, tilt };
    (Model { layout, priors, held: Default::default(), pinned, effects: None, ..*model }, start)
}

/// Binary ties start without their activities, and other families with them.
pub fn fit(model: &Model) -> Result<OneGroup> {
    let (network, pinned) = (model.network, &vec![Vec::new(); model.n_periods()]);
    let (free, start) = reduced(model, pinned, EffectKinds::default());
    if !model.layout.family.is_binary() {
        let plain = climb(&free, &start)?;
        return Ok(plain.with_activities(model)?.unwrap_or(plain));
    }
    if network.periods.iter().any(|period| period.aggregate.is_some()) {
        // Such a network has no covariates.
        let (rate, n_ties) = (network.density(), network.n_ties());
        let log_likelihood = n_ties * rate.ln() + (network.n_dyads() - n_ties) * (-rate).ln_1p();
        return Ok(OneGroup { baseline: Baseline::new(&free, start), log_likelihood });
    }
    // With one group, a collapsed pass is a Newton step.
    let mut estimator = Collapsed::from_start(free.clone(), &start)?;
    let mut last = f64::NEG_INFINITY;
    for _ in 0..MOST_STEPS {
        let objective = estimator.pass()?;
        if (objective - std::mem::replace(&mut last, objective)).abs() < TOLERANCE {
            break;
        }
    }
    let parameters = estimator.estimate().parameters;
    let log_likelihood = last - free.priors.log_density(parameters.view());
    Ok(OneGroup {
        baseline: Baseline::new(&free, Estimate { parameters, ..start }),
        log_likelihood,
    })
}

fn climb(model: &Model, start: &Estimate) -> Result<OneGroup> {
    let mut estimator = Marginal::new(model.clone(), start, SearchOptions::default())?;
    let (mut objective, n_nodes) = (f64::NAN, model.network.n_node_periods() as f64);
    for _ in 0..MOST_CLIMBING_STEPS {
        let step = estimator.step(CLIMBING_TOLERANCE * n_nodes)?;
        objective = step.objective;
        if step.ending.is_some() {
            break;
        }
    }
    let estimate = estimator.estimate();
    let log_likelihood = objective - estimate.log_prior(model);
    Ok(OneGroup { baseline: Baseline::new(model, estimate), log_likelihood })
}

impl OneGroup {
    /// If the model has them, and this has not.
    fn with_activities(&self, model: &Model) -> Result<Option<Self>> {
        if !model.layout.effects.activity || self.baseline.estimate.effects.is_some() {
            return Ok(None);
        }
        let pinned = &vec![Vec::new(); model.n_periods()];
        let (free, mut start) = reduced(model, pinned, model.layout.effects);
        let dyadic = s![..free.layout.n_dyadic()];
        start.parameters.slice_mut(dyadic).assign(&self.baseline.estimate.parameters.slice(dyadic));
        let known = (&Given::default(), &self.baseline);
        start.effects = start::effects::start(&free, known, &model.network.modes());
        climb(&free, &start).map(Some)
    }

    /// With activities if the model has them, and with the dyads that were set aside.
    pub fn log_likelihood(&self, model: &Model, held_out: Option<&Network>) -> Result<f64> {
        let (active, pinned) = (self.with_activities(model)?, &vec![Vec::new(); model.n_periods()]);
        let (own, free) =
            (active.as_ref().unwrap_or(self), reduced(model, pinned, model.layout.effects).0);
        let set_aside = held_out
            .map(|network| HeldOut::new(&free, network).log_likelihood_of(&own.baseline.estimate));
        Ok(own.log_likelihood + set_aside.transpose()?.unwrap_or(0.0))
    }
}
