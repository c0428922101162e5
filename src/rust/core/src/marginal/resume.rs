//! Goes on from an earlier fit: its Dirichlets are restored, and those of new nodes are fitted.

use super::local::{refit, refit_from_means, smoothed_guess, under_new_prior};
use super::optimizer::{Fitted, Optimizer, HOPELESS, LIKELY, STARTING_COUNT};
use super::posterior::PeriodState;
use crate::error::Result;
use crate::estimator::Search;
use crate::model::{Estimate, Model};
use ndarray::{s, Array2, ArrayView1};
use rayon::prelude::*;

/// A share that has been rounded to zero still needs a logarithm.
const LEAST_LAMBDA: f64 = 1e-10;

/// What the data must have added to a mixture's λ for it to be taken as a count.
const LEAST_COUNT: f64 = 0.1;

/// The step at which an update first estimates the curvature anew. It starts near the top, where that changes slowly.
const FIRST_REFRESH: usize = 12;

/// What a node-period that the earlier fit had not may be like.
#[derive(Clone, Copy)]
enum Guess {
    Prior,
    LastSeen,
    Cluster,
}

struct Earlier<'a> {
    model: &'a Model<'a>,
    estimate: &'a Estimate,
    /// For each node, its last node-period in the earlier fit.
    last_seen: Vec<Option<usize>>,
}

impl Earlier<'_> {
    fn is_new(&self, node: usize) -> bool {
        self.estimate.concentration[node].is_nan()
    }

    /// Whether the period's memberships are a mixture over its states.
    fn is_mixed(&self, period: usize) -> bool {
        self.estimate.kappa.row(period).iter().filter(|&&kappa| kappa > 0.0).count() > 1
    }

    /// A node-period's λ in one state, if the earlier fit kept it.
    fn kept(&self, node: usize, state: usize) -> Option<ArrayView1<'_, f64>> {
        let lambda = self.estimate.posteriors.as_ref()?.slice(s![node, state, ..]);
        (!self.is_new(node) && !lambda[0].is_nan()).then_some(lambda)
    }

    fn log_lambda(&self, period_state: PeriodState, guess: Guess) -> Array2<f64> {
        let mut log_lambda = self.guessed(period_state, guess);
        let nodes = self.model.network.periods[period_state.period].nodes.clone();
        for (mut own, node) in log_lambda.columns_mut().into_iter().zip(nodes) {
            self.kept(node, period_state.state).iter().for_each(|lambda| own.assign(&lambda.ln()));
        }
        log_lambda
    }

    /// Log λ from the summaries, which mix the states.
    fn guessed(&self, period_state: PeriodState, guess: Guess) -> Array2<f64> {
        let Estimate { parameters, membership, concentration, kappa, .. } = self.estimate;
        let period = &self.model.network.periods[period_state.period];
        let alpha = |state| self.model.alpha(parameters.view(), period_state.period, state);
        let own_alpha = alpha(period_state.state);
        let mut mean_alpha = Array2::zeros(own_alpha.dim());
        kappa
            .row(period_state.period)
            .indexed_iter()
            .for_each(|(state, &kappa)| mean_alpha.scaled_add(kappa, &alpha(state)));
        let mut lambda = membership.slice(s![.., period.nodes.clone()]).to_owned();
        for (i, (mut lambda, node)) in
            lambda.columns_mut().into_iter().zip(period.nodes.clone()).enumerate()
        {
            if concentration[node].is_finite() {
                lambda.mapv_inplace(|share| (share * concentration[node]).max(LEAST_LAMBDA));
                continue;
            }
            let like = match guess {
                Guess::Prior => None,
                Guess::LastSeen => self.last_seen[period.node_id[i] as usize],
                Guess::Cluster => Some(node),
            };
            lambda.assign(&mean_alpha.column(i));
            like.iter()
                .for_each(|&like| lambda.scaled_add(STARTING_COUNT, &membership.column(like)));
        }
        if self.is_mixed(period_state.period) {
            // A small λ may be all the other state's, and would here be far above its α.
            lambda.zip_mut_with(&mean_alpha, |lambda, &alpha| {
                *lambda = if *lambda < alpha + LEAST_COUNT { lambda.min(alpha) } else { *lambda }
            });
        }
        under_new_prior(lambda.view(), mean_alpha.view(), own_alpha.view())
    }

    fn restored(&self, period: usize, search: Search) -> Result<Vec<Fitted>> {
        let likely = self
            .estimate
            .kappa
            .row(period)
            .into_iter()
            .enumerate()
            .filter(|(_, &kappa)| kappa >= LIKELY);
        let period_states = likely.map(|(state, _)| PeriodState { period, state });
        let first_node = self.model.network.periods[period].nodes.start;
        let restore = |period_state: PeriodState| {
            let (parameters, guess) =
                (self.estimate.parameters.view(), self.log_lambda(period_state, Guess::Prior));
            let guess = match search {
                Search::Memberships => smoothed_guess(&guess.exp()),
                _ if self.is_mixed(period)
                    && self.kept(first_node, period_state.state).is_none() =>
                {
                    guess
                }
                _ => return Ok((period_state, guess)),
            };
            Ok((
                period_state,
                refit(self.model, parameters, period_state, guess, f64::NEG_INFINITY)?.0,
            ))
        };
        period_states.map(restore).collect()
    }

    /// The Dirichlets behind the estimate's means, in each state that has a chance.
    fn recovered(&self, period: usize) -> Result<Vec<Fitted>> {
        let Estimate { parameters, membership, kappa, .. } = self.estimate;
        let means = membership.slice(s![.., self.model.network.periods[period].nodes.clone()]);
        let mut scored = Vec::new();
        for state in (0..kappa.ncols()).filter(|&state| kappa[[period, state]] >= LIKELY) {
            let period_state = PeriodState { period, state };
            let fitted = refit_from_means(self.model, parameters.view(), period_state, means)?;
            scored.push((period_state, fitted));
        }
        Ok(self.hopeful(period, scored))
    }

    /// How far below a period's best a state may score. Where κ is held, it alone has a say.
    fn margin(&self, period: usize) -> f64 {
        self.model.held.kappa_of(period).map_or(HOPELESS, |_| f64::INFINITY)
    }

    fn hopeful(
        &self,
        period: usize,
        scored: Vec<(PeriodState, (Array2<f64>, f64))>,
    ) -> Vec<Fitted> {
        let best = scored.iter().fold(f64::NEG_INFINITY, |best, own| best.max(own.1 .1));
        let is_hopeful = |score: f64| score >= best - self.margin(period) || !best.is_finite();
        let kept = scored.into_iter().filter(|(_, (_, score))| is_hopeful(*score));
        kept.map(|(period_state, (log_lambda, _))| (period_state, log_lambda)).collect()
    }

    /// The best of the guesses, refitted, in each state that has a chance.
    fn refitted(&self, period: usize) -> Result<Vec<Fitted>> {
        let (mut period_states, mut best) = (Vec::new(), f64::NEG_INFINITY);
        let (is_held, margin) = (self.model.held.kappa_of(period).is_some(), self.margin(period));
        let was_seen = |&id: &u32| self.last_seen[id as usize].is_some();
        let knows_none = !self.model.network.periods[period].node_id.iter().any(was_seen);
        let guesses = &[Guess::LastSeen, Guess::Prior, Guess::Cluster][usize::from(knows_none)..];
        for period_state in (0..self.model.layout.n_states)
            .filter(|&state| !is_held || self.estimate.kappa[[period, state]] >= LIKELY)
            .map(|state| PeriodState { period, state })
        {
            let mut own = (Array2::zeros((0, 0)), f64::NEG_INFINITY);
            for &guess in guesses {
                let (parameters, start) =
                    (self.estimate.parameters.view(), self.log_lambda(period_state, guess));
                let tried =
                    refit(self.model, parameters, period_state, start, own.1.max(best - margin))?;
                own = if own.0.is_empty() || tried.1 > own.1 { tried } else { own };
            }
            best = best.max(own.1);
            period_states.push((period_state, own));
        }
        Ok(self.hopeful(period, period_states))
    }
}

/// Also returns whether each period has a node that the earlier fit had not.
pub fn restore<'a>(
    model: Model<'a>,
    estimate: &Estimate,
    search: Search,
) -> Result<(Optimizer<'a>, Vec<bool>)> {
    let periods = &model.network.periods;
    let mut earlier =
        Earlier { model: &model, estimate, last_seen: vec![None; model.network.n_ids()] };
    for (node, &id) in periods.iter().flat_map(|period| &period.node_id).enumerate() {
        if !earlier.is_new(node) {
            earlier.last_seen[id as usize] = Some(node);
        }
    }
    let is_new: Vec<bool> = periods
        .iter()
        .map(|period| period.nodes.clone().any(|node| earlier.is_new(node)))
        .collect();
    let period_states =
        is_new.par_iter().with_max_len(1).enumerate().map(|(period, is_new)| match is_new {
            true if search == Search::Nowhere => earlier.recovered(period),
            true => earlier.refitted(period),
            false => earlier.restored(period, search),
        });
    let period_states = period_states.collect::<Result<Vec<_>>>()?.concat();
    let counts = estimate.transition_counts.clone();
    let mut optimizer =
        Optimizer::from_period_states(model, estimate.parameters.view(), &period_states, counts)?;
    if search != Search::Everywhere && is_new.contains(&true) {
        optimizer.next_refresh = FIRST_REFRESH;
    }
    Ok((optimizer, is_new))
}
