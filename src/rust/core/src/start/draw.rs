//! One start after another, from clusters of the nodes and whatever the user gave.

use super::baseline::Baseline;
use super::clusters::{Clusterer, StartOptions};
use super::effects;
use super::given::Given;
use super::screening::{self, Standing};
use crate::error::Result;
use crate::model::{Estimate, Layout, Model};
use ndarray::{s, Array1, Array2};
use std::collections::VecDeque;

/// The share of a starting membership that is spread evenly, so that a node can still move.
const BLUR: f64 = 0.1;

pub struct Starts<'a> {
    model: &'a Model<'a>,
    given: &'a Given,
    clusterer: Clusterer<'a>,
    baseline: &'a Baseline,
    /// That of the model with one group, unless the user gave it.
    gamma: Array1<f64>,
    seed: u64,
    /// The labels of the coming starts, if they have been screened.
    screened: VecDeque<Vec<usize>>,
}

impl<'a> Starts<'a> {
    pub fn new(
        model: &'a Model<'a>,
        given: &'a Given,
        baseline: &'a Baseline,
        options: StartOptions,
        seed: u64,
    ) -> Self {
        let own = baseline.estimate.parameters.slice(s![model.layout.with_one_group().gamma()]);
        let gamma = given.gamma.clone().unwrap_or_else(|| own.to_owned());
        let clusterer =
            Clusterer::new(model, (given, baseline), options, seed).with_gamma(gamma.view());
        Self { model, given, clusterer, baseline, gamma, seed, screened: VecDeque::new() }
    }

    /// What each of the first `n` starts deserves. Call it before drawing any.
    pub fn screen(&mut self, n: usize) -> Result<Vec<Standing>> {
        // The plain blockmodel knows nothing of the user's values.
        let is_informed = self.given.membership.is_some()
            || self.given.cells.is_some()
            || self.model.held.has_parameters();
        if n == 1 || is_informed || !screening::suits(self.model) {
            return Ok(vec![Standing::Run; n]);
        }
        let mut labels = self.clusterer.all_new_clusters(n)?;
        let standings =
            screening::screen(&self.baseline.as_ties(self.model), &mut labels, self.seed)?;
        self.screened = labels.into();
        Ok(standings)
    }

    /// The next start. It has one state, unless the user's values name the states.
    pub fn draw(&mut self) -> Result<Estimate> {
        let (model, given) = (self.model, self.given);
        let (layout, k) = (model.layout, model.layout.n_groups());
        let (labels, counts) =
            match given.membership.as_ref().filter(|_| given.has_all_memberships()) {
                Some(membership) => self.clusterer.main_groups(membership),
                None => match self.screened.pop_front() {
                    Some(labels) => self.clusterer.with_counts(labels),
                    None => self.clusterer.new_clusters()?,
                },
            };
        let (modes, of_nodes) = (layout.modes(), model.network.modes());
        let mut membership = Array2::zeros((k, labels.len()));
        for (node, mut shares) in membership.columns_mut().into_iter().enumerate() {
            let own = &modes[of_nodes[node]].labels;
            shares.slice_mut(s![..own.len()]).fill(BLUR / own.len() as f64);
            shares[labels[node] - own.start] += 1.0 - BLUR;
            given.membership_of(node).iter().for_each(|given| shares.assign(given));
        }
        let density = self.baseline.as_ties(model).network.density();
        let (rates, mut block) =
            (counts.rates(density), layout.block.matrix(model.priors.mean.view()));
        let rates = rates.slice(s![modes[0].labels.clone(), modes[modes.len() - 1].labels.clone()]);
        rates.indexed_iter().for_each(|(at, &rate)| block[at] = self.baseline.cell(rate, density));
        let dispersion = layout
            .with_one_group()
            .dispersion()
            .map(|at| given.dispersion.map_or(self.baseline.estimate.parameters[at], f64::ln));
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
            cells.iter().chain(&self.gamma).chain(&dispersion).chain(&beta).copied().collect();
        held.impose(parameters.view_mut());
        held.impose_kappa(&mut kappa);
        let mut start = Estimate::start(parameters, membership, kappa);
        given.concentration.iter().for_each(|given| start.concentration.assign(given));
        start.posteriors.clone_from(&given.posteriors);
        start.effects = effects::start(model, (given, self.baseline), &labels);
        Ok(start)
    }
}
