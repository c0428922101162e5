//! Starts for large Poisson counts.
//!
//! Such a count all but names its cell. From a rough start the nearest cell takes every dyad of its size,
//! whichever their nodes, and the fit stays there. So the start is first fitted as a negative binomial,
//! whose size rises only as the cells come to fit.

use crate::error::Result;
use crate::estimator::{Estimator, SearchOptions};
use crate::marginal::Marginal;
use crate::model::tie::Families;
use crate::model::{Estimate, Layout, Model, Priors};
use ndarray::{s, Array1, Array2};

/// The mean of the counts above zero, from which it is needed.
const LARGE_COUNT: f64 = 10.0;
const ITERATIONS: usize = 30;

/// A better start, if the `model` needs one and has a negative binomial form.
pub fn annealed(
    model: &Model,
    start: &Estimate,
    search: SearchOptions,
) -> Result<Option<Estimate>> {
    let Model { layout, network, held, .. } = model;
    let n_ties: usize = network.periods.iter().map(|period| period.ties.len()).sum();
    let is_sharp =
        layout.family == Families::POISSON && network.n_ties() > LARGE_COUNT * n_ties as f64;
    let has_aggregate = network.periods.iter().any(|period| period.aggregate.is_some());
    if !is_sharp || layout.n_groups() == 1 || has_aggregate || held.has_parameters() {
        return Ok(None);
    }
    let Model { priors, layout: single, .. } = model.with_one_state();
    let wide = Layout { family: Families::negative_binomial(1.0), ..single };
    let priors = Priors::new(&wide, [priors.mean, priors.variance], priors.eta, network.n_dyads());
    let at = layout.n_dyadic();
    let mut parameters = start.parameters.slice(s![..single.n_parameters()]).to_vec();
    parameters.insert(at, 0.0);
    let certain = Array2::ones((model.n_periods(), 1));
    let first = Estimate {
        effects: start.effects.clone(),
        ..Estimate::start(parameters.into(), start.membership.clone(), certain)
    };
    let relaxed = Model { layout: wide, priors, held: Default::default(), ..model.clone() };
    let mut estimator = Marginal::new(relaxed, &first, search)?;
    for _ in 0..ITERATIONS {
        let step = estimator.explore(search.start_tolerance)?;
        if !step.objective.is_finite() {
            return Ok(None);
        }
        if step.ending.is_some() {
            break;
        }
    }
    let Estimate { parameters, membership, effects, .. } = estimator.estimate();
    let mut parameters = parameters.to_vec();
    parameters.remove(at);
    let parameters = model.in_every_state(Array1::from(parameters).view());
    Ok(Some(Estimate { effects, ..Estimate::start(parameters, membership, start.kappa.clone()) }))
}
