//! A period's dyads, listed by node.

use crate::network::tiles::LANES;
use crate::network::Period;

/// A dyad, as one of its nodes sees it.
#[derive(Clone, Copy, Default)]
pub struct Neighbour {
    pub partner: u32,
    /// Its place among the lanes of all the period's chunks.
    pub slot: u32,
    pub outcome: f32,
    pub is_sender: bool,
    pub is_binary: bool,
}

pub struct Neighbours {
    /// For each node: its dyads that have no roles, and its informative ones.
    pub of_node: Vec<[Vec<Neighbour>; 2]>,
}

impl Neighbours {
    pub fn new(period: &Period) -> Self {
        let (mut of_node, mut first) = (vec![[Vec::new(), Vec::new()]; period.n_nodes()], 0);
        for chunk in &period.chunks {
            for dyad in chunk.dyads() {
                let ends = [dyad.sender, dyad.receiver];
                for end in 0..2 {
                    of_node[ends[end]][usize::from(chunk.kind.is_informative)].push(Neighbour {
                        partner: ends[1 - end] as u32,
                        slot: (first + dyad.slot) as u32,
                        outcome: dyad.outcome as f32,
                        is_sender: end == 0,
                        is_binary: chunk.kind.is_binary,
                    });
                }
            }
            first += chunk.tiles.len() * LANES;
        }
        of_node.iter_mut().flatten().for_each(Vec::shrink_to_fit);
        Self { of_node }
    }
}
