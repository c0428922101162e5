//! The model with one group: a regression on the dyad covariates alone. γ starts from it, and the
//! groups are judged against it.

use crate::collapsed::Collapsed;
use crate::error::Result;
use crate::estimator::Estimator;
use crate::model::tie::Family;
use crate::model::{Estimate, Layout, Model, Priors};
use ndarray::{s, Array1, Array2};

const MOST_STEPS: usize = 30;
/// Newton's method ends far closer to the maximum than its last rise, which is below this.
const TOLERANCE: f64 = 0.1;
const INTERCEPT_VARIANCE: f64 = 100.0;

pub struct OneGroup {
    /// The intercept and then γ.
    pub coefficients: Array1<f64>,
    pub log_likelihood: f64,
}

/// With one group, a collapsed pass is a Newton step.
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
    let layout = Layout { n_states: 1, ..model.layout.with_one_group() };
    let (mut mean, mut variance) =
        (Array1::zeros(layout.n_parameters()), Array1::ones(layout.n_parameters()));
    (mean[0], variance[0]) =
        (model.layout.family.link(model.network.density()), INTERCEPT_VARIANCE);
    mean.slice_mut(s![layout.gamma()]).assign(&model.priors.mean.slice(s![model.layout.gamma()]));
    variance
        .slice_mut(s![layout.gamma()])
        .assign(&model.priors.variance.slice(s![model.layout.gamma()]));
    let n_nodes = model.network.n_node_periods();
    let start = Estimate::start(
        mean.clone(),
        Array2::ones((1, n_nodes)),
        Array2::ones((model.n_periods(), 1)),
    );
    let pinned = &vec![Vec::new(); model.n_periods()];
    let priors = Priors { mean, variance, eta: model.priors.eta };
    let free = Model { layout, priors: priors.clone(), held: Default::default(), pinned, ..*model };
    let mut estimator = Collapsed::from_start(free, &start)?;
    let mut last = f64::NEG_INFINITY;
    for _ in 0..MOST_STEPS {
        let objective = estimator.pass()?;
        if (objective - std::mem::replace(&mut last, objective)).abs() < TOLERANCE {
            break;
        }
    }
    let parameters = estimator.estimate().parameters;
    Ok(OneGroup {
        log_likelihood: last - priors.log_density(parameters.view()),
        coefficients: parameters.slice_move(s![..layout.n_dyadic()]),
    })
}
