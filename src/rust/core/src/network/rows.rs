//! Each node's dyads in a row, so that a node can be updated from its own row alone.

use super::tiles::{Chunk, COVARIATES, OFFSET, OUTCOME, WEIGHT};

/// Vectors may read this far past the last entry.
pub const SPARE: usize = 16;
/// A row with one dyad for so many of the nodes that it spans is faster to read with its gaps filled.
const WIDEST_GAPS: usize = 3;
/// The twin of an entry that fills a gap.
pub const NO_TWIN: u32 = u32::MAX;

/// The dyads that the nodes of a period send, or receive, or in an undirected network have. Each dyad has
/// an entry at both of its ends.
pub struct Rows {
    /// Each node's first entry, and then the number of entries.
    pub starts: Vec<usize>,
    /// Whether a node's partners are consecutive.
    pub is_run: Vec<bool>,
    pub partners: Vec<u32>,
    /// The same dyad's entry at its other end.
    pub twins: Vec<u32>,
    /// As in a tile.
    pub columns: Vec<Vec<f32>>,
    /// The weight with which the period's aggregate has counted each as a non-tie, if there is one.
    pub displaced: Vec<f32>,
    /// No outcome is a fraction.
    pub is_binary: bool,
}

impl Rows {
    /// For the senders and the receivers, or one for both.
    pub(super) fn all(
        chunks: &[Chunk],
        n_nodes: usize,
        directed: bool,
        has_aggregate: bool,
    ) -> Vec<Self> {
        let (last, dyads) = (usize::from(directed), || chunks.iter().flat_map(Chunk::dyads));
        // A partner, and twice the dyad's number plus its end.
        let mut ends = vec![vec![Vec::<[u32; 2]>::new(); n_nodes]; last + 1];
        let mut n_ends = 0;
        dyads().for_each(|dyad| {
            ends[0][dyad.sender].push([dyad.receiver as u32, n_ends]);
            ends[last][dyad.receiver].push([dyad.sender as u32, n_ends + 1]);
            n_ends += 2;
        });
        let mut places = vec![0; n_ends as usize];
        let mut sides: Vec<Self> = ends
            .into_iter()
            .map(|own| Self::blank(own, &mut places, &chunks[0], has_aggregate))
            .collect();
        let mut places = places.chunks_exact(2);
        for chunk in chunks {
            for (dyad, places) in chunk.dyads().zip(&mut places) {
                for (end, side) in [(0, 0), (1, last)] {
                    let (rows, at) = (&mut sides[side], places[end] as usize);
                    rows.twins[at] = places[1 - end];
                    for column in [OUTCOME, OFFSET].into_iter().chain(COVARIATES..chunk.width) {
                        rows.columns[column][at] = chunk.value(dyad.slot, column);
                    }
                    rows.columns[WEIGHT][at] = dyad.weight.max(0.0) as f32;
                    if has_aggregate {
                        rows.displaced[at] = chunk.kind.displaced - dyad.weight.min(0.0) as f32;
                    }
                    rows.is_binary &= chunk.kind.is_binary;
                }
            }
        }
        sides
    }

    /// Gives each of the nodes' `ends` its place.
    fn blank(
        ends: Vec<Vec<[u32; 2]>>,
        places: &mut [u32],
        like: &Chunk,
        has_aggregate: bool,
    ) -> Self {
        let (mut starts, mut is_run, mut partners) = (vec![0], Vec::new(), Vec::new());
        for mut row in ends {
            row.sort_unstable();
            let span = row.first().zip(row.last()).map_or(0..0, |(a, b)| a[0]..b[0] + 1);
            let fills = !has_aggregate
                && span.len() <= WIDEST_GAPS * row.len()
                && row.windows(2).all(|two| two[0][0] < two[1][0]);
            for (index, [partner, end]) in (0..).zip(&row) {
                places[*end as usize] =
                    partners.len() as u32 + if fills { partner - span.start } else { index };
            }
            match fills {
                true => partners.extend(span),
                false => partners.extend(row.iter().map(|own| own[0])),
            }
            starts.push(partners.len());
            is_run.push(fills);
        }
        let length = partners.len() + SPARE;
        partners.resize(length, 0);
        partners.shrink_to_fit();
        Self {
            starts,
            is_run,
            partners,
            twins: vec![NO_TWIN; length],
            columns: (0..like.width).map(|_| vec![0.0; length]).collect(),
            displaced: vec![0.0; length * usize::from(has_aggregate)],
            is_binary: true,
        }
    }

    pub fn of(&self, node: usize) -> std::ops::Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }
}
