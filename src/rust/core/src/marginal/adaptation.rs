//! Between steps, the node effects' curvature is measured anew, and their σ and ρ are improved.

use super::effects::{Laplace, Measurement, Reached};
use super::joint::{Evaluation, Joint};
use super::nodes::Response;
use super::posterior::PeriodState;
use crate::error::Result;
use crate::numeric::lbfgs::{Objective, Point};
use ndarray::{s, Array1, Array2};
use std::ops::Range;

impl Joint<'_> {
    fn measurement(&self, of: &Laplace, point: &Point<Evaluation>) -> Result<Measurement> {
        let Point { position, gradient, extra, .. } = point;
        let reached =
            |((period_state, place), response): (&(PeriodState, Range<usize>), &Response)| {
                let kappa = extra.states.kappa[[period_state.period, period_state.state]];
                let natural_gradient = response
                    .natural(self.model.instructions, self.local(gradient.view(), place))
                    / kappa.max(f64::MIN_POSITIVE);
                Reached {
                    period_state: *period_state,
                    kappa,
                    log_lambda: self.local(position.view(), place),
                    natural_gradient,
                }
            };
        let reached: Vec<Reached> =
            self.period_states.iter().zip(&extra.responses).map(reached).collect();
        let model = self.model.given(extra.effects.clone());
        Measurement::new(
            &model,
            self.parameters(position.view()),
            &reached,
            (extra.by_effect.view(), of.covariances(&model).view()),
        )
    }

    /// Measures the curvature in the effects at this point, whose value and gradient it corrects.
    pub fn measure(&mut self, point: &mut Point<Evaluation>) -> Result<()> {
        let Some(old) = &self.laplace else { return Ok(()) };
        let (model, new) = (
            self.model.given(point.extra.effects.clone()),
            old.measured(&self.model, &self.measurement(old, point)?),
        );
        for (laplace, sign) in [(&new, 1.0), (old, -1.0)] {
            let by_effect = Array2::zeros(point.extra.by_effect.dim());
            let (value, gradient) =
                laplace.log_integral(&model, self.shared(point.position.view()), by_effect);
            point.value += sign * value;
            point
                .gradient
                .iter_mut()
                .zip(gradient.iter().flatten())
                .for_each(|(sum, own)| *sum += sign * own);
        }
        self.laplace = Some(new.into());
        Ok(())
    }

    /// The same, and improves σ and ρ. Returns the point that suits them, and the expected gain.
    pub fn adapt(
        &mut self,
        old: &Laplace,
        point: &Point<Evaluation>,
        share: f64,
    ) -> Result<(Point<Evaluation>, f64)> {
        let by_effect =
            &point.extra.by_effect + self.carried(&point.extra, point.gradient.view()).1;
        let [parameters, at] = self.shared(point.position.view());
        let (new, moved, gain) =
            old.adapted(&self.model, (self.measurement(old, point)?, share), at, by_effect);
        let change = new.values(moved.view()) - old.values(at);
        let mut position = point.position.clone();
        position.slice_mut(s![self.innovations()]).assign(&moved);
        for ((period_state, place), response) in
            self.period_states.iter().zip(&point.extra.responses)
        {
            if let Some(change) = self.leanings(Some(&change), period_state.period) {
                let mut own = position.slice_mut(s![place.clone()]);
                own += &(&response.following * change.mapv(f64::exp_m1)).mapv(f64::ln_1p).flatten();
            }
        }
        // The Gaussian model holds only nearby, so its move must beat leaving the effects as they are.
        let model = self.model.given(point.extra.effects.clone());
        let kept = Array1::from(new.chains.innovations(old.values(at).flatten().to_vec()));
        let [before, after] = [(old, at), (&new, kept.view())].map(|(laplace, innovations)| {
            let by_effect = Array2::zeros(change.dim());
            laplace.log_integral(&model, [parameters.view(), innovations.view()], by_effect).0
        });
        self.laplace = Some(new.into());
        let reached = self.evaluate(position)?;
        if reached.value + self.noise(&point.extra) >= point.value - before + after {
            return Ok((reached, gain));
        }
        let mut position = point.position.clone();
        position.slice_mut(s![self.innovations()]).assign(&kept);
        Ok((self.evaluate(position)?, gain))
    }
}
