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
use crate::start::{self, Given};
use ndarray::{s, Array1, Array2};

const MOST_STEPS: usize = 30;
/// Newton's method ends far closer to the maximum than its last rise, which is below this.
const TOLERANCE: f64 = 0.1;
/// With activities it takes quasi-Newton steps, until they rise by less than this for each node-period.
const MOST_STEPS_WITH_ACTIVITY: usize = 100;
const TOLERANCE_WITH_ACTIVITY: f64 = 1e-4;
const INTERCEPT_VARIANCE: f64 = 100.0;

pub struct OneGroup {
    /// The intercept and then γ.
    pub coefficients: Array1<f64>,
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
    (mean[0], variance[0]) =
        (model.layout.family.link(model.network.density()), INTERCEPT_VARIANCE);
    mean.slice_mut(s![layout.gamma()]).assign(&model.priors.mean.slice(s![model.layout.gamma()]));
    variance
        .slice_mut(s![layout.gamma()])
        .assign(&model.priors.variance.slice(s![model.layout.gamma()]));
    let start = Estimate::start(
        mean.clone(),
        Array2::ones((1, model.network.n_node_periods())),
        Array2::ones((model.n_periods(), 1)),
    );
    let priors = Priors { mean, variance, eta: model.priors.eta };
    (Model { layout, priors, held: Default::default(), pinned, effects: None, ..*model }, start)
}

/// Without node effects. With one group, a collapsed pass is a Newton step.
pub fn fit(model: &Model) -> Result<OneGroup> {
    let network = model.network;
    if network.periods.iter().any(|period| period.aggregate.is_some()) {
        // Such a network has no covariates.
        let (rate, n_ties) = (network.density(), network.n_ties());
        let log_likelihood = n_ties * rate.ln() + (network.n_dyads() - n_ties) * (-rate).ln_1p();
        return Ok(OneGroup {
            coefficients: Array1::from_elem(1, model.layout.family.link(rate)),
            log_likelihood,
        });
    }
    let pinned = &vec![Vec::new(); model.n_periods()];
    let (free, start) = reduced(model, pinned, EffectKinds::default());
    let mut estimator = Collapsed::from_start(free.clone(), &start)?;
    let mut last = f64::NEG_INFINITY;
    for _ in 0..MOST_STEPS {
        let objective = estimator.pass()?;
        if (objective - std::mem::replace(&mut last, objective)).abs() < TOLERANCE {
            break;
        }
    }
    let parameters = estimator.estimate().parameters;
    Ok(OneGroup {
        log_likelihood: last - free.priors.log_density(parameters.view()),
        coefficients: parameters.slice_move(s![..free.layout.n_dyadic()]),
    })
}

impl OneGroup {
    /// With activities if the model has them, and with the dyads that were set aside.
    pub fn log_likelihood(&self, model: &Model, held_out: Option<&Network>) -> Result<f64> {
        let pinned = &vec![Vec::new(); model.n_periods()];
        let (free, mut estimate) = reduced(model, pinned, model.layout.effects);
        estimate.parameters.slice_mut(s![..self.coefficients.len()]).assign(&self.coefficients);
        let mut log_likelihood = self.log_likelihood;
        if free.layout.effects.activity {
            let n_nodes = model.network.n_node_periods();
            estimate.effects = start::effects::start(&free, &Given::default(), &vec![0; n_nodes]);
            let mut estimator = Marginal::new(free.clone(), &estimate, SearchOptions::default())?;
            for _ in 0..MOST_STEPS_WITH_ACTIVITY {
                let step = estimator.step(TOLERANCE_WITH_ACTIVITY * n_nodes as f64)?;
                log_likelihood = step.objective;
                if step.ending.is_some() {
                    break;
                }
            }
            estimate = estimator.estimate();
            log_likelihood -= estimate.log_prior(&free);
        }
        let set_aside =
            held_out.map(|network| HeldOut::new(&free, network).log_likelihood_of(&estimate));
        Ok(log_likelihood + set_aside.transpose()?.unwrap_or(0.0))
    }
}
