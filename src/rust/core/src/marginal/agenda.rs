//! When the climb pauses to review the states, or to try a jump.

use super::Marginal;
use crate::error::Result;
use crate::model::Model;

/// Steps before the first review. Each later one waits twice as long.
const FIRST_REVIEW: usize = 20;
/// Jumps are tried once the rise per step, in nats, has fallen to this, or to the second
/// for each node-period.
const SLOWED: f64 = 0.05;
const SLOWED_PER_NODE: f64 = 2e-5;
/// Among many nodes, the long tail of the climb is a few creeping out of wrong corners, which a jump
/// frees at once. So periods are moved at this rise for each node-period past the first so many.
const CREEPING_PER_NODE: f64 = 5e-4;
const FEW_NODES: usize = 20_000;
/// States are reviewed and moved at this share of the slowed pace. It does not depend on the
/// tolerance, so that a tighter one follows the same path for longer.
const NEARLY_STILL: f64 = 0.02;
/// A review that gains less than this, in nats, has only admitted scenes that are barely likely.
const NEGLIGIBLE: f64 = 0.1;
/// Steps after which a review is stale.
const STALE: usize = 40;
/// With so many periods, one of them is always lagging, and they are settled every so many steps.
const MANY_PERIODS: usize = 20;
const STEPS_PER_SETTLING: usize = 10;
/// That begins at this pace. A period lags while it rises so many times faster than the average.
const SETTLING_PACE: f64 = 20.0;
const LAGGING: f64 = 2.0;
/// Periods are moved again after a jump of this many nats.
const WORTHWHILE: f64 = 3.0;
/// The rounds of each kind of jump that are allowed, for each group.
const ROUNDS_PER_GROUP: usize = 2;

/// The effort spent on jumps is this over the number of dyads, so that a small network tries all.
const DYADS_TRIED: f64 = 1.5e6;
const LEAST_EFFORT: usize = 1;

/// The periods whose states are reviewed.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    AllPeriods,
    OpenPeriods,
}

pub struct Agenda {
    /// The most exchanges that a round refits, and the most rounds of each kind.
    pub effort: usize,
    /// Whether each period has jumps tried, and its states reviewed before the climb is nearly still.
    pub is_open: Vec<bool>,
    /// The paces below which periods are moved, and the climb is nearly still.
    jump_pace: f64,
    still_pace: f64,
    /// The step of the next routine review. A fit whose states have formed needs none.
    next_review: Option<usize>,
    /// When the states were last reviewed, if nothing has jumped since and the climb was nearly still.
    reviewed: Option<usize>,
    periods_are_due: bool,
    states_are_due: bool,
    period_rounds: usize,
    state_rounds: usize,
}

impl Agenda {
    pub fn new(Model { layout, network, .. }: &Model) -> Self {
        let effort = ((DYADS_TRIED / network.cost()) as usize).max(LEAST_EFFORT);
        let rounds = ROUNDS_PER_GROUP * (layout.n_groups - 1);
        let slowed = SLOWED.max(SLOWED_PER_NODE * network.n_node_periods() as f64);
        let creeping =
            CREEPING_PER_NODE * network.n_node_periods().saturating_sub(FEW_NODES) as f64;
        Self {
            effort,
            is_open: vec![true; network.periods.len()],
            jump_pace: slowed.max(creeping),
            still_pace: NEARLY_STILL * slowed,
            next_review: Some(FIRST_REVIEW),
            reviewed: None,
            periods_are_due: true,
            states_are_due: true,
            period_rounds: effort.min(rounds * layout.n_states),
            state_rounds: effort.min(rounds * (layout.n_states - 1)),
        }
    }

    /// For a fit whose other periods have been searched and reviewed before.
    pub fn confined_to(model: &Model, is_open: Vec<bool>) -> Self {
        let periods_are_due = is_open.contains(&true);
        Self {
            is_open,
            periods_are_due,
            states_are_due: false,
            next_review: None,
            ..Self::new(model)
        }
    }
}

impl Marginal<'_> {
    /// Does what is due at this `pace`. Returns whether the climb has new ground to cover.
    pub(super) fn attend_to_agenda(&mut self, pace: f64, tolerance: f64) -> Result<bool> {
        let nearly_still = tolerance.max(self.agenda.still_pace);
        let (mut jump, n_periods) = (0.0, self.joint.model.n_periods());
        if n_periods >= MANY_PERIODS && self.steps % STEPS_PER_SETTLING == 0 && pace < SETTLING_PACE
        {
            let rise = self.settle_scenes(LAGGING * pace / n_periods as f64)?;
            self.rises.push(rise);
        }
        if pace < self.agenda.jump_pace.max(tolerance)
            && self.agenda.periods_are_due
            && self.agenda.period_rounds > 0
        {
            self.agenda.period_rounds -= 1;
            jump += self.move_periods()?;
            self.agenda.periods_are_due = jump > WORTHWHILE;
        }
        let is_stale =
            self.agenda.reviewed.is_none_or(|step| pace < tolerance && self.steps > step + STALE);
        if (pace < nearly_still && is_stale)
            || self.agenda.next_review == Some(self.steps)
            || jump > NEGLIGIBLE
        {
            self.agenda.next_review = self.agenda.next_review.and(Some(2 * self.steps));
            jump += self.review(if pace < nearly_still {
                Scope::AllPeriods
            } else {
                Scope::OpenPeriods
            })?;
            self.agenda.reviewed = (pace < nearly_still && jump < NEGLIGIBLE).then_some(self.steps);
        }
        if pace < nearly_still
            && jump < NEGLIGIBLE
            && self.agenda.states_are_due
            && self.agenda.state_rounds > 0
        {
            self.agenda.state_rounds -= 1;
            let rise = self.move_states(nearly_still)?;
            (self.agenda.states_are_due, self.agenda.periods_are_due) =
                (rise > 0.0, rise > WORTHWHILE);
            if rise > 0.0 {
                self.agenda.reviewed = None;
                return Ok(true);
            }
        }
        Ok(jump > NEGLIGIBLE)
    }
}
