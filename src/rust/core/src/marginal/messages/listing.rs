//! Which dyads have messages of their own, and where those are kept.

use crate::network::tiles::WEIGHT;
use crate::network::{Rows, NO_TWIN};
use crate::numeric::vector::groups::triangle;
use std::ops::Range;

/// The listed dyads of one side.
#[derive(Default)]
pub struct List {
    starts: Vec<usize>,
    /// In the side's rows.
    pub entries: Vec<u32>,
    /// Where each node's first message is, and each entry's twin's.
    pub slots: Vec<usize>,
    pub twin_slots: Vec<usize>,
    /// For every entry of the rows, its weight unless it is listed. Empty if all are.
    pub weak: Vec<f32>,
}

impl List {
    #[inline(always)]
    pub fn of(&self, node: usize) -> Range<usize> {
        self.starts[node]..self.starts[node + 1]
    }

    /// Each of a node's entries, with the place of its message.
    pub fn messages(&self, node: usize, k: usize) -> impl Iterator<Item = (u32, usize)> + '_ {
        self.entries[self.of(node)].iter().copied().zip((self.slots[node]..).step_by(k))
    }
}

/// A node's values lie together: the roots of its mean, its covariance, and the roots of its messages.
pub struct Listing {
    pub lists: Vec<List>,
    /// Each node's first value, and then the number of values.
    pub blocks: Vec<usize>,
}

impl Listing {
    /// Each side has its rows, the side opposite, and whether each entry asks to be listed. A dyad is, if
    /// either end asks.
    pub fn new(k: usize, n_nodes: usize, sides: &[(&Rows, usize, Vec<bool>)]) -> Self {
        let mut lists: Vec<List> =
            sides.iter().map(|_| List { starts: vec![0], ..List::default() }).collect();
        let mut slots: Vec<Vec<usize>> =
            sides.iter().map(|own| vec![0; own.0.twins.len()]).collect();
        let (mut blocks, mut next) = (vec![0], 0);
        for node in 0..n_nodes {
            next += k + triangle(k);
            for (((rows, opposite, asks), list), slots) in
                sides.iter().zip(&mut lists).zip(&mut slots)
            {
                list.slots.push(next);
                for entry in rows.of(node).filter(|&entry| rows.twins[entry] != NO_TWIN) {
                    if asks[entry] || sides[*opposite].2[rows.twins[entry] as usize] {
                        list.entries.push(entry as u32);
                        slots[entry] = next;
                        next += k;
                    }
                }
                list.starts.push(list.entries.len());
            }
            blocks.push(next);
        }
        for ((rows, opposite, _), list) in sides.iter().zip(&mut lists) {
            list.entries.shrink_to_fit();
            let twin_slot = |&entry: &u32| slots[*opposite][rows.twins[entry as usize] as usize];
            list.twin_slots = list.entries.iter().map(twin_slot).collect();
            let mut weak = rows.columns[WEIGHT].clone();
            list.entries.iter().for_each(|&entry| weak[entry as usize] = 0.0);
            if weak.iter().any(|&weight| weight > 0.0) {
                list.weak = weak;
            }
        }
        Self { lists, blocks }
    }
}
