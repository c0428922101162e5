//! The node effects in the sampler.
//!
//! A position has the parameters; then the log of each σ and, if they drift, the log-odds of each ρ; then
//! the innovations. Hamiltonian steps move all of these together. Where the data pin the effects' values,
//! those steps are short in some directions, so others here move along them with the likelihood unchanged.

use crate::model::effects::{Chains, Dynamics, NodeEffects, Process, Smoother, SD_SCALE};
use crate::model::Exchange;
use crate::model::{Estimate, Model};
use crate::numeric::random::Random;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayViewMut1};
use rand::Rng;
use rand_distr::StandardNormal;
use std::ops::Range;

/// For differences in the coordinates of σ and ρ, whose error only makes a leap less apt.
const DIFFERENCE: f64 = 1e-5;
/// A start's σ is at least this, and its ρ this far from a bound.
const MARGIN: f64 = 0.05;
/// The random walks of σ and ρ given the values take steps of each of these sizes.
const WALK_STEPS: [f64; 4] = [0.01, 0.04, 0.16, 0.64];

pub struct Effects {
    processes: Vec<Process>,
    chains: Chains,
    /// The process of each innovation that has any effect.
    owners: Vec<Option<usize>>,
    /// Within a position.
    pub coordinates: Range<usize>,
    /// Of the prior of σ.
    pub sd_scale: f64,
}

/// The precision of the innovations that a Hamiltonian step assumes: I + L′DL, for a diagonal D.
pub struct Metric {
    chains: Chains,
    smoother: Smoother,
    is_live: Vec<bool>,
    pub information: Vec<f64>,
}

impl Metric {
    pub fn draw_momentum(&self, random: &mut Random) -> Array1<f64> {
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let of_data = self.information.iter().map(|own| own.sqrt() * normal()).collect();
        let both = self.chains.pull_back(of_data).into_iter().zip(&self.is_live);
        both.map(|(own, &is_live)| if is_live { own + normal() } else { 0.0 }).collect()
    }

    pub fn velocity(&self, momentum: ArrayView1<f64>) -> Array1<f64> {
        self.smoother.solve(momentum.to_vec()).into()
    }
}

impl Effects {
    pub fn new(model: &Model) -> Option<Self> {
        let (layout, processes) = (&model.layout, model.layout.processes());
        let rho = if processes.first()?.drifts { 0.5 } else { 1.0 };
        let links = model.network.histories();
        let mut owners = vec![None; links.len() * layout.n_effects()];
        for (index, own) in processes.iter().enumerate() {
            let is_live = |gap, mode| mode == own.mode && (own.drifts || gap == 0);
            for link in links.iter().filter(|link| is_live(link.gap, link.mode)) {
                owners[link.node_period * layout.n_effects()..][own.columns.clone()]
                    .fill(Some(index));
            }
        }
        let dynamics = vec![Dynamics { sd: 1.0, rho }; processes.len()];
        let (first, each) = (layout.n_parameters(), 1 + usize::from(rho < 1.0));
        Some(Self {
            chains: Chains::new(links.into(), &processes, &dynamics),
            coordinates: first..first + each * processes.len(),
            owners,
            processes,
            sd_scale: SD_SCALE,
        })
    }

    pub fn n_effects(&self) -> usize {
        self.chains.n_effects()
    }

    fn innovations<'a>(&self, position: ArrayView1<'a, f64>) -> ArrayView1<'a, f64> {
        position.slice_move(s![self.coordinates.end..])
    }

    fn dynamics(&self, position: ArrayView1<f64>) -> Vec<Dynamics> {
        let (own, n) = (position.slice(s![self.coordinates.clone()]), self.processes.len());
        let rho = |i: usize| own.get(n + i).map_or(1.0, |odds| 1.0 / (1.0 + (-odds).exp()));
        (0..n).map(|i| Dynamics { sd: own[i].exp(), rho: rho(i) }).collect()
    }

    fn chains(&self, position: ArrayView1<f64>) -> Chains {
        self.chains.with(&self.processes, &self.dynamics(position))
    }

    fn values(&self, position: ArrayView1<f64>) -> Vec<f64> {
        self.chains(position).values(self.innovations(position).to_vec())
    }

    fn set_values(&self, mut position: ArrayViewMut1<f64>, values: Vec<f64>) {
        let innovations = Array1::from(self.chains(position.view()).innovations(values));
        position.slice_mut(s![self.coordinates.end..]).assign(&innovations);
    }

    pub fn at(&self, position: ArrayView1<f64>) -> NodeEffects {
        let (values, width) = (self.values(position), self.chains.n_effects());
        let values = Array2::from_shape_vec((values.len() / width, width), values);
        NodeEffects { values: values.expect("they fill it"), dynamics: self.dynamics(position) }
    }

    pub fn position(&self, parameters: ArrayView1<f64>, effects: &NodeEffects) -> Array1<f64> {
        let logs = effects.dynamics.iter().map(|own| own.sd.ln());
        let odds = effects.dynamics.iter().map(|own| (own.rho / (1.0 - own.rho)).ln());
        let coordinates = logs.chain(odds).take(self.coordinates.len());
        let blank = self.owners.iter().map(|_| 0.0);
        let mut position: Array1<f64> =
            parameters.iter().copied().chain(coordinates).chain(blank).collect();
        self.set_values(position.view_mut(), effects.values.iter().copied().collect());
        position
    }

    /// A fit's effects are shrunk, and would pull σ down. So they get noise of their own variance.
    pub fn start(&self, fit: &Estimate, random: &mut Random) -> Array1<f64> {
        let mut effects = fit.effects.clone().expect("the fit has the model's effects");
        for (own, process) in effects.dynamics.iter_mut().zip(&self.processes) {
            own.sd = own.sd.max(MARGIN);
            own.rho = if process.drifts { own.rho.clamp(MARGIN, 1.0 - MARGIN / 10.0) } else { 1.0 };
        }
        let unit: Vec<_> =
            effects.dynamics.iter().map(|own| Dynamics { sd: 1.0, ..*own }).collect();
        let normal = self.owners.iter().map(|_| random.sample(StandardNormal)).collect();
        let noise = self.chains.with(&self.processes, &unit).values(normal);
        let variances = fit.effect_variances.iter().flatten();
        for ((own, noise), variance) in effects.values.iter_mut().zip(noise).zip(variances) {
            *own += noise * variance.max(0.0).sqrt();
        }
        self.position(fit.parameters.view(), &effects)
    }

    /// Of σ and ρ, in their coordinates.
    fn dynamics_prior(&self, position: ArrayView1<f64>) -> f64 {
        let each = self.dynamics(position).into_iter().zip(&self.processes);
        each.map(|(own, process)| {
            let of_rho = if process.drifts { own.rho * (1.0 - own.rho) } else { 1.0 };
            let of_sd = own.sd.ln();
            #[cfg(test)]
            let of_sd = super::tests::with_flaw_in_sd(of_sd);
            own.log_prior_at(self.sd_scale) + of_sd + of_rho.ln()
        })
        .sum()
    }

    pub fn log_prior(&self, position: ArrayView1<f64>) -> f64 {
        let innovations = self.innovations(position);
        self.dynamics_prior(position) - innovations.dot(&innovations) / 2.0
    }

    /// Of that and of the data, in all that follows the parameters, from the data's in the values.
    pub fn gradient(&self, position: ArrayView1<f64>, by_value: &[f64]) -> Array1<f64> {
        let by_innovation = Array1::from(self.chains(position).pull_back(by_value.to_vec()));
        let (innovations, n) = (self.innovations(position), self.processes.len());
        let mut by_coordinate = Array1::zeros(self.coordinates.len());
        for ((owner, slope), own) in self.owners.iter().zip(&by_innovation).zip(innovations) {
            owner.iter().for_each(|&index| by_coordinate[index] += slope * own);
        }
        let of_values = |at: ArrayView1<f64>| {
            self.values(at).iter().zip(by_value).map(|(own, slope)| own * slope).sum::<f64>()
        };
        let (mut moved, before) = (position.to_owned(), by_innovation.dot(&innovations));
        for (index, at) in self.coordinates.clone().enumerate() {
            moved[at] += DIFFERENCE;
            let change = if index < n { 0.0 } else { of_values(moved.view()) - before }
                + (self.dynamics_prior(moved.view()) - self.dynamics_prior(position));
            by_coordinate[index] += change / DIFFERENCE;
            moved[at] = position[at];
        }
        by_coordinate.into_iter().chain(by_innovation - innovations).collect()
    }

    pub fn metric(
        &self,
        model: &Model,
        position: ArrayView1<f64>,
        information: Vec<f64>,
    ) -> Metric {
        let (chains, width) = (self.chains(position), self.chains.n_effects());
        let mut matrices = vec![0.0; information.len() * width];
        for (at, own) in information.iter().enumerate() {
            matrices[at * width + at % width] = *own;
        }
        let smoother = Smoother::new(&chains, model.instructions, &matrices);
        let is_live = self.owners.iter().map(Option::is_some).collect();
        Metric { chains, smoother, is_live, information }
    }

    /// A position whose values in one `column` are `size` higher or lower at random, and those changes.
    pub fn nudged(
        &self,
        position: ArrayView1<f64>,
        (column, size): (usize, f64),
        random: &mut Random,
    ) -> (Array1<f64>, Vec<f64>) {
        let (chains, width) = (self.chains(position), self.chains.n_effects());
        let change = |at: usize| {
            f64::from(at % width == column) * size * if random.random() { 1.0 } else { -1.0 }
        };
        let innovations = chains.innovations((0..self.owners.len()).map(change).collect());
        let mut moved = position.to_owned();
        moved.slice_mut(s![self.coordinates.end..]).scaled_add(1.0, &ndarray::aview1(&innovations));
        (moved, chains.values(innovations))
    }

    /// Two labels of the leanings, in these node-periods.
    pub fn exchange(
        &self,
        model: &Model,
        position: ArrayViewMut1<f64>,
        (exchange, periods): (Exchange, &[usize]),
    ) {
        let (mut values, columns) = (self.at(position.view()).values, model.layout.leanings());
        for period in
            periods.iter().map(|&t| &model.network.periods[t]).filter(|_| !columns.is_empty())
        {
            let own = values.slice_mut(s![period.nodes.clone(), columns.clone()]);
            exchange.in_nodes(period, own.reversed_axes());
        }
        self.set_values(position, values.into_iter().collect());
    }

    /// Metropolis steps for σ and ρ, given the values.
    pub fn move_dynamics(&self, position: &mut Array1<f64>, random: &mut Random) {
        let values = self.values(position.view());
        let sums = self.chains.lagged_sums(&values);
        let density = |at: ArrayView1<f64>| {
            let each = self.processes.iter().zip(self.dynamics(at));
            self.dynamics_prior(at)
                + each.map(|(process, own)| sums.log_density(process, own)).sum::<f64>()
        };
        let mut now = density(position.view());
        for size in WALK_STEPS.repeat(3) {
            for at in self.coordinates.clone() {
                let old = position[at];
                position[at] += size * random.sample::<f64, _>(StandardNormal);
                let new = density(position.view());
                match random.random::<f64>().ln() < new - now {
                    true => now = new,
                    false => position[at] = old,
                }
            }
        }
        self.set_values(position.view_mut(), values);
    }

    /// Gibbs steps along the lines on which only the priors tell parameters from effects: the level of B
    /// against each activity, and a group's β, in every state, against its leanings.
    pub fn move_levels(&self, model: &Model, position: &mut Array1<f64>, random: &mut Random) {
        let (layout, chains) = (&model.layout, self.chains(position.view()));
        let ends = if layout.block.directed { 1.0 } else { 2.0 };
        let periods = &model.network.periods;
        let mut lines: Vec<(usize, Vec<usize>, Vec<f64>)> = Vec::new();
        for column in 0..layout.n_activities() {
            let values = vec![1.0 / ends; model.network.n_node_periods()];
            lines.push((column, (0..layout.n_cells()).collect(), values));
        }
        for (g, column) in layout.leanings().enumerate() {
            for j in 0..layout.n_node_covariates {
                let places = (0..layout.n_states).map(|m| layout.group(m, g).start + j).collect();
                let values = periods.iter().flat_map(|own| own.x.row(j)).copied().collect();
                lines.push((column, places, values));
            }
        }
        for (column, places, values) in lines {
            let mut moved = position.slice(s![..layout.n_parameters()]).to_owned();
            places.iter().for_each(|&at| moved[at] += 1.0);
            if !model.held.admits(moved.view()) {
                continue;
            }
            let fall = Array1::from(chains.of_one(column).innovations(values));
            let own = s![self.coordinates.end + column..; chains.n_effects()];
            let (mut precision, mut slope) = (fall.dot(&fall), fall.dot(&position.slice(own)));
            for &at in &places {
                precision += 1.0 / model.priors.variance[at];
                slope += (model.priors.mean[at] - position[at]) / model.priors.variance[at];
            }
            let shift =
                slope / precision + random.sample::<f64, _>(StandardNormal) / precision.sqrt();
            places.iter().for_each(|&at| position[at] += shift);
            position.slice_mut(own).scaled_add(-shift, &fall);
        }
    }
}
