//! A period's dyads, listed by node.

use crate::network::tiles::{plan, Kind, Pair, Tile, LANES};
use crate::network::Period;
use std::collections::BTreeMap;

/// Up to eight dyads of one node. Its partners are the tile's receivers, whichever end they are.
pub struct Partners {
    pub tile: Tile,
    /// Their places among the lanes of all the period's chunks, or the place after those.
    pub slots: [u32; LANES],
    pub is_sender: bool,
    pub kind: Kind,
}

pub struct Neighbours {
    pub of_node: Vec<Vec<Partners>>,
    /// The place after all the lanes.
    pub unused: u32,
}

impl Neighbours {
    pub fn new(period: &Period, directed: bool) -> Self {
        let (mut pairs, mut first) = (vec![BTreeMap::new(); period.n_nodes()], 0);
        for chunk in &period.chunks {
            let Kind { is_binary, is_weighted, is_informative, .. } = chunk.kind;
            for dyad in chunk.dyads() {
                let ends = [dyad.sender, dyad.receiver];
                for end in 0..2 {
                    let key = (end == 0 || !directed, [is_binary, is_weighted, is_informative]);
                    let (receiver, source) = (ends[1 - end] as u32, (first + dyad.slot) as u32);
                    let own: &mut Vec<Pair> = pairs[ends[end]].entry(key).or_default();
                    own.push(Pair { sender: 0, receiver, source });
                }
            }
            first += chunk.tiles.len() * LANES;
        }
        let unused = first as u32;
        let tiled = |((is_sender, [is_binary, is_weighted, is_informative]), mut own): (
            (_, [_; 3]),
            Vec<Pair>,
        )| {
            own.sort_unstable_by_key(Pair::key);
            let kind = Kind { is_binary, is_weighted, is_informative, ..Kind::default() };
            plan(&own, period.n_nodes()).into_iter().map(move |(tile, sources)| Partners {
                tile,
                slots: sources.map(|own| own.unwrap_or(unused)),
                is_sender,
                kind,
            })
        };
        let of_node = pairs.into_iter().map(|own| own.into_iter().flat_map(tiled).collect());
        Self { of_node: of_node.collect(), unused }
    }
}
