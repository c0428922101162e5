//! L-BFGS on the whole objective, over the states that are likely in each period.

use super::effects::Laplace;
use super::joint::{Evaluation, Joint};
use super::period::is_large;
use super::posterior::PeriodState;
use super::{local, patches};
use crate::error::Result;
use crate::estimator::Window;
use crate::model::{chain, Estimate, Model};
use crate::numeric::lbfgs::{Lbfgs, Objective, Outcome, Point};
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array2, Array3, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;
use std::sync::Arc;

const MEMORY: usize = 12;
/// A starting membership counts as this many observations.
pub const STARTING_COUNT: f64 = 5.0;
/// A period-state takes part in the iterations if it is at least this likely.
pub const LIKELY: f64 = 1e-3;
/// A period-state this far below its period's best, in nats, cannot become likely.
pub const HOPELESS: f64 = 15.0;
/// σ and ρ are improved after this many steps, and after twice as many from then on.
const FIRST_ADAPTATION: usize = 5;
/// A measurement of wide leanings overshoots, and the next swings back. So after this many, each counts
/// for ever less, as in stochastic approximation.
const UNDAMPED_ADAPTATIONS: usize = 3;
/// What is left after this many is a creep along the ridge between the leanings and the concentration.
const MOST_ADAPTATIONS: usize = 16;
/// A move that gains more than the first, in nats, allows the second many again.
const RENEWAL: (f64, usize) = (3.0, 3);
/// Past steps mislead once the log of an innovation's scale has changed by more than this.
const FORGOTTEN_BEYOND: f64 = 0.2;

pub struct Optimizer<'a> {
    pub joint: Joint<'a>,
    pub point: Point<Evaluation>,
    lbfgs: Lbfgs,
    pub rises: Window,
    /// The rise that the latest step was promised, and could not find.
    pub forgone: f64,
    pub steps: usize,
    pub next_refresh: usize,
    pub next_adaptation: usize,
    /// How often the leanings have been adapted.
    pub adaptations: usize,
}

/// A period-state's log λ, as groups × nodes.
pub type Fitted = (PeriodState, Array2<f64>);

impl<'a> Optimizer<'a> {
    pub fn from_period_states(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        period_states: &[Fitted],
        counts: Array2<f64>,
    ) -> Result<Self> {
        let mut fit = Self::from_parts(model, parameters, period_states, (counts, None))?;
        // The first measurement gives the variances over which the second averages.
        for _ in 0..if fit.joint.model.layout.leanings().is_empty() { 1 } else { 2 } {
            fit.joint.measure(&mut fit.point)?;
        }
        Ok(fit)
    }

    /// With transition counts, and perhaps what is known of the effects' curvature.
    pub fn from_parts(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        period_states: &[Fitted],
        known: (Array2<f64>, Option<Arc<Laplace>>),
    ) -> Result<Self> {
        let period_states =
            period_states.iter().map(|(period_state, log_lambda)| (*period_state, log_lambda));
        let (mut joint, position) = Joint::new(model, parameters, period_states, known);
        let point = joint.refresh(position)?;
        let (lbfgs, rises) = (Lbfgs::new(MEMORY), Window::default());
        Ok(Self {
            joint,
            point,
            lbfgs,
            rises,
            forgone: 0.0,
            steps: 0,
            next_refresh: 2,
            next_adaptation: FIRST_ADAPTATION,
            adaptations: 0,
        })
    }

    /// Starts with each period in its likeliest state, until the first rescoring. One whose κ is held
    /// needs all its likely states at once.
    pub fn in_likeliest_states(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        kappa: ArrayView2<f64>,
        log_lambda: impl Fn(PeriodState) -> Array2<f64>,
    ) -> Result<Self> {
        let takes_part = |((period, state), &own): &((usize, usize), &f64)| {
            *state == arg_max(kappa.row(*period).iter().copied())
                || (own >= LIKELY && model.held.kappa_of(*period).is_some())
        };
        let period_states: Vec<Fitted> = kappa
            .indexed_iter()
            .filter(takes_part)
            .map(|((period, state), _)| PeriodState { period, state })
            .map(|period_state| (period_state, log_lambda(period_state)))
            .collect();
        Self::from_period_states(
            model,
            parameters,
            &period_states,
            chain::independent_counts(kappa),
        )
    }

    pub fn parameters(&self) -> ArrayView1<'_, f64> {
        self.joint.parameters(self.point.position.view())
    }

    /// With the node effects where they now are.
    pub fn model(&self) -> Model<'a> {
        self.joint.model.given(self.point.extra.effects.clone())
    }

    /// The log λ of a period-state that takes part in the iterations.
    pub fn log_lambda(&self, period_state: PeriodState) -> Option<ArrayView2<'_, f64>> {
        let key = |period_state: &PeriodState| (period_state.period, period_state.state);
        let index = self
            .joint
            .period_states
            .binary_search_by_key(&key(&period_state), |(period_state, _)| key(period_state))
            .ok()?;
        Some(self.joint.local(self.point.position.view(), &self.joint.period_states[index].1))
    }

    /// A period's likeliest period-state, with its α and λ.
    pub fn likeliest(&self, period: usize) -> (PeriodState, Array2<f64>, Array2<f64>) {
        let model = &self.model();
        let period_state = PeriodState {
            period,
            state: arg_max(self.point.extra.states.kappa.row(period).iter().copied()),
        };
        let alpha = model.alpha(self.parameters(), period, period_state.state);
        let log_lambda = self.log_lambda(period_state).expect("a likely period_state takes part");
        let lambda = period_state.lambda(model, alpha.view(), log_lambda);
        (period_state, alpha, lambda)
    }

    /// Scores every state of the periods that are open, and goes on with the likely ones. Returns the rise in the objective.
    pub fn rescore_states(&mut self, is_open: impl Fn(usize) -> bool + Sync) -> Result<f64> {
        let (model, parameters) = (&self.model(), self.parameters());
        let n_states = model.layout.n_states;
        let (kappa, old_scores) = (&self.point.extra.states.kappa, &self.point.extra.scores);
        let score = |index: usize| {
            let period_state = PeriodState { period: index / n_states, state: index % n_states };
            let at = [period_state.period, period_state.state];
            if !is_open(period_state.period) || kappa[at] >= LIKELY {
                // A period-state that sits out has no λ, and a score that leaves it no chance.
                let log_lambda =
                    self.log_lambda(period_state).map(|own| own.to_owned()).unwrap_or_default();
                return Ok(((period_state, log_lambda), old_scores[at]));
            }
            let (likeliest, alpha, lambda) = self.likeliest(period_state.period);
            let new_alpha = model.alpha(parameters, period_state.period, period_state.state);
            let guess = local::under_new_prior(lambda.view(), alpha.view(), new_alpha.view());
            let worthwhile = old_scores[[period_state.period, likeliest.state]] - HOPELESS;
            let (log_lambda, score) =
                local::refit(model, parameters, period_state, guess, worthwhile)?;
            Ok(((period_state, log_lambda), score))
        };
        let all = (0..kappa.len()).into_par_iter().with_max_len(1);
        let (mut period_states, scores): (Vec<Fitted>, Vec<f64>) =
            all.map(score).collect::<Result<_>>()?;
        let scores =
            Array2::from_shape_vec(kappa.dim(), scores).expect("each period_state has a score");
        let states = model.smooth(scores.view(), self.point.extra.states.counts.view());
        period_states.retain(|(period_state, _)| {
            states.kappa[[period_state.period, period_state.state]] >= LIKELY
        });
        if period_states.iter().map(|(period_state, _)| period_state).eq(self
            .joint
            .period_states
            .iter()
            .map(|(period_state, _)| period_state))
        {
            return Ok(0.0);
        }
        let rescored = Self::from_parts(
            model.clone(),
            parameters,
            &period_states,
            (states.counts, self.joint.laplace.clone()),
        )?;
        Ok(self.adopt(rescored))
    }

    /// Lets each period-state be optimized alone. A node that is leaving a corner needs many steps, which
    /// its period can take alone for a small part of their cost. Returns the rise.
    pub fn optimize_periods(&mut self, tolerance: f64) -> Result<f64> {
        let (joint, kappa, model) = (&self.joint, &self.point.extra.states.kappa, &self.model());
        let settled =
            joint.period_states.par_iter().with_max_len(1).map(|(period_state, place)| {
                let log_lambda = joint.local(self.point.position.view(), place).to_owned();
                let tolerance =
                    tolerance / kappa[[period_state.period, period_state.state]].max(LIKELY);
                local::polish(model, self.parameters(), *period_state, log_lambda, tolerance)
            });
        let settled: Vec<Array2<f64>> = settled.collect::<Result<_>>()?;
        self.move_to(&settled)
    }

    /// Takes these log λ for the period-states, unless that is a fall. Returns the rise.
    fn move_to(&mut self, log_lambdas: &[Array2<f64>]) -> Result<f64> {
        let mut position = self.point.position.clone();
        for ((_, place), own) in self.joint.period_states.iter().zip(log_lambdas) {
            position.slice_mut(s![place.clone()]).assign(&own.flatten());
        }
        let point = self.joint.evaluate(position)?;
        let rise = point.value - self.point.value;
        if rise < -self.joint.noise(&point.extra) || rise.is_nan() {
            return Ok(0.0);
        }
        self.point = point;
        Ok(rise)
    }

    /// Lets the few nodes that lag in each large period catch up alone, until they rise by less than
    /// `tolerance` in all. Returns the rise.
    pub fn settle_nodes(&mut self, tolerance: f64) -> Result<f64> {
        let (joint, point, model) = (&self.joint, &self.point, &self.model());
        let settled = joint.period_states.iter().zip(&point.extra.responses).map(
            |((period_state, place), response)| {
                let [log_lambda, gradient] =
                    [&point.position, &point.gradient].map(|all| joint.local(all.view(), place));
                if !is_large(model, period_state.period) {
                    return Ok(log_lambda.to_owned());
                }
                let promised =
                    (response.natural(model.instructions, gradient) * gradient).sum_axis(Axis(0));
                patches::settle(
                    model,
                    self.parameters(),
                    (*period_state, log_lambda),
                    promised.view(),
                    tolerance,
                )
            },
        );
        let settled: Vec<Array2<f64>> = settled.collect::<Result<_>>()?;
        self.move_to(&settled)
    }

    pub fn states_of(&self, period: usize) -> impl Iterator<Item = Fitted> + '_ {
        let period_states =
            (0..self.joint.model.layout.n_states).map(move |state| PeriodState { period, state });
        period_states.filter_map(|period_state| {
            Some((period_state, self.log_lambda(period_state)?.to_owned()))
        })
    }

    pub fn with_period_states(
        &self,
        parameters: ArrayView1<f64>,
        period_states: &[Fitted],
    ) -> Result<Self> {
        Self::from_parts(self.model(), parameters, period_states, self.known())
    }

    /// What a fit near this one takes over, so that their objectives compare.
    pub fn known(&self) -> (Array2<f64>, Option<Arc<Laplace>>) {
        (self.point.extra.states.counts.clone(), self.joint.laplace.clone())
    }

    /// Goes on from where another has arrived. Returns the rise in the objective.
    pub fn adopt(&mut self, other: Self) -> f64 {
        let rise = other.point.value - self.point.value;
        (self.joint, self.point, self.lbfgs) = (other.joint, other.point, other.lbfgs);
        if rise > RENEWAL.0 {
            self.adaptations = self.adaptations.min(MOST_ADAPTATIONS - RENEWAL.1);
        }
        rise
    }

    /// Improves the dynamics of the node effects, if there are any. Returns the gain that is expected.
    pub fn adapt(&mut self) -> Result<f64> {
        let Some(old) = self.joint.laplace.clone() else { return Ok(0.0) };
        if self.adaptations == MOST_ADAPTATIONS {
            return Ok(0.0);
        }
        self.adaptations += usize::from(!self.joint.model.layout.leanings().is_empty());
        let share = UNDAMPED_ADAPTATIONS as f64 / self.adaptations.max(UNDAMPED_ADAPTATIONS) as f64;
        let gain;
        (self.point, gain) = self.joint.adapt(&old, &self.point, share)?;
        if self.joint.laplace.iter().any(|new| new.distance(&old) > FORGOTTEN_BEYOND) {
            self.lbfgs.forget();
        }
        Ok(gain)
    }

    /// One quasi-Newton step. Returns the mean rise of the latest few.
    pub fn step(&mut self) -> Result<f64> {
        self.steps += 1;
        self.joint.transition_counts.assign(&self.point.extra.states.counts);
        let is_due = self.steps >= self.next_adaptation;
        if is_due {
            self.next_adaptation = self.steps + self.steps.min(2 * FIRST_ADAPTATION);
        }
        let gain = if is_due { self.adapt()? } else { 0.0 };
        if self.steps == self.next_refresh {
            self.next_refresh += (self.steps / 2).clamp(3, 40);
            if !self.joint.renew(&mut self.point) {
                self.point = self.joint.refresh(self.point.position.clone())?;
            }
        }
        // The step before a refresh gathers what that needs, which saves a pass.
        self.joint.gathers_information = self.steps + 1 == self.next_refresh;
        let outcome = self.lbfgs.step(&self.joint, &mut self.point);
        self.joint.gathers_information = false;
        let Outcome { rise, forgone } = outcome?;
        self.rises.push(rise + gain);
        self.forgone = forgone;
        Ok(self.rises.mean())
    }

    /// Frees the past steps, whose memory the standard errors may need.
    pub fn forget(&mut self) {
        self.lbfgs.forget();
    }

    pub fn estimate(&self) -> Estimate {
        let (model, states) = (&self.model(), &self.point.extra.states);
        let (layout, periods) = (model.layout, &model.network.periods);
        let shape = (model.network.n_node_periods(), layout.n_states, layout.n_groups());
        let mut posteriors = Array3::from_elem(shape, f64::NAN);
        let at = |period: usize, state: usize| s![periods[period].nodes.clone(), state, ..];
        for (period_state, place) in &self.joint.period_states {
            let alpha = model.alpha(self.parameters(), period_state.period, period_state.state);
            let lambda = period_state.lambda(
                model,
                alpha.view(),
                self.joint.local(self.point.position.view(), place),
            );
            posteriors.slice_mut(at(period_state.period, period_state.state)).assign(&lambda.t());
        }
        let summary = Estimate::from_posteriors(
            model,
            self.parameters(),
            (states.kappa.view(), states.counts.view()),
            |period, state| {
                posteriors.slice(at(period, state)).t().as_standard_layout().into_owned()
            },
        );
        let effect_variances = self.joint.laplace.as_ref().map(|laplace| laplace.variances(model));
        Estimate { posteriors: Some(posteriors), effect_variances, ..summary }
    }
}
