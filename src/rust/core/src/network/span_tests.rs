//! From nodes to lanes and back, against plain indexing.

use super::span::Spans;
use super::sums::NodeSums;
use super::table::NodeTable;
use super::tiles::{pack, plan, Chunk, Kind, Pair, WEIGHT};
use crate::numeric::vector::{GroupKernel, Instructions, Spanning};
use ndarray::Array2;

/// Gives each end of a dyad its partner's values. Rows before the `cut` and from it on are added apart.
struct Swap<'a> {
    chunk: &'a Chunk,
    nodes: &'a NodeTable,
    cut: usize,
}

impl GroupKernel for Swap<'_> {
    type Output = Array2<f32>;
    const SPANS_TILES: bool = true;

    fn run<V: Spanning, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        _: usize,
    ) -> Array2<f32> {
        let (spans, n_rows) = (Spans::new(self.chunk), self.nodes.n_rows());
        let mut sums = NodeSums::new(zero.split()[0], n_rows, self.nodes.n_nodes);
        for span in (0..spans.count::<V>()).map(|number| spans.get::<V>(number)) {
            let (weight, mut rows) = (span.column(zero, WEIGHT), vec![[zero; 2]; n_rows]);
            span.gather_rows(zero, (self.nodes, n_rows), |row, [sender, receiver]| {
                rows[row] = [weight * receiver, weight * sender]
            });
            span.scatter(&mut sums, 0, &rows[..self.cut]);
            span.scatter(&mut sums, self.cut, &rows[self.cut..]);
        }
        sums.finish()
    }
}

#[test]
fn each_end_of_a_dyad_gets_its_partners_values_however_tiles_and_rows_are_arranged() {
    const N: u32 = 37;
    let pairs: Vec<_> = (0..N * N)
        .map(|source| Pair { sender: source / N, receiver: source % N, source })
        .filter(|pair| pair.sender % 9 == 0 || pair.source % 11 == 0)
        .collect();
    // Twice over, so that runs also follow scattered tiles.
    let plans = plan(&pairs, N as usize).repeat(2);
    let (tiles, values) = (plans.iter().map(|plan| plan.0).collect(), pack(&plans, 1, |_, _| 1.0));
    let chunk = &Chunk { tiles, values, width: 1, kind: Kind::default() };
    assert!(chunk.tiles.windows(2).any(|two| !two[0].is_run && two[1].is_run));
    for (n_rows, cut) in [(2, 1), (4, 4), (7, 5), (8, 8), (11, 2), (11, 9)] {
        let values = Array2::from_shape_fn((n_rows, N as usize), |(r, i)| (100 * r + i) as f64);
        let mut expected = Array2::zeros(values.dim());
        for pair in &pairs {
            let [p, q] = [pair.sender, pair.receiver].map(|node| node as usize);
            expected.column_mut(p).scaled_add(2.0, &values.column(q));
            expected.column_mut(q).scaled_add(2.0, &values.column(p));
        }
        let mut nodes = NodeTable::new(N as usize, values.rows());
        for instructions in Instructions::available() {
            let swap = |nodes: &_| instructions.unrolled(1, false, Swap { chunk, nodes, cut });
            nodes.set(0, 11, -1.0);
            assert_ne!(swap(&nodes).mapv(f64::from), expected);
            nodes.set(0, 11, values[[0, 11]]);
            assert_eq!(swap(&nodes).mapv(f64::from), expected, "{instructions:?}, {n_rows}, {cut}");
        }
    }
}
