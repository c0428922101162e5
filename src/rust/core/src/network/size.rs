//! How large a network is, and what a pass over it costs.

/// An edge list's tie brings some non-ties with it, or takes as long as so many dyads of a table.
const COST_PER_ITEM: f64 = 6.0;
/// A pass is huge once its cost times K² is above this.
const HUGE: f64 = 2e9;

#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub n_rows: f64,
    pub n_node_periods: f64,
    /// All the pairs, if the rows are an edge list.
    pub n_pairs: Option<f64>,
}

impl Size {
    /// The work of a pass, in dyads of a table.
    pub fn cost(&self) -> f64 {
        self.n_dyads(COST_PER_ITEM)
    }

    pub fn is_huge(&self, n_groups: usize) -> bool {
        self.cost() * (n_groups * n_groups) as f64 > HUGE
    }

    /// The rows of a table, or so many dyads for each tie and node of an edge list.
    pub fn n_dyads(&self, per_item: f64) -> f64 {
        let of_edge_list =
            |n_pairs: f64| n_pairs.min(per_item * (self.n_rows + self.n_node_periods));
        self.n_pairs.map_or(self.n_rows, of_edge_list)
    }
}
