//! The tuning of the search for a high maximum.

/// A cost is in dyads, as that of a pass is.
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
    /// The most rounds of each kind of move, for each group. The collapsed estimator's one move is
    /// to rescore the states when it is still.
    pub rounds_per_group: usize,
    /// Whether a fit keeps the few points with which it began, as one that only weighs a model may.
    pub is_rough: bool,
}

impl Default for SearchOptions {
    fn default() -> Self {
        Self {
            start_budget: 5e7,
            least_start_iterations: 10,
            most_start_iterations: 25,
            collapsed_start_iterations: 12,
            huge_start_iterations: 8,
            start_tolerance: 0.01,
            one_state_iterations: 12,
            sample_cost: 1.5e6,
            sample_per_node: 60.0,
            sample_iterations: 200,
            first_rescoring: 20,
            rounds_per_group: 2,
            is_rough: false,
        }
    }
}
