//! A few nodes of a large period, with all their dyads, numbered apart so that a pass over them is short.

use super::period::Period;
use super::tiles::{scattered, Chunk, Pair, LANES};
use rayon::prelude::*;

/// A patch's chunks have at most so many dyads.
const DYADS_PER_CHUNK: usize = 1 << 14;

pub struct Patch {
    /// Its own nodes, and then the other end of each dyad that leaves them, as the period numbers them.
    pub nodes: Vec<u32>,
    pub n_own: usize,
    /// Never empty. Their tiles are all scattered.
    pub chunks: Vec<Chunk>,
}

impl Patch {
    /// One for each of some `sets` of nodes, which do not overlap.
    pub fn all(period: &Period, sets: &[&[u32]]) -> Vec<Self> {
        const NONE: (u32, u32) = (u32::MAX, 0);
        let mut places = vec![NONE; period.n_nodes()];
        for (set, nodes) in (0..).zip(sets) {
            (0..).zip(*nodes).for_each(|(own, &node)| places[node as usize] = (set, own));
        }
        let slots_in = |chunk: &Chunk| {
            let mut slots = vec![Vec::new(); sets.len()];
            chunk.dyads().for_each(|dyad| {
                let [first, second] = [places[dyad.sender].0, places[dyad.receiver].0];
                for set in [first, if second == first { NONE.0 } else { second }] {
                    slots.get_mut(set as usize).into_iter().for_each(|own| own.push(dyad.slot));
                }
            });
            slots
        };
        let slots: Vec<Vec<Vec<usize>>> = period.chunks.par_iter().map(slots_in).collect();
        let patch = |(set, own): (usize, &&[u32])| {
            let mut patch = Self { nodes: own.to_vec(), n_own: own.len(), chunks: Vec::new() };
            let mut first = 0;
            for alike in period.chunks.chunk_by(|a, b| a.kind == b.kind) {
                let of_chunks = alike.iter().zip(&slots[first..]);
                let dyads: Vec<_> = of_chunks
                    .flat_map(|(chunk, slots)| slots[set].iter().map(move |&slot| (chunk, slot)))
                    .collect();
                let place = |node: u32| {
                    Some(places[node as usize]).filter(|own| own.0 as usize == set).map(|own| own.1)
                };
                dyads.chunks(DYADS_PER_CHUNK).for_each(|dyads| patch.add(dyads, place));
                first += alike.len();
            }
            if patch.chunks.is_empty() {
                patch.chunks.push(period.chunks[0].select(&[], 1.0));
            }
            patch
        };
        sets.par_iter().enumerate().map(patch).collect()
    }

    pub fn own(&self) -> &[u32] {
        &self.nodes[..self.n_own]
    }

    /// A chunk of some `dyads` of one kind. `place` finds a node among the patch's own.
    fn add(&mut self, dyads: &[(&Chunk, usize)], place: impl Fn(u32) -> Option<u32>) {
        let mut renumbered = |node: u32| {
            place(node).unwrap_or_else(|| {
                self.nodes.push(node);
                self.nodes.len() as u32 - 1
            })
        };
        let pair = |(source, &(chunk, slot)): (u32, &(&Chunk, usize))| {
            let (tile, lane) = (&chunk.tiles[slot / LANES], slot % LANES);
            Pair {
                sender: renumbered(tile.senders[lane]),
                receiver: renumbered(tile.receivers[lane]),
                source,
            }
        };
        let pairs: Vec<Pair> = (0..).zip(dyads).map(pair).collect();
        let plans: Vec<_> = pairs.chunks(LANES).map(scattered).collect();
        let (Chunk { width, kind, .. }, _) = dyads[0];
        self.chunks.push(Chunk::new(&plans, *width, *kind, |source, column| {
            dyads[source].0.value(dyads[source].1, column)
        }));
    }
}
