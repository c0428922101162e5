//! H: minus the Hessian of a period-state's score in its nodes' own variables.

use super::aggregate::AggregateHessian;
use super::coupling::Coupling;
use super::hessian::Hessian;
use super::solve::{values, values_mut, System, NODES_PER_TASK};
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Pack};
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::{Instructions, Small};
use ndarray::{Array1, Array2, Array3};
use rayon::prelude::*;

/// The error allowed in C′H⁻¹C, as a share of what is left of A.
const TOLERANCE: f64 = 1e-4;

pub struct NodeCurvature<'a> {
    pub model: &'a Model<'a>,
    pub chunks: &'a [Chunk],
    pub nodes: &'a NodeTable,
    pub ties: &'a TieModel,
    /// For each chunk, if it was kept.
    pub between_ends: Vec<Option<Vec<Pack>>>,
    pub aggregate: Option<AggregateHessian<'a>>,
    /// Each node's own block, and the inverse of its part in log λ. That is zero where the node cannot
    /// move.
    pub own: Array3<f64>,
    pub own_inverse: Array3<f64>,
    /// The nodes whose own block was not that of a maximum.
    pub held_still: Vec<usize>,
}

/// Overwrites `product` with each node's block times its rows of `vectors`.
pub fn times_blocks(
    instructions: Instructions,
    blocks: &Array3<f64>,
    vectors: &[f64],
    product: &mut [f64],
) {
    let (n_nodes, d, _) = blocks.dim();
    let size = vectors.len() / n_nodes;
    let nodes = product
        .par_chunks_mut(size)
        .zip(values(blocks).par_chunks(d * d))
        .zip(vectors.par_chunks(size));
    nodes.with_min_len(NODES_PER_TASK).for_each(|((product, block), vectors)| {
        instructions.product(Small::new(block, d), vectors, product);
    });
}

impl NodeCurvature<'_> {
    /// The blocks between the ends of the listed dyads, times the rows of `vectors` that they reach.
    fn coupled(&self, vectors: &[f32], width: usize) -> Result<Array1<f32>> {
        let Model { layout, instructions, monitor, .. } = self.model;
        ordered_sum(self.chunks.iter().zip(&self.between_ends), |(chunk, cached)| {
            monitor.check()?;
            let hessian = Hessian {
                chunk,
                nodes: self.nodes,
                n_own: self.nodes.n_nodes,
                shares: None,
                ties: self.ties,
                monitor,
                between_ends_only: true,
            };
            let anew =
                cached.is_none().then(|| layout.block.run(*instructions, hessian)).transpose()?;
            let between_ends = cached
                .as_deref()
                .or(anew.as_ref().map(|anew| &anew.between_ends[..]))
                .unwrap_or_default();
            let coupling = Coupling {
                chunk,
                between_ends,
                vectors,
                width,
                n_activities: layout.n_activities(),
            };
            Ok(Array1::from(instructions.unrolled(layout.n_groups(), true, coupling)))
        })
    }

    /// Overwrites `product`. Both are by node, then variable, then `width` columns.
    pub fn times_flat(&self, vectors: &[f64], width: usize, product: &mut [f64]) -> Result<()> {
        let Model { layout, instructions, .. } = self.model;
        let (size, reached) =
            (self.own.dim().1 * width, (layout.n_groups() + layout.n_activities()) * width);
        let mut single = Vec::with_capacity(self.own.dim().0 * reached);
        for own in vectors.chunks_exact(size) {
            single.extend(own[..reached].iter().map(|&value| value as f32));
        }
        let (coupled, ()) = rayon::join(
            || self.coupled(&single, width),
            || {
                times_blocks(*instructions, &self.own, vectors, product);
                self.aggregate.iter().for_each(|own| own.subtract_times(vectors, width, product));
            },
        );
        let coupled = coupled?.into_raw_vec_and_offset().0;
        for (sums, own) in product.chunks_exact_mut(size).zip(coupled.chunks_exact(reached)) {
            sums.iter_mut().zip(own).for_each(|(sum, &own)| *sum -= f64::from(own));
        }
        Ok(())
    }
}

/// For nodes without effects.
impl System for NodeCurvature<'_> {
    fn times(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) -> Result<()> {
        self.times_flat(values(vectors), vectors.ncols(), values_mut(product))
    }

    fn precondition(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) {
        times_blocks(
            self.model.instructions,
            &self.own_inverse,
            values(vectors),
            values_mut(product),
        );
    }

    fn tolerance(&self, left: f64) -> f64 {
        TOLERANCE * (left + 1.0 / self.model.n_periods() as f64)
    }
}
