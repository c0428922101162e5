//! One start after another, from clusters of the nodes and whatever the user gave.

use super::clusters::{Clusterer, StartOptions};
use super::effects;
use super::given::Given;
use crate::error::Result;
use crate::model::tie::Family;
use crate::model::{Estimate, Layout, Model};
use ndarray::{s, Array1, Array2, ArrayView1};

/// The share of a starting membership that is spread evenly, so that a node can still move.
const BLUR: f64 = 0.1;

pub struct Starts<'a> {
    model: &'a Model<'a>,
    given: &'a Given,
    clusterer: Clusterer<'a>,
    /// Those of the model with one group, unless the user gave γ.
    intercept: f64,
    gamma: Array1<f64>,
}

impl<'a> Starts<'a> {
    pub fn new(
        model: &'a Model<'a>,
        given: &'a Given,
        one_group: ArrayView1<f64>,
        options: StartOptions,
        seed: u64,
    ) -> Self {
        let gamma = given.gamma.clone().unwrap_or_else(|| one_group.slice(s![1..]).to_owned());
        let clusterer = Clusterer::new(model, given, options, seed).with_gamma(gamma.view());
        Self { model, given, clusterer, intercept: one_group[0], gamma }
    }

    /// The next start. It has one state, unless the user's values name the states.
    pub fn draw(&mut self) -> Result<Estimate> {
        let (model, given) = (self.model, self.given);
        let (layout, k) = (model.layout, model.layout.n_groups());
        let (labels, counts) =
            match given.membership.as_ref().filter(|_| given.has_all_memberships()) {
                Some(membership) => self.clusterer.main_groups(membership),
                None => self.clusterer.new_clusters()?,
            };
        let mut membership = Array2::from_elem((k, labels.len()), BLUR / k as f64);
        for (node, mut shares) in membership.columns_mut().into_iter().enumerate() {
            match given.membership_of(node) {
                Some(given) => shares.assign(&given),
                None => shares[labels[node]] += 1.0 - BLUR,
            }
        }
        let density = model.network.density();
        let block = counts
            .rates(density)
            .mapv(|rate| layout.family.link(rate) - layout.family.link(density) + self.intercept);
        let cells = given.cells.clone().unwrap_or_else(|| layout.block.cells(block.view()));
        let names_states = given.kappa.is_some()
            || given.beta.is_some()
            || model.held.tells_states_apart(&layout)
            || model.held.has_all(layout.n_dyadic()..layout.n_parameters());
        let Model { layout: Layout { n_states, .. }, priors, held, .. } =
            if names_states { model.clone() } else { model.with_one_state() };
        let beta =
            given.beta.clone().unwrap_or_else(|| priors.mean.slice_move(s![layout.n_dyadic()..]));
        let mut kappa = Array2::from_elem((model.n_periods(), n_states), 1.0 / n_states as f64);
        if let Some(given) = &given.kappa {
            kappa.zip_mut_with(given, |even, &given| {
                *even = if given.is_nan() { *even } else { given }
            });
        }
        let mut parameters: Array1<f64> =
            cells.iter().chain(&self.gamma).chain(&beta).copied().collect();
        held.impose(parameters.view_mut());
        held.impose_kappa(&mut kappa);
        let mut start = Estimate::start(parameters, membership, kappa);
        given.concentration.iter().for_each(|given| start.concentration.assign(given));
        start.posteriors.clone_from(&given.posteriors);
        start.effects = effects::start(model, given, &labels);
        Ok(start)
    }
}
