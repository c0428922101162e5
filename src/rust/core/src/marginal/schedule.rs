//! When the optimizer pauses to rescore the states, or to try a move. [`SearchOptions`] has the rules.

use crate::error::Result;
use crate::estimator::SearchOptions;

/// What can be done between two steps. A number returned is the gain in the objective.
pub trait Moves {
    /// Optimizes each period alone, until it improves by less than `tolerance`.
    fn optimize_periods(&mut self, tolerance: f64) -> Result<()>;
    /// The same for the nodes that lag in large periods.
    fn settle_nodes(&mut self, tolerance: f64) -> Result<()>;
    /// In the periods that are open to the search, or `everywhere`.
    fn rescore_states(&mut self, everywhere: bool) -> Result<f64>;
    /// `effort` limits the proposals that are tried.
    fn move_periods(&mut self, effort: usize) -> Result<f64>;
    fn move_states(&mut self, effort: usize, tolerance: f64) -> Result<f64>;
}

/// What the schedule knows of a problem.
#[derive(Clone, Copy)]
pub struct Problem {
    pub n_groups: usize,
    pub n_states: usize,
    pub n_periods: usize,
    pub n_node_periods: usize,
    /// Whether some periods have their nodes refitted in patches.
    pub has_patches: bool,
    /// Of a pass.
    pub cost: f64,
}

/// One kind of move: whether it is worth trying now, and how many more times it may be.
struct Rounds {
    is_due: bool,
    left: usize,
}

impl Rounds {
    fn take(&mut self) -> bool {
        let is_taken = self.is_due && self.left > 0;
        self.left -= usize::from(is_taken);
        is_taken
    }
}

pub struct Schedule {
    options: SearchOptions,
    n_periods: usize,
    effort: usize,
    /// The latest rise below which nodes are refitted in patches, if any are.
    patch_rate: Option<f64>,
    /// The rates below which periods are moved, and the fit is nearly still.
    move_rate: f64,
    still_rate: f64,
    /// The iteration of the next routine rescoring. A fit whose states have formed needs none.
    next_rescoring: Option<usize>,
    /// Whether the states were rescored once the fit was nearly still, and nothing has moved since.
    is_rescored: bool,
    period_rounds: Rounds,
    state_rounds: Rounds,
}

impl Schedule {
    pub fn new(options: SearchOptions, problem: Problem) -> Self {
        let Problem { n_groups, n_states, n_periods, n_node_periods, has_patches, cost } = problem;
        let effort = ((options.move_budget / cost) as usize).max(1);
        let rounds = |per_group: usize| {
            let left = effort.min(options.rounds_per_group * (n_groups - 1) * per_group);
            Rounds { is_due: true, left }
        };
        let slow = options.move_rate.max(options.move_rate_per_node * n_node_periods as f64);
        Self {
            options,
            n_periods,
            effort,
            patch_rate: has_patches.then_some(options.patch_rate_per_node * n_node_periods as f64),
            move_rate: slow,
            still_rate: options.still_share * slow,
            next_rescoring: Some(options.first_rescoring),
            is_rescored: false,
            period_rounds: rounds(n_states),
            state_rounds: rounds(n_states - 1),
        }
    }

    /// For a fit that has been searched before, except perhaps in some new periods.
    pub fn confine(&mut self, has_new_periods: bool) {
        (self.period_rounds.is_due, self.state_rounds.is_due) = (has_new_periods, false);
        self.next_rescoring = None;
    }

    /// Does what is due at this `rate` of improvement, and after the `latest` rise. Returns whether there is new ground to cover.
    pub fn run(
        &mut self,
        moves: &mut impl Moves,
        iteration: usize,
        [rate, latest]: [f64; 2],
        tolerance: f64,
    ) -> Result<bool> {
        let SearchOptions { negligible_gain, worthwhile_gain, .. } = self.options;
        let still_rate = tolerance.max(self.still_rate);
        let (is_still, mut gain) = (rate < still_rate, 0.0);
        if self.periods_may_lag(iteration, rate) {
            moves.optimize_periods(self.options.lag_factor * rate / self.n_periods as f64)?;
        }
        let are_few_left = self.patch_rate.is_some_and(|slow| latest < slow);
        if are_few_left && iteration % self.options.patch_interval == 0 && latest > tolerance {
            moves.settle_nodes((self.options.patch_share * latest).max(tolerance))?;
        }
        if (are_few_left || rate < self.move_rate.max(tolerance)) && self.period_rounds.take() {
            gain += moves.move_periods(self.effort)?;
            self.period_rounds.is_due = gain > worthwhile_gain;
        }
        if (is_still && !self.is_rescored)
            || self.next_rescoring == Some(iteration)
            || gain > negligible_gain
        {
            self.next_rescoring = self.next_rescoring.and(Some(2 * iteration));
            gain += moves.rescore_states(is_still)?;
            self.is_rescored = is_still && gain < negligible_gain;
        }
        if is_still && gain < negligible_gain && self.state_rounds.take() {
            let gain = moves.move_states(self.effort, still_rate)?;
            self.state_rounds.is_due = gain > 0.0;
            self.period_rounds.is_due = gain > worthwhile_gain;
            if gain > 0.0 {
                self.is_rescored = false;
                return Ok(true);
            }
        }
        Ok(gain > negligible_gain)
    }

    fn periods_may_lag(&self, iteration: usize, rate: f64) -> bool {
        let SearchOptions { many_periods, local_interval, local_rate, .. } = self.options;
        self.n_periods >= many_periods && iteration % local_interval == 0 && rate < local_rate
    }
}
