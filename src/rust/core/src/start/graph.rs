//! A sparse adjacency matrix, stored by rows.

use crate::network::Tie;
use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

const ROWS_PER_TASK: usize = 1024;

/// Each node's partners at one end, with the strengths of their ties.
pub struct Rows {
    starts: Vec<usize>,
    entries: Vec<(u32, f32)>,
}

impl Rows {
    fn new(n_nodes: usize, entries: impl Iterator<Item = (u32, u32, f32)> + Clone) -> Self {
        let mut starts = vec![0; n_nodes + 2];
        entries.clone().for_each(|(row, ..)| starts[row as usize + 2] += 1);
        (2..n_nodes + 2).for_each(|row| starts[row] += starts[row - 1]);
        let mut placed = vec![(0, 0.0); starts[n_nodes + 1]];
        entries.for_each(|(row, column, strength)| {
            placed[starts[row as usize + 1]] = (column, strength);
            starts[row as usize + 1] += 1;
        });
        starts.pop();
        Self { starts, entries: placed }
    }

    pub fn of(&self, node: usize) -> &[(u32, f32)] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }

    pub fn degrees(&self) -> Vec<f64> {
        (0..self.starts.len() - 1)
            .map(|node| self.of(node).iter().map(|own| f64::from(own.1)).sum())
            .collect()
    }
}

pub struct Graph {
    pub n_nodes: usize,
    /// By sender and then by receiver, or only one if the ties are undirected.
    pub sides: Vec<Rows>,
}

impl Graph {
    pub fn new(n_nodes: usize, directed: bool, ties: impl Iterator<Item = Tie> + Clone) -> Self {
        let sent = ties.clone().map(|tie| (tie.sender, tie.receiver, tie.strength));
        let received = ties.map(|tie| (tie.receiver, tie.sender, tie.strength));
        let sides = match directed {
            true => vec![Rows::new(n_nodes, sent), Rows::new(n_nodes, received)],
            false => vec![Rows::new(n_nodes, sent.chain(received))],
        };
        Self { n_nodes, sides }
    }

    pub fn is_empty(&self) -> bool {
        self.sides[0].entries.is_empty()
    }

    /// The side on which the partners of this `side` have their rows.
    pub fn other(&self, side: usize) -> usize {
        self.sides.len() - 1 - side
    }

    /// Multiplies each tie by its ends' `factors`, which there are for each side.
    pub fn scale(&mut self, factors: &[Vec<f64>]) {
        for (side, Rows { starts, entries }) in self.sides.iter_mut().enumerate() {
            let others = &factors[factors.len() - 1 - side];
            for (node, own) in factors[side].iter().enumerate() {
                for (partner, strength) in &mut entries[starts[node]..starts[node + 1]] {
                    *strength *= (own * others[*partner as usize]) as f32;
                }
            }
        }
    }

    /// The product is taken in single precision, whose rows are read twice as fast.
    pub fn times(&self, vectors: ArrayView2<f64>, transposed: bool) -> Array2<f64> {
        const STEP: usize = 4;
        let (rows, width) =
            (&self.sides[if transposed { self.other(0) } else { 0 }], vectors.ncols());
        let steps = width.div_ceil(STEP);
        let mut single = vec![[0.0_f32; STEP]; self.n_nodes * steps];
        for (to, from) in single.chunks_exact_mut(steps).zip(vectors.rows()) {
            to.as_flattened_mut().iter_mut().zip(from).for_each(|(to, &from)| *to = from as f32);
        }
        let mut product = vec![0.0; self.n_nodes * width];
        product.par_chunks_mut(width).with_min_len(ROWS_PER_TASK).enumerate().for_each(
            |(node, product)| {
                for (step, product) in product.chunks_mut(STEP).enumerate() {
                    let mut sums = [0.0; STEP];
                    for &(partner, strength) in rows.of(node) {
                        let values = single[partner as usize * steps + step];
                        (0..STEP).for_each(|j| sums[j] += strength * values[j]);
                    }
                    product.iter_mut().zip(sums).for_each(|(to, sum)| *to = sum.into());
                }
            },
        );
        Array2::from_shape_vec((self.n_nodes, width), product)
            .expect("the shape is that of the vectors")
    }
}
