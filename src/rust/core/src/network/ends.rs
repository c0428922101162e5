//! Moving values between nodes and the lanes of a tile: gathering them, and summing back.

use super::tiles::{padded, Tile, LANES};
use crate::numeric::vector::Lanes;
use ndarray::{s, Array2, ArrayView1};
use std::ops::Range;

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

    /// The table of these `nodes`, in their order.
    pub fn select(&self, nodes: &[u32]) -> Self {
        let (stride, n_nodes) = (padded(nodes.len()), nodes.len());
        let mut values = vec![1.0; stride * self.n_rows()];
        for (to, from) in values.chunks_exact_mut(stride).zip(self.values.chunks_exact(self.stride))
        {
            to.iter_mut().zip(nodes).for_each(|(to, &node)| *to = from[node as usize]);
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
            let (sender, receivers) = (tile.senders[0] as usize, tile.receivers[0] as usize + lane);
            for n in 0..N {
                let start = (first + n) * self.stride;
                let run = &self.values[start + receivers..start + receivers + V::WIDTH];
                ends[n] = [zero.splat(self.values[start + sender]), zero.load(run)];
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

/// Rows of sums over the dyads of each node, within one chunk. Those of a scattered tile's nodes past
/// the last are thrown away.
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
        let stride = padded(n_nodes) + LANES;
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
        self.add_each(
            (tile, lane),
            0..ends.len(),
            #[inline(always)]
            |row| ends[row],
        );
    }

    /// The same for some `rows`. `ends` gives the values of each, counted from the first.
    #[inline(always)]
    pub fn add_each(
        &mut self,
        (tile, lane): (&Tile, usize),
        rows: Range<usize>,
        ends: impl Fn(usize) -> [V; 2],
    ) {
        let (stride, n_rows) = (self.stride, rows.len());
        let all = &mut self.values[rows.start * stride..rows.end * stride];
        let pending = &mut self.pending[rows];
        if tile.is_run {
            let first = tile.receivers[0] as usize + lane;
            for row in 0..n_rows {
                let ([sent, received], at) = (ends(row), row * stride + first);
                let sums = &mut all[at..at + V::WIDTH];
                (received + received.load(sums)).store(sums);
                pending[row] = pending[row] + sent;
            }
            return;
        }
        let mut places = [[0; LANES]; 2];
        for at in 0..V::WIDTH {
            // Each lane has a spare place of its own, so that none waits for another.
            let spare = stride - LANES + at;
            places[0][at] = spare.min(tile.senders[lane + at] as usize);
            places[1][at] = spare.min(tile.receivers[lane + at] as usize);
        }
        for row in 0..n_rows {
            let ([sent, received], sums) = (ends(row), &mut all[row * stride..][..stride]);
            let mut values = [[0.0; LANES]; 2];
            sent.store(&mut values[0]);
            received.store(&mut values[1]);
            for at in 0..V::WIDTH {
                sums[places[0][at]] += values[0][at];
                sums[places[1][at]] += values[1][at];
            }
        }
    }

    /// The same for rows of activities, if there are any, which both ends add to a dyad's shift.
    #[inline(always)]
    pub fn add_to_activities(&mut self, tile: &Tile, lane: usize, by_shift: V) {
        let zero = by_shift.constant(0.0);
        match self.pending.len() {
            0 => {}
            1 => self.add(tile, lane, &[[by_shift; 2]]),
            _ => self.add(tile, lane, &[[by_shift, zero], [zero, by_shift]]),
        }
    }

    #[inline(always)]
    pub fn finish(mut self) -> Array2<f32> {
        self.polish();
        let padded = Array2::from_shape_vec((self.pending.len(), self.stride), self.values);
        padded.expect("each row has its stride").slice_move(s![.., ..self.n_nodes])
    }
}
