//! Goes on from an earlier fit, which keeps no roles and may lack some periods.

use super::iteration::Collapsed;
use super::rescoring::{Settled, SETTLING_SWEEPS};
use crate::error::Result;
use crate::model::dirichlet::shares;
use crate::model::{chain, Estimate, Model};
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array2, Axis};
use rayon::prelude::*;

/// The state and memberships that suit a new period best: its clusters, or what a state expects.
fn best_guess(model: &Model, earlier: &Estimate, t: usize) -> Result<(usize, Array2<f64>)> {
    let clusters = earlier.membership.slice(s![.., model.network.periods[t].nodes.clone()]);
    let mut guesses = Vec::new();
    let is_allowed = |&state: &usize| model.held.kappa_of(t).is_none_or(|held| held[state] != 0.0);
    for state in (0..model.layout.n_states).filter(is_allowed) {
        guesses.push((state, shares(model.alpha(earlier.parameters.view(), t, state).view())));
        guesses.push((state, clusters.to_owned()));
    }
    let scores = guesses.iter().map(|(state, membership)| {
        let parameters = earlier.parameters.view();
        Ok(Settled::from_membership(model, parameters, (t, *state), membership.view())?.score)
    });
    let best = arg_max(scores.collect::<Result<Vec<_>>>()?);
    Ok(guesses.swap_remove(best))
}

impl<'a> Collapsed<'a> {
    pub(super) fn from_earlier(model: Model<'a>, earlier: &Estimate) -> Result<Self> {
        let periods = &model.network.periods;
        let is_new =
            |&t: &usize| periods[t].nodes.clone().all(|node| earlier.concentration[node].is_nan());
        let new: Vec<usize> = (0..periods.len()).filter(is_new).collect();
        let guesses: Vec<_> =
            new.par_iter().map(|&t| best_guess(&model, earlier, t)).collect::<Result<_>>()?;
        let mut start = earlier.clone();
        for (&t, (state, membership)) in new.iter().zip(guesses) {
            start.membership.slice_mut(s![.., periods[t].nodes.clone()]).assign(&membership);
            start
                .kappa
                .index_axis_mut(Axis(0), t)
                .indexed_iter_mut()
                .for_each(|(m, kappa)| *kappa = f64::from(m == state));
        }
        model.held.impose_kappa(&mut start.kappa);
        start.transition_counts = chain::independent_counts(start.kappa.view());
        let mut fit = Self::from_start(model, &start)?;
        for _ in 0..SETTLING_SWEEPS {
            fit.sweep(false)?;
        }
        Ok(fit)
    }
}
