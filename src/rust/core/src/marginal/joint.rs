//! The whole objective, as a function of the parameters and of log λ in the likely period-states.

use super::pass::rounding_noise;
use super::posterior::{Memberships, NaturalMetric, PeriodState};
use crate::error::Result;
use crate::model::chain::Smoothed;
use crate::model::dirichlet::{beta_curvature, beta_gradient, log_alpha, Dirichlets};
use crate::model::newton::Newton;
use crate::model::{Model, Pinned};
use crate::network::Network;
use crate::numeric::lbfgs::{Objective, Point};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Zip};
use rayon::prelude::*;
use std::ops::Range;

/// A period-state that has become less likely than this moves no faster than one at this.
const LEAST_WEIGHT: f64 = 1e-3;
/// The share of the information that known memberships would give which is always assumed, since
/// scores vanish at a start.
const ASSUMED_INFORMATION: f64 = 0.01;

pub struct Joint<'a> {
    pub model: Model<'a>,
    /// The period-states that may occur, and where their log λ follow the parameters in a position.
    pub period_states: Vec<(PeriodState, Range<usize>)>,
    /// Where the chain's own iteration starts.
    pub transition_counts: Array2<f64>,
    newton: Newton,
}

/// What an evaluation leaves for the preconditioner and the estimator.
pub struct Evaluation {
    pub states: Smoothed,
    /// Periods × states; −∞ for the period-states that are ruled out.
    pub scores: Array2<f64>,
    /// For each period-state.
    responses: Vec<Response>,
}

/// How the log λ of a period-state answer a gradient, and a change in log α.
struct Response {
    metric: NaturalMetric,
    /// d log λ / d log α if the nodes keep their counts.
    following: Array2<f64>,
}

impl Response {
    fn new(memberships: &Memberships, pinned: &[Pinned]) -> Self {
        let mut following = Zip::from(memberships.prior.by_group())
            .and(memberships.posterior.by_group())
            .map_collect(|alpha, lambda| (alpha / lambda).min(1.0));
        pinned.iter().for_each(|pinned| following.column_mut(pinned.node).fill(0.0));
        Self { metric: NaturalMetric::new(&memberships.posterior), following }
    }
}

/// The information about a state's β, going by the spread of the scores of a period-state's nodes.
fn score_spread(prior: &Dirichlets, scores: ArrayView2<f64>, x: ArrayView2<f64>) -> Array2<f64> {
    let zeros = Array2::zeros(prior.trigamma.dim());
    let known = prior.information(zeros.view(), zeros.slice(s![..-1, ..]), x);
    beta_curvature(x, scores, Array1::ones(x.ncols()).view()) + known * ASSUMED_INFORMATION
}

impl<'a> Joint<'a> {
    /// Also returns the position that holds these values. Call `refresh` before preconditioning.
    pub fn new<'b>(
        model: Model<'a>,
        parameters: ArrayView1<f64>,
        period_states: impl Iterator<Item = (PeriodState, &'b Array2<f64>)>,
        transition_counts: Array2<f64>,
    ) -> (Self, Array1<f64>) {
        let mut position = parameters.to_vec();
        let place = |(period_state, log_lambda): (PeriodState, &Array2<f64>)| {
            position.extend(log_lambda);
            (period_state, position.len() - log_lambda.len()..position.len())
        };
        let period_states = period_states.map(place).collect();
        (
            Self { model, period_states, transition_counts, newton: Newton::default() },
            position.into(),
        )
    }

    /// The same objective on other dyads of the same nodes. It cannot precondition.
    pub fn on<'b>(&'b self, network: &'b Network) -> Joint<'b> {
        Joint {
            model: Model { network, ..self.model.clone() },
            period_states: self.period_states.clone(),
            transition_counts: self.transition_counts.clone(),
            newton: Newton::default(),
        }
    }

    pub fn parameters<'b>(&self, position: ArrayView1<'b, f64>) -> ArrayView1<'b, f64> {
        position.slice_move(s![..self.model.layout.n_parameters()])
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

    /// Evaluates, and estimates the curvature in the parameters anew from the scores' spread.
    pub fn refresh(&mut self, position: Array1<f64>) -> Result<Point<Evaluation>> {
        let (point, mut information) = self.evaluate_with(position, true)?;
        // Far from the optimum the gradient is the better guide: a block without ties has little spread.
        let by_cell = point.gradient.slice(s![..self.model.layout.n_cells()]);
        information[0]
            .diag_mut()
            .iter_mut()
            .zip(by_cell)
            .for_each(|(own, gradient)| *own += gradient.abs());
        let parts = self.model.layout.parts().zip(information.iter().map(Array2::view));
        self.newton = Newton::new(&self.model, parts);
        Ok(point)
    }

    fn evaluate_with(
        &self,
        mut position: Array1<f64>,
        with_information: bool,
    ) -> Result<(Point<Evaluation>, Vec<Array2<f64>>)> {
        let (model, layout) = (&self.model, self.model.layout);
        model.held.impose(position.view_mut());
        let parameters = self.parameters(position.view());
        let ties = layout.ties(parameters);
        let score = |(period_state, place): &(PeriodState, Range<usize>)| {
            let x = model.network.periods[period_state.period].x.view();
            let memberships = period_state.memberships(
                model,
                period_state.prior(model, parameters),
                self.local(position.view(), place),
            );
            let scored = period_state.score(model, &ties, &memberships, with_information)?;
            let spread = with_information
                .then(|| score_spread(&memberships.prior, scored.by_alpha.view(), x));
            let by_beta = beta_gradient(x, scored.by_alpha.view());
            Ok((
                (scored, by_beta, spread),
                Response::new(&memberships, &model.pinned[period_state.period]),
            ))
        };
        let (scored, responses): (Vec<_>, Vec<_>) =
            self.period_states.par_iter().with_max_len(1).map(score).collect::<Result<_>>()?;

        let mut scores = Array2::from_elem((model.n_periods(), layout.n_states), f64::NEG_INFINITY);
        for ((period_state, _), (scored, ..)) in self.period_states.iter().zip(&scored) {
            scores[[period_state.period, period_state.state]] = scored.objective;
        }
        let states = model.smooth(scores.view(), self.transition_counts.view());
        let mut gradient = Array1::zeros(position.len());
        gradient.slice_mut(s![..parameters.len()]).assign(&model.priors.gradient(parameters));
        let sizes = layout.parts().map(|part| if with_information { part.len() } else { 0 });
        let mut information: Vec<Array2<f64>> =
            sizes.map(|size| Array2::zeros((size, size))).collect();
        for ((period_state, place), (scored, by_beta, spread)) in
            self.period_states.iter().zip(scored)
        {
            let kappa = states.kappa[[period_state.period, period_state.state]];
            gradient.slice_mut(s![..layout.n_dyadic()]).scaled_add(kappa, &scored.dyads.gradient);
            gradient.slice_mut(s![layout.state(period_state.state)]).scaled_add(kappa, &by_beta);
            gradient.slice_mut(s![place.clone()]).scaled_add(kappa, &scored.by_lambda.flatten());
            if let (Some(dyadic), Some(monadic)) = (scored.dyads.information, spread) {
                information[0].scaled_add(kappa, &dyadic);
                information[1 + period_state.state].scaled_add(kappa, &monadic);
            }
        }
        model.held.pull_back(gradient.view_mut());
        let value = states.log_evidence + model.priors.log_density(parameters);
        Ok((
            Point { position, value, gradient, extra: Evaluation { states, scores, responses } },
            information,
        ))
    }
}

impl Objective for Joint<'_> {
    type Extra = Evaluation;

    fn evaluate(&self, position: Array1<f64>) -> Result<Point<Evaluation>> {
        Ok(self.evaluate_with(position, false)?.0)
    }

    /// A block LDL′ solve: each λ follows its α as if its counts were fixed, which leaves β the
    /// curvature of the marginal likelihood rather than the far larger one of known memberships.
    fn precondition(&self, at: &Evaluation, vector: ArrayView1<f64>) -> Array1<f64> {
        let (layout, periods) = (self.model.layout, &self.model.network.periods);
        let period_states = || self.period_states.par_iter().zip(&at.responses);
        let carried: Vec<Array1<f64>> = period_states()
            .map(|((period_state, place), response)| {
                beta_gradient(
                    periods[period_state.period].x.view(),
                    (&response.following * &self.local(vector, place)).view(),
                )
            })
            .collect();
        let mut gradient = self.parameters(vector).to_owned();
        for ((period_state, _), carried) in self.period_states.iter().zip(carried) {
            gradient.slice_mut(s![layout.state(period_state.state)]).scaled_add(1.0, &carried);
        }
        let step = self.newton.step(gradient.view(), f64::INFINITY);
        let local =
            |((period_state, place), response): (&(PeriodState, Range<usize>), &Response)| {
                let weight =
                    at.states.kappa[[period_state.period, period_state.state]].max(LEAST_WEIGHT);
                let mut following = log_alpha(
                    layout.beta(step.view(), period_state.state),
                    periods[period_state.period].x.view(),
                ) * &response.following;
                following
                    .scaled_add(1.0 / weight, &response.metric.apply(self.local(vector, place)));
                following
            };
        let locals: Vec<Array2<f64>> = period_states().map(local).collect();
        let mut whole = step.to_vec();
        whole.reserve(vector.len());
        locals.iter().for_each(|local| {
            whole.extend_from_slice(local.as_slice().expect("the layout is standard"))
        });
        whole.into()
    }

    fn noise(&self) -> f64 {
        rounding_noise(self.model.network.n_dyads())
    }
}
