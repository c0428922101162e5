//! A network over time, laid out period by period for the kernels.

use super::pairs::Pairs;
use super::rows::Rows;
use super::tiles::{Chunk, Dyad};
use crate::numeric::random::Random;
use ndarray::{Array1, Array2};
use rand::Rng;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::OnceLock;

/// A dyad with an outcome above zero. Its strength is that outcome times its weight.
#[derive(Clone, Copy, Debug)]
pub struct Tie {
    pub sender: u32,
    pub receiver: u32,
    pub strength: f32,
}

pub struct Period {
    /// Its node-periods, among those of the whole network.
    pub nodes: Range<usize>,
    pub pairs: Pairs,
    pub node_id: Vec<u32>,
    /// Node covariates: columns × nodes.
    pub x: Array2<f64>,
    /// The weight of each node's observed dyads, as sender or receiver.
    pub n_dyads: Array1<f64>,
    pub ties: Vec<Tie>,
    /// Never empty, though a chunk may be.
    pub chunks: Vec<Chunk>,
    /// If there is one, every ordered pair of nodes, a node and itself too, is a non-tie of this
    /// weight, or with two modes each sender and receiver. The chunks take back those that are not.
    pub aggregate: Option<f64>,
    tally: OnceLock<Vec<(f64, f64)>>,
    rows: OnceLock<Vec<Rows>>,
}

pub struct Network {
    pub periods: Vec<Period>,
    /// The work of a pass: see [`super::Size::cost`].
    pub cost: f64,
}

impl Network {
    pub fn n_node_periods(&self) -> usize {
        self.periods.last().map_or(0, |period| period.nodes.end)
    }

    pub fn n_dyads(&self) -> f64 {
        self.periods.iter().map(|period| period.n_dyads.sum() / 2.0).sum()
    }

    pub fn n_ties(&self) -> f64 {
        self.periods.iter().flat_map(|period| &period.ties).map(|tie| f64::from(tie.strength)).sum()
    }

    /// The mean outcome, if none is negative, kept off 0 and 1.
    pub fn density(&self) -> f64 {
        (self.n_ties() + 0.5) / (self.n_dyads() + 1.0)
    }

    /// Distinct nodes, over all periods.
    pub fn n_ids(&self) -> usize {
        let ids = self.periods.iter().flat_map(|period| &period.node_id);
        ids.max().map_or(0, |&id| id as usize + 1)
    }

    /// The mode of each node-period.
    pub fn modes(&self) -> Vec<usize> {
        let periods = self.periods.iter();
        periods.flat_map(|own| (0..own.n_nodes()).map(|node| own.pairs.mode_of(node))).collect()
    }

    /// The same dyads, with the `outcome` that each has in its period and chunk.
    pub fn with_outcomes(&self, outcome: impl Fn(usize, &Chunk, Dyad) -> f64 + Sync) -> Self {
        let periods = self.periods.par_iter().enumerate().map(|(t, period)| {
            period.with_chunks(|chunk| {
                chunk.with_column(super::tiles::OUTCOME, |dyad| outcome(t, chunk, dyad))
            })
        });
        Self { periods: periods.collect(), cost: self.cost }
    }

    /// The same nodes, with the `share` that `replace` keeps of each chunk. It has a stream for each
    /// period.
    fn with_chunks(
        &self,
        share: f64,
        streams: &mut [Random],
        replace: impl Fn(&Period, &Chunk, &mut Random) -> Chunk + Sync,
    ) -> Self {
        let periods = self
            .periods
            .par_iter()
            .zip(streams)
            .map(|(period, random)| period.with_chunks(|chunk| replace(period, chunk, random)));
        Self { periods: periods.collect(), cost: share * self.cost }
    }

    /// A share of the dyads, as if the others were unobserved. No period may be in aggregate.
    pub fn thinned(&self, share: f64, streams: &mut [Random]) -> Self {
        self.with_chunks(share, streams, |_, chunk, random| {
            chunk.select(&draw_tiles(chunk, share, random), 1.0)
        })
    }
}

/// Each tile has the chance `share`, and those drawn are spread evenly over the senders.
fn draw_tiles(chunk: &Chunk, share: f64, random: &mut Random) -> Vec<usize> {
    let mut drawn = Vec::new();
    let stride = 1.0 / share;
    for stratum in 0..(chunk.tiles.len() as f64 * share).ceil() as usize {
        drawn.push(((stratum as f64 + random.random::<f64>()) * stride) as usize);
    }
    drawn.retain(|&index| index < chunk.tiles.len());
    drawn.dedup();
    drawn
}

impl Period {
    pub(super) fn new(
        (nodes, pairs): (Range<usize>, Pairs),
        node_id: Vec<u32>,
        x: Array2<f64>,
        chunks: Vec<Chunk>,
        aggregate: Option<f64>,
    ) -> Self {
        let mut n_dyads = Array1::from_shape_fn(nodes.len(), |node| {
            pairs.n_ends(node) as f64 * aggregate.unwrap_or(0.0)
        });
        let mut ties = Vec::new();
        for chunk in &chunks {
            chunk.dyads().for_each(|Dyad { sender, receiver, outcome, weight, .. }| {
                n_dyads[sender] += weight - f64::from(chunk.kind.displaced);
                n_dyads[receiver] += weight - f64::from(chunk.kind.displaced);
                if outcome > 0.0 {
                    let strength = (outcome * weight) as f32;
                    ties.push(Tie { sender: sender as u32, receiver: receiver as u32, strength });
                }
            });
        }
        ties.shrink_to_fit();
        Self {
            nodes,
            pairs,
            node_id,
            x,
            n_dyads,
            ties,
            chunks,
            aggregate,
            tally: OnceLock::new(),
            rows: OnceLock::new(),
        }
    }

    fn with_chunks(&self, replace: impl FnMut(&Chunk) -> Chunk) -> Self {
        let chunks = self.chunks.iter().map(replace).collect();
        let nodes = (self.nodes.clone(), self.pairs);
        Self::new(nodes, self.node_id.clone(), self.x.clone(), chunks, self.aggregate)
    }

    /// Each outcome above zero, with the weight of the dyads that have it.
    pub fn tally(&self) -> &[(f64, f64)] {
        self.tally.get_or_init(|| {
            let mut weights = BTreeMap::new();
            for dyad in self.dyads().filter(|dyad| dyad.outcome > 0.0) {
                *weights.entry(dyad.outcome.to_bits()).or_insert(0.0) += dyad.weight;
            }
            weights.into_iter().map(|(bits, weight)| (f64::from_bits(bits), weight)).collect()
        })
    }

    /// See [`Rows::all`].
    pub fn rows(&self) -> &[Rows] {
        self.rows.get_or_init(|| {
            Rows::all(&self.chunks, self.n_nodes(), self.pairs.directed, self.aggregate.is_some())
        })
    }

    pub fn n_nodes(&self) -> usize {
        self.nodes.len()
    }

    pub fn dyads(&self) -> impl Iterator<Item = Dyad> + '_ {
        self.chunks.iter().flat_map(Chunk::dyads)
    }
}
