//! Fits one period-state's memberships while the parameters hold still, to learn what it would score.

use super::kernel::Wanted;
use super::nodes::Response;
use super::pass::rounding_noise;
use super::period::is_large;
use super::posterior::PeriodState;
use crate::error::Result;
use crate::model::dirichlet::Dirichlets;
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::numeric::lbfgs::{Lbfgs, Objective, Point};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

const MEMORY: usize = 5;
const MOST_STEPS: usize = 40;
/// A rise per step, in nats, too small to change a state's probability.
pub const TOLERANCE: f64 = 0.01;
/// The tolerance grows in proportion for a period with more nodes than this.
const TOLERATED_NODES: f64 = 500.0;
/// How many more steps like its last a period-state is credited with, before it is given up.
pub const HOPE: f64 = 20.0;
/// The same in a large edge list, whose rise is a sum over so many nodes that it has no sudden turns.
const HOPE_IF_LARGE: f64 = 5.0;

struct Local<'a> {
    model: &'a Model<'a>,
    period_state: PeriodState,
    ties: &'a TieModel,
    prior: Dirichlets,
    freedom: Freedom,
}

/// What may change in each node's Dirichlet.
#[derive(Clone, Copy)]
enum Freedom {
    All,
    Total,
}

impl Local<'_> {
    fn by_group<'b>(&self, vector: ArrayView1<'b, f64>) -> ArrayView2<'b, f64> {
        vector
            .into_shape_with_order(self.prior.by_group().dim())
            .expect("there is a value for each α")
    }
}

impl Objective for Local<'_> {
    /// With the squared noise of the value.
    type Extra = (Response, f64);

    fn evaluate(&self, position: Array1<f64>) -> Result<Point<Self::Extra>> {
        let memberships = self.period_state.memberships(
            self.model,
            self.prior.clone(),
            self.by_group(position.view()),
        );
        let scored =
            self.period_state.score(self.model, self.ties, &memberships, Wanted::Memberships)?;
        let extra = (scored.response, scored.dyads.squared_noise);
        Ok(Point {
            position,
            value: scored.objective,
            gradient: scored.by_lambda.into_flat(),
            extra,
        })
    }

    fn precondition(&self, (response, _): &Self::Extra, vector: ArrayView1<f64>) -> Array1<f64> {
        let vector = self.by_group(vector);
        match self.freedom {
            Freedom::All => response.natural(self.model.instructions, vector),
            // A Dirichlet's information about the log of its total is near K, whatever its size.
            Freedom::Total => {
                Array2::ones(vector.dim()) * vector.sum_axis(Axis(0)) / vector.nrows() as f64
            }
        }
        .into_flat()
    }

    fn noise(&self, &(_, squared_noise): &Self::Extra) -> f64 {
        let period = &self.model.network.periods[self.period_state.period];
        rounding_noise(&self.model.layout, std::slice::from_ref(period), squared_noise)
    }
}

/// Returns the period-state's log λ and score. Stops early once it is clear that the score stays
/// below `worthwhile`.
pub fn refit(
    model: &Model,
    parameters: ArrayView1<f64>,
    period_state: PeriodState,
    log_lambda: Array2<f64>,
    worthwhile: f64,
) -> Result<(Array2<f64>, f64)> {
    let n_nodes = model.network.periods[period_state.period].n_nodes() as f64;
    let tolerance = TOLERANCE * (n_nodes / TOLERATED_NODES).max(1.0);
    let hope = if is_large(model, period_state.period) { HOPE_IF_LARGE } else { HOPE };
    optimize(model, parameters, period_state, (log_lambda, Freedom::All), |ascent| {
        ascent.is_slower_than(tolerance) || ascent.cannot_reach(worthwhile, hope)
    })
}

/// As [`refit`], for a period-state that is nearly fitted, until it rises by less than `tolerance`.
pub fn polish(
    model: &Model,
    parameters: ArrayView1<f64>,
    period_state: PeriodState,
    log_lambda: Array2<f64>,
    tolerance: f64,
) -> Result<Array2<f64>> {
    Ok(optimize(model, parameters, period_state, (log_lambda, Freedom::All), |ascent| {
        ascent.is_slower_than(tolerance)
    })?
    .0)
}

/// As [`refit`], from the Dirichlets that suit these `means` best. Their totals are found first, or a
/// node that has several maxima might stray to another meanwhile.
pub fn refit_from_means(
    model: &Model,
    parameters: ArrayView1<f64>,
    period_state: PeriodState,
    means: ArrayView2<f64>,
) -> Result<(Array2<f64>, f64)> {
    const LEAST_SHARE: f64 = 1e-12;
    let totals = period_state.prior(model, parameters).total().to_owned() + 1.0;
    let start = ((means.mapv(|share| share.max(LEAST_SHARE)) * totals).ln(), Freedom::Total);
    let (log_lambda, _) = optimize(model, parameters, period_state, start, |ascent| {
        ascent.is_slower_than(TOLERANCE)
    })?;
    refit(model, parameters, period_state, log_lambda, f64::NEG_INFINITY)
}

/// Optimizes until `is_done` with the values so far.
fn optimize(
    model: &Model,
    parameters: ArrayView1<f64>,
    period_state: PeriodState,
    (log_lambda, freedom): (Array2<f64>, Freedom),
    is_done: impl Fn(&Ascent) -> bool,
) -> Result<(Array2<f64>, f64)> {
    let ties = &model.layout.ties(parameters);
    let prior = period_state.prior(model, parameters);
    let local = Local { model, period_state, ties, prior, freedom };
    let point = climb(&local, log_lambda.into_flat(), is_done)?;
    Ok((local.by_group(point.position.view()).to_owned(), point.value))
}

/// Returns the point that is reached once `is_done` with the values so far.
pub fn climb<S: Objective>(
    objective: &S,
    from: Array1<f64>,
    is_done: impl Fn(&Ascent) -> bool,
) -> Result<Point<S::Extra>> {
    let (mut point, mut lbfgs) = (objective.evaluate(from)?, Lbfgs::new(MEMORY));
    let promised = point.gradient.dot(&objective.precondition(&point.extra, point.gradient.view()));
    let mut ascent = Ascent { values: vec![point.value], promised };
    while ascent.values.len() <= MOST_STEPS && !is_done(&ascent) {
        let rise = lbfgs.step(objective, &mut point)?.rise;
        ascent.values.push(ascent.values[ascent.values.len() - 1] + rise);
    }
    Ok(point)
}

/// The values along a climb.
pub struct Ascent {
    pub values: Vec<f64>,
    /// By the slope of the first step.
    promised: f64,
}

impl Ascent {
    pub fn is_slower_than(&self, tolerance: f64) -> bool {
        recent_rise(&self.values) < tolerance
    }

    /// Before there are rises to go by, the first step's promise stands in for them.
    pub fn cannot_reach(&self, goal: f64, hope: f64) -> bool {
        (self.values.len() == 1 && self.values[0] + hope * self.promised < goal)
            || is_hopeless(&self.values, goal, hope)
    }
}

/// The larger of the last two rises in `values`, once there are two.
fn recent_rise(values: &[f64]) -> f64 {
    match values {
        [.., a, b, c] => (b - a).max(c - b),
        _ => f64::INFINITY,
    }
}

/// Whether an ascent through `values` has slowed too much to reach `goal`.
pub fn is_hopeless(values: &[f64], goal: f64, hope: f64) -> bool {
    values.last().is_some_and(|last| last + hope * recent_rise(values) < goal)
}

/// A guess at log λ that frees each node from its corner, where its gradient all but vanishes.
pub fn smoothed_guess(lambda: &Array2<f64>) -> Array2<f64> {
    (lambda + 1.0).ln()
}

/// A guess at log λ under a new prior: what the data added stays, and what they took away is
/// taken in proportion.
pub fn under_new_prior(
    lambda: ArrayView2<f64>,
    old_alpha: ArrayView2<f64>,
    new_alpha: ArrayView2<f64>,
) -> Array2<f64> {
    Zip::from(lambda).and(old_alpha).and(new_alpha).map_collect(|lambda, old, new| {
        ((lambda - old).max(0.0) + new * (lambda / old).min(1.0)).ln()
    })
}
