//! From the rows of a design to the chunks of each period.

use super::absent;
use super::design::Design;
use super::pairs::Pairs;
use super::period::{Network, Period};
use super::tiles::{self, Chunk, Kind, Pair, COVARIATES, LANES, OFFSET, OUTCOME, WEIGHT};
use crate::error::{require, Result};
use crate::monitor::Monitor;
use crate::numeric::random::{stream, Purpose};
use ndarray::s;
use rayon::prelude::*;

/// Each chunk returns sums for all the nodes of its period, so its work must outweigh them.
const DYADS_PER_NODE: usize = 16;
const INFORMATIVE_DYADS_PER_NODE: usize = 4;
const DYADS_PER_CHUNK: usize = 768 * LANES;

/// Which dyads of a checked design to lay out, and how.
#[derive(Clone, Copy)]
pub struct Packing<'a, 'd> {
    pub design: &'a Design<'d>,
    /// Whether to take an observed row.
    pub takes: &'a (dyn Fn(usize) -> bool + Sync),
    /// From zero to one. Outcomes that differ in this go in different chunks.
    pub informativeness: &'a (dyn Fn(f64) -> f64 + Sync),
    /// The weight of each absent pair, if the design is complete.
    pub absent_weight: f64,
    /// Whether absent pairs, where they are many, go in aggregate. If not, they are sampled.
    pub aggregates: bool,
    pub seed: u64,
    pub monitor: &'a Monitor,
}

/// The dyads of one period. A source past the design's rows is a non-tie with one of `weights`.
#[derive(Default)]
struct Dyads {
    pairs: Vec<Pair>,
    weights: Vec<f32>,
}

impl Packing<'_, '_> {
    pub fn network(&self) -> Result<Network> {
        let design = self.design;
        let mut rows_by_period = vec![Vec::new(); design.n_periods];
        for (row, y) in design.y.iter().enumerate() {
            // In a complete design a row that is not taken must still be kept from the non-ties.
            let is_listed = if design.is_complete { *y != 0.0 } else { self.takes_row(row) };
            if is_listed {
                rows_by_period[design.node_period[design.ends(row)[0] as usize] as usize]
                    .push(row as u32);
            }
        }
        let periods =
            rows_by_period.into_par_iter().enumerate().map(|(t, rows)| self.period(t, rows));
        Ok(Network { periods: periods.collect::<Result<_>>()?, cost: design.size().cost() })
    }

    fn takes_row(&self, row: usize) -> bool {
        !self.design.y[row].is_nan() && (self.takes)(row)
    }

    fn period(&self, t: usize, rows: Vec<u32>) -> Result<Period> {
        let (design, nodes) = (self.design, self.design.nodes_of(t));
        let pair = |source: u32| {
            let [sender, receiver] =
                design.ends(source as usize).map(|node| node - nodes.start as u32);
            Pair { sender, receiver, source }
        };
        let mut pairs: Vec<Pair> = rows.into_iter().map(pair).collect();
        pairs.sort_unstable_by_key(|pair| (pair.key(), pair.source));
        // A share of trials comes as a weighted row of successes and one of failures.
        let y = |pair: &Pair| design.y[pair.source as usize];
        let is_share = |two: &[Pair]| design.weight.is_some() && y(&two[0]) > y(&two[1]);
        let are_distinct = |two: &[Pair]| two[0].key() != two[1].key() || is_share(two);
        require(pairs.windows(2).all(are_distinct), "a dyad occurs twice")?;
        let all = design.pairs(t);
        let stride = absent::stride(all.count(), pairs.len(), nodes.len());
        let (chunks, aggregate) = match design.is_complete {
            true if stride > 1 && self.aggregates => self.in_aggregate(pairs, all)?,
            true => (self.chunks(self.with_absent(t, pairs, stride), nodes.len(), 0.0)?, None),
            false => (self.chunks(Dyads { pairs, ..Dyads::default() }, nodes.len(), 0.0)?, None),
        };
        let x = design.x.slice(s![.., nodes.clone()]).as_standard_layout().into_owned();
        Ok(Period::new((nodes.clone(), all), design.node_id[nodes].to_vec(), x, chunks, aggregate))
    }

    fn add_non_tie(&self, dyads: &mut Dyads, sender: u32, receiver: u32, weight: f64) {
        let source = (self.design.y.len() + dyads.weights.len()) as u32;
        dyads.pairs.push(Pair { sender, receiver, source });
        dyads.weights.push((weight * self.absent_weight) as f32);
    }

    /// The listed pairs that are taken, and one absent pair in each `stride`.
    fn with_absent(&self, t: usize, listed: Vec<Pair>, stride: u32) -> Dyads {
        let (mut dyads, random) = (Dyads::default(), &mut stream(self.seed, Purpose::NonTies, t));
        absent::draw(self.design.pairs(t), &listed, stride, random, |p, q, size| {
            self.add_non_tie(&mut dyads, p, q, size.into())
        });
        dyads.pairs.extend(listed.into_iter().filter(|pair| self.takes_row(pair.source as usize)));
        dyads.pairs.sort_by_key(Pair::key);
        dyads
    }

    /// The chunks that correct an aggregate of all ordered pairs, and its weight.
    fn in_aggregate(
        &self,
        mut listed: Vec<Pair>,
        Pairs { n_nodes, n_senders, .. }: Pairs,
    ) -> Result<(Vec<Chunk>, Option<f64>)> {
        let per_order = if self.design.directed { 1.0 } else { 0.5 };
        let mut surplus = Dyads::default();
        for pair in listed.iter().filter(|pair| !self.takes_row(pair.source as usize)) {
            self.add_non_tie(&mut surplus, pair.sender, pair.receiver, -1.0);
        }
        for node in 0..n_senders.map_or(n_nodes as u32, |_| 0) {
            self.add_non_tie(&mut surplus, node, node, -per_order);
        }
        surplus.pairs.sort_by_key(Pair::key);
        listed.retain(|pair| self.takes_row(pair.source as usize));
        let ties = Dyads { pairs: listed, ..Dyads::default() };
        let mut chunks = self.chunks(ties, n_nodes, self.absent_weight as f32)?;
        chunks.retain(|chunk| !chunk.tiles.is_empty());
        chunks.extend(self.chunks_of_kind(
            &surplus.pairs,
            &surplus.weights,
            n_nodes,
            Kind::default(),
        )?);
        Ok((chunks, Some(per_order * self.absent_weight)))
    }

    fn chunks(
        &self,
        Dyads { mut pairs, weights }: Dyads,
        n_nodes: usize,
        displaced: f32,
    ) -> Result<Vec<Chunk>> {
        let level = |pair: &Pair| {
            (self.informativeness)(self.design.y.get(pair.source as usize).copied().unwrap_or(0.0))
        };
        let (mut chunks, mut next) = (Vec::new(), Some(0.0));
        while let Some(own) = next {
            let others: Vec<Pair> =
                pairs.iter().copied().filter(|pair| level(pair) != own).collect();
            pairs.retain(|pair| level(pair) == own);
            let kind = Kind { is_informative: own > 0.0, displaced, ..Kind::default() };
            chunks.extend(self.chunks_of_kind(&pairs, &weights, n_nodes, kind)?);
            (next, pairs) = (others.first().map(level), others);
        }
        Ok(chunks)
    }

    fn chunks_of_kind(
        &self,
        pairs: &[Pair],
        weights: &[f32],
        n_nodes: usize,
        kind: Kind,
    ) -> Result<Vec<Chunk>> {
        let design = self.design;
        let value = |row: usize, column: usize| match (row.checked_sub(design.y.len()), column) {
            (Some(absent), WEIGHT) => weights[absent],
            (Some(_), _) => 0.0,
            (None, WEIGHT) => design.weight_of(row) as f32,
            (None, OUTCOME) => design.y[row] as f32,
            (None, OFFSET) => design.offset.map_or(0.0, |offset| offset[row] as f32),
            (None, _) => design.covariate(row, column - COVARIATES) as f32,
        };
        let per_node =
            if kind.is_informative { INFORMATIVE_DYADS_PER_NODE } else { DYADS_PER_NODE };
        let n_chunks = pairs.len().div_ceil(DYADS_PER_CHUNK.max(per_node * n_nodes)).max(1);
        // A few long chunks must divide evenly among the threads.
        let n_chunks = if per_node * n_nodes > DYADS_PER_CHUNK {
            n_chunks.next_power_of_two()
        } else {
            n_chunks
        };
        let chunk = |index: usize| {
            self.monitor.check()?;
            let pairs =
                &pairs[index * pairs.len() / n_chunks..(index + 1) * pairs.len() / n_chunks];
            let chunk =
                Chunk::new(&tiles::plan(pairs, n_nodes), COVARIATES + design.d.len(), kind, value);
            let is_finite =
                chunk.values.iter().all(|pack| pack.0.iter().all(|value| value.is_finite()));
            require(is_finite, "dyad covariates, offsets and weights must be finite")?;
            Ok(chunk)
        };
        (0..n_chunks).into_par_iter().map(chunk).collect()
    }
}
