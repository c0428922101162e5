//! The whole objective, as a function of the parameters, of the node effects' innovations, and of
//! log λ in the likely period-states.

use super::effects::Laplace;
use super::kernel::Wanted;
use super::nodes::Response;
use super::pass::rounding_noise;
use super::posterior::{Memberships, PeriodState};
use crate::error::Result;
use crate::model::chain::Smoothed;
use crate::model::dirichlet::{beta_curvature, beta_gradient, log_alpha};
use crate::model::effects::NodeEffects;
use crate::model::newton::Newton;
use crate::model::Model;
use crate::network::Network;
use crate::numeric::lbfgs::{Objective, Point};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::Arc;

/// A period-state that has become less likely than this moves no faster than one at this.
const LEAST_WEIGHT: f64 = 1e-3;
/// The share of the information that known memberships would give which is always assumed, since
/// scores vanish at a start.
const ASSUMED_INFORMATION: f64 = 0.01;

pub struct Joint<'a> {
    pub model: Model<'a>,
    /// The period-states that may occur, and where their log λ are in a position.
    pub period_states: Vec<(PeriodState, Range<usize>)>,
    /// Where the chain's own iteration starts.
    pub transition_counts: Array2<f64>,
    /// If the nodes have effects.
    pub laplace: Option<Arc<Laplace>>,
    /// Whether each evaluation also estimates the curvature in the parameters.
    pub gathers_information: bool,
    newton: Newton,
}

/// What an evaluation leaves for the preconditioner and the estimator.
pub struct Evaluation {
    pub states: Smoothed,
    /// Periods × states; −∞ for the period-states that are ruled out.
    pub scores: Array2<f64>,
    pub effects: Option<Arc<NodeEffects>>,
    /// The data's gradient in those: node-periods × effects.
    pub by_effect: Array2<f64>,
    squared_noise: f64,
    /// For each period-state.
    pub responses: Vec<Response>,
    /// For each part of the parameters, from the scores' spread, if it was gathered.
    information: Vec<Array2<f64>>,
}

/// The information about a state's β, going by the spread of the scores of a period-state's nodes.
/// Leanings are fitted to those scores and use them up, so then it goes by the nodes' counts.
fn beta_information(
    model: &Model,
    of: &Memberships,
    scores: ArrayView2<f64>,
    x: ArrayView2<f64>,
) -> Array2<f64> {
    let zeros = Array2::zeros(of.prior.trigamma.dim());
    let known = of.prior.information(zeros.view(), zeros.slice(s![..-1, ..]), x);
    let seen = match model.layout.leanings().is_empty() {
        true => beta_curvature(x, scores, Array1::ones(x.ncols()).view()),
        false => of.information_in_log_alpha().about_beta(x),
    };
    seen + known * ASSUMED_INFORMATION
}

impl<'a> Joint<'a> {
    /// Also returns the position that holds these values, and the model's effects. Call `refresh` and
    /// `measure` before preconditioning.
    pub fn new<'b>(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        period_states: impl Iterator<Item = (PeriodState, &'b Array2<f64>)>,
        (transition_counts, laplace): (Array2<f64>, Option<Arc<Laplace>>),
    ) -> (Self, Array1<f64>) {
        let mut position = parameters.to_vec();
        let laplace = Laplace::unmeasured(&model).map(|(unmeasured, innovations)| {
            position.extend(innovations);
            laplace.unwrap_or_else(|| unmeasured.into())
        });
        let place = |(period_state, log_lambda): (PeriodState, &Array2<f64>)| {
            position.extend(log_lambda);
            (period_state, position.len() - log_lambda.len()..position.len())
        };
        let period_states = period_states.map(place).collect();
        (
            Self {
                model,
                period_states,
                transition_counts,
                laplace,
                gathers_information: false,
                newton: Newton::default(),
            },
            position.into(),
        )
    }

    /// The same objective on other dyads of the same nodes. It cannot precondition.
    pub fn on<'b>(&'b self, network: &'b Network) -> Joint<'b> {
        Joint {
            model: Model { network, ..self.model.clone() },
            period_states: self.period_states.clone(),
            transition_counts: self.transition_counts.clone(),
            laplace: self.laplace.clone(),
            gathers_information: false,
            newton: Newton::default(),
        }
    }

    pub fn parameters<'b>(&self, position: ArrayView1<'b, f64>) -> ArrayView1<'b, f64> {
        position.slice_move(s![..self.model.layout.n_parameters()])
    }

    /// The place of the innovations in a position.
    pub fn innovations(&self) -> Range<usize> {
        self.model.layout.n_parameters()..self.period_states[0].1.start
    }

    /// The part of a position that the periods share: the parameters and the innovations.
    pub fn shared<'b>(&self, position: ArrayView1<'b, f64>) -> [ArrayView1<'b, f64>; 2] {
        [self.parameters(position), position.slice_move(s![self.innovations()])]
    }

    /// The model with the effects of a position taken as known.
    pub fn given(&self, position: ArrayView1<f64>) -> Model<'a> {
        self.model
            .given(self.laplace.as_ref().map(|laplace| laplace.effects(self.shared(position)[1])))
    }

    /// One period-state's part of a position or a gradient, as groups × nodes.
    pub fn local<'b>(
        &self,
        vector: ArrayView1<'b, f64>,
        place: &Range<usize>,
    ) -> ArrayView2<'b, f64> {
        let k = self.model.layout.n_groups();
        vector
            .slice_move(s![place.clone()])
            .into_shape_with_order((k, place.len() / k))
            .expect("it is contiguous")
    }

    /// Evaluates, and estimates the curvature in the parameters anew.
    pub fn refresh(&mut self, position: Array1<f64>) -> Result<Point<Evaluation>> {
        let mut point = self.evaluate_with(position, true)?;
        self.renew(&mut point);
        Ok(point)
    }

    /// Takes that curvature from a `point`. Returns whether it had gathered any.
    pub fn renew(&mut self, point: &mut Point<Evaluation>) -> bool {
        let mut information = std::mem::take(&mut point.extra.information);
        let Some(dyadic) = information.first_mut() else { return false };
        // Far from the optimum the gradient is the better guide: a block without ties has little spread.
        let by_cell = point.gradient.slice(s![..self.model.layout.n_cells()]);
        dyadic
            .diag_mut()
            .iter_mut()
            .zip(by_cell)
            .for_each(|(own, gradient)| *own += gradient.abs());
        let parts = self.model.layout.parts().zip(information.iter().map(Array2::view));
        self.newton = Newton::new(&self.model, parts);
        true
    }

    /// A period's leanings among some `effects`, as groups × nodes, if there are any.
    pub fn leanings<'b>(
        &self,
        effects: Option<&'b Array2<f64>>,
        period: usize,
    ) -> Option<ArrayView2<'b, f64>> {
        let own =
            s![self.model.network.periods[period].nodes.clone(), self.model.layout.leanings()];
        Some(effects?.slice(own).reversed_axes()).filter(|own| own.nrows() > 0)
    }

    /// The gradient in the parameters, and what log λ add to that in the effects, once they follow α.
    pub fn carried(
        &self,
        at: &Evaluation,
        gradient: ArrayView1<f64>,
    ) -> (Array1<f64>, Array2<f64>) {
        let (layout, periods) = (self.model.layout, &self.model.network.periods);
        let carry =
            |((period_state, place), response): (&(PeriodState, Range<usize>), &Response)| {
                let by_alpha = &response.following * &self.local(gradient, place);
                let by_beta = beta_gradient(
                    self.model.instructions,
                    periods[period_state.period].x.view(),
                    by_alpha.view(),
                );
                (by_beta, (!layout.leanings().is_empty()).then_some(by_alpha))
            };
        let carried: Vec<_> = self.period_states.par_iter().zip(&at.responses).map(carry).collect();
        let (mut by_parameter, mut by_effect) =
            (self.parameters(gradient).to_owned(), Array2::zeros(at.by_effect.dim()));
        for ((period_state, _), (by_beta, by_alpha)) in self.period_states.iter().zip(carried) {
            by_parameter.slice_mut(s![layout.state(period_state.state)]).scaled_add(1.0, &by_beta);
            let mut own = by_effect
                .slice_mut(s![periods[period_state.period].nodes.clone(), layout.leanings()]);
            by_alpha.iter().for_each(|by_alpha| own += &by_alpha.t());
        }
        (by_parameter, by_effect)
    }

    fn evaluate_with(
        &self,
        mut position: Array1<f64>,
        with_information: bool,
    ) -> Result<Point<Evaluation>> {
        let (model, layout) = (&self.given(position.view()), self.model.layout);
        model.held.impose(position.view_mut());
        let parameters = self.parameters(position.view());
        let ties = layout.ties(parameters);
        let wanted = if with_information { Wanted::Information } else { Wanted::Parameters };
        let score = |(period_state, place): &(PeriodState, Range<usize>)| {
            let x = model.network.periods[period_state.period].x.view();
            let memberships = period_state.memberships(
                model,
                period_state.prior(model, parameters),
                self.local(position.view(), place),
            );
            let scored = period_state.score(model, &ties, &memberships, wanted)?;
            let spread = with_information
                .then(|| beta_information(model, &memberships, scored.by_alpha.view(), x));
            let by_beta = beta_gradient(model.instructions, x, scored.by_alpha.view());
            Ok((scored, by_beta, spread))
        };
        let scored: Vec<_> =
            self.period_states.par_iter().with_max_len(1).map(score).collect::<Result<_>>()?;

        let mut scores = Array2::from_elem((model.n_periods(), layout.n_states), f64::NEG_INFINITY);
        for ((period_state, _), (scored, ..)) in self.period_states.iter().zip(&scored) {
            scores[[period_state.period, period_state.state]] = scored.objective;
        }
        let states = model.smooth(scores.view(), self.transition_counts.view());
        let mut gradient = Array1::zeros(position.len());
        gradient.slice_mut(s![..parameters.len()]).assign(&model.priors.gradient(parameters));
        let parts = layout.parts().filter(|_| with_information);
        let mut information: Vec<Array2<f64>> =
            parts.map(|part| Array2::zeros((part.len(), part.len()))).collect();
        let mut responses = Vec::with_capacity(scored.len());
        let mut by_effect = Array2::zeros((model.network.n_node_periods(), layout.n_effects()));
        let squared_noise = scored.iter().map(|own| own.0.dyads.squared_noise).sum();
        for ((period_state, place), (scored, by_beta, spread)) in
            self.period_states.iter().zip(scored)
        {
            let kappa = states.kappa[[period_state.period, period_state.state]];
            gradient.slice_mut(s![..layout.n_dyadic()]).scaled_add(kappa, &scored.dyads.gradient);
            gradient.slice_mut(s![layout.state(period_state.state)]).scaled_add(kappa, &by_beta);
            gradient.slice_mut(s![place.clone()]).scaled_add(kappa, &scored.by_lambda.flatten());
            if layout.n_effects() > 0 {
                let nodes = model.network.periods[period_state.period].nodes.clone();
                scored.add_by_effect(kappa, by_effect.slice_mut(s![nodes, ..]));
            }
            responses.push(scored.response);
            if let (Some(dyadic), Some(monadic)) = (scored.dyads.information, spread) {
                information[0].scaled_add(kappa, &dyadic);
                information[1 + period_state.state].scaled_add(kappa, &monadic);
            }
        }
        model.held.pull_back(gradient.view_mut());
        let mut value = states.log_evidence + model.priors.log_density(parameters);
        if let Some(laplace) = &self.laplace {
            let (added, slopes) =
                laplace.log_integral(model, self.shared(position.view()), by_effect.clone());
            value += added;
            gradient.iter_mut().zip(slopes.iter().flatten()).for_each(|(sum, own)| *sum += own);
        }
        let extra = Evaluation {
            states,
            scores,
            effects: model.effects.clone(),
            by_effect,
            squared_noise,
            responses,
            information,
        };
        Ok(Point { position, value, gradient, extra })
    }
}

impl Objective for Joint<'_> {
    type Extra = Evaluation;

    fn evaluate(&self, position: Array1<f64>) -> Result<Point<Evaluation>> {
        self.evaluate_with(position, self.gathers_information)
    }

    /// A block LDL′ solve: each λ follows its α as if its counts were fixed, which leaves β the
    /// curvature of the marginal likelihood rather than the far larger one of known memberships.
    fn precondition(&self, at: &Evaluation, vector: ArrayView1<f64>) -> Array1<f64> {
        let (layout, periods) = (self.model.layout, &self.model.network.periods);
        let period_states = || self.period_states.par_iter().zip(&at.responses);
        let (by_parameter, by_effect) = self.carried(at, vector);
        let mut step = self.newton.step(by_parameter.view(), f64::INFINITY);
        let by_innovation = vector.slice(s![self.innovations()]);
        let mut innovations = self
            .laplace
            .as_ref()
            .map(|own| own.solve(own.pull_back(by_effect.view()) + by_innovation));
        let effects = self
            .laplace
            .as_ref()
            .zip(innovations.as_ref())
            .map(|(own, step)| own.values(step.view()));
        let local =
            |((period_state, place), response): (&(PeriodState, Range<usize>), &Response)| {
                let weight =
                    at.states.kappa[[period_state.period, period_state.state]].max(LEAST_WEIGHT);
                let (instructions, period) = (self.model.instructions, period_state.period);
                let (beta, leanings) = (
                    layout.beta(step.view(), period_state.state),
                    self.leanings(effects.as_ref(), period),
                );
                let change = log_alpha(instructions, beta, periods[period].x.view(), leanings);
                response.step(
                    instructions,
                    (1.0 / weight, self.local(vector, place)),
                    Some(change.view()),
                )
            };
        let locals: Vec<Array2<f64>> = period_states().map(local).collect();
        if let Some((laplace, innovations)) = self.laplace.as_ref().zip(innovations.as_mut()) {
            laplace.add_ridge_steps(self.shared(vector), [&mut step, innovations]);
        }
        let mut whole = step.to_vec();
        whole.reserve(vector.len());
        whole.extend(innovations.iter().flatten());
        locals.iter().for_each(|local| {
            whole.extend_from_slice(local.as_slice().expect("the layout is standard"))
        });
        whole.into()
    }

    fn noise(&self, at: &Evaluation) -> f64 {
        rounding_noise(&self.model.layout, &self.model.network.periods, at.squared_noise)
    }
}
