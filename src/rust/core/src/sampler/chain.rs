//! One Markov chain, and the steps of its iteration.

use super::exchange::Exchange;
use super::following::{Density, Variates};
use super::hamiltonian::Hamiltonian;
use super::neighbours::Neighbours;
use super::{centred, nodes};
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::{chain, Estimate, Model};
use crate::numeric::lbfgs::Point;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{stream, streams, Purpose, Random};
use ndarray::{s, Array1, Array2, ArrayView1};
use rand::Rng;
use rayon::prelude::*;

/// What an iteration may learn from, during the warm-up.
#[derive(Clone, Copy, PartialEq)]
pub enum Tuning {
    Nothing,
    Step,
    StepAndCurvature,
}

pub struct Chain<'a> {
    model: &'a Model<'a>,
    neighbours: &'a [Neighbours],
    pub parameters: Array1<f64>,
    pub states: Vec<usize>,
    /// For each period, groups × nodes.
    pub log_shares: Vec<Array2<f64>>,
    following: Hamiltonian,
    centred: Hamiltonian,
    random: Random,
    /// For each period.
    streams: Vec<Random>,
}

impl<'a> Chain<'a> {
    pub fn new(
        model: &'a Model<'a>,
        neighbours: &'a [Neighbours],
        start: &Estimate,
        (seed, number): (u64, usize),
    ) -> Self {
        let periods = model.network.periods.iter();
        let sd = model.priors.variance.sqrt();
        Self {
            model,
            neighbours,
            parameters: start.parameters.clone(),
            states: start.kappa.rows().into_iter().map(|own| arg_max(own.to_vec())).collect(),
            log_shares: periods
                .map(|own| start.membership.slice(s![.., own.nodes.clone()]).ln())
                .collect(),
            centred: Hamiltonian::new(sd.clone()),
            following: Hamiltonian::new(sd),
            random: stream(seed, Purpose::Chain(number), model.n_periods()),
            streams: streams(seed, Purpose::Chain(number), model.n_periods()),
        }
    }

    /// Returns the chance of moving that the parameters had, when the memberships followed them.
    pub fn iterate(&mut self, tuning: Tuning) -> Result<f64> {
        self.draw_memberships()?;
        let likelihoods = self.move_centred(tuning)?;
        if self.model.layout.n_states > 1 {
            self.exchange_in_state(&likelihoods)?;
            self.move_states();
        }
        let mut variates = self.draw_variates();
        let (mut densities, chance) = self.move_following(&variates, tuning)?;
        self.move_periods(&mut variates, &mut densities)?;
        self.log_shares = densities.par_iter().map(Density::log_shares).collect();
        Ok(chance)
    }

    #[cfg(test)]
    pub fn set_axes(&mut self, length: f64) {
        self.following.set_axes(length);
        self.centred.set_axes(length);
    }

    fn transition_counts(&self) -> Array2<f64> {
        let mut counts = Array2::zeros([self.model.layout.n_states; 2]);
        self.states.windows(2).for_each(|pair| counts[[pair[0], pair[1]]] += 1.0);
        counts
    }

    fn draw_memberships(&mut self) -> Result<()> {
        let Self { model, neighbours, parameters, states, .. } = self;
        let ties = model.layout.ties(parameters.view());
        let periods = self.log_shares.par_iter_mut().zip(&mut self.streams).enumerate();
        periods.try_for_each(|(t, (log_shares, random))| {
            let alpha = model.alpha(parameters.view(), t, states[t]);
            nodes::sweep((model, &ties), (t, &neighbours[t]), alpha.view(), log_shares, random)
        })
    }

    fn draw_variates(&mut self) -> Vec<Variates> {
        let Self { model, parameters, states, log_shares, .. } = self;
        let ties = model.layout.ties(parameters.view());
        let draw = |(t, random): (usize, &mut Random)| {
            let alpha = model.alpha(parameters.view(), t, states[t]);
            Variates::draw((model, &ties), t, [alpha.view(), log_shares[t].view()], random)
        };
        self.streams.par_iter_mut().enumerate().map(draw).collect()
    }

    /// The parameters, with the memberships held still. Returns each period's log-likelihood.
    fn move_centred(&mut self, tuning: Tuning) -> Result<Vec<f64>> {
        let (model, states, log_shares) = (self.model, &self.states, &self.log_shares);
        let density = |position| {
            over_periods(model, states, position, |ties, at, t| {
                let (prior, by_beta) =
                    centred::of_memberships(model, at, (t, states[t]), log_shares[t].view());
                let (likelihood, by_dyadic) =
                    centred::of_dyads((model, ties), t, log_shares[t].view())?;
                Ok((prior + likelihood, [by_dyadic, by_beta], likelihood))
            })
        };
        let from = self.parameters.clone();
        let (reached, _) = transition(&mut self.centred, from, density, tuning, &mut self.random)?;
        self.parameters = reached.position;
        Ok(reached.extra)
    }

    /// The parameters, with the memberships following.
    fn move_following(
        &mut self,
        variates: &[Variates],
        tuning: Tuning,
    ) -> Result<(Vec<Density>, f64)> {
        let (model, states) = (self.model, &self.states);
        let density = |position| {
            over_periods(model, states, position, |ties, at, t| {
                let own = variates[t].density((model, ties), at, (t, states[t]))?;
                Ok((own.value, [own.by_dyadic.clone(), own.by_beta.clone()], own))
            })
        };
        let from = self.parameters.clone();
        let (reached, chance) =
            transition(&mut self.following, from, density, tuning, &mut self.random)?;
        self.parameters = reached.position;
        Ok((reached.extra, chance))
    }

    fn other_state(&mut self, m: usize) -> usize {
        let n_states = self.model.layout.n_states;
        (m + self.random.random_range(1..n_states)) % n_states
    }

    /// The Metropolis step that puts period `t` in state `m`, where its log density is `gain` higher.
    fn accepts(&mut self, (t, m): (usize, usize), gain: f64) -> bool {
        let eta = self.model.priors.eta;
        let before = chain::log_prior(self.transition_counts().view(), eta);
        let old = std::mem::replace(&mut self.states[t], m);
        let after = chain::log_prior(self.transition_counts().view(), eta);
        let is_accepted = self.random.random::<f64>().ln() < gain + after - before;
        self.states[t] = if is_accepted { m } else { old };
        is_accepted
    }

    /// Each period's state, with the memberships held still.
    fn move_states(&mut self) {
        for t in 0..self.states.len() {
            let states = [self.states[t], self.other_state(self.states[t])];
            let [old, new] = states.map(|m| {
                centred::of_memberships(
                    self.model,
                    self.parameters.view(),
                    (t, m),
                    self.log_shares[t].view(),
                )
                .0
            });
            self.accepts((t, states[1]), new - old);
        }
    }

    /// Offers each period another state, an exchange of two labels, or both.
    fn move_periods(&mut self, variates: &mut [Variates], densities: &mut [Density]) -> Result<()> {
        let (model, has_states) = (self.model, self.model.layout.n_states > 1);
        if !has_states && model.layout.n_groups() == 1 {
            return Ok(());
        }
        let propose = |t: usize| {
            let kind = if has_states { self.random.random_range(0..4) } else { 0 };
            let m = if kind > 0 { self.other_state(self.states[t]) } else { self.states[t] };
            (m, Exchange::draw(&model.layout, &mut self.random).filter(|_| kind < 2))
        };
        let proposals: Vec<_> = (0..variates.len()).map(propose).collect();
        let (parameters, ties) =
            (self.parameters.view(), model.layout.ties(self.parameters.view()));
        let score = |(t, &(m, exchange)): (usize, &(usize, Option<Exchange>))| {
            let new = exchange.map(|own| own.in_period(model, t, &variates[t]));
            let own = new.as_ref().unwrap_or(&variates[t]);
            Ok((m, own.density((model, &ties), parameters, (t, m))?, new))
        };
        let scored: Vec<_> = proposals.par_iter().enumerate().map(score).collect::<Result<_>>()?;
        for (t, (m, density, new)) in scored.into_iter().enumerate() {
            if self.accepts((t, m), density.value - densities[t].value) {
                densities[t] = density;
                new.into_iter().for_each(|new| variates[t] = new);
            }
        }
        Ok(())
    }

    /// Offers one state an exchange of two labels, in its β and its memberships. Their density stays as
    /// it is, so only the periods' `likelihoods` and the prior count.
    fn exchange_in_state(&mut self, likelihoods: &[f64]) -> Result<()> {
        let (model, layout) = (self.model, &self.model.layout);
        let m = self.random.random_range(0..layout.n_states);
        let Some(exchange) = Exchange::draw(layout, &mut self.random) else { return Ok(()) };
        let parameters = exchange.in_state(layout, m, self.parameters.view());
        let ties = layout.ties(parameters.view());
        let periods: Vec<usize> = (0..self.states.len()).filter(|&t| self.states[t] == m).collect();
        let score = |&t: &usize| {
            let mut new = self.log_shares[t].clone();
            exchange.in_nodes(&model.network.periods[t], &mut new);
            Ok((centred::of_dyads((model, &ties), t, new.view())?.0 - likelihoods[t], new))
        };
        let (gains, exchanged): (Vec<f64>, Vec<_>) =
            periods.par_iter().map(score).collect::<Result<_>>()?;
        let gain = gains.iter().sum::<f64>() + model.priors.log_density(parameters.view())
            - model.priors.log_density(self.parameters.view());
        if self.random.random::<f64>().ln() < gain {
            self.parameters = parameters;
            periods.into_iter().zip(exchanged).for_each(|(t, new)| self.log_shares[t] = new);
        }
        Ok(())
    }
}

/// A period's log density, its gradients in the dyadic parameters and in its state's β, and anything else.
type Term<E> = (f64, [Array1<f64>; 2], E);

/// The prior at a `position`, plus a `term` for each period.
fn over_periods<E: Send>(
    model: &Model,
    states: &[usize],
    position: Array1<f64>,
    term: impl Fn(&TieModel, ArrayView1<f64>, usize) -> Result<Term<E>> + Sync,
) -> Result<Point<Vec<E>>> {
    let (at, layout, mut extra) = (position.view(), &model.layout, Vec::new());
    let ties = layout.ties(at);
    let terms: Vec<_> =
        (0..states.len()).into_par_iter().map(|t| term(&ties, at, t)).collect::<Result<_>>()?;
    let (mut value, mut gradient) = (model.priors.log_density(at), model.priors.gradient(at));
    for ((own, [by_dyadic, by_beta], rest), &m) in terms.into_iter().zip(states) {
        value += own;
        gradient.slice_mut(s![..layout.n_dyadic()]).scaled_add(1.0, &by_dyadic);
        gradient.slice_mut(s![layout.state(m)]).scaled_add(1.0, &by_beta);
        extra.push(rest);
    }
    Ok(Point { position, value, gradient, extra })
}

fn transition<E>(
    kernel: &mut Hamiltonian,
    from: Array1<f64>,
    density: impl Fn(Array1<f64>) -> Result<Point<E>>,
    tuning: Tuning,
    random: &mut Random,
) -> Result<(Point<E>, f64)> {
    let from = density(from)?;
    if tuning == Tuning::StepAndCurvature {
        kernel.measure(&from, &density)?;
    }
    let (reached, chance) = kernel.advance(from, density, random)?;
    if tuning != Tuning::Nothing {
        kernel.adapt(chance);
    }
    Ok((reached, chance))
}
