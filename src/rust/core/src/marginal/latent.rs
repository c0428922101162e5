//! All that is hidden from the optimizer, and how it settles at a position.

use super::case::Case;
use super::effects::{Conditioned, Effect, Moments};
use super::messages::{Inputs, Messages, Side, Swept};
use super::space;
use crate::error::Result;
use crate::model::chain::Smoothed;
use crate::model::dirichlet::alpha_slope;
use crate::model::Model;
use crate::numeric::anderson::{Anderson, CLOSELY, ROUGHLY};
use ndarray::{aview_mut1, s, Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;

/// The effective points of a node's integral, for each group, with which a fit begins.
pub const EFFECTIVE_PER_GROUP: usize = 4;
/// A sweep of so many points is cheap.
pub const FEW_POINTS: usize = 1 << 20;
/// New messages settle roughly, and have their points moved, so many times.
pub const WARMING_ROUNDS: usize = 2;

#[derive(Clone)]
pub struct Latent {
    /// In order of period, of which each has at least one.
    pub cases: Vec<Case>,
    pub effects: Vec<Effect>,
    /// Of transitions.
    pub counts: Array2<f64>,
    /// The points that each node's integral should be worth.
    pub effective: usize,
}

/// What a sweep found in a case.
pub struct Found {
    pub swept: Swept,
    /// Groups × nodes, and for each process nodes × effects.
    pub by_log_alpha: Array2<f64>,
    pub by_effect: Vec<Array2<f64>>,
    /// How far its evidence may be from that at the fixed point.
    pub error: f64,
}

/// The model at a position, with what the sites then say of the node effects.
pub struct Setting<'a> {
    pub model: &'a Model<'a>,
    pub parameters: ArrayView1<'a, f64>,
    sides: Vec<Side>,
    pub effects: Vec<(Effect, Conditioned, Moments)>,
}

impl<'a> Setting<'a> {
    pub fn new(model: &'a Model<'a>, position: ArrayView1<'a, f64>, effects: &[Effect]) -> Self {
        let parameters = position.slice_move(s![..model.layout.n_parameters()]);
        let effects = effects.par_iter().zip(space::places(model)).map(|(effect, place)| {
            let given =
                effect.condition(model.instructions, space::dynamics(position.slice(s![place])));
            let moments = effect.moments(&given);
            (effect.clone(), given, moments)
        });
        Self { model, parameters, sides: Side::all(model, parameters), effects: effects.collect() }
    }

    /// Without the node effects.
    pub fn plain(&self, period: usize, state: usize) -> Inputs<'_> {
        Inputs::new(
            self.model,
            period,
            &self.sides,
            self.model.alpha(self.parameters, period, state),
        )
    }

    /// With those effects that a period integrates over, or with those that it averages over at a `draw`.
    fn with_effects<'b>(&self, mut inputs: Inputs<'b>, draw: Option<f64>) -> Inputs<'b> {
        let own = self.effects.iter().filter(|own| own.0.kind.takes_cavity() == draw.is_none());
        own.for_each(|own| own.0.kind.apply(&own.2, draw.unwrap_or(0.0), &mut inputs));
        inputs
    }

    /// One for each draw of the activities.
    pub fn inputs(&self, period: usize, state: usize) -> Vec<Inputs<'_>> {
        let draws = self.model.layout.activity_draws();
        let shared = vec![self.with_effects(self.plain(period, state), None); draws.len()];
        shared.into_iter().zip(draws).map(|(own, &at)| self.with_effects(own, Some(at))).collect()
    }

    pub fn alpha(&self, period: usize, state: usize) -> Array2<f64> {
        self.with_effects(self.plain(period, state), None).alpha
    }

    pub fn found(&self, case: &Case, swept: Swept) -> Found {
        let (plain, report) = (self.plain(case.period, case.state), swept.report.view());
        let mut by_log_alpha =
            Array2::from_shape_fn(plain.alpha.dim(), |(g, node)| report[[node, g]].into());
        let by_effect = self.effects.iter().map(|(effect, _, moments)| {
            effect.kind.gradient(moments, &plain, report, &mut by_log_alpha)
        });
        let by_effect = by_effect.collect();
        by_log_alpha.zip_mut_with(&plain.alpha, |own, &alpha| *own *= alpha_slope(alpha) / alpha);
        Found { swept, by_log_alpha, by_effect, error: 0.0 }
    }

    /// Settles one case while the node effects stand still.
    pub fn settle(&self, case: &mut Case, reduction: f64) -> Result<Found> {
        let (inputs, mut anderson) =
            (self.inputs(case.period, case.state), Anderson::new(reduction));
        loop {
            let (swept, images) = case.sweep(&inputs)?;
            let has_settled = anderson.advance(case.pieces().collect(), images);
            case.normalize(self.model.layout.n_groups());
            if has_settled {
                return Ok(Found { error: anderson.error(), ..self.found(case, swept) });
            }
        }
    }

    /// From a Dirichlet for each node.
    pub fn case(
        &self,
        period: usize,
        state: usize,
        lambda: ArrayView2<f64>,
        effective: usize,
    ) -> Case {
        let draw = |(inputs, number)| Messages::new(inputs, lambda, effective, number);
        let draws = self.inputs(period, state).iter().zip(0..).map(draw).collect();
        Case { period, state, draws }
    }

    /// Brings a new case to its fixed point, and returns its evidence.
    pub fn warm(&self, case: &mut Case, effective: usize) -> Result<f64> {
        for _ in 0..WARMING_ROUNDS {
            self.settle(case, ROUGHLY)?;
            case.renew(&self.inputs(case.period, case.state), effective)?;
        }
        Ok(self.settle(case, ROUGHLY)?.swept.evidence)
    }

    /// Sums over each period's states, by their probabilities `kappa`, of values with a row for each node.
    pub fn pooled<'b>(
        &self,
        cases: &[Case],
        kappa: ArrayView2<f64>,
        values: impl Iterator<Item = &'b Array2<f64>>,
    ) -> Vec<f64> {
        let mut sums = Vec::new();
        for (case, own) in cases.iter().zip(values) {
            let (nodes, width) = (&self.model.network.periods[case.period].nodes, own.ncols());
            sums.resize(nodes.end * width, 0.0);
            aview_mut1(&mut sums[nodes.start * width..])
                .scaled_add(kappa[[case.period, case.state]], &own.flatten());
        }
        sums
    }
}

impl Latent {
    /// The reduction that a gradient needs. Activities all but cancel B's level, which magnifies their error.
    pub fn closely(&self) -> f64 {
        CLOSELY * if self.effects.is_empty() { 1.0 } else { 0.1 }
    }

    /// Periods × states, with −∞ for those that sit out.
    pub fn scores(&self, model: &Model, found: &[Found]) -> Array2<f64> {
        let mut scores = Array2::zeros((model.n_periods(), model.layout.n_states)) - f64::INFINITY;
        for (case, own) in self.cases.iter().zip(found) {
            scores[[case.period, case.state]] = own.swept.evidence;
        }
        scores
    }

    fn states(&mut self, model: &Model, found: &[Found]) -> Smoothed {
        let states = model.smooth(self.scores(model, found).view(), self.counts.view());
        if states.log_evidence.is_finite() {
            self.counts.clone_from(&states.counts);
        }
        states
    }

    /// Node effects tie the periods together, which otherwise settle each alone. The `setting` is left
    /// with the effects at which all this was found.
    pub fn settle(
        &mut self,
        setting: &mut Setting,
        reduction: f64,
    ) -> Result<(Vec<Found>, Smoothed)> {
        let (model, mut anderson) = (setting.model, Anderson::ascent(reduction));
        if self.effects.is_empty() {
            let found = self
                .cases
                .par_iter_mut()
                .with_max_len(1)
                .map(|case| setting.settle(case, reduction));
            let found: Vec<Found> = found.collect::<Result<_>>()?;
            let states = self.states(model, &found);
            return Ok((found, states));
        }
        loop {
            let swept = self.cases.par_iter().map(|case| {
                let (swept, images) = case.sweep(&setting.inputs(case.period, case.state))?;
                Ok((setting.found(case, swept), images))
            });
            let (mut found, images): (Vec<Found>, Vec<_>) = swept.collect::<Result<_>>()?;
            let states = self.states(model, &found);
            let effects = self.effects.par_iter_mut().zip(&setting.effects).enumerate();
            let of_effects = effects.map(|(j, (effect, (_, given, moments)))| {
                let gradients = found.iter().map(|own| &own.by_effect[j]);
                let gradient = setting.pooled(&self.cases, states.kappa.view(), gradients);
                effect.image(given, moments, gradient)
            });
            let (of_effects, errors): (Vec<_>, Vec<f64>) = of_effects.unzip();
            let mut whole = vec![1.0; self.effects.len()];
            let sites = self.effects.iter_mut().map(|own| &mut own.values).zip(&mut whole);
            let has_settled = anderson.advance(
                self.cases.iter_mut().flat_map(Case::pieces).chain(sites).collect(),
                images.into_iter().flatten().chain(of_effects).collect(),
            );
            self.cases.par_iter_mut().for_each(|case| case.normalize(model.layout.n_groups()));
            if has_settled {
                found[0].error = anderson.error() + errors.iter().sum::<f64>();
                return Ok((found, states));
            }
            setting.effects.par_iter_mut().zip(&self.effects).for_each(
                |((effect, given, moments), new)| {
                    effect.values.clone_from(&new.values);
                    *moments = effect.moments(given);
                },
            );
        }
    }

    pub fn n_points(&self, model: &Model) -> usize {
        let draws = self.cases.iter().flat_map(|case| &case.draws);
        draws.map(|own| own.n_points(model.layout.n_groups())).sum()
    }
}
