//! Stochastic steps for the marginal estimator: natural gradients from a sample of the dyads.
//!
//! A batch measures only how the gradient has changed since the last whole pass, so its noise
//! dies away as the fit settles (the variance reduction of Johnson and Zhang, 2013).

use super::optimizer::{Fitted, Optimizer};
use crate::error::Result;
use crate::estimator::{StepSchedule, Stepper};
use crate::model::dirichlet::shares;
use crate::model::effects::NodeEffects;
use crate::numeric::lbfgs::Objective;
use crate::numeric::random::{streams, Purpose, Random};
use ndarray::{Array1, Array2, ArrayView1};
use std::sync::Arc;

/// No variable moves further than this in a step.
const LONGEST_STEP: f64 = 1.0;
const MOMENTUM: f64 = 0.5;
/// A whole pass follows this many steps.
const STEPS_PER_PASS: usize = 10;

pub struct Stochastic<'a, 'b> {
    /// It stays where the last whole pass was made.
    anchor: &'b mut Optimizer<'a>,
    position: Array1<f64>,
    velocity: Array1<f64>,
    schedule: StepSchedule,
    /// Halves whenever a whole pass finds that the steps have done harm.
    trust: f64,
    streams: Vec<Random>,
    steps: usize,
}

impl<'a, 'b> Stochastic<'a, 'b> {
    /// Holds each period in its likeliest state, since a batch would misjudge the others.
    pub fn new(fit: &'b mut Optimizer<'a>, schedule: StepSchedule, seed: u64) -> Result<Self> {
        let n_periods = fit.joint.model.n_periods();
        if fit.joint.period_states.len() > n_periods {
            let likeliest = (0..n_periods).map(|period| fit.likeliest(period));
            let period_states: Vec<Fitted> =
                likeliest.map(|(period_state, _, lambda)| (period_state, lambda.ln())).collect();
            let held = fit.with_period_states(fit.parameters(), &period_states)?;
            fit.adopt(held);
        }
        let position = fit.point.position.clone();
        let velocity = Array1::zeros(position.len());
        let streams = streams(seed, Purpose::Batches, n_periods);
        Ok(Self { anchor: fit, position, velocity, schedule, trust: 1.0, streams, steps: 0 })
    }

    fn whole_pass(&mut self) -> Result<()> {
        let Optimizer { joint, point, .. } = self.anchor;
        let reached = joint.refresh(self.position.clone())?;
        if reached.value > point.value - joint.noise(&point.extra) {
            *point = reached;
        } else {
            self.position.assign(&point.position);
            self.velocity.fill(0.0);
            self.trust /= 2.0;
        }
        self.anchor.adapt()?;
        self.position.assign(&self.anchor.point.position);
        Ok(())
    }
}

impl Stepper for Stochastic<'_, '_> {
    fn advance(&mut self) -> Result<f64> {
        if self.steps > 0 && self.steps % STEPS_PER_PASS == 0 {
            self.whole_pass()?;
        }
        self.steps += 1;
        let Optimizer { joint, point: anchor, .. } = &*self.anchor;
        // As many dyads as that share of the nodes would touch.
        let share = self.schedule.batch_size * (2.0 - self.schedule.batch_size);
        let batch = joint.model.network.batch(share, &mut self.streams);
        let on_batch = joint.on(&batch);
        let (here, there) = (
            on_batch.evaluate(self.position.clone())?,
            on_batch.evaluate(anchor.position.clone())?,
        );
        let gradient = here.gradient - there.gradient + &anchor.gradient;

        let length = self.trust * self.schedule.step_size(self.steps);
        self.velocity.zip_mut_with(
            &joint.precondition(&here.extra, gradient.view()),
            |velocity, direction| {
                *velocity =
                    (MOMENTUM * *velocity + length * direction).clamp(-LONGEST_STEP, LONGEST_STEP);
            },
        );
        self.position += &self.velocity;
        joint.model.held.impose(self.position.view_mut());
        Ok(here.value - there.value + anchor.value)
    }

    fn finish(&mut self) -> Result<f64> {
        self.whole_pass()?;
        self.anchor.rescore_states(|_| true)?;
        Ok(self.anchor.point.value)
    }

    fn parameters(&self) -> ArrayView1<'_, f64> {
        self.anchor.joint.parameters(self.position.view())
    }

    fn effects(&self) -> Option<Arc<NodeEffects>> {
        self.anchor.joint.given(self.position.view()).effects
    }

    fn membership(&self, period: usize) -> Array2<f64> {
        let joint = &self.anchor.joint;
        let (period_state, place) = &joint.period_states[period];
        // Only a pinned node reads α, and the leanings of the last whole pass do for that.
        let alpha = self.anchor.model().alpha(self.parameters(), period, period_state.state);
        shares(
            period_state
                .lambda(&joint.model, alpha.view(), joint.local(self.position.view(), place))
                .view(),
        )
    }
}
