//! Sums over the dyads of each node, from the lanes of tiles.

use super::table::by_node;
use super::tiles::{padded, Pack, Tile, LANES};
use crate::numeric::vector::{Lanes, Square};
use ndarray::{s, Array2};
use std::ops::Range;

/// Fewer rows than this are added one by one sooner than they are transposed.
const LEAST_PACKED: usize = 4;

/// Rows of sums over the dyads of each node, within one chunk. Those of a scattered tile's nodes past
/// the last are thrown away.
pub struct NodeSums<V> {
    values: Vec<f32>,
    stride: usize,
    n_nodes: usize,
    /// The sums of the sender of the latest runs, not yet added across lanes.
    pending: Vec<V>,
    sender: usize,
    /// While tiles are scattered, so many of the first rows are summed in a pack for each node.
    n_packed: usize,
    packs: Vec<Pack>,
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
            n_packed: 0,
            packs: Vec::new(),
        }
    }

    /// Call before adding to a new tile.
    #[inline(always)]
    pub fn enter(&mut self, tile: &Tile) {
        if tile.is_run && self.n_packed > 0 {
            self.pack(0);
        }
        if tile.is_run && tile.senders[0] as usize != self.sender {
            self.polish();
            self.sender = tile.senders[0] as usize;
        }
    }

    /// Writes the packed rows back, and packs this many.
    #[inline(never)]
    fn pack(&mut self, n_rows: usize) {
        let (zero, stride) = (self.pending[0], self.stride);
        zero.apart(
            #[inline(always)]
            || {
                for (index, packs) in self.packs.chunks_exact(LANES).enumerate() {
                    let square = zero.transposed(std::array::from_fn(|lane| packs[lane].0));
                    for (row, own) in square[..self.n_packed].iter().enumerate() {
                        self.values[row * stride + index * LANES..][..LANES].copy_from_slice(own);
                    }
                }
                self.packs = if n_rows > 0 { by_node(zero, &self.values, stride) } else { vec![] };
            },
        );
        self.n_packed = n_rows;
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
        if tile.is_run {
            let first = tile.receivers[0] as usize + lane;
            let all = &mut self.values[rows.start * stride..];
            let pending = &mut self.pending[rows];
            for row in 0..n_rows {
                let [sent, received] = ends(row);
                let sums = &mut all[row * stride..][..stride][first..first + V::WIDTH];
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
        let is_packed = V::WIDTH == LANES && rows.start == 0 && n_rows >= LEAST_PACKED;
        let n_packed = if is_packed { n_rows.min(LANES) } else { 0 };
        if rows.start < self.n_packed.max(n_packed) && n_packed != self.n_packed {
            self.pack(n_packed);
        }
        if is_packed {
            let (zero, mut squares) = (self.pending[0], [Square::default(); 2]);
            for row in 0..n_packed {
                let [sent, received] = ends(row);
                sent.store(&mut squares[0][row]);
                received.store(&mut squares[1][row]);
            }
            let squares = [zero.transposed(squares[0]), zero.transposed(squares[1])];
            for at in 0..LANES {
                for end in 0..2 {
                    let sums = &mut self.packs[places[end][at]].0;
                    (zero.load(sums) + zero.load(&squares[end][at])).store(sums);
                }
            }
        }
        let all = &mut self.values[rows.start * stride..];
        for row in n_packed..n_rows {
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
        if self.n_packed > 0 {
            self.pack(0);
        }
        self.polish();
        let padded = Array2::from_shape_vec((self.pending.len(), self.stride), self.values);
        padded.expect("each row has its stride").slice_move(s![.., ..self.n_nodes])
    }
}
