//! The memory that a fit will need, known before any of it is taken.

use super::problem::Method;
use crate::model::Layout;
use crate::network::Size;
use crate::sampler::{Sampling, KEPT_DRAWS};

/// Tiles are about a tenth empty.
const PADDING: f64 = 1.1;

/// All that the memory depends on. The estimates are in bytes, and rough.
pub struct Job {
    pub size: Size,
    pub layout: Layout,
    pub method: Method,
    pub n_starts: usize,
}

impl Job {
    /// The peak of the caller's tables and the core together.
    pub fn bytes(&self, standard_errors: bool) -> f64 {
        self.table_bytes(standard_errors) + self.iteration_bytes()
    }

    /// The same with the sampler, which lists each dyad twice. The caller holds the draws that are kept of
    /// each node's values about three times.
    pub fn bytes_to_sample(&self, sampling: &Sampling) -> f64 {
        let (n_chains, n_parameters) =
            (sampling.n_chains as f64, self.layout.n_parameters() as f64);
        let thin = sampling.most_thin as f64;
        let per_value = (24.0 + 4.0 * thin) * KEPT_DRAWS as f64 + 300.0 + 150.0 * n_chains;
        let n_values = self.counts()[0] + self.layout.n_effects() as f64;
        self.bytes(false)
            + self.size.n_rows * (32.0 + 4.0 * n_chains)
            + self.size.n_node_periods * (n_values * per_value + n_chains * self.effect_bytes())
            + 64.0
                * n_chains
                * n_parameters
                * (sampling.n_draws as f64 * (1.0 + thin / 4.0) + n_parameters)
    }

    fn counts(&self) -> [f64; 4] {
        let Layout { n_states, n_dyad_covariates, n_node_covariates, .. } = self.layout;
        [self.layout.n_groups(), n_states, n_dyad_covariates, n_node_covariates].map(|n| n as f64)
    }

    /// The caller holds each model matrix up to three times, and seven values' worth of indices for
    /// a dyad. A node-period has its names, and a few copies of its memberships in each state.
    fn table_bytes(&self, standard_errors: bool) -> f64 {
        let [k, m, p, q] = self.counts();
        let per_node = 200.0 + 32.0 * q + 8.0 * k * (3.0 + 3.0 * m);
        let side = if standard_errors { k * k + p + q * k * m } else { p };
        let responses =
            f64::from(standard_errors) * self.layout.n_activities() as f64 * (k * k + p);
        self.size.n_rows * (56.0 + 24.0 * p)
            + self.size.n_node_periods * (per_node + 24.0 * responses)
            + 48.0 * side * side
    }

    fn iteration_bytes(&self) -> f64 {
        let [k, m, p, _] = self.counts();
        // A marginal node has its proposal, and a few copies of its belief.
        // The collapsed estimator has both roles of each dyad, for the best start and the latest.
        let (roles, per_membership, dyads_per_item) = match self.method {
            Method::Marginal => (self.row_bytes(), self.n_copies() * (150.0 + 25.0 * k), 1.0),
            Method::Collapsed => (16.0 * k, 8.0 * 12.0, 9.0),
        };
        // The starts of other families have their own copy of the dyads.
        let copies = if self.layout.family.is_binary() { 1.0 } else { 2.0 };
        let per_dyad = copies * (PADDING * (4.0 * (3.0 + p) + 9.0 + roles) + 12.0);
        let per_node = k * per_membership + self.effect_bytes();
        // Each start leaves its labels and its memberships, and a row of the diagnostics.
        let mut per_start = 400.0 + self.size.n_node_periods * 8.0 * (k + 3.0);
        if self.method == Method::Marginal {
            // It also adds three solutions to the search, with their memberships and their dyads' scores.
            per_start += 24.0 * (self.size.n_node_periods * k * (1.0 + m) + self.size.n_rows);
        }
        self.size.n_dyads(dyads_per_item) * per_dyad
            + self.size.n_node_periods * per_node
            + self.n_starts as f64 * per_start
    }

    /// The marginal estimator's sets of messages.
    fn n_copies(&self) -> f64 {
        (self.layout.n_states * self.layout.activity_draws().len()) as f64
    }

    /// Each end of a dyad has an entry, and if it is listed a few copies of its message in each set.
    fn row_bytes(&self) -> f64 {
        let ([k, _, p, _], m) = (self.counts(), self.n_copies());
        let is_sparse_table = self.layout.family.is_binary() && self.size.n_pairs.is_none();
        2.0 * (28.0 + 4.0 * p + if is_sparse_table { 0.2 } else { 1.0 } * m * (12.0 + 16.0 * k))
    }

    /// A node-period's effects have a few square matrices, and errors a response to each parameter.
    fn effect_bytes(&self) -> f64 {
        let n_effects = self.layout.n_effects() as f64;
        8.0 * n_effects * (30.0 + 5.0 * n_effects)
    }
}
