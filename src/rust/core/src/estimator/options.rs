//! The tuning of the search for a high maximum. `bench/search.R` measures what each rule is worth.

/// A rate is the objective's mean improvement per iteration, in nats. A cost is in dyads, as
/// that of a pass is.
#[derive(Clone, Copy, Debug)]
pub struct SearchOptions {
    /// Each start runs for about this cost times K², within the next two numbers of iterations.
    pub start_budget: f64,
    pub least_start_iterations: usize,
    pub most_start_iterations: usize,
    /// The iterations of a start under the collapsed estimator, and on a huge network.
    pub collapsed_start_iterations: usize,
    pub huge_start_iterations: usize,
    /// The tolerance that ends a start's run sooner.
    pub start_tolerance: f64,
    /// Iterations with one state, in which memberships take shape before states are told apart.
    pub one_state_iterations: usize,
    /// The starts of a large table run on a sample of at least this cost, with at least so many of
    /// the rarer outcome for each node. The best goes on there for at most so many iterations.
    pub sample_cost: f64,
    pub sample_per_node: f64,
    pub sample_iterations: usize,

    /// The iteration at which unlikely states are first scored again. Each later time waits twice
    /// as long.
    pub first_rescoring: usize,
    /// Moves within periods are tried below this rate, or below the second for each node-period.
    pub move_rate: f64,
    pub move_rate_per_node: f64,
    /// In a large edge list the slow tail is a few nodes. Once a step rises by less than this for each
    /// node-period, periods are moved. From then on those few are refitted every so many iterations, until
    /// they rise by less than this share of the latest step.
    pub patch_rate_per_node: f64,
    pub patch_interval: usize,
    pub patch_share: f64,
    /// States are rescored and moved below this share of the move rate. It does not depend on the
    /// tolerance, so that a tighter one follows the same path for longer.
    pub still_share: f64,
    /// A gain below this, in nats, has only admitted states that are barely likely.
    pub negligible_gain: f64,
    /// Periods are moved again after a gain of this many nats.
    pub worthwhile_gain: f64,
    /// The most rounds of each kind of move, for each group. The collapsed estimator's one move is
    /// to rescore the states when it is still.
    pub rounds_per_group: usize,
    /// Rounds, and proposals in each, are at most this over the cost of a pass, and at least one.
    pub move_budget: f64,

    /// With so many periods one always lags, so each is optimized alone every so many iterations,
    /// below this rate, until it improves less than so many times as fast as the average.
    pub many_periods: usize,
    pub local_interval: usize,
    pub local_rate: f64,
    pub lag_factor: f64,

    /// Each exchange of two labels takes a pass to score. Together they cost about this, within the
    /// next two numbers. Fifteen are all the pairs of six groups.
    pub exchange_budget: f64,
    pub least_exchanges: usize,
    pub most_exchanges: usize,
    /// The iterations of a trial exchange within a state. The first few are too erratic to judge by.
    pub least_trial_iterations: usize,
    pub most_trial_iterations: usize,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            start_budget: 2e8,
            least_start_iterations: 15,
            most_start_iterations: 150,
            collapsed_start_iterations: 12,
            huge_start_iterations: 8,
            start_tolerance: 0.01,
            one_state_iterations: 15,
            sample_cost: 1.5e6,
            sample_per_node: 60.0,
            sample_iterations: 200,
            first_rescoring: 20,
            move_rate: 0.05,
            move_rate_per_node: 2e-5,
            patch_rate_per_node: 5e-3,
            patch_interval: 2,
            patch_share: 0.02,
            still_share: 0.02,
            negligible_gain: 0.1,
            worthwhile_gain: 3.0,
            rounds_per_group: 2,
            move_budget: 1.5e6,
            many_periods: 20,
            local_interval: 10,
            local_rate: 20.0,
            lag_factor: 2.0,
            exchange_budget: 3e7,
            least_exchanges: 3,
            most_exchanges: 15,
            least_trial_iterations: 6,
            most_trial_iterations: 60,
        }
    }
}
