//! Lets a period change its state together with its roles.
//!
//! A sweep judges the states by counts that the present state's α has drawn towards itself. Once α is
//! concentrated, every other state then looks hopeless. So each is also scored with roles of its own.

use super::iteration::{starting_roles, Collapsed};
use super::states;
use super::sweep::Sweep;
use crate::error::Result;
use crate::model::dirichlet::shares;
use crate::model::{chain, Model};
use crate::network::tiles::Pack;
use crate::numeric::linalg::arg_max;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;

/// Until the roles suit the parameters, a step would lead those astray.
pub const SETTLING_SWEEPS: usize = 4;

/// A period's roles and counts in one state, with their objective.
pub struct Settled {
    roles: Vec<Vec<Pack>>,
    counts: Array2<f64>,
    pub score: f64,
}

impl Settled {
    /// After a few sweeps of period t alone, from these memberships.
    pub fn from_membership(
        model: &Model,
        parameters: ArrayView1<f64>,
        (t, state): (usize, usize),
        membership: ArrayView2<f64>,
    ) -> Result<Self> {
        let period = &model.network.periods[t];
        let roles = period.chunks.iter().map(|chunk| starting_roles(chunk, membership)).collect();
        let start = Self { roles, counts: &membership * &period.n_dyads, score: f64::NAN };
        start.swept(model, parameters, (t, state))
    }

    fn swept(
        mut self,
        model: &Model,
        parameters: ArrayView1<f64>,
        (t, state): (usize, usize),
    ) -> Result<Self> {
        let mut kappa = Array2::zeros((model.n_periods(), model.layout.n_states));
        kappa[[t, state]] = 1.0;
        let sweep = Sweep::new(model, parameters.view(), kappa.view(), false);
        let (alphas, chunks) = (sweep.alphas(t), &model.network.periods[t].chunks);
        for _ in 0..SETTLING_SWEEPS {
            let (counts, dyads) =
                sweep.update_roles(t, (chunks, &mut self.roles), self.counts.view(), &alphas)?;
            (self.counts, self.score) = (counts, dyads.objective);
            sweep.pin(t, &mut self.counts);
        }
        self.score += sweep.score_nodes(t, self.counts.view(), &alphas).evidence()[[0, state]];
        Ok(self)
    }
}

impl Collapsed<'_> {
    /// Counts a step, and rescores the states when that is due, or if the fit `is_still`. Returns
    /// whether any period changed its state.
    pub(super) fn rescore_if_due(&mut self, is_still: bool) -> Result<bool> {
        self.steps += 1;
        let is_routine = self.steps == self.next_rescoring;
        if is_routine {
            self.next_rescoring *= 2;
        }
        let is_last_chance = is_still && self.rounds_left > 0;
        self.rounds_left -= usize::from(is_last_chance);
        Ok(self.model.layout.n_states > 1 && (is_routine || is_last_chance) && self.rescore()?)
    }

    /// A period in its present state goes on from its own roles, and in another from that state's α.
    fn settle(&self, t: usize, state: usize) -> Result<Settled> {
        let (model, parameters) = (&self.model, self.parameters.view());
        if state == arg_max(self.kappa.row(t).iter().copied()) {
            let (roles, counts) = (self.roles[t].clone(), self.counts[t].clone());
            return Settled { roles, counts, score: f64::NAN }.swept(model, parameters, (t, state));
        }
        let expected = shares(model.alpha(parameters, t, state).view());
        Settled::from_membership(model, parameters, (t, state), expected.view())
    }

    fn rescore(&mut self) -> Result<bool> {
        let (n_periods, n_states) = self.kappa.dim();
        let score = |index: usize| Ok(self.settle(index / n_states, index % n_states)?.score);
        let all = (0..self.kappa.len()).into_par_iter().with_max_len(1);
        let scores = Array1::from(all.map(score).collect::<Result<Vec<f64>>>()?);
        let scores = scores.to_shape(self.kappa.dim()).expect("each state has a score");
        let (mut kappa, mut counts) = (self.kappa.clone(), self.transition_counts.clone());
        states::update(&self.model, &mut kappa, &mut counts, scores.view());
        let likeliest = |kappa: &Array2<f64>, t: usize| arg_max(kappa.row(t).iter().copied());
        let moved: Vec<usize> =
            (0..n_periods).filter(|&t| likeliest(&kappa, t) != likeliest(&self.kappa, t)).collect();
        for &t in &moved {
            let Settled { roles, counts, .. } = self.settle(t, likeliest(&kappa, t))?;
            (self.roles[t], self.counts[t]) = (roles, counts);
            self.kappa.row_mut(t).assign(&kappa.row(t));
        }
        if !moved.is_empty() {
            self.transition_counts = chain::independent_counts(self.kappa.view());
            self.restart();
        }
        Ok(!moved.is_empty())
    }
}
