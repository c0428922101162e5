//! Conjugate gradients with the curvature in a period-state's log λ, which is never formed.

use super::aggregate::AggregateHessian;
use super::coupling::Coupling;
use super::hessian::Hessian;
use crate::error::Result;
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::network::ends::NodeTable;
use crate::network::tiles::{Chunk, Pack};
use crate::numeric::parallel::ordered_sum;
use ndarray::{Array1, Array2, Array3, Zip};
use rayon::prelude::*;

/// The error allowed in C′H⁻¹C, as a share of what is left of A.
const TOLERANCE: f64 = 1e-4;
const NODES_PER_TASK: usize = 1024;

/// Minus the Hessian in the log λ of a period-state.
pub struct NodeCurvature<'a> {
    pub model: &'a Model<'a>,
    pub chunks: &'a [Chunk],
    pub nodes: &'a NodeTable,
    pub ties: &'a TieModel,
    /// For each chunk, if it was kept.
    pub between_ends: Vec<Option<Vec<Pack>>>,
    pub aggregate: Option<AggregateHessian>,
    /// Each node's own block, and its inverse. That is zero where the node cannot move.
    pub own: Array3<f64>,
    pub own_inverse: Array3<f64>,
    /// The nodes whose own block was not that of a maximum.
    pub n_held_still: usize,
}

pub struct Solved {
    pub solution: Array2<f64>,
    pub residual: Array2<f64>,
    /// Whether all the curvature met was positive.
    pub is_definite: bool,
    /// Whether every other column reached the tolerance.
    pub converged: bool,
}

fn values<D: ndarray::Dimension>(array: &ndarray::Array<f64, D>) -> &[f64] {
    array.as_slice().expect("the layout is standard")
}

/// Overwrites `product` with each node's block times its rows of `vectors`.
fn times_blocks(blocks: &Array3<f64>, vectors: &Array2<f64>, product: &mut Array2<f64>) {
    let (k, width) = (blocks.dim().1, vectors.ncols());
    let product = product.as_slice_mut().expect("the layout is standard").par_chunks_mut(k * width);
    let nodes =
        product.zip(values(blocks).par_chunks(k * k)).zip(values(vectors).par_chunks(k * width));
    nodes.with_min_len(NODES_PER_TASK).for_each(|((product, block), vectors)| {
        product.fill(0.0);
        for (sums, row) in product.chunks_exact_mut(width).zip(block.chunks_exact(k)) {
            for (factor, vector) in row.iter().zip(vectors.chunks_exact(width)) {
                sums.iter_mut().zip(vector).for_each(|(sum, value)| *sum += factor * value);
            }
        }
    });
}

fn column_dots(a: &Array2<f64>, b: &Array2<f64>) -> Array1<f64> {
    let mut dots = vec![0.0; a.ncols()];
    for (a, b) in values(a).chunks_exact(a.ncols()).zip(values(b).chunks_exact(a.ncols())) {
        dots.iter_mut().zip(a).zip(b).for_each(|((dot, a), b)| *dot += a * b);
    }
    dots.into()
}

/// Sets each value of `to` to `combine(it, its match in `from`, its column's factor)`.
fn by_column(
    to: &mut Array2<f64>,
    from: &Array2<f64>,
    factors: &Array1<f64>,
    combine: impl Fn(f64, f64, f64) -> f64 + Sync,
) {
    let rows = to.as_slice_mut().expect("the layout is standard").par_chunks_mut(factors.len());
    let factors = values(factors);
    rows.zip(values(from).par_chunks(factors.len())).with_min_len(NODES_PER_TASK).for_each(
        |(to, from)| {
            to.iter_mut()
                .zip(from)
                .zip(factors)
                .for_each(|((to, &from), &factor)| *to = combine(*to, from, factor));
        },
    );
}

impl NodeCurvature<'_> {
    fn times(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) -> Result<()> {
        let Model { layout, instructions, monitor, .. } = self.model;
        let single = vectors.mapv(|value| value as f32);
        let of_chunk = |(chunk, cached): (&Chunk, &Option<Vec<Pack>>)| {
            monitor.check()?;
            let hessian = Hessian {
                chunk,
                nodes: self.nodes,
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
            let vectors = single.as_slice().expect("the layout is standard");
            let coupling = Coupling { chunk, between_ends, vectors, width: single.ncols() };
            let product = instructions.unrolled(layout.n_groups(), true, coupling);
            Ok(Array2::from_shape_vec(single.dim(), product).expect("it is shaped as the vectors"))
        };
        let (coupled, in_aggregate) = rayon::join(
            || ordered_sum(self.chunks.iter().zip(&self.between_ends), of_chunk),
            || self.aggregate.as_ref().map(|aggregate| aggregate.times(single.view())),
        );
        times_blocks(&self.own, vectors, product);
        for part in [Some(coupled?), in_aggregate].into_iter().flatten() {
            product.zip_mut_with(&part, |sum, &part| *sum -= f64::from(part));
        }
        Ok(())
    }

    /// Solves for each column. `whole` is the diagonal of A, by which progress is judged.
    pub fn solve(
        &self,
        targets: Array2<f64>,
        whole: Array1<f64>,
        most_iterations: usize,
    ) -> Result<Solved> {
        let [mut solution, mut direction, mut image] =
            [(); 3].map(|()| Array2::zeros(targets.dim()));
        let (mut residual, mut left) = (targets, whole);
        times_blocks(&self.own_inverse, &residual, &mut direction);
        let mut error = column_dots(&residual, &direction);
        let mut is_stuck = Array1::from_elem(error.len(), false);
        let mut converged = false;
        for iteration in 0.. {
            let floor = 1.0 / self.model.n_periods() as f64;
            let is_open =
                Zip::from(&error).and(&left).and(&is_stuck).map_collect(|&error, left, stuck| {
                    !stuck && error > TOLERANCE * (left.abs() + floor)
                });
            converged = !is_open.iter().any(|&open| open);
            if converged || iteration == most_iterations {
                break;
            }
            self.times(&direction, &mut image)?;
            let curvature = column_dots(&direction, &image);
            Zip::from(&mut is_stuck)
                .and(&is_open)
                .and(&curvature)
                .for_each(|stuck, open, &curvature| *stuck |= open & (curvature <= 0.0));
            let length = Zip::from(&error).and(&curvature).and(&is_stuck).map_collect(
                |error, &curvature, &stuck| {
                    if stuck || curvature <= 0.0 {
                        0.0
                    } else {
                        error / curvature
                    }
                },
            );
            by_column(&mut solution, &direction, &length, |old, direction, length| {
                old + length * direction
            });
            by_column(&mut residual, &image, &length, |old, image, length| old - length * image);
            left -= &(&length * &error);
            let preconditioned = &mut image;
            times_blocks(&self.own_inverse, &residual, preconditioned);
            let new_error = column_dots(&residual, preconditioned);
            let carry = Zip::from(&new_error)
                .and(&error)
                .and(&length)
                .map_collect(|new, old, &length| if length > 0.0 { new / old } else { 0.0 });
            by_column(&mut direction, preconditioned, &carry, |old, new, carry| new + carry * old);
            error = new_error;
        }
        Ok(Solved {
            solution,
            residual,
            is_definite: !is_stuck.iter().any(|&stuck| stuck),
            converged,
        })
    }
}
