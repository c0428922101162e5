//! The values of nodes, and their way into the lanes of a tile.

use super::tiles::{padded, Pack, Tile, LANES};
use crate::numeric::vector::{Lanes, Square};
use ndarray::ArrayView1;
use std::ops::Range;

/// The first eight rows of some `values` as a pack for each node, so that a scattered tile finds them in
/// one cache line.
#[inline(always)]
pub(super) fn by_node<V: Lanes<f32>>(zero: V, values: &[f32], stride: usize) -> Vec<Pack> {
    let (mut packs, mut square) = (Vec::with_capacity(stride), Square::default());
    for first in (0..stride).step_by(LANES) {
        for (to, row) in square.iter_mut().zip(values.chunks_exact(stride)) {
            to.copy_from_slice(&row[first..first + LANES]);
        }
        packs.extend(zero.transposed(square).map(Pack));
    }
    packs
}

/// Rows of values over the nodes of a period, ready for kernels.
#[derive(Clone)]
pub struct NodeTable {
    values: Vec<f32>,
    stride: usize,
    pub n_nodes: usize,
}

impl NodeTable {
    pub fn new<'a>(n_nodes: usize, rows: impl IntoIterator<Item = ArrayView1<'a, f64>>) -> Self {
        let (stride, rows) = (padded(n_nodes), rows.into_iter());
        let mut values = Vec::with_capacity(rows.size_hint().0 * stride);
        for row in rows {
            match row.as_slice() {
                Some(row) => values.extend(row.iter().map(|&value| value as f32)),
                None => values.extend(row.iter().map(|&value| value as f32)),
            }
            // Unused lanes read the padding, which must be harmless under a logarithm.
            values.resize(values.len() + stride - n_nodes, 1.0);
        }
        Self { values, stride, n_nodes }
    }

    #[inline(always)]
    pub fn n_rows(&self) -> usize {
        self.values.len() / self.stride
    }

    #[inline(always)]
    pub fn get(&self, row: usize, node: usize) -> f32 {
        self.values[row * self.stride + node]
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, node: usize, value: f64) {
        self.values[row * self.stride + node] = value as f32;
    }

    /// The sender's activity plus the receiver's, from the `rows` that have those, if any do.
    #[inline(always)]
    pub fn gather_activity<V: Lanes<f32>>(
        &self,
        zero: V,
        rows: Range<usize>,
        at: (&Tile, usize),
    ) -> V {
        match rows.len() {
            0 => zero,
            1 => {
                let [[sender, receiver]] = self.gather(zero, rows.start, at);
                sender + receiver
            }
            _ => {
                let [[sender, _], [_, receiver]] = self.gather(zero, rows.start, at);
                sender + receiver
            }
        }
    }

    /// A row at the sender and the receivers of a run, from `lane` on.
    #[inline(always)]
    pub fn gather_run<V: Lanes<f32>>(
        &self,
        zero: V,
        row: usize,
        (tile, lane): (&Tile, usize),
    ) -> [V; 2] {
        let row = &self.values[row * self.stride..][..self.stride];
        let first = tile.receivers[0] as usize + lane;
        [zero.splat(row[tile.senders[0] as usize]), zero.load(&row[first..first + V::WIDTH])]
    }

    /// The values of `N` rows from `first` on, at the senders and at the receivers, from `lane` on.
    #[inline(always)]
    pub fn gather<V: Lanes<f32>, const N: usize>(
        &self,
        zero: V,
        first: usize,
        (tile, lane): (&Tile, usize),
    ) -> [[V; 2]; N] {
        let mut ends = [[zero; 2]; N];
        if tile.is_run {
            for n in 0..N {
                ends[n] = self.gather_run(zero, first + n, (tile, lane));
            }
            return ends;
        }
        let rows = &self.values[first * self.stride..];
        for n in 0..N {
            let row = &rows[n * self.stride..][..self.stride];
            let mut values = [[0.0; LANES]; 2];
            for at in 0..V::WIDTH {
                values[0][at] = row[tile.senders[lane + at] as usize];
                values[1][at] = row[tile.receivers[lane + at] as usize];
            }
            ends[n] = [zero.load(&values[0]), zero.load(&values[1])];
        }
        ends
    }
}
