//! The published estimator: collapsed variational EM, with explicit roles for every dyad.

mod acceleration;
mod pull;
mod resume;
mod roles;
mod states;
mod stochastic;
mod sweep;
#[cfg(test)]
mod tests;
mod uncertainty;

use crate::error::Result;
use crate::estimator::{Estimator, Search, Step, Window};
use crate::linalg::largest_magnitude;
use crate::model::newton::Newton;
use crate::model::{chain, Estimate, Model, Uncertainty};
use crate::network::tiles::{Chunk, Pack};
use crate::parallel::ordered_sum;
use crate::stochastic::{Schedule, Stepper};
use crate::Settings;
use acceleration::Acceleration;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;
use sweep::{Sweep, LONGEST_STEP};

/// The curvature is gathered anew once B or γ has moved this far, or β this far.
const DYADIC_RANGE: f64 = 0.3;
const MONADIC_RANGE: f64 = 1.5;

pub struct Collapsed<'a> {
    model: Model<'a>,
    parameters: Array1<f64>,
    kappa: Array2<f64>,
    transition_counts: Array2<f64>,
    /// For each period and chunk: φ and ψ, tile by tile.
    roles: Vec<Vec<Vec<Pack>>>,
    /// For each period: groups × nodes.
    counts: Vec<Array2<f64>>,
    newton: Newton,
    /// How far the parameters have moved since the curvature was gathered, in ranges.
    staleness: f64,
    acceleration: Acceleration,
    changes: Window,
}

fn starting_roles(chunk: &Chunk, membership: ArrayView2<f64>) -> Vec<Pack> {
    let mut roles = Vec::with_capacity(chunk.tiles.len() * 2 * membership.nrows());
    for ends in chunk.tiles.iter().flat_map(|tile| [tile.senders, tile.receivers]) {
        let shares = |row: ndarray::ArrayView1<f64>| {
            Pack(ends.map(|i| row.get(i as usize).map_or(0.0, |&m| m as f32)))
        };
        roles.extend(membership.rows().into_iter().map(shares));
    }
    roles
}

impl Collapsed<'_> {
    /// Updates all roles, then the states, and takes a Newton step in the parameters. Returns
    /// the objective before that step, and its gradient.
    fn sweep(&mut self, with_information: bool) -> Result<(f64, Array1<f64>)> {
        let model = &self.model;
        let sweep = Sweep::new(model, self.parameters.view(), self.kappa.view(), with_information);
        let periods = self.roles.iter_mut().zip(&mut self.counts).enumerate();
        let totals = ordered_sum(periods, |(t, (roles, counts))| {
            let (alphas, chunks) = (sweep.alphas(t), &model.network.periods[t].chunks);
            let (new_counts, dyads) =
                sweep.update_roles(t, (chunks, roles), counts.view(), &alphas)?;
            *counts = new_counts;
            sweep.pin(t, counts);
            Ok((dyads, sweep.score_nodes(t, counts.view(), &alphas)))
        })?;
        states::update(
            &mut self.kappa,
            &mut self.transition_counts,
            totals.1.evidence().view(),
            model.priors.eta,
        );
        let states = (self.kappa.view(), self.transition_counts.view());
        let (objective, gradient) =
            sweep::objective(model, self.parameters.view(), states, &totals);
        if let Some(newton) = sweep::newton(model, &totals) {
            (self.newton, self.staleness) = (newton, 0.0);
        }
        self.acceleration.learn_curvature(model, &totals.1);

        self.parameters += &self.newton.step(gradient.view(), LONGEST_STEP);
        Ok((objective, gradient))
    }
}

impl<'a> Estimator<'a> for Collapsed<'a> {
    fn new(model: Model<'a>, start: &Estimate) -> Result<Self> {
        let by_period = model.network.periods.par_iter().map(|period| {
            model.monitor.check()?;
            let membership = start.membership.slice(s![.., period.nodes.clone()]);
            let roles =
                period.chunks.iter().map(|chunk| starting_roles(chunk, membership)).collect();
            Ok((roles, &membership * &period.n_dyads))
        });
        let (roles, counts) = by_period.collect::<Result<_>>()?;
        Ok(Self {
            model,
            parameters: start.parameters.clone(),
            kappa: start.kappa.clone(),
            transition_counts: start.transition_counts.clone(),
            roles,
            counts,
            newton: Newton::default(),
            staleness: f64::INFINITY,
            acceleration: Acceleration::default(),
            changes: Window::default(),
        })
    }

    fn resume(model: Model<'a>, earlier: &Estimate, _: Search) -> Result<Self> {
        Self::from_earlier(model, earlier)
    }

    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        let mut parameters = model.in_every_state(self.parameters.view());
        // The states hold still until each β has met its own periods: alike, they would merge.
        const SETTLING_STEPS: usize = 3;
        for _ in 0..SETTLING_STEPS {
            let sweep = Sweep::new(&model, parameters.view(), kappa.view(), true);
            let nodes = ordered_sum(self.counts.iter().enumerate(), |(t, counts)| {
                Ok(sweep.score_nodes(t, counts.view(), &sweep.alphas(t)))
            })?;
            let mut gradient = model.priors.gradient(parameters.view());
            gradient
                .slice_mut(s![model.layout.n_dyadic()..])
                .scaled_add(1.0, &nodes.gradient(kappa.view()));
            let by_state = nodes.information.iter().flat_map(|(known, _)| known.outer_iter());
            let newton = Newton::new(&model.priors, model.layout.parts().skip(1).zip(by_state));
            parameters += &newton.step(gradient.view(), LONGEST_STEP);
        }
        Ok(Self {
            model,
            parameters,
            transition_counts: chain::independent_counts(kappa.view()),
            kappa,
            staleness: f64::INFINITY,
            acceleration: Acceleration::default(),
            changes: Window::default(),
            ..self
        })
    }

    fn pass(&mut self) -> Result<f64> {
        Ok(self.sweep(true)?.0)
    }

    fn step(&mut self, tolerance: f64) -> Result<Step> {
        let before = self.parameters.clone();
        let (objective, gradient) = self.sweep(self.staleness > 1.0)?;
        let moving = (&mut self.parameters, &mut self.counts[..]);
        self.acceleration.stride(
            &self.model,
            (before.view(), gradient.view()),
            self.kappa.view(),
            moving,
        );
        self.acceleration.carry(&mut self.parameters, &mut self.counts, gradient.view());
        let moves = &self.parameters - &before;
        let (dyadic, monadic) = moves.view().split_at(Axis(0), self.model.layout.n_dyadic());
        self.staleness += (largest_magnitude(dyadic) / DYADIC_RANGE)
            .max(largest_magnitude(monadic) / MONADIC_RANGE);
        // One small step proves little, since momentum starts again from rest.
        self.changes.push(largest_magnitude(&moves));
        Ok(Step::new(objective, self.changes.largest() < tolerance))
    }

    fn stochastic(&mut self, schedule: Schedule, seed: u64) -> Result<impl Stepper> {
        Ok(stochastic::Stochastic::new(self, schedule, seed))
    }

    fn estimate(&self) -> Estimate {
        let states = (self.kappa.view(), self.transition_counts.view());
        Estimate::from_posteriors(&self.model, self.parameters.view(), states, |t, m| {
            self.model.alpha(self.parameters.view(), t, m) + &self.counts[t]
        })
    }

    fn uncertainty(&mut self, settings: &Settings) -> Result<Uncertainty> {
        self.simulated_uncertainty(settings.n_draws, settings.seed)
    }
}
