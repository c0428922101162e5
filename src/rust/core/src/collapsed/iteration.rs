//! What the collapsed estimator holds between sweeps, and one sweep over everything.

use super::acceleration::Acceleration;
use super::states;
use super::sweep::{self, Sweep, LONGEST_STEP};
use crate::error::Result;
use crate::estimator::Window;
use crate::model::newton::Newton;
use crate::model::{Estimate, Model};
use crate::network::tiles::{Chunk, Pack};
use crate::numeric::parallel::ordered_sum;
use ndarray::{s, Array1, Array2, ArrayView2};
use rayon::prelude::*;

pub struct Collapsed<'a> {
    pub(super) model: Model<'a>,
    pub(super) parameters: Array1<f64>,
    pub(super) kappa: Array2<f64>,
    pub(super) transition_counts: Array2<f64>,
    /// For each period and chunk: φ and ψ, tile by tile.
    pub(super) roles: Vec<Vec<Vec<Pack>>>,
    /// For each period: groups × nodes.
    pub(super) counts: Vec<Array2<f64>>,
    pub(super) newton: Newton,
    /// How far the parameters have moved since the curvature was gathered, in ranges.
    pub(super) staleness: f64,
    pub(super) acceleration: Acceleration,
    pub(super) changes: Window,
    pub(super) steps: usize,
    /// The step of the next routine rescoring, and how many more may come before the fit stops.
    pub(super) next_rescoring: usize,
    pub(super) rounds_left: usize,
}

pub fn starting_roles(chunk: &Chunk, membership: ArrayView2<f64>) -> Vec<Pack> {
    let mut roles = Vec::with_capacity(chunk.tiles.len() * 2 * membership.nrows());
    for ends in chunk.tiles.iter().flat_map(|tile| [tile.senders, tile.receivers]) {
        let shares = |row: ndarray::ArrayView1<f64>| {
            Pack(ends.map(|i| row.get(i as usize).map_or(0.0, |&m| m as f32)))
        };
        roles.extend(membership.rows().into_iter().map(shares));
    }
    roles
}

impl<'a> Collapsed<'a> {
    pub fn from_start(model: Model<'a>, start: &Estimate) -> Result<Self> {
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
            steps: 0,
            next_rescoring: 0,
            rounds_left: 0,
        })
    }

    /// Forgets the way that the fit came, after a jump.
    pub(super) fn restart(&mut self) {
        self.staleness = f64::INFINITY;
        (self.acceleration, self.changes) = Default::default();
    }

    /// Updates all roles, then the states, and takes a Newton step in the parameters. Returns
    /// the objective before that step, and its gradient.
    pub(super) fn sweep(&mut self, with_information: bool) -> Result<(f64, Array1<f64>)> {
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
            model,
            &mut self.kappa,
            &mut self.transition_counts,
            totals.1.evidence().view(),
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
