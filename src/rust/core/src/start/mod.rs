//! Starting values, from clusters of the nodes and whatever the user gave.

mod align;
mod clusters;
mod gibbs;
mod given;
mod kmeans;
pub mod logit;
mod spectral;
pub mod states;
#[cfg(test)]
mod tests;

pub use given::Given;

use crate::error::Result;
use crate::model::likelihood::logit;
use crate::model::{Estimate, Model};
use clusters::Source;
use ndarray::{s, Array1, Array2};

/// The share of a starting membership that is spread evenly, so that a node can still move.
const BLUR: f64 = 0.1;

#[derive(Clone, Copy, Debug)]
pub struct StartOptions {
    /// Whether ties are degree-corrected before they are clustered. `None` tries both.
    pub spectral: Option<bool>,
    /// The concentration of a Gibbs run that refines the clusters, if there is to be one.
    pub gibbs_alpha: Option<f64>,
    /// Whether the alignment of periods goes on from an assignment to exchanges of labels.
    pub thorough_alignment: bool,
}

pub struct Starts<'a> {
    model: &'a Model<'a>,
    given: &'a Given,
    options: StartOptions,
    seed: u64,
    sources: Vec<Source>,
    /// The intercept and γ of a logistic regression, unless the user's values take their place.
    logit: Array1<f64>,
    /// The labels of the starts so far.
    drawn: Vec<Vec<usize>>,
}

impl<'a> Starts<'a> {
    pub fn new(
        model: &'a Model<'a>,
        given: &'a Given,
        options: StartOptions,
        seed: u64,
    ) -> Result<Self> {
        let sources = Source::in_turn(options.spectral, model.layout.n_node_covariates > 1);
        let logit = match given.cells.is_some() && given.gamma.is_some() {
            true => Array1::zeros(1),
            false => logit::fit(model)?.coefficients,
        };
        Ok(Self { model, given, options, seed, sources, logit, drawn: Vec::new() })
    }

    /// The next start. It has one state, unless the user's values name the states.
    pub fn draw(&mut self) -> Result<Estimate> {
        let (model, given) = (self.model, self.given);
        let (layout, k) = (model.layout, model.layout.n_groups);
        let (labels, counts) =
            match given.membership.as_ref().filter(|_| given.has_all_memberships()) {
                Some(membership) => self.main_groups(membership),
                None => self.new_clusters()?,
            };
        let mut membership = Array2::from_elem((k, labels.len()), BLUR / k as f64);
        for (node, mut shares) in membership.columns_mut().into_iter().enumerate() {
            match given.membership_of(node) {
                Some(given) => shares.assign(&given),
                None => shares[labels[node]] += 1.0 - BLUR,
            }
        }
        let density = model.network.density();
        let block = counts.rates(density).mapv(|rate| logit(rate) - logit(density) + self.logit[0]);
        let cells = given.cells.clone().unwrap_or_else(|| layout.cells(block.view()));
        let gamma = given.gamma.clone().unwrap_or_else(|| self.logit.slice(s![1..]).to_owned());
        let (n_states, priors) = match given.kappa.is_some() || given.beta.is_some() {
            true => (layout.n_states, model.priors.clone()),
            false => (1, model.with_one_state().priors),
        };
        let beta =
            given.beta.clone().unwrap_or_else(|| priors.mean.slice_move(s![layout.n_dyadic()..]));
        let mut kappa = Array2::from_elem((model.n_periods(), n_states), 1.0 / n_states as f64);
        if let Some(given) = &given.kappa {
            kappa.zip_mut_with(given, |even, &given| {
                *even = if given.is_nan() { *even } else { given }
            });
        }
        let parameters = cells.into_iter().chain(gamma).chain(beta).collect();
        let mut start = Estimate::start(parameters, membership, kappa);
        given.concentration.iter().for_each(|given| start.concentration.assign(given));
        start.posteriors.clone_from(&given.posteriors);
        Ok(start)
    }
}
