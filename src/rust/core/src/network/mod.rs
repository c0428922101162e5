//! A network over time, laid out period by period for the kernels.

mod design;
pub mod ends;
pub mod tiles;

pub use design::Design;

use crate::error::{require, Result};
use crate::monitor::Monitor;
use ndarray::{s, Array1, Array2};
use rayon::prelude::*;
use std::ops::Range;
use tiles::{Chunk, Dyad, Pair, COVARIATES, OFFSET, OUTCOME, WEIGHT};

/// Each chunk returns sums for all the nodes of its period, so it must outweigh them.
const TILES_PER_NODE: usize = 2;
const TILES_PER_CHUNK: usize = 768;

pub struct Period {
    /// Its node-periods, among those of the whole network.
    pub nodes: Range<usize>,
    pub node_id: Vec<u32>,
    /// Node covariates: columns × nodes.
    pub x: Array2<f64>,
    /// Observed dyads of each node, as sender or receiver.
    pub n_dyads: Array1<f64>,
    /// The dyads with an outcome above zero.
    pub ties: Vec<Dyad>,
    /// Never empty, though a chunk may be.
    pub chunks: Vec<Chunk>,
}

pub struct Network {
    pub directed: bool,
    pub n_dyad_covariates: usize,
    pub periods: Vec<Period>,
}

impl Network {
    /// Lays out the given rows of a checked design. Outcomes that are `informative` get chunks
    /// of their own.
    pub fn new(
        design: &Design,
        rows: &[u32],
        informative: impl Fn(f64) -> bool + Sync,
        monitor: &Monitor,
    ) -> Result<Self> {
        let mut rows_by_period = vec![Vec::new(); design.n_periods];
        for &row in rows {
            rows_by_period[design.node_period[design.sender[row as usize] as usize] as usize]
                .push(row);
        }
        let first_node =
            |t: usize| design.node_period.partition_point(|&period| (period as usize) < t);
        let periods = rows_by_period.into_par_iter().enumerate().map(|(t, rows)| {
            Period::new(design, first_node(t)..first_node(t + 1), &rows, &informative, monitor)
        });
        Ok(Self {
            directed: design.directed,
            n_dyad_covariates: design.d.nrows(),
            periods: periods.collect::<Result<_>>()?,
        })
    }

    pub fn n_node_periods(&self) -> usize {
        self.periods.last().map_or(0, |period| period.nodes.end)
    }

    pub fn n_dyads(&self) -> f64 {
        self.periods.iter().map(|period| period.n_dyads.sum() / 2.0).sum()
    }

    /// The mean outcome, kept off 0 and 1.
    pub fn density(&self) -> f64 {
        let ties = self.periods.iter().flat_map(|period| &period.ties);
        (ties.map(|tie| tie.outcome).sum::<f64>() + 0.5) / (self.n_dyads() + 1.0)
    }

    /// Distinct nodes, over all periods.
    pub fn n_ids(&self) -> usize {
        let ids = self.periods.iter().flat_map(|period| &period.node_id);
        ids.max().map_or(0, |&id| id as usize + 1)
    }
}

impl Period {
    fn new(
        design: &Design,
        nodes: Range<usize>,
        rows: &[u32],
        informative: impl Fn(f64) -> bool,
        monitor: &Monitor,
    ) -> Result<Self> {
        let pairs = sorted_pairs(design, nodes.start as u32, rows)?;
        let (rare, common): (Vec<Pair>, Vec<Pair>) =
            pairs.into_iter().partition(|pair| informative(design.y[pair.source as usize]));
        let mut chunks = chunks_of(design, &common, nodes.len(), false, monitor)?;
        if !rare.is_empty() {
            chunks.extend(chunks_of(design, &rare, nodes.len(), true, monitor)?);
        }
        let mut n_dyads = Array1::zeros(nodes.len());
        let mut ties = Vec::new();
        chunks.iter().flat_map(Chunk::dyads).for_each(|dyad| {
            n_dyads[dyad.sender] += 1.0;
            n_dyads[dyad.receiver] += 1.0;
            if dyad.outcome > 0.0 {
                ties.push(dyad);
            }
        });
        Ok(Self {
            node_id: design.node_id[nodes.clone()].to_vec(),
            x: design.x.slice(s![.., nodes.clone()]).as_standard_layout().into_owned(),
            nodes,
            n_dyads,
            ties,
            chunks,
        })
    }

    pub fn n_nodes(&self) -> usize {
        self.nodes.len()
    }

    pub fn dyads(&self) -> impl Iterator<Item = Dyad> + '_ {
        self.chunks.iter().flat_map(Chunk::dyads)
    }
}

/// The first node of an undirected pair is its sender, whichever way its row has it.
fn sorted_pairs(design: &Design, first_node: u32, rows: &[u32]) -> Result<Vec<Pair>> {
    let pair = |&source: &u32| {
        let p = design.sender[source as usize] - first_node;
        let q = design.receiver[source as usize] - first_node;
        let (sender, receiver) = if design.directed || p < q { (p, q) } else { (q, p) };
        Pair { sender, receiver, source }
    };
    let key = |pair: &Pair| u64::from(pair.sender) << 32 | u64::from(pair.receiver);
    let mut pairs: Vec<Pair> = rows.iter().map(pair).collect();
    pairs.sort_unstable_by_key(key);
    require(pairs.windows(2).all(|two| key(&two[0]) != key(&two[1])), "a dyad occurs twice")?;
    Ok(pairs)
}

fn chunks_of(
    design: &Design,
    pairs: &[Pair],
    n_nodes: usize,
    is_informative: bool,
    monitor: &Monitor,
) -> Result<Vec<Chunk>> {
    let value = |row: usize, column: usize| match column {
        WEIGHT => 1.0,
        OUTCOME => design.y[row] as f32,
        OFFSET => design.offset.map_or(0.0, |offset| offset[row] as f32),
        _ => {
            let j = column - COVARIATES;
            ((design.d[[j, row]] - design.d_centre[j]) / design.d_scale[j]) as f32
        }
    };
    let plans = tiles::plan(pairs, n_nodes);
    let n_chunks = plans.len().div_ceil(TILES_PER_CHUNK.max(TILES_PER_NODE * n_nodes)).max(1);
    let chunk = |index: usize| {
        monitor.check()?;
        let plans = &plans[index * plans.len() / n_chunks..(index + 1) * plans.len() / n_chunks];
        let chunk = Chunk::new(plans, COVARIATES + design.d.nrows(), is_informative, value);
        let is_finite =
            chunk.values.iter().all(|pack| pack.0.iter().all(|value| value.is_finite()));
        require(is_finite, "dyad covariates and offsets must be finite")?;
        Ok(chunk)
    };
    (0..n_chunks).into_par_iter().map(chunk).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::network;
    use rand::{Rng, SeedableRng};

    #[test]
    fn tiles_hold_each_observed_dyad_once_at_any_density() {
        let random = &mut crate::parallel::Random::seed_from_u64(3);
        for (n, density) in [(2, 1.0), (7, 1.0), (9, 0.9), (33, 0.5), (150, 0.03), (150, 0.95)] {
            let pairs = (0..n * n).map(|pair| (pair / n, pair % n)).filter(|(p, q)| p != q);
            let observed = pairs.filter(|_| random.random_bool(density));
            let dyads: Vec<_> =
                observed.map(|(p, q)| (0, p, q, f64::from((p + 2 * q) % 5 == 0))).collect();
            let network = network(&[n], &dyads, true, true);
            let period = &network.periods[0];
            let mut found: Vec<_> =
                period.dyads().map(|dyad| (0, dyad.sender, dyad.receiver, dyad.outcome)).collect();
            found.sort_by_key(|&(_, p, q, _)| (p, q));
            assert_eq!(found, dyads);
            assert_eq!(period.n_dyads.sum(), 2.0 * dyads.len() as f64);
        }
    }
}
