//! Moving values between nodes and the lanes of a tile: gathering them, and summing back.

use super::tiles::{padded, Tile, LANES};
use crate::numeric::vector::Lanes;
use ndarray::{s, Array2, ArrayView1};

/// Rows of values over the nodes of a period, ready for kernels.
pub struct NodeTable {
    values: Vec<f32>,
    stride: usize,
    pub n_nodes: usize,
}

impl NodeTable {
    pub fn new<'a>(n_nodes: usize, rows: impl IntoIterator<Item = ArrayView1<'a, f64>>) -> Self {
        let stride = padded(n_nodes);
        let mut values = Vec::new();
        for row in rows {
            values.extend(row.iter().map(|&value| value as f32));
            // Unused lanes read the padding, which must be harmless under a logarithm.
            values.resize(values.len() + stride - n_nodes, 1.0);
        }
        Self { values, stride, n_nodes }
    }

    #[inline(always)]
    pub fn n_rows(&self) -> usize {
        self.values.len() / self.stride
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
        let rows = &self.values[first * self.stride..];
        if tile.is_run {
            let (sender, receivers) = (tile.senders[0] as usize, tile.receivers[0] as usize + lane);
            for n in 0..N {
                let row = &rows[n * self.stride..][..self.stride];
                ends[n] = [zero.splat(row[sender]), zero.load(&row[receivers..])];
            }
            return ends;
        }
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

/// Rows of sums over the dyads of each node, within one chunk.
pub struct NodeSums<V> {
    values: Vec<f32>,
    stride: usize,
    n_nodes: usize,
    /// The sums of the sender of the latest runs, not yet added across lanes.
    pending: Vec<V>,
    sender: usize,
}

impl<V: Lanes<f32>> NodeSums<V> {
    #[inline(always)]
    pub fn new(zero: V, n_rows: usize, n_nodes: usize) -> Self {
        let stride = padded(n_nodes);
        Self {
            values: vec![0.0; n_rows * stride],
            stride,
            n_nodes,
            pending: vec![zero; n_rows],
            sender: 0,
        }
    }

    /// Call before adding to a new tile.
    #[inline(always)]
    pub fn enter(&mut self, tile: &Tile) {
        if tile.is_run && tile.senders[0] as usize != self.sender {
            self.polish();
            self.sender = tile.senders[0] as usize;
        }
    }

    #[inline(always)]
    fn polish(&mut self) {
        for (row, pending) in self.pending.iter_mut().enumerate() {
            self.values[row * self.stride + self.sender] += pending.sum() as f32;
            *pending = pending.constant(0.0);
        }
    }

    /// Adds to each row at the senders and at the receivers, from `lane` on.
    #[inline(always)]
    pub fn add(&mut self, tile: &Tile, lane: usize, ends: &[[V; 2]]) {
        let rows = ends.iter().zip(self.values.chunks_exact_mut(self.stride));
        if tile.is_run {
            let first = tile.receivers[0] as usize + lane;
            for ((&[sent, received], sums), pending) in rows.zip(&mut self.pending) {
                let receivers = &mut sums[first..];
                (received + received.load(receivers)).store(receivers);
                *pending = *pending + sent;
            }
            return;
        }
        for ([sent, received], sums) in rows {
            let mut values = [[0.0; LANES]; 2];
            sent.store(&mut values[0]);
            received.store(&mut values[1]);
            for at in 0..V::WIDTH {
                sums[tile.senders[lane + at] as usize] += values[0][at];
                sums[tile.receivers[lane + at] as usize] += values[1][at];
            }
        }
    }

    #[inline(always)]
    pub fn finish(mut self) -> Array2<f32> {
        self.polish();
        let padded = Array2::from_shape_vec((self.pending.len(), self.stride), self.values);
        padded.expect("each row has its stride").slice_move(s![.., ..self.n_nodes])
    }
}
