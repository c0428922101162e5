//! Multiplies many vectors at once by the Hessian's blocks between the two ends of each dyad.

use crate::network::tiles::{Chunk, Pack, LANES, WEIGHT};
use crate::numeric::vector::{GroupKernel, Lanes};

pub struct Coupling<'a> {
    pub chunk: &'a Chunk,
    pub between_ends: &'a [Pack],
    /// By node, then by group, `width` values. The width is a multiple of [`LANES`].
    pub vectors: &'a [f32],
    pub width: usize,
}

impl GroupKernel for Coupling<'_> {
    /// Laid out as the vectors are.
    type Output = Vec<f32>;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Vec<f32> {
        let Self { chunk, between_ends, vectors, width } = self;
        let mut product = vec![0.0; vectors.len()];
        for ((tile, columns), blocks) in chunk.iter().zip(between_ends.chunks_exact(k * k)) {
            for lane in (0..LANES).filter(|&lane| columns[WEIGHT].0[lane] != 0.0) {
                let ends = [tile.senders[lane], tile.receivers[lane]];
                for end in 0..2 {
                    let from = &vectors[ends[1 - end] as usize * k * width..][..k * width];
                    let to = &mut product[ends[end] as usize * k * width..][..k * width];
                    for column in (0..width).step_by(V::WIDTH) {
                        let mut sums = [zero; CAP];
                        for g in 0..k {
                            sums[g] = zero.load(&to[g * width + column..]);
                        }
                        for h in 0..k {
                            let value = zero.load(&from[h * width + column..]);
                            for g in 0..k {
                                let block = &blocks[if end == 0 { g * k + h } else { h * k + g }];
                                sums[g] = zero.splat(block.0[lane]).mul_add(value, sums[g]);
                            }
                        }
                        for g in 0..k {
                            sums[g].store(&mut to[g * width + column..]);
                        }
                    }
                }
            }
        }
        product
    }
}
