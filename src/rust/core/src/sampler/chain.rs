//! One Markov chain, and the steps of its iteration.

use super::following::{role_counts, Variates};
use super::hamiltonian::{Hamiltonian, Tuning};
use super::neighbours::Neighbours;
use super::pass::{likelihood, Gradients};
use super::target::{Target, Term};
use super::{centred, nodes};
use crate::error::Result;
use crate::model::Exchange;
use crate::model::{chain, Estimate};
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{stream, streams, Purpose, Random};
use ndarray::{s, Array1, Array2};
use rand::Rng;
use rayon::prelude::*;

/// Offers of an exchange in a state cost little, and are the way from one solution to another.
const N_EXCHANGES: usize = 3;

pub struct Chain<'a> {
    target: Target<'a>,
    neighbours: &'a [Neighbours],
    /// The parameters, and then any node effects.
    pub position: Array1<f64>,
    pub states: Vec<usize>,
    /// For each period, groups × nodes.
    pub log_shares: Vec<Array2<f64>>,
    following: Hamiltonian,
    centred: Hamiltonian,
    random: Random,
    /// For each period.
    streams: Vec<Random>,
    /// Two kinds of step that cost more than they give are taken in turns.
    is_odd: bool,
}

impl<'a> Chain<'a> {
    pub fn new(
        target: Target<'a>,
        neighbours: &'a [Neighbours],
        start: &Estimate,
        (seed, number): (u64, usize),
    ) -> Self {
        let (periods, n_periods) = (target.model.network.periods.iter(), target.model.n_periods());
        let mut random = stream(seed, Purpose::Chain(number), n_periods);
        Self {
            target,
            neighbours,
            position: target
                .effects
                .map_or(start.parameters.clone(), |own| own.start(start, &mut random)),
            states: start.kappa.rows().into_iter().map(|own| arg_max(own.to_vec())).collect(),
            log_shares: periods
                .map(|own| start.membership.slice(s![.., own.nodes.clone()]).ln())
                .collect(),
            centred: Hamiltonian::new(target),
            following: Hamiltonian::new(target),
            random,
            streams: streams(seed, Purpose::Chain(number), n_periods),
            is_odd: false,
        }
    }

    /// Returns the chance of moving that the parameters had, when the memberships followed them.
    pub fn iterate(&mut self, tuning: Tuning) -> Result<f64> {
        self.is_odd = !self.is_odd;
        self.draw_memberships()?;
        if self.is_odd || tuning == Tuning::StepAndCurvature {
            let mut likelihoods = self.move_centred(tuning)?;
            if self.target.model.layout.n_states > 1 {
                (0..N_EXCHANGES).try_for_each(|_| self.exchange_in_state(&mut likelihoods))?;
                self.move_states();
            }
        }
        if let Some(effects) = self.target.effects {
            effects.move_levels(self.target.model, &mut self.position, &mut self.random);
            effects.move_dynamics(&mut self.position, &mut self.random);
        }
        let variates = self.draw_variates();
        let (values, chance) = self.move_following(&variates, tuning)?;
        if !self.is_odd {
            self.move_periods(&variates, &values)?;
        }
        Ok(chance)
    }

    #[cfg(test)]
    pub fn set_axes(&mut self, length: f64) {
        self.following.set_axes(self.target, length);
        self.centred.set_axes(self.target, length);
    }

    fn transition_counts(&self) -> Array2<f64> {
        let mut counts = Array2::zeros([self.target.model.layout.n_states; 2]);
        self.states.windows(2).for_each(|pair| counts[[pair[0], pair[1]]] += 1.0);
        counts
    }

    fn draw_memberships(&mut self) -> Result<()> {
        let (given, neighbours) = (self.target.given(self.position.view()), self.neighbours);
        let periods = self.log_shares.par_iter_mut().zip(&mut self.streams).enumerate();
        periods.try_for_each(|(t, (log_shares, random))| {
            let alpha = given.alpha(t, self.states[t]);
            nodes::sweep(given.dyads(), (t, &neighbours[t]), alpha.view(), log_shares, random)
        })
    }

    fn draw_variates(&mut self) -> Vec<Variates> {
        let given = self.target.given(self.position.view());
        let draw = |(t, random): (usize, &mut Random)| {
            let alpha = given.alpha(t, self.states[t]);
            Variates::draw(given.dyads(), t, [alpha.view(), self.log_shares[t].view()], random)
        };
        self.streams.par_iter_mut().enumerate().map(draw).collect()
    }

    /// The position, with the memberships held still. Returns each period's log-likelihood.
    fn move_centred(&mut self, tuning: Tuning) -> Result<Vec<f64>> {
        let Self { target, states, log_shares, random, .. } = self;
        let exp = |logs: &Array2<f64>| target.model.instructions.bounded_exp(logs.view(), 100.0);
        let shares: Vec<_> = log_shares.par_iter().map(exp).collect();
        let density = |position| {
            target.at(states, position, |given, t, alpha| {
                let dyads = likelihood(
                    given.dyads(),
                    t,
                    shares[t].view(),
                    &target.model.network.periods[t].chunks,
                    Gradients::ButShares,
                )?;
                let nodes = centred::of_memberships(target.model, alpha, log_shares[t].view());
                let value = dyads.value;
                Ok(Term::new(dyads, nodes, value))
            })
        };
        let from = density(self.position.clone())?;
        let (reached, _) = self.centred.transition((*target, tuning), from, density, random)?;
        self.position = reached.position;
        Ok(reached.extra.terms.into_iter().map(|own| own.1).collect())
    }

    /// The position, with the memberships following. Returns each period's log density.
    fn move_following(&mut self, variates: &[Variates], tuning: Tuning) -> Result<(Vec<f64>, f64)> {
        let Self { target, states, random, .. } = self;
        self.following.expect(role_counts(&target.model.layout, states, variates));
        let density = |position| {
            target.at(states, position, |given, t, alpha| {
                variates[t].density(given.dyads(), t, alpha, Gradients::All)
            })
        };
        let from = density(self.position.clone())?;
        let (reached, chance) =
            self.following.transition((*target, tuning), from, density, random)?;
        let values;
        (values, self.log_shares) = reached.extra.terms.into_iter().unzip();
        self.position = reached.position;
        Ok((values, chance))
    }

    fn other_state(&mut self, m: usize) -> usize {
        let n_states = self.target.model.layout.n_states;
        (m + self.random.random_range(1..n_states)) % n_states
    }

    /// The Metropolis step that puts period `t` in state `m`, where its log density is `gain` higher.
    fn accepts(&mut self, (t, m): (usize, usize), gain: f64) -> bool {
        let (eta, held) = (self.target.model.priors.eta, self.target.model.held.kappa_of(t));
        if held.is_some_and(|held| {
            held[m] == 0.0 || (m != self.states[t] && held[self.states[t]] == 1.0)
        }) {
            return false;
        }
        let before = chain::log_prior(self.transition_counts().view(), eta);
        let old = std::mem::replace(&mut self.states[t], m);
        let after = chain::log_prior(self.transition_counts().view(), eta);
        let is_accepted = self.random.random::<f64>().ln() < gain + after - before;
        self.states[t] = if is_accepted { m } else { old };
        is_accepted
    }

    /// Each period's state, with the memberships held still.
    fn move_states(&mut self) {
        let given = self.target.given(self.position.view());
        for t in 0..self.states.len() {
            let states = [self.states[t], self.other_state(self.states[t])];
            let [old, new] = states.map(|m| {
                let alpha = given.alpha(t, m);
                centred::of_memberships(&given.model, alpha.view(), self.log_shares[t].view()).0
                    + given.of_pinned(t, m).0
            });
            self.accepts((t, states[1]), new - old);
        }
    }

    /// Offers each period another state, an exchange of two labels, or both. `values` are their log
    /// densities now.
    fn move_periods(&mut self, variates: &[Variates], values: &[f64]) -> Result<()> {
        let (given, layout) = (self.target.given(self.position.view()), self.target.model.layout);
        if layout.n_states == 1 && layout.n_groups() == 1 {
            return Ok(());
        }
        let propose = |t: usize| {
            let kind = if layout.n_states > 1 { self.random.random_range(0..4) } else { 0 };
            let m = if kind > 0 { self.other_state(self.states[t]) } else { self.states[t] };
            (m, Exchange::draw(&layout, &mut self.random).filter(|_| kind < 2))
        };
        let proposals: Vec<_> = (0..variates.len()).map(propose).collect();
        let score = |(t, &(m, exchange)): (usize, &(usize, Option<Exchange>))| {
            let new =
                exchange.map(|own| variates[t].exchanged(&given.model.network.periods[t], own));
            let own = new.as_ref().unwrap_or(&variates[t]);
            Ok((m, own.density(given.dyads(), t, given.alpha(t, m).view(), Gradients::None)?))
        };
        let scored: Vec<_> = proposals.par_iter().enumerate().map(score).collect::<Result<_>>()?;
        for (t, (m, term)) in scored.into_iter().enumerate() {
            if self.accepts((t, m), term.value + given.of_pinned(t, m).0 - values[t]) {
                self.log_shares[t] = term.extra;
            }
        }
        Ok(())
    }

    /// Offers one state an exchange of two labels, in its β, its leanings and its memberships. Their
    /// density stays as it is, so only the periods' `likelihoods` and the prior count.
    fn exchange_in_state(&mut self, likelihoods: &mut [f64]) -> Result<()> {
        let (target, model) = (self.target, self.target.model);
        let m = self.random.random_range(0..model.layout.n_states);
        let Some(exchange) = Exchange::draw(&model.layout, &mut self.random) else { return Ok(()) };
        let periods: Vec<usize> = (0..self.states.len()).filter(|&t| self.states[t] == m).collect();
        let mut position = exchange.in_state(&model.layout, m, self.position.view());
        if !target.admits(position.view()) || periods.iter().any(|&t| !model.pinned[t].is_empty()) {
            return Ok(());
        }
        if let Some(effects) = target.effects {
            effects.exchange(model, position.view_mut(), (exchange, &periods));
        }
        let given = target.given(position.view());
        let score = |&t: &usize| {
            let mut new = self.log_shares[t].clone();
            exchange.in_nodes(&model.network.periods[t], new.view_mut());
            let shares = model.instructions.bounded_exp(new.view(), 100.0);
            Ok((
                likelihood(
                    given.dyads(),
                    t,
                    shares.view(),
                    &model.network.periods[t].chunks,
                    Gradients::None,
                )?
                .value
                    - likelihoods[t],
                new,
            ))
        };
        let (gains, exchanged): (Vec<f64>, Vec<_>) =
            periods.par_iter().map(score).collect::<Result<_>>()?;
        let gain = gains.iter().sum::<f64>() + target.log_prior(position.view())
            - target.log_prior(self.position.view());
        if self.random.random::<f64>().ln() < gain {
            self.position = position;
            for ((t, new), gain) in periods.into_iter().zip(exchanged).zip(gains) {
                (self.log_shares[t], likelihoods[t]) = (new, likelihoods[t] + gain);
            }
        }
        Ok(())
    }
}
