//! Which pairs of a period's nodes can have a tie.

use std::ops::Range;

#[derive(Clone, Copy, Debug)]
pub struct Pairs {
    pub n_nodes: usize,
    /// With two modes, how many are senders. They come first.
    pub n_senders: Option<usize>,
    pub directed: bool,
}

impl Pairs {
    /// The nodes of each mode.
    pub fn modes(self) -> Vec<Range<usize>> {
        let ends: Vec<usize> =
            [0].into_iter().chain(self.n_senders).chain([self.n_nodes]).collect();
        ends.windows(2).map(|own| own[0]..own[1]).collect()
    }

    pub fn mode_of(self, node: usize) -> usize {
        usize::from(self.n_senders.is_some_and(|n_senders| node >= n_senders))
    }

    /// They may include the sender itself, which is no partner.
    pub fn receivers_of(self, sender: usize) -> Range<usize> {
        match self.n_senders {
            Some(n_senders) if sender < n_senders => n_senders..self.n_nodes,
            Some(_) => 0..0,
            None => (if self.directed { 0 } else { sender + 1 })..self.n_nodes,
        }
    }

    pub fn count(self) -> f64 {
        let n = self.n_nodes as f64;
        match self.n_senders {
            Some(n_senders) => n_senders as f64 * (n - n_senders as f64),
            None => n * (n - 1.0) / if self.directed { 1.0 } else { 2.0 },
        }
    }

    /// How often a node is an end of the ordered pairs, counting that with itself if there is one mode.
    pub fn n_ends(self, node: usize) -> usize {
        match self.n_senders {
            Some(n_senders) if node < n_senders => self.n_nodes - n_senders,
            Some(n_senders) => n_senders,
            None => 2 * self.n_nodes,
        }
    }
}
