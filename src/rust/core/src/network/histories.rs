//! Each node's periods, in order.

use super::period::Network;

/// A node-period, and how many periods have passed since its node's last. Zero for its first.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub node_period: usize,
    pub gap: usize,
    pub mode: usize,
}

impl Network {
    /// Every node-period, by node and then period.
    pub fn histories(&self) -> Vec<Link> {
        let mut all: Vec<(u32, usize, usize)> = Vec::with_capacity(self.n_node_periods());
        for (t, period) in self.periods.iter().enumerate() {
            all.extend(
                period.node_id.iter().zip(period.nodes.clone()).map(|(&id, at)| (id, t, at)),
            );
        }
        all.sort_unstable();
        let modes = self.modes();
        let link = |(index, &(id, t, node_period)): (usize, &(u32, usize, usize))| {
            let before = all[..index].last().filter(|before| before.0 == id);
            Link {
                node_period,
                gap: before.map_or(0, |before| t - before.1),
                mode: modes[node_period],
            }
        };
        all.iter().enumerate().map(link).collect()
    }
}
