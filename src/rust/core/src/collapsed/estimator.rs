//! The collapsed estimator as a fit sees it.

use super::iteration::Collapsed;
use super::sweep::{Sweep, LONGEST_STEP};
use crate::error::Result;
use crate::estimator::{Estimator, Search, SearchOptions, Step};
use crate::model::newton::Newton;
use crate::model::{chain, Estimate, Model, Uncertainty};
use crate::numeric::linalg::largest_magnitude;
use crate::numeric::parallel::ordered_sum;
use ndarray::{s, Array2, Axis};

/// The curvature is gathered anew once B or γ has moved this far, or β this far.
const DYADIC_RANGE: f64 = 0.3;
const MONADIC_RANGE: f64 = 1.5;

impl Collapsed<'_> {
    fn searching(self, options: SearchOptions) -> Self {
        let rounds_left = options.rounds_per_group * (self.model.layout.n_groups() - 1);
        Self { next_rescoring: options.first_rescoring, rounds_left, ..self }
    }

    /// The largest change in any node's shares of its counts, since these.
    fn change_in_roles(&self, before: &[Array2<f64>]) -> f64 {
        let periods = self.counts.iter().zip(before).zip(&self.model.network.periods);
        let changes = periods.map(|((now, before), period)| {
            largest_magnitude(&((now - before) / period.n_dyads.mapv(|n| n.max(1.0))))
        });
        changes.fold(0.0, f64::max)
    }
}

impl<'a> Estimator<'a> for Collapsed<'a> {
    fn new(model: Model<'a>, start: &Estimate, options: SearchOptions) -> Result<Self> {
        Ok(Self::from_start(model, start)?.searching(options))
    }

    fn resume(
        model: Model<'a>,
        earlier: &Estimate,
        _: Search,
        options: SearchOptions,
    ) -> Result<Self> {
        Ok(Self::from_earlier(model, earlier)?.searching(options))
    }

    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        let mut parameters = model.in_every_state(self.parameters.view());
        // The states hold still until each β has met its own periods: alike, they would merge.
        const SETTLING_STEPS: usize = 3;
        for _ in 0..SETTLING_STEPS {
            let sweep = Sweep::new(&model, parameters.view(), kappa.view(), true);
            let nodes = ordered_sum(self.counts.iter().enumerate(), |(t, counts)| {
                Ok(sweep.score_nodes(t, counts.view(), &sweep.alphas(t)))
            })?;
            let mut gradient = model.priors.gradient(parameters.view());
            gradient
                .slice_mut(s![model.layout.n_dyadic()..])
                .scaled_add(1.0, &nodes.gradient(kappa.view()));
            let by_state = nodes.information.iter().flat_map(|(known, _)| known.outer_iter());
            let newton = Newton::new(&model, model.layout.parts().skip(1).zip(by_state));
            parameters += &newton.step(gradient.view(), LONGEST_STEP);
        }
        let transition_counts = chain::independent_counts(kappa.view());
        let mut split = Self { model, parameters, transition_counts, kappa, steps: 0, ..self };
        split.restart();
        Ok(split)
    }

    fn pass(&mut self) -> Result<f64> {
        Ok(self.sweep(true)?.0)
    }

    fn step(&mut self, tolerance: f64) -> Result<Step> {
        let before = self.parameters.clone();
        // Held parameters cannot show whether the roles are still moving.
        let counts = self.model.held.has_parameters().then(|| self.counts.clone());
        let (objective, gradient) = self.sweep(self.staleness > 1.0)?;
        let moving = (&mut self.parameters, &mut self.counts[..]);
        self.acceleration.lengthen_step(
            &self.model,
            (before.view(), gradient.view()),
            self.kappa.view(),
            moving,
        );
        // Only the parameters' gradient can tell momentum when to stop.
        if !self.model.held.has_all(0..self.parameters.len()) {
            self.acceleration.add_momentum(&mut self.parameters, &mut self.counts, gradient.view());
        }
        let moves = &self.parameters - &before;
        let (dyadic, monadic) = moves.view().split_at(Axis(0), self.model.layout.n_dyadic());
        self.staleness += (largest_magnitude(dyadic) / DYADIC_RANGE)
            .max(largest_magnitude(monadic) / MONADIC_RANGE);
        // One small step proves little, since momentum starts again from rest.
        let in_roles = counts.map_or(0.0, |before| self.change_in_roles(&before));
        self.changes.push(largest_magnitude(&moves).max(in_roles));
        let is_still = self.changes.largest() < tolerance;
        Ok(Step::new(objective, !self.rescore_if_due(is_still)? && is_still))
    }

    fn estimate(&self) -> Estimate {
        let states = (self.kappa.view(), self.transition_counts.view());
        Estimate::from_posteriors(&self.model, self.parameters.view(), states, |t, m| {
            self.model.alpha(self.parameters.view(), t, m) + &self.counts[t]
        })
    }

    fn uncertainty(&mut self, n_draws: usize, seed: u64) -> Result<Uncertainty> {
        self.simulated_uncertainty(n_draws, seed)
    }
}
