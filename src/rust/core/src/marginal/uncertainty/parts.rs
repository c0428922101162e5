//! What each period-state brings to the information, and what comes of them all.

use super::schur::Complement;
use crate::error::Result;
use crate::marginal::joint::{Evaluation, Joint};
use crate::marginal::kernel::Wanted;
use crate::marginal::posterior::{Memberships, PeriodState};
use crate::model::dirichlet::beta_gradient;
use crate::model::tie::TieModel;
use crate::model::{Layout, Model, Shortfalls};
use crate::numeric::lbfgs::Point;
use ndarray::{s, Array1, Array2, Array3, ArrayView2, Axis};

/// A period-state is no maximum if more than this share of its nodes are not at one.
const MOST_UNSETTLED: f64 = 0.01;

pub struct Information {
    pub matrix: Array2<f64>,
    /// The gradient of each period-state's score in the parameters, with the effects responding.
    pub gradients: Array2<f64>,
    pub responses: Vec<Response>,
    /// For each node-period, the variance that its effects add to its memberships, in all.
    pub membership_variance: Array1<f64>,
    pub activity_response: Option<Array3<f32>>,
    pub shortfalls: Shortfalls,
}

/// What is left of A once the nodes respond, and how that was found.
pub struct Solved {
    pub information: Array2<f64>,
    /// How many nodes were not at a maximum.
    pub held_still: f64,
    /// See [`Complement`].
    pub is_definite: bool,
    pub converged: bool,
}

impl Solved {
    pub fn new(complement: &Complement, n_held_still: usize) -> Self {
        let &Complement { is_definite, converged, .. } = complement;
        Self {
            information: complement.information.clone(),
            held_still: n_held_still as f64,
            is_definite,
            converged,
        }
    }
}

/// The parameters that a period-state's score depends on.
pub fn own_parameters(layout: &Layout, period_state: PeriodState) -> Vec<usize> {
    (0..layout.n_dyadic()).chain(layout.state(period_state.state)).collect()
}

pub struct Part {
    pub period_state: PeriodState,
    pub kappa: f64,
    pub parameters: Array1<f64>,
    pub memberships: Memberships,
    /// Of its score, in the parameters and in its nodes' effects.
    pub gradient: Array1<f64>,
    pub by_effect: Array2<f64>,
}

impl Part {
    /// For the period-state with this `index`.
    pub fn new(
        model: &Model,
        ties: &TieModel,
        joint: &Joint,
        point: &Point<Evaluation>,
        index: usize,
    ) -> Result<Self> {
        let (layout, (period_state, place)) = (model.layout, &joint.period_states[index]);
        let prior = period_state.prior(model, joint.parameters(point.position.view()));
        let memberships =
            period_state.memberships(model, prior, joint.local(point.position.view(), place));
        let (period, scored) = (
            &model.network.periods[period_state.period],
            period_state.score(model, ties, &memberships, Wanted::Parameters)?,
        );
        let mut gradient = Array1::zeros(layout.n_parameters());
        gradient.slice_mut(s![..layout.n_dyadic()]).assign(&scored.dyads.gradient);
        gradient.slice_mut(s![layout.state(period_state.state)]).assign(&beta_gradient(
            model.instructions,
            period.x.view(),
            scored.by_alpha.view(),
        ));
        let mut by_effect = Array2::zeros((period.n_nodes(), layout.n_effects()));
        scored.add_by_effect(1.0, by_effect.view_mut());
        let kappa = point.extra.states.kappa[[period_state.period, period_state.state]];
        let parameters = joint.parameters(point.position.view()).to_owned();
        Ok(Self {
            period_state: *period_state,
            kappa,
            parameters,
            memberships,
            gradient,
            by_effect,
        })
    }

    /// Adds its share of a matrix in its own parameters to one in all of them.
    pub fn add_information(&self, layout: &Layout, own: ArrayView2<f64>, all: &mut Array2<f64>) {
        let indices = own_parameters(layout, self.period_state);
        own.indexed_iter()
            .for_each(|((a, b), value)| all[[indices[a], indices[b]]] += self.kappa * value);
    }

    pub fn shortfalls(&self, solved: &Solved) -> Shortfalls {
        let held_still = solved.held_still;
        let is_unsettled = held_still > MOST_UNSETTLED * self.memberships.total.len() as f64;
        let (saddles, unsolved) =
            ((is_unsettled || !solved.is_definite).into(), (!solved.converged).into());
        Shortfalls { saddles, unsolved, held_still }.weighted(self.kappa)
    }

    /// From the response of log λ, by node and then group, to that of the means.
    pub fn response_of_means(&self, mut response: Array2<f32>) -> Array2<f32> {
        let mean = &self.memberships.mean;
        for (mut own, mean) in
            response.axis_chunks_iter_mut(Axis(0), mean.nrows()).zip(mean.columns())
        {
            let mean = mean.mapv(|share| share as f32);
            own -= &mean.dot(&own);
            own *= &mean.insert_axis(Axis(1));
        }
        response
    }
}

/// How a period-state's mean memberships respond to some `parameters`.
pub struct Response {
    pub period: usize,
    pub kappa: f64,
    pub parameters: Vec<usize>,
    pub of_means: Array2<f32>,
}

impl Response {
    pub fn new(part: &Part, parameters: Vec<usize>, of_log_lambda: Array2<f32>) -> Self {
        let of_means = part.response_of_means(of_log_lambda);
        Self { period: part.period_state.period, kappa: part.kappa, parameters, of_means }
    }
}
