//! The default estimator: roles are summed out, and each membership is a Dirichlet.
//!
//! Every period has its own Dirichlets in every state, so that no state gains from being the one
//! that they were fitted to. Unlikely scenes sit out the iterations, and are reviewed now and then.

mod agenda;
mod aggregate;
#[cfg(test)]
mod aggregate_tests;
mod dyad;
mod joint;
mod lbfgs;
mod moves;
mod pass;
mod refit;
mod resume;
mod scene;
mod stochastic;
#[cfg(test)]
mod tests;
mod uncertainty;

pub use pass::log_likelihood_at;

use crate::error::Result;
use crate::estimator::{Ending, Estimator, Search, Step, Window};
use crate::linalg::arg_max;
use crate::model::{chain, Estimate, Model, Uncertainty};
use crate::stochastic::{Schedule, Stepper};
use crate::Settings;
use agenda::{Agenda, Scope};
use joint::{Evaluation, Joint};
use lbfgs::{Ascent, Lbfgs, Point, Surface};
use ndarray::{s, Array2, Array3, ArrayView1, ArrayView2};
use rayon::prelude::*;
use scene::Scene;

const MEMORY: usize = 12;
/// A starting membership counts as this many observations.
const STARTING_COUNT: f64 = 5.0;
/// A scene takes part in the iterations if it is at least this likely.
const LIKELY: f64 = 1e-3;
/// A scene this far below its period's best, in nats, cannot become likely.
const HOPELESS: f64 = 15.0;
/// An outcome is rare, and gets the exact integrals, if its share is below this.
const RARE: f64 = 0.1;

/// Whether an outcome says so much about its nodes that two moments do not describe it.
pub fn is_informative(density: f64, outcome: f64) -> bool {
    (density < RARE && outcome >= 0.5) || (1.0 - density < RARE && outcome < 0.5)
}

/// How far single precision may move the sum over this many dyads, in nats.
fn rounding_noise(n_dyads: f64) -> f64 {
    1e-6 + 2e-6 * n_dyads.sqrt()
}

pub struct Marginal<'a> {
    joint: Joint<'a>,
    point: Point<Evaluation>,
    lbfgs: Lbfgs,
    rises: Window,
    /// The rise that the latest step was promised, and could not find.
    forgone: f64,
    steps: usize,
    next_refresh: usize,
    agenda: Agenda,
}

/// A scene's log λ, as groups × nodes.
type Fitted = (Scene, Array2<f64>);

impl<'a> Marginal<'a> {
    fn from_scenes(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        scenes: &[Fitted],
        counts: Array2<f64>,
    ) -> Result<Self> {
        let scenes = scenes.iter().map(|(scene, log_lambda)| (*scene, log_lambda));
        let (mut joint, position) = Joint::new(model, parameters, scenes, counts);
        let point = joint.refresh(position)?;
        let (lbfgs, rises, agenda) =
            (Lbfgs::new(MEMORY), Window::default(), Agenda::new(&joint.model));
        Ok(Self { joint, point, lbfgs, rises, forgone: 0.0, steps: 0, next_refresh: 2, agenda })
    }

    /// Starts with each period held in its likeliest state, until the first review.
    fn in_likeliest_states(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        kappa: ArrayView2<f64>,
        log_lambda: impl Fn(Scene) -> Array2<f64>,
    ) -> Result<Self> {
        let scene = |(period, kappa): (usize, ArrayView1<f64>)| Scene {
            period,
            state: arg_max(kappa.iter().copied()),
        };
        let scenes: Vec<Fitted> = kappa
            .rows()
            .into_iter()
            .enumerate()
            .map(scene)
            .map(|scene| (scene, log_lambda(scene)))
            .collect();
        Self::from_scenes(model, parameters, &scenes, chain::independent_counts(kappa))
    }

    fn parameters(&self) -> ArrayView1<'_, f64> {
        self.joint.parameters(self.point.position.view())
    }

    /// The log λ of a scene that takes part in the iterations.
    fn log_lambda(&self, scene: Scene) -> Option<ArrayView2<'_, f64>> {
        let key = |scene: &Scene| (scene.period, scene.state);
        let index =
            self.joint.scenes.binary_search_by_key(&key(&scene), |(scene, _)| key(scene)).ok()?;
        Some(self.joint.local(self.point.position.view(), &self.joint.scenes[index].1))
    }

    /// A period's likeliest scene, with its α and λ.
    fn leader(&self, period: usize) -> (Scene, Array2<f64>, Array2<f64>) {
        let model = &self.joint.model;
        let scene = Scene {
            period,
            state: arg_max(self.point.extra.states.kappa.row(period).iter().copied()),
        };
        let alpha = model.alpha(self.parameters(), period, scene.state);
        let log_lambda = self.log_lambda(scene).expect("a likely scene takes part");
        let lambda = scene.lambda(model, alpha.view(), log_lambda);
        (scene, alpha, lambda)
    }

    /// Scores every scene in `scope`, and goes on with the likely ones. Returns the rise in the objective.
    fn review(&mut self, scope: Scope) -> Result<f64> {
        let (model, parameters) = (&self.joint.model, self.parameters());
        let n_states = model.layout.n_states;
        let (kappa, old_scores) = (&self.point.extra.states.kappa, &self.point.extra.scores);
        let score = |index: usize| {
            let scene = Scene { period: index / n_states, state: index % n_states };
            let at = [scene.period, scene.state];
            let is_skipped = scope == Scope::OpenPeriods && !self.agenda.is_open[scene.period];
            if is_skipped || kappa[at] >= LIKELY {
                // A scene that sits out has no λ, and a score that leaves it no chance.
                let log_lambda =
                    self.log_lambda(scene).map(|own| own.to_owned()).unwrap_or_default();
                return Ok(((scene, log_lambda), old_scores[at]));
            }
            let (leader, alpha, lambda) = self.leader(scene.period);
            let new_alpha = model.alpha(parameters, scene.period, scene.state);
            let guess = refit::under_new_prior(lambda.view(), alpha.view(), new_alpha.view());
            let worthwhile = old_scores[[scene.period, leader.state]] - HOPELESS;
            let (log_lambda, score) = refit::refit(model, parameters, scene, guess, worthwhile)?;
            Ok(((scene, log_lambda), score))
        };
        let all = (0..kappa.len()).into_par_iter().with_max_len(1);
        let (mut scenes, scores): (Vec<Fitted>, Vec<f64>) =
            all.map(score).collect::<Result<_>>()?;
        let scores = Array2::from_shape_vec(kappa.dim(), scores).expect("each scene has a score");
        let states =
            chain::smooth(scores.view(), self.point.extra.states.counts.view(), model.priors.eta);
        scenes.retain(|(scene, _)| states.kappa[[scene.period, scene.state]] >= LIKELY);
        if scenes.iter().map(|(scene, _)| scene).eq(self
            .joint
            .scenes
            .iter()
            .map(|(scene, _)| scene))
        {
            return Ok(0.0);
        }
        let reviewed = Self::from_scenes(model.clone(), parameters, &scenes, states.counts)?;
        Ok(self.adopt(reviewed))
    }

    /// Lets each scene climb by itself. A node that is leaving a corner needs many steps, which
    /// its period can take alone for a small part of their cost. Returns the rise.
    fn settle_scenes(&mut self, tolerance: f64) -> Result<f64> {
        let (joint, kappa) = (&self.joint, &self.point.extra.states.kappa);
        let settled = joint.scenes.par_iter().with_max_len(1).map(|(scene, place)| {
            let log_lambda = joint.local(self.point.position.view(), place).to_owned();
            let tolerance = tolerance / kappa[[scene.period, scene.state]].max(LIKELY);
            refit::settle(&joint.model, self.parameters(), *scene, log_lambda, tolerance)
        });
        let settled: Vec<Array2<f64>> = settled.collect::<Result<_>>()?;
        let position = self.parameters().iter().chain(settled.iter().flatten()).copied().collect();
        let point = joint.evaluate(position)?;
        Ok(point.value - std::mem::replace(&mut self.point, point).value)
    }

    fn scenes_of(&self, period: usize) -> impl Iterator<Item = Fitted> + '_ {
        let scenes =
            (0..self.joint.model.layout.n_states).map(move |state| Scene { period, state });
        scenes.filter_map(|scene| Some((scene, self.log_lambda(scene)?.to_owned())))
    }

    fn with_scenes(&self, parameters: ArrayView1<f64>, scenes: &[Fitted]) -> Result<Self> {
        Self::from_scenes(
            self.joint.model.clone(),
            parameters,
            scenes,
            self.point.extra.states.counts.clone(),
        )
    }

    /// Goes on from where another has arrived. Returns the rise in the objective.
    fn adopt(&mut self, other: Self) -> f64 {
        let rise = other.point.value - self.point.value;
        (self.joint, self.point, self.lbfgs) = (other.joint, other.point, other.lbfgs);
        rise
    }

    /// One quasi-Newton step. Returns the mean rise of the latest few.
    fn climb(&mut self) -> Result<f64> {
        self.steps += 1;
        self.joint.transition_counts.assign(&self.point.extra.states.counts);
        if self.steps == self.next_refresh {
            self.next_refresh += (self.steps / 2).clamp(3, 40);
            self.point = self.joint.refresh(self.point.position.clone())?;
        }
        let Ascent { rise, forgone } = self.lbfgs.step(&self.joint, &mut self.point)?;
        self.rises.push(rise);
        self.forgone = forgone;
        Ok(self.rises.mean())
    }
}

impl<'a> Estimator<'a> for Marginal<'a> {
    fn new(model: Model<'a>, start: &Estimate) -> Result<Self> {
        let parameters = start.parameters.view();
        Self::in_likeliest_states(
            model.clone(),
            parameters,
            start.kappa.view(),
            |Scene { period, state }| {
                let membership =
                    start.membership.slice(s![.., model.network.periods[period].nodes.clone()]);
                (model.alpha(parameters, period, state) + &membership * STARTING_COUNT).ln()
            },
        )
    }

    fn resume(model: Model<'a>, earlier: &Estimate, search: Search) -> Result<Self> {
        Self::from_earlier(model, earlier, search)
    }

    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        let parameters = model.in_every_state(self.parameters());
        Self::in_likeliest_states(model, parameters.view(), kappa.view(), |scene| {
            self.leader(scene.period).2.ln()
        })
    }

    fn pass(&mut self) -> Result<f64> {
        Ok(self.joint.evaluate(self.point.position.clone())?.value)
    }

    fn step(&mut self, tolerance: f64) -> Result<Step> {
        let pace = self.climb()?;
        if self.attend_to_agenda(pace, tolerance)? {
            self.rises = Window::default();
        }
        // The agenda went by `pace`, so its last review was due only if that is slow too.
        let is_still = pace < tolerance && self.rises.mean() < tolerance;
        let ending =
            if self.forgone < tolerance { Ending::Converged } else { Ending::LineSearchFailed };
        Ok(Step { objective: self.point.value, ending: is_still.then_some(ending) })
    }

    fn stochastic(&mut self, schedule: Schedule, seed: u64) -> Result<impl Stepper> {
        stochastic::Stochastic::new(self, schedule, seed)
    }

    fn estimate(&self) -> Estimate {
        let (model, states) = (&self.joint.model, &self.point.extra.states);
        let (layout, periods) = (model.layout, &model.network.periods);
        let shape = (model.network.n_node_periods(), layout.n_states, layout.n_groups);
        let mut posteriors = Array3::from_elem(shape, f64::NAN);
        let at = |period: usize, state: usize| s![periods[period].nodes.clone(), state, ..];
        for (scene, place) in &self.joint.scenes {
            let alpha = model.alpha(self.parameters(), scene.period, scene.state);
            let lambda = scene.lambda(
                model,
                alpha.view(),
                self.joint.local(self.point.position.view(), place),
            );
            posteriors.slice_mut(at(scene.period, scene.state)).assign(&lambda.t());
        }
        let summary = Estimate::from_posteriors(
            model,
            self.parameters(),
            (states.kappa.view(), states.counts.view()),
            |period, state| {
                posteriors.slice(at(period, state)).t().as_standard_layout().into_owned()
            },
        );
        Estimate { posteriors: Some(posteriors), ..summary }
    }

    fn uncertainty(&mut self, _: &Settings) -> Result<Uncertainty> {
        uncertainty::measure(&self.joint, &self.point)
    }
}
