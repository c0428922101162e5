//! Multiplies many vectors at once by the Hessian's blocks between the two ends of each dyad.

use super::hessian::n_between_ends;
use crate::marginal::terms::activity_at;
use crate::network::tiles::{Chunk, Pack, LANES, WEIGHT};
use crate::numeric::vector::{GroupKernel, Lanes};

pub struct Coupling<'a> {
    pub chunk: &'a Chunk,
    pub between_ends: &'a [Pack],
    /// By node, then by group and activity, `width` values. The width is a multiple of [`LANES`].
    pub vectors: &'a [f32],
    pub width: usize,
    pub n_activities: usize,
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
        let Self { chunk, between_ends, vectors, width, n_activities } = self;
        let (size, per_tile) = ((k + n_activities) * width, n_between_ends(k, n_activities));
        let mut product = vec![0.0; vectors.len()];
        for ((tile, columns), blocks) in chunk.iter().zip(between_ends.chunks_exact(per_tile)) {
            for lane in (0..LANES).filter(|&lane| columns[WEIGHT].0[lane] != 0.0) {
                let ends = [tile.senders[lane], tile.receivers[lane]];
                // A sample's dyads reach nodes outside it, which have no vectors.
                if ends[0].max(ends[1]) as usize * size >= vectors.len() {
                    continue;
                }
                for end in 0..2 {
                    let from = &vectors[ends[1 - end] as usize * size..][..size];
                    let to = &mut product[ends[end] as usize * size..][..size];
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
                        if n_activities > 0 {
                            let row = |end| (k + activity_at(end, n_activities)) * width + column;
                            let (own, other) =
                                (&mut to[row(end)..], zero.load(&from[row(1 - end)..]));
                            let mut sum = zero
                                .splat(blocks[(k + 2) * k].0[lane])
                                .mul_add(other, zero.load(own));
                            for g in 0..k {
                                sums[g] = zero
                                    .splat(blocks[(k + end) * k + g].0[lane])
                                    .mul_add(other, sums[g]);
                                let value = zero.load(&from[g * width + column..]);
                                sum = zero
                                    .splat(blocks[(k + 1 - end) * k + g].0[lane])
                                    .mul_add(value, sum);
                            }
                            sum.store(own);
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
