//! What defines a fit, and its data checked and laid out for the method.

use super::held_out::{self, HELD_OUT_SHARE};
use crate::error::{require, Result};
use crate::estimator::{SearchOptions, StepSchedule};
use crate::model::chain::MAX_STATES;
use crate::model::tie::Family;
use crate::model::{Held, Layout, Model, Pinned, Priors};
use crate::monitor::Monitor;
use crate::network::{Design, Network, Packing};
use crate::numeric::vector::{Instructions, MAX_GROUPS};
use crate::start::{Given, StartOptions};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    Marginal,
    Collapsed,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    /// Of stochastic steps, if it takes them.
    pub schedule: Option<StepSchedule>,
    pub seed: u64,
    pub n_starts: usize,
    pub start: StartOptions,
    pub search: SearchOptions,
    pub most_iterations: usize,
    pub tolerance: f64,
    pub standard_errors: bool,
    /// Draws behind the collapsed estimator's standard errors.
    pub n_draws: usize,
    pub instructions: Instructions,
}

/// Everything that defines a fit.
#[derive(Clone)]
pub struct Problem<'a> {
    pub design: Design<'a>,
    pub layout: Layout,
    pub priors: Priors,
    pub held: Held,
    pub given: Given,
    pub settings: Settings,
}

/// The data of a problem, laid out for its method.
pub(crate) struct Prepared {
    network: Network,
    /// If the steps are stochastic.
    pub held_out: Option<Network>,
    pinned: Vec<Vec<Pinned>>,
}

impl Problem<'_> {
    pub(crate) fn prepare(&self, monitor: &Monitor) -> Result<Prepared> {
        let Self { design, layout, settings, .. } = self;
        design.check()?;
        require(
            (1..=MAX_GROUPS).contains(&layout.n_groups()),
            "the number of groups is out of range",
        )?;
        require(
            (1..=MAX_STATES).contains(&layout.n_states),
            "the number of states is out of range",
        )?;
        require(settings.n_starts >= 1, "a fit needs a start")?;
        let is_admitted = |y: &f64| y.is_nan() || layout.family.admits(*y);
        require(design.y.iter().all(is_admitted), "an outcome is not one of its family")?;
        let shape = (design.d.len(), design.x.nrows(), design.directed);
        require(
            shape == (layout.n_dyad_covariates, layout.n_node_covariates, layout.block.directed),
            "the layout is not the design's",
        )?;
        self.priors.check(layout)?;
        self.held.check(layout, design.n_periods)?;
        let is_marginal = settings.method == Method::Marginal;
        let is_plain = layout.n_effects() == 0 && layout.two_modes.is_none();
        require(
            is_marginal || (is_plain && layout.family.is_binary()),
            "only the marginal estimator has node effects, two modes, counts or amounts",
        )?;
        require(
            !is_marginal || settings.schedule.is_none(),
            "only the collapsed estimator takes stochastic steps",
        )?;
        require(
            !design.is_complete || layout.family.has_edge_lists(),
            "this family has no edge lists",
        )?;
        let modes_fit = layout.two_modes.is_none_or(|own| {
            own.n_groups.iter().all(|&k| k > 0)
                && own.n_groups[0].max(own.n_groups[1]) == layout.n_groups()
                && own.n_sender_covariates < layout.n_node_covariates
        });
        let has_modes = [layout.two_modes.is_some(), design.node_mode.is_some()];
        require(modes_fit && has_modes[0] == has_modes[1], "the modes are not the design's")?;
        let density = is_marginal.then(|| design.density());
        let is_aside = settings.schedule.map(|_| held_out::set_aside(design, settings.seed));
        let is_taken = |row: usize| is_aside.as_ref().is_none_or(|is_aside| !is_aside[row]);
        let packing = Packing {
            design,
            takes: &is_taken,
            informativeness: &|y| {
                density.map_or(0.0, |density| layout.family.informativeness(y, density))
            },
            // Absent pairs have no rows to set aside, so each gives up that share of its weight.
            absent_weight: if is_aside.is_some() { 1.0 - HELD_OUT_SHARE } else { 1.0 },
            aggregates: is_marginal,
            seed: settings.seed,
            monitor,
        };
        let network = packing.network()?;
        self.given.check(layout, &network)?;
        let aside = Packing {
            takes: &|row| !is_taken(row),
            informativeness: &|_| 0.0,
            absent_weight: HELD_OUT_SHARE,
            aggregates: false,
            ..packing
        };
        let held_out = is_aside.is_some().then(|| aside.network()).transpose()?;
        Ok(Prepared { pinned: self.given.pinned(&network), network, held_out })
    }

    /// The most iterations of a start's brief run. The longer the runs, the surer the choice between
    /// them, so small networks get long ones.
    pub(crate) fn start_iterations(&self) -> usize {
        let (search, size, k) = (self.settings.search, self.design.size(), self.layout.n_groups());
        let affordable = (search.start_budget / (size.cost() * (k * k) as f64)) as usize;
        let longest = match self.settings.method {
            _ if size.is_huge(k) => search.huge_start_iterations,
            Method::Marginal => {
                affordable.clamp(search.least_start_iterations, search.most_start_iterations)
            }
            Method::Collapsed => search.collapsed_start_iterations,
        };
        longest.min(self.settings.most_iterations.div_ceil(2))
    }

    pub(crate) fn model<'a>(&self, prepared: &'a Prepared, monitor: &'a Monitor) -> Model<'a> {
        Model {
            network: &prepared.network,
            layout: self.layout,
            priors: self.priors.clone(),
            held: self.held.clone().into(),
            pinned: &prepared.pinned,
            effects: None,
            instructions: match self.settings.method {
                // Its search magnifies rounding, and a fit should be the same on a reader's machine.
                Method::Marginal => self.settings.instructions.common(),
                Method::Collapsed => self.settings.instructions,
            },
            monitor,
        }
    }
}
