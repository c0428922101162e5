//! Proposals for the labels of a period or a state, and their trials.
//!
//! Memberships adapt to wrong labels, by growing purer or more mixed, so a better labelling
//! looks worse until they have adapted to it too. Hence every proposal is refitted.

use super::exchange::{exchanges, relabelled, Exchange, Labels};
use crate::error::Result;
use crate::estimator::SearchOptions;
use crate::marginal::local::{self, is_hopeless, refit};
use crate::marginal::optimizer::{Fitted, Optimizer};
use crate::marginal::patches;
use crate::marginal::period::is_large;
use crate::marginal::posterior::PeriodState;
use crate::model::dirichlet::shares;
use crate::model::{Mode, Model};
use crate::numeric::linalg::{arg_max, best_assignment};
use ndarray::{s, Array2};
use rayon::prelude::*;
use std::sync::Arc;

impl<'a> Optimizer<'a> {
    /// Refits each period from other beginnings. Returns the rise in the objective.
    pub fn move_periods(
        &mut self,
        exchanges: &[Exchange],
        is_open: &[bool],
        effort: usize,
    ) -> Result<f64> {
        let (model, parameters) = (&self.model(), self.parameters());
        let improve = |period: usize| -> Result<Vec<Fitted>> {
            let scores = self.point.extra.scores.row(period);
            let best = self.held_state(period).unwrap_or_else(|| arg_max(scores.iter().copied()));
            let (mut winner, mut to_beat) = (best, scores[best] + local::TOLERANCE);
            let mut kept: Vec<Fitted> = self.states_of(period).collect();
            if !is_open[period] {
                return Ok(kept);
            }
            for (period_state, start) in self.proposals(period, exchanges, effort) {
                let (log_lambda, score) = refit(model, parameters, period_state, start, to_beat)?;
                if score > to_beat {
                    kept.retain(|(other, _)| *other != period_state);
                    kept.push((period_state, log_lambda));
                    (winner, to_beat) = (period_state.state, score);
                }
            }
            if is_large(model, period) {
                let own = kept.iter_mut().find(|(period_state, _)| period_state.state == winner);
                let (period_state, log_lambda) = own.expect("the best state takes part");
                *log_lambda = patches::free(model, parameters, (*period_state, log_lambda.view()))?;
            }
            kept.sort_by_key(|(period_state, _)| period_state.state);
            Ok(kept)
        };
        let periods = (0..model.n_periods()).into_par_iter().with_max_len(1);
        let period_states = periods.map(improve).collect::<Result<Vec<_>>>()?.concat();
        if period_states
            .iter()
            .all(|(period_state, new)| self.log_lambda(*period_state).is_some_and(|old| old == new))
        {
            return Ok(0.0);
        }
        let moved = self.with_period_states(parameters, &period_states)?;
        Ok(self.adopt(moved))
    }

    /// A period whose κ is held can be moved only within its likeliest state.
    fn held_state(&self, period: usize) -> Option<usize> {
        let kappa = self.point.extra.states.kappa.row(period);
        self.joint.model.held.kappa_of(period).map(|_| arg_max(kappa.iter().copied()))
    }

    /// A period's memberships smoothed, unless patches do that; under the labels that each state's regression suggests;
    /// and under the exchanges that its dyads mind least.
    fn proposals(&self, period: usize, exchanges: &[Exchange], effort: usize) -> Vec<Fitted> {
        let model = &self.model();
        let (likeliest, alpha, lambda) = self.likeliest(period);
        let (k, membership) = (lambda.nrows(), shares(lambda.view()));
        let alphas: Vec<_> = (0..model.layout.n_states)
            .map(|state| model.alpha(self.parameters(), period, state))
            .collect();
        // In each state and mode: the regression's log-likelihood, for each label given to each group.
        let fits_of = |alpha: &Array2<f64>| -> Vec<Array2<f64>> {
            let logs = shares(alpha.view()).ln();
            let own = model.modes(period).map(|(mode, nodes)| s![..mode.n_groups(), nodes]);
            own.map(|own| logs.slice(own).dot(&membership.slice(own).t())).collect()
        };
        let fits: Vec<_> = alphas.iter().map(fits_of).collect();
        let best_labels = |fit: &Array2<f64>| {
            best_assignment(fit.view()).into_iter().chain(fit.nrows()..k).collect()
        };
        let mut by_dyads: Vec<&Exchange> = exchanges.iter().collect();
        by_dyads.sort_by(|a, b| b.gains[period].total_cmp(&a.gains[period]));
        let by_dyads = by_dyads.into_iter().take(effort).map(|exchange| exchange.labels(k));
        let by_nodes = fits.iter().map(|fits| fits.iter().map(best_labels).collect());
        let mut labellings: Vec<Labels> = by_nodes.chain(by_dyads).collect();
        labellings.sort();
        labellings.dedup();
        labellings.retain(|labels| !labels.iter().all(|own| own.is_sorted()));
        let proposal = |labels: Labels| {
            let of_mode = |(fit, labels): (&Array2<f64>, &Vec<usize>)| -> f64 {
                (0..fit.nrows()).map(|g| fit[[g, labels[g]]]).sum()
            };
            let state = self.held_state(period).unwrap_or_else(|| {
                arg_max(fits.iter().map(|fits| fits.iter().zip(&labels).map(of_mode).sum()))
            });
            let [lambda, alpha] = [&lambda, &alpha].map(|own| {
                relabelled(own.view(), &labels, model.network.periods[period].pairs.modes())
            });
            let guess = local::under_new_prior(lambda.view(), alpha.view(), alphas[state].view());
            (PeriodState { period, state }, guess)
        };
        let proposals = labellings.into_iter().map(proposal);
        let smoothed =
            (!is_large(model, period)).then(|| (likeliest, local::smoothed_guess(&lambda)));
        proposals.chain(smoothed).collect()
    }

    /// Exchanges two labels in all periods of a state, along with their β. Only B can object,
    /// so B must adapt too. Returns the rise from the first exchange that succeeds.
    pub fn move_states(
        &mut self,
        is_open: &[bool],
        options: &SearchOptions,
        effort: usize,
        tolerance: f64,
    ) -> Result<f64> {
        let kappa = &self.point.extra.states.kappa;
        let occupied: Vec<usize> =
            (0..kappa.ncols()).filter(|&state| kappa.column(state).sum() >= 0.5).collect();
        if occupied.len() < 2 {
            return Ok(0.0);
        }
        let exchanges = exchanges(self, is_open, options)?;
        let gain =
            |&(exchange, state): &(&Exchange, usize)| exchange.gains.dot(&kappa.column(state));
        let mut candidates = Vec::new();
        for exchange in &exchanges {
            let mut own: Vec<_> = occupied.iter().map(|&state| (exchange, state)).collect();
            // An exchange in every state changes nothing, so one state can stay as it is.
            own.swap_remove(arg_max(own.iter().map(|candidate| -gain(candidate))));
            candidates.extend(own);
        }
        let Model { layout, held, .. } = &self.joint.model;
        candidates.retain(|&(exchange, state)| {
            exchange.groups.iter().zip(layout.modes()).all(|(groups, Mode { covariates, .. })| {
                let [first, second] = groups.map(|g| layout.group(state, g).start);
                let own = |start: usize| start + covariates.start..start + covariates.end;
                held.are_alike(own(first), own(second))
            })
        });
        candidates.sort_by(|a, b| gain(b).total_cmp(&gain(a)));
        for (exchange, state) in candidates.into_iter().take(effort * (occupied.len() - 1)) {
            let trial = self.try_exchange(exchange, state, options, tolerance)?;
            if trial.point.value > self.point.value + 10.0 * tolerance {
                return Ok(self.adopt(trial));
            }
        }
        Ok(0.0)
    }

    /// In the periods whose likeliest state is this one.
    fn with_leanings_exchanged(&self, exchange: &Exchange, state: usize) -> Model<'a> {
        let mut model = self.model();
        let (leanings, kappa) = (model.layout.leanings(), &self.point.extra.states.kappa);
        let Some(effects) = model.effects.as_mut().filter(|_| !leanings.is_empty()) else {
            return model;
        };
        let values = &mut Arc::make_mut(effects).values;
        for (period, kappa) in model.network.periods.iter().zip(kappa.rows()) {
            if arg_max(kappa.iter().copied()) == state {
                for (i, node) in period.nodes.clone().enumerate() {
                    let [g, h] =
                        exchange.groups[period.pairs.mode_of(i)].map(|g| leanings.start + g);
                    values.swap([node, g], [node, h]);
                }
            }
        }
        model
    }

    fn try_exchange(
        &self,
        exchange: &Exchange,
        state: usize,
        options: &SearchOptions,
        tolerance: f64,
    ) -> Result<Self> {
        let layout = self.joint.model.layout;
        let labels = exchange.labels(layout.n_groups());
        let mut parameters = self.parameters().to_owned();
        let covariates = layout.modes().into_iter().map(|mode| mode.covariates);
        let beta = relabelled(layout.beta(self.parameters(), state), &labels, covariates);
        let nodes = |period: usize| self.joint.model.network.periods[period].pairs.modes();
        parameters.slice_mut(s![layout.state(state)]).assign(&beta.flatten());
        let exchanged = |(period_state, log_lambda): Fitted| match period_state.state == state {
            true => {
                (period_state, relabelled(log_lambda.view(), &labels, nodes(period_state.period)))
            }
            false => (period_state, log_lambda),
        };
        let period_states =
            (0..self.joint.model.n_periods()).flat_map(|period| self.states_of(period));
        let mut trial = Self::from_parts(
            self.with_leanings_exchanged(exchange, state),
            parameters.view(),
            &period_states.map(exchanged).collect::<Vec<_>>(),
            self.known(),
        )?;
        let mut values = vec![trial.point.value];
        while values.len() <= options.most_trial_iterations && trial.step()? >= tolerance {
            values.push(trial.point.value);
            if values.len() > options.least_trial_iterations
                && is_hopeless(&values, self.point.value, local::HOPE)
            {
                break;
            }
        }
        Ok(trial)
    }
}
