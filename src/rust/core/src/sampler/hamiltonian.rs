//! Hamiltonian Monte Carlo for a density that changes between steps, as one within a Gibbs sampler does.
//!
//! The crates at hand take one fixed density, and learn their metric from the spread of its draws. Here
//! that spread is the marginal one, where each step sees a far narrower conditional.

use super::effects::{Effects, Metric};
use super::point::Point;
use super::target::{Periods, Target};
use crate::error::Result;
use crate::numeric::linalg::{solve, symmetric_eigen};
use crate::numeric::random::Random;
use ndarray::{s, Array1, Array2, Axis};
use rand::Rng;
use rand_distr::StandardNormal;

const TARGET_ACCEPTANCE: f64 = 0.8;
/// A quarter of a turn, which in a normal density gives an independent draw.
const PATH_LENGTH: f64 = 1.5;
/// The roles change slowly, so more leaps between two draws of them would be wasted. Node effects need more.
const MOST_LEAPS: [f64; 2] = [3.0, 8.0];
/// Over a path this long, the momentum keeps 1 / e of what it was (Horowitz, 1991).
const MEMORY: f64 = 2.5;
/// So often a step is so much shorter, in case the curvature has changed since the warm-up.
const SHORT_STEPS: (f64, f64) = (0.1, 0.25);
/// A path whose energy errs by this much is refused either way, which keeps the step reversible. From a
/// poor start, one could otherwise end beyond the kernels' bounds, where the likelihood is flat.
const DIVERGENCE: f64 = 1000.0;
/// Differences are taken over this share of a standard deviation.
const DIFFERENCE: f64 = 0.3;
/// And over so much of a node effect.
const NUDGE: f64 = 0.02;
/// Counts of roles are taken as so much higher, since the prior says something too.
const FEW: f64 = 3.0;

/// What an iteration may learn from, during the warm-up.
#[derive(Clone, Copy, PartialEq)]
pub enum Tuning {
    Nothing,
    Step,
    StepAndCurvature,
}

/// The head of a position, which is all but the innovations of node effects, has a dense metric.
pub struct Hamiltonian {
    prior_sd: Array1<f64>,
    /// The mean of minus the Hessian in the head, in units of the prior's deviations.
    curvature: Option<Array2<f64>>,
    /// A root of its inverse: each column is one standard deviation along an axis.
    axes: Array2<f64>,
    /// What each row of the axes is multiplied by, and the counts at which that is one.
    scales: Array1<f64>,
    usual_counts: Option<Array1<f64>>,
    innovations: Option<Metric>,
    step: f64,
    adaptations: f64,
    most_leaps: f64,
    momentum: Option<Array1<f64>>,
}

impl Hamiltonian {
    pub fn new(target: Target) -> Self {
        let of_dynamics =
            target.effects.iter().flat_map(|own| own.coordinates.clone()).map(|_| 1.0);
        let prior_sd: Array1<f64> =
            target.model.priors.variance.sqrt().into_iter().chain(of_dynamics).collect();
        let axes = Array2::from_diag(&prior_sd.mapv(|sd| sd.min(0.01)));
        Self {
            scales: Array1::ones(prior_sd.len()),
            usual_counts: None,
            prior_sd,
            curvature: None,
            axes,
            innovations: None,
            step: 0.3,
            adaptations: 0.0,
            most_leaps: MOST_LEAPS[usize::from(target.effects.is_some())],
            momentum: None,
        }
    }

    #[cfg(test)]
    pub fn set_axes(&mut self, target: Target, length: f64) {
        self.axes = Array2::eye(self.axes.nrows()) * length;
        self.usual_counts = Some(Array1::from_elem(target.model.layout.n_parameters(), 2.0));
        let size = target.model.network.n_node_periods() * target.model.layout.n_effects();
        let origin = Array1::zeros(self.axes.nrows());
        self.innovations =
            target.effects.map(|own| own.metric(target.model, origin.view(), vec![2.0; size]));
    }

    /// Takes what the next density says of each parameter to be in proportion to these `counts`, which
    /// must not depend on the position.
    pub fn expect(&mut self, counts: Array1<f64>) {
        let usual = self.usual_counts.get_or_insert_with(|| counts.clone());
        let ratios = (&*usual + FEW) / (&counts + FEW);
        self.scales.slice_mut(s![..counts.len()]).assign(&ratios.sqrt());
    }

    /// One transition. Returns where it ends, and the chance that it had of moving.
    pub fn transition<E>(
        &mut self,
        (target, tuning): (Target, Tuning),
        from: Point<Periods<E>>,
        density: impl Fn(Array1<f64>) -> Result<Point<Periods<E>>>,
        random: &mut Random,
    ) -> Result<(Point<Periods<E>>, f64)> {
        if tuning == Tuning::StepAndCurvature {
            self.measure(&from, &density)?;
            if let Some(effects) = target.effects {
                let information = self.effect_information(effects, &from, &density, random)?;
                self.innovations =
                    Some(effects.metric(target.model, from.position.view(), information));
            }
            self.momentum = None;
        }
        let (reached, chance) = self.advance(from, density, random)?;
        if tuning != Tuning::Nothing {
            self.adapt(chance);
        }
        Ok((reached, chance))
    }

    /// What the data say of each effect, by Hutchinson's estimate of a diagonal, averaged with the last.
    fn effect_information<E>(
        &self,
        effects: &Effects,
        at: &Point<Periods<E>>,
        density: impl Fn(Array1<f64>) -> Result<Point<Periods<E>>>,
        random: &mut Random,
    ) -> Result<Vec<f64>> {
        let mut information = vec![0.0; at.extra.by_effect.len()];
        for column in 0..effects.n_effects() {
            let (position, changes) = effects.nudged(at.position.view(), (column, NUDGE), random);
            let near = density(position)?.extra.by_effect;
            for (i, change) in changes.iter().enumerate() {
                let own = (at.extra.by_effect[i] - near[i]) * change / (NUDGE * NUDGE);
                information[i] += if own.is_finite() { own.abs() } else { 0.0 };
            }
        }
        let last = self.innovations.iter().flat_map(|own| &own.information);
        information.iter_mut().zip(last).for_each(|(own, last)| *own = (*own + last) / 2.0);
        Ok(information)
    }

    /// Measures the curvature `at` a point, by differences of the gradient along the present axes.
    fn measure<E>(
        &mut self,
        at: &Point<E>,
        density: impl Fn(Array1<f64>) -> Result<Point<E>>,
    ) -> Result<()> {
        let (mut falls, head) = (Array2::zeros(self.axes.dim()), s![..self.axes.nrows()]);
        for (mut fall, axis) in falls.columns_mut().into_iter().zip(self.axes.columns()) {
            let mut position = at.position.clone();
            position.slice_mut(head).scaled_add(DIFFERENCE, &(&axis * &self.scales));
            fall.assign(
                &((&at.gradient - &density(position)?.gradient).slice_move(head) * &self.scales
                    / DIFFERENCE),
            );
        }
        let along = self.axes.t().dot(&falls);
        let whitened = &self.axes / &self.prior_sd.view().insert_axis(Axis(1));
        let back = solve(whitened.view(), Array2::eye(along.nrows()).view());
        let Some(back) = back.filter(|_| along.iter().all(|own| own.is_finite())) else {
            return Ok(());
        };
        let (values, vectors) = symmetric_eigen(((&along + &along.t()) / 2.0).view());
        let root = back.t().dot(&vectors);
        let measured = (&root * &values.abs()).dot(&root.t());
        let mean = self.curvature.take().map_or(measured.clone(), |old| (old + &measured) / 2.0);
        let (values, vectors) = symmetric_eigen(mean.view());
        self.axes = vectors / values.mapv(|own| own.max(1.0).sqrt())
            * self.prior_sd.view().insert_axis(Axis(1));
        (self.curvature, self.adaptations) = (Some(mean), self.adaptations.min(10.0));
        Ok(())
    }

    /// The head of a momentum is along the axes.
    fn draw_momentum(&self, random: &mut Random) -> Array1<f64> {
        let head: Vec<f64> = self.prior_sd.iter().map(|_| random.sample(StandardNormal)).collect();
        head.into_iter()
            .chain(self.innovations.iter().flat_map(|own| own.draw_momentum(random)))
            .collect()
    }

    /// The velocity, and the kinetic energy.
    fn motion(&self, momentum: &Array1<f64>) -> (Array1<f64>, f64) {
        let (head, rest) = momentum.view().split_at(Axis(0), self.axes.nrows());
        let of_rest = self.innovations.as_ref().map_or(rest.to_owned(), |own| own.velocity(rest));
        let energy = (head.dot(&head) + rest.dot(&of_rest)) / 2.0;
        ((self.axes.dot(&head) * &self.scales).into_iter().chain(of_rest).collect(), energy)
    }

    fn kick(&self, momentum: &mut Array1<f64>, time: f64, gradient: &Array1<f64>) {
        let (mut head, mut rest) = momentum.view_mut().split_at(Axis(0), self.axes.nrows());
        head.scaled_add(time, &(&gradient.slice(s![..head.len()]) * &self.scales).dot(&self.axes));
        rest.scaled_add(time, &gradient.slice(s![head.len()..]));
    }

    fn advance<E>(
        &mut self,
        from: Point<E>,
        density: impl Fn(Array1<f64>) -> Result<Point<E>>,
        random: &mut Random,
    ) -> Result<(Point<E>, f64)> {
        let n_leaps = (PATH_LENGTH / self.step).round().clamp(1.0, self.most_leaps) as usize;
        let shortening = if random.random_bool(SHORT_STEPS.0) { SHORT_STEPS.1 } else { 1.0 };
        let step = self.step * shortening * random.random_range(0.8..1.2);
        let mut momentum = self.draw_momentum(random);
        let keep = (-self.step * n_leaps as f64 / MEMORY).exp();
        if let Some(old) = self.momentum.take() {
            momentum = old * keep + momentum * (1.0 - keep * keep).sqrt();
        }
        // What is left if the step is refused.
        self.momentum = Some(-&momentum);
        let before = from.value - self.motion(&momentum).1;
        let mut reached: Option<Point<E>> = None;
        for _ in 0..n_leaps {
            let last = reached.as_ref().unwrap_or(&from);
            self.kick(&mut momentum, step / 2.0, &last.gradient);
            let position = &last.position + self.motion(&momentum).0 * step;
            if !position.iter().all(|own| own.is_finite()) {
                return Ok((from, 0.0));
            }
            let next = density(position)?;
            self.kick(&mut momentum, step / 2.0, &next.gradient);
            reached = Some(next);
        }
        let to = reached.expect("there is a leap");
        let gain = to.value - self.motion(&momentum).1 - before;
        let chance = if gain.abs() < DIVERGENCE { gain.exp().min(1.0) } else { 0.0 };
        if random.random::<f64>() >= chance {
            return Ok((from, chance));
        }
        self.momentum = Some(momentum);
        Ok((to, chance))
    }

    /// Robbins and Monro's step towards the target.
    fn adapt(&mut self, chance: f64) {
        self.adaptations += 1.0;
        let change = (chance - TARGET_ACCEPTANCE) / (self.adaptations + 3.0).powf(0.6);
        self.step = (self.step * change.exp()).clamp(1e-4, PATH_LENGTH);
    }
}
