//! Goes on from an earlier fit, which keeps no roles and may lack some periods.

use super::iteration::{starting_roles, Collapsed};
use super::sweep::Sweep;
use crate::error::Result;
use crate::model::dirichlet::shares;
use crate::model::{chain, Estimate, Model};
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array2, Axis};
use rayon::prelude::*;

/// Until the roles are back, a step would lead the parameters astray.
const SETTLING_SWEEPS: usize = 4;

/// A period's objective in one state, after a few sweeps of it alone from these memberships.
fn score(
    model: &Model,
    earlier: &Estimate,
    (t, state): (usize, usize),
    membership: &Array2<f64>,
) -> Result<f64> {
    let (period, mut kappa) = (&model.network.periods[t], Array2::zeros(earlier.kappa.dim()));
    kappa[[t, state]] = 1.0;
    let sweep = Sweep::new(model, earlier.parameters.view(), kappa.view(), false);
    let (alphas, mut counts, mut objective) = (sweep.alphas(t), membership * &period.n_dyads, 0.0);
    let mut roles: Vec<_> =
        period.chunks.iter().map(|chunk| starting_roles(chunk, membership.view())).collect();
    for _ in 0..SETTLING_SWEEPS {
        let swept = sweep.update_roles(t, (&period.chunks, &mut roles), counts.view(), &alphas)?;
        (counts, objective) = (swept.0, swept.1.objective);
        sweep.pin(t, &mut counts);
    }
    Ok(objective + sweep.score_nodes(t, counts.view(), &alphas).evidence()[[0, state]])
}

/// The state and memberships that suit a new period best: its clusters, or what a state expects.
fn best_guess(model: &Model, earlier: &Estimate, t: usize) -> Result<(usize, Array2<f64>)> {
    let clusters = earlier.membership.slice(s![.., model.network.periods[t].nodes.clone()]);
    let mut guesses = Vec::new();
    for state in 0..model.layout.n_states {
        guesses.push((state, shares(model.alpha(earlier.parameters.view(), t, state).view())));
        guesses.push((state, clusters.to_owned()));
    }
    let scores =
        guesses.iter().map(|(state, membership)| score(model, earlier, (t, *state), membership));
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
        start.transition_counts = chain::independent_counts(start.kappa.view());
        let mut fit = Self::from_start(model, &start)?;
        for _ in 0..SETTLING_SWEEPS {
            fit.sweep(false)?;
        }
        Ok(fit)
    }
}
