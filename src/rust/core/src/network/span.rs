//! The dyads that one vector holds: part of a tile, a whole one, or two.

use super::sums::NodeSums;
use super::table::NodeTable;
use super::tiles::{Chunk, Pack, Tile, LANES};
use crate::numeric::vector::{Lanes, Spanning, Square};
use std::ops::Range;

/// The lanes of a tile from `lane` on.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    /// The tile's, within its chunk.
    pub index: usize,
    pub tile: &'a Tile,
    pub columns: &'a [Pack],
    pub lane: usize,
}

/// Only the first [`Spanning::PARTS`] count.
#[derive(Clone, Copy)]
pub struct Span<'a>(pub [Part<'a>; 2]);

/// A chunk, cut into spans.
pub struct Spans<'a> {
    chunk: &'a Chunk,
    /// The columns, all zero, with which the last tile stands in for one that is missing.
    blank: Vec<Pack>,
}

impl<'a> Spans<'a> {
    pub fn new(chunk: &'a Chunk) -> Self {
        Self { chunk, blank: vec![Pack::default(); chunk.width] }
    }

    #[inline(always)]
    pub fn count<V: Spanning>(&self) -> usize {
        (self.chunk.tiles.len() * LANES).div_ceil(V::WIDTH)
    }

    #[inline(always)]
    fn part(&self, slot: usize) -> Part<'_> {
        let Chunk { tiles, values, width, .. } = self.chunk;
        let (index, lane) = (slot / LANES, slot % LANES);
        match tiles.get(index) {
            Some(tile) => Part { index, tile, columns: &values[index * width..][..*width], lane },
            None => Part { index: index - 1, tile: &tiles[index - 1], columns: &self.blank, lane },
        }
    }

    /// A pass reads its chunk in bursts, which the processor does not foresee by itself.
    #[inline(always)]
    pub fn prefetch<V: Spanning>(&self, zero: V, number: usize) {
        let (Chunk { tiles, values, width, .. }, first) = (self.chunk, number * V::WIDTH / LANES);
        let Some(tiles) = tiles.get(first..first + V::PARTS) else { return };
        for tile in tiles {
            zero.prefetch(tile);
        }
        // Two packs share a cache line.
        for pack in values[first * width..][..V::PARTS * width].chunks(2) {
            zero.prefetch(&pack[0]);
        }
    }

    #[inline(always)]
    pub fn get<V: Spanning>(&self, number: usize) -> Span<'_> {
        let first = self.part(number * V::WIDTH);
        Span([first, if V::PARTS == 1 { first } else { self.part(number * V::WIDTH + LANES) }])
    }
}

impl Span<'_> {
    #[inline(always)]
    pub fn column<V: Spanning>(&self, zero: V, column: usize) -> V {
        let mut parts = zero.split();
        for n in 0..V::PARTS {
            parts[n] = parts[n].load(&self.0[n].columns[column].0[self.0[n].lane..]);
        }
        zero.join(parts)
    }

    /// A row of the `nodes`, at the senders and at the receivers.
    #[inline(always)]
    pub fn gather<V: Spanning>(&self, zero: V, nodes: &NodeTable, row: usize) -> [V; 2] {
        let [mut senders, mut receivers] = [zero.split(); 2];
        for n in 0..V::PARTS {
            let Part { tile, lane, .. } = self.0[n];
            [[senders[n], receivers[n]]] = nodes.gather(senders[n], row, (tile, lane));
        }
        [zero.join(senders), zero.join(receivers)]
    }

    /// Hands each of the first `n_rows` to `put`, with its number.
    #[inline(always)]
    pub fn gather_rows<V: Spanning>(
        &self,
        zero: V,
        (nodes, n_rows): (&NodeTable, usize),
        mut put: impl FnMut(usize, [V; 2]),
    ) {
        let [mut senders, mut receivers] = [zero.split(); 2];
        if self.0[..V::PARTS].iter().all(|part| part.tile.is_run) {
            for row in 0..n_rows {
                for n in 0..V::PARTS {
                    let Part { tile, lane, .. } = self.0[n];
                    [senders[n], receivers[n]] = nodes.gather_run(senders[n], row, (tile, lane));
                }
                put(row, [zero.join(senders), zero.join(receivers)]);
            }
            return;
        }
        let n_packed = if V::Part::WIDTH == LANES { n_rows.min(LANES) } else { 0 };
        let mut squares = [[Square::default(); 2]; 2];
        for n in 0..if n_packed > 0 { V::PARTS } else { 0 } {
            squares[n] = nodes.gather_square(senders[n], self.0[n].tile);
        }
        for row in 0..n_packed {
            for n in 0..V::PARTS {
                senders[n] = senders[n].load(&squares[n][0][row]);
                receivers[n] = receivers[n].load(&squares[n][1][row]);
            }
            put(row, [zero.join(senders), zero.join(receivers)]);
        }
        for row in n_packed..n_rows {
            put(row, self.gather(zero, nodes, row));
        }
    }

    /// See [`NodeTable::gather_activity`].
    #[inline(always)]
    pub fn activity<V: Spanning>(&self, zero: V, nodes: &NodeTable, rows: Range<usize>) -> V {
        let mut parts = zero.split();
        for n in 0..V::PARTS {
            let Part { tile, lane, .. } = self.0[n];
            parts[n] = nodes.gather_activity(parts[n], rows.clone(), (tile, lane));
        }
        zero.join(parts)
    }

    /// Writes the `values` to their tiles' places among `packs`, which has as many for each tile.
    #[inline(always)]
    pub fn store<V: Spanning>(&self, values: &[V], packs: &mut [Pack]) {
        // A blank part goes first, so that the tile that it stands in for has the last word.
        for n in (0..V::PARTS).rev() {
            let Part { index, lane, .. } = self.0[n];
            for (pack, value) in packs[index * values.len()..].iter_mut().zip(values) {
                value.split()[n].store(&mut pack.0[lane..]);
            }
        }
    }

    /// Adds to the rows of `sums` from the `first` on, at the senders and at the receivers.
    #[inline(always)]
    pub fn scatter<V: Spanning>(
        &self,
        sums: &mut NodeSums<V::Part>,
        first: usize,
        rows: &[[V; 2]],
    ) {
        for n in 0..V::PARTS {
            let Part { tile, lane, .. } = self.0[n];
            sums.enter(tile);
            sums.add_each(
                (tile, lane),
                first..first + rows.len(),
                #[inline(always)]
                |row| [rows[row][0].split()[n], rows[row][1].split()[n]],
            );
        }
    }
}
