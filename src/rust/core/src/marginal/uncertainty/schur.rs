//! One scene's information about the parameters, once its memberships are free to respond.
//!
//! With curvature A in the parameters, H in log λ and C between them, that is A − C′H⁻¹C.
//! Conjugate gradients solve for all columns of C at once, and H is never formed.

use super::coupling::Coupling;
use super::hessian::Hessian;
use crate::error::Result;
use crate::linalg::Curvature;
use crate::marginal::scene::{Beliefs, Scene};
use crate::model::dirichlet::alpha_slope;
use crate::model::likelihood::TieModel;
use crate::model::Model;
use crate::network::tiles::{Chunk, Pack, LANES};
use crate::parallel::ordered_sum;
use crate::vector::tetragamma;
use ndarray::{s, Array1, Array2, Array3, ArrayView2, Axis, Zip};

const MOST_ITERATIONS: usize = 60;
/// The error allowed in C′H⁻¹C, as a share of what is left of A.
const TOLERANCE: f64 = 1e-4;

pub struct SceneInformation {
    /// About B, γ and the β of the scene's state.
    pub information: Array2<f64>,
    /// How each log λ, by node and then group, responds to each of those.
    pub response: Array2<f32>,
    pub is_definite: bool,
}

/// Minus the Hessian in the log λ of a scene.
struct NodeCurvature<'a> {
    model: &'a Model<'a>,
    chunks: &'a [Chunk],
    beliefs: &'a Beliefs,
    ties: &'a TieModel,
    between_ends: Vec<Option<Vec<Pack>>>,
    /// Each node's own block, and its inverse. That is zero where the node cannot move.
    own: Array3<f64>,
    own_inverse: Array3<f64>,
}

/// The blocks between ends are kept if they fit in `cache_bytes`, and otherwise computed anew.
pub fn scene_information(
    model: &Model,
    scene: Scene,
    ties: &TieModel,
    beliefs: &Beliefs,
    cache_bytes: usize,
) -> Result<SceneInformation> {
    let (layout, period) = (model.layout, &model.network.periods[scene.period]);
    let (k, n_nodes, n_dyadic) = (layout.n_groups, period.n_nodes(), layout.n_dyadic());
    let n_tiles: usize = period.chunks.iter().map(|chunk| chunk.tiles.len()).sum();
    let is_cached = n_tiles * k * k * size_of::<Pack>() <= cache_bytes;
    let mut between_ends = vec![None; period.chunks.len()];
    let (by_node, dyadic) =
        ordered_sum(period.chunks.iter().zip(&mut between_ends), |(chunk, cache)| {
            model.monitor.check()?;
            let hessian = Hessian { chunk, nodes: &beliefs.table, ties, between_ends_only: false };
            let second = model.instructions.unrolled(k, layout.directed, hessian);
            *cache = is_cached.then_some(second.between_ends);
            Ok((second.by_node, second.dyadic))
        })?;

    let size = n_dyadic + layout.n_monadic();
    let mut is_free = vec![k > 1; n_nodes];
    let mut following = Array2::zeros((k + 1, n_nodes));
    for pinned in &model.pinned[scene.period] {
        is_free[pinned.node] = false;
        following.column_mut(pinned.node).assign(&beliefs.posterior.trigamma.column(pinned.node));
    }
    let mut information = Array2::zeros((size, size));
    information.slice_mut(s![..n_dyadic, ..n_dyadic]).assign(&-dyadic);
    let score = beliefs.posterior.score(&beliefs.prior);
    let monadic = beliefs.prior.information(following.view(), score.view(), period.x.view());
    information.slice_mut(s![n_dyadic.., n_dyadic..]).assign(&monadic);

    let (mut own, mut own_inverse) =
        (Array3::zeros((n_nodes, k, k)), Array3::zeros((n_nodes, k, k)));
    let mut across = Array3::zeros((n_nodes, k, size.next_multiple_of(LANES)));
    for node in (0..n_nodes).filter(|&node| is_free[node]) {
        let from_dyads = Array2::from_shape_fn((k, k + n_dyadic), |(g, j)| {
            by_node[[g * (k + n_dyadic) + j, node]]
        });
        let (in_lambda, with_alpha) = divergence_curvature(beliefs, node);
        let block = in_lambda - from_dyads.slice(s![.., ..k]);
        let block = (&block + &block.t()) / 2.0;
        own_inverse.index_axis_mut(Axis(0), node).assign(&Curvature::new(block.view()).inverse());
        own.index_axis_mut(Axis(0), node).assign(&block);
        across.slice_mut(s![node, .., ..n_dyadic]).scaled_add(-1.0, &from_dyads.slice(s![.., k..]));
        for ((g, index), value) in across.slice_mut(s![node, .., n_dyadic..size]).indexed_iter_mut()
        {
            let (h, covariate) =
                (index / layout.n_node_covariates, index % layout.n_node_covariates);
            *value = with_alpha[[g, h]] * period.x[[covariate, node]];
        }
    }
    let across = across
        .into_shape_with_order((n_nodes * k, size.next_multiple_of(LANES)))
        .expect("it is contiguous");
    let curvature = NodeCurvature {
        model,
        chunks: &period.chunks,
        beliefs,
        ties,
        between_ends,
        own,
        own_inverse,
    };
    let mut scale = Array1::ones(across.ncols());
    scale.slice_mut(s![..size]).assign(&information.diag());
    let (solved, residual, is_definite) = curvature.solve(across.view(), scale)?;
    // With the residual, the error is of second order in that of the solution.
    let (solved, across) = (solved.slice(s![.., ..size]), across + residual);
    information -= &solved.t().dot(&across.slice(s![.., ..size]));
    let information = (&information + &information.t()) / 2.0;
    Ok(SceneInformation { information, response: solved.mapv(|value| -value as f32), is_definite })
}

/// The Hessian of a node's KL divergence: in log λ, and between log λ and log α.
fn divergence_curvature(
    Beliefs { prior, posterior, .. }: &Beliefs,
    node: usize,
) -> (Array2<f64>, Array2<f64>) {
    let k = prior.n_groups();
    let (alpha, lambda) = (prior.parameter.column(node), posterior.parameter.column(node));
    let (excess, trigamma) = (&lambda - &alpha, posterior.trigamma.column(node));
    let (first, second) = (&excess * &trigamma, &excess * &lambda.mapv(tetragamma) + trigamma);
    let in_lambda = Array2::from_shape_fn((k, k), |(g, h)| {
        let own = lambda[g] * (first[g] - first[k] + lambda[g] * second[g]);
        f64::from(g == h) * own - lambda[g] * lambda[h] * second[k]
    });
    let with_alpha = Array2::from_shape_fn((k, k), |(g, h)| {
        lambda[g] * alpha_slope(alpha[h]) * (trigamma[k] - f64::from(g == h) * trigamma[g])
    });
    (in_lambda, with_alpha)
}

fn times_blocks(blocks: &Array3<f64>, vectors: ArrayView2<f64>) -> Array2<f64> {
    let k = blocks.dim().1;
    let mut product = Array2::zeros(vectors.dim());
    for (row, mut sums) in product.rows_mut().into_iter().enumerate() {
        for h in 0..k {
            sums.scaled_add(blocks[[row / k, row % k, h]], &vectors.row(row / k * k + h));
        }
    }
    product
}

fn column_dots(a: &Array2<f64>, b: &Array2<f64>) -> Array1<f64> {
    let mut dots = Array1::zeros(a.ncols());
    for (a, b) in a.rows().into_iter().zip(b.rows()) {
        Zip::from(&mut dots).and(a).and(b).for_each(|dot, a, b| *dot += a * b);
    }
    dots
}

impl NodeCurvature<'_> {
    fn times(&self, vectors: ArrayView2<f64>) -> Result<Array2<f64>> {
        let Model { layout, instructions, monitor, .. } = self.model;
        let single: Vec<f32> = vectors.iter().map(|&value| value as f32).collect();
        let coupled =
            ordered_sum(self.chunks.iter().zip(&self.between_ends), |(chunk, cached)| {
                monitor.check()?;
                let hessian = Hessian {
                    chunk,
                    nodes: &self.beliefs.table,
                    ties: self.ties,
                    between_ends_only: true,
                };
                let anew = cached.is_none().then(|| {
                    instructions.unrolled(layout.n_groups, layout.directed, hessian).between_ends
                });
                let between_ends = cached.as_deref().or(anew.as_deref()).unwrap_or_default();
                let coupling =
                    Coupling { chunk, between_ends, vectors: &single, width: vectors.ncols() };
                Ok(instructions
                    .unrolled(layout.n_groups, true, coupling)
                    .into_iter()
                    .map(f64::from)
                    .collect::<Array1<f64>>())
            })?;
        Ok(times_blocks(&self.own, vectors)
            - coupled.into_shape_with_order(vectors.dim()).expect("it is shaped as the vectors"))
    }

    /// The solution for each column, its residual, and whether all curvature met was positive.
    /// `whole` is the diagonal of A, by which progress is judged.
    fn solve(
        &self,
        targets: ArrayView2<f64>,
        whole: Array1<f64>,
    ) -> Result<(Array2<f64>, Array2<f64>, bool)> {
        let (mut solution, mut residual) = (Array2::zeros(targets.dim()), targets.to_owned());
        let mut direction = times_blocks(&self.own_inverse, targets);
        let mut error = column_dots(&residual, &direction);
        let (mut left, mut is_stuck) = (whole, Array1::from_elem(targets.ncols(), false));
        for _ in 0..MOST_ITERATIONS {
            let floor = 1.0 / self.model.n_periods() as f64;
            let is_open =
                Zip::from(&error).and(&left).and(&is_stuck).map_collect(|&error, left, stuck| {
                    !stuck && error > TOLERANCE * (left.abs() + floor)
                });
            if !is_open.iter().any(|&open| open) {
                break;
            }
            let image = self.times(direction.view())?;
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
            Zip::from(&mut solution)
                .and(&direction)
                .and_broadcast(&length)
                .for_each(|value, direction, length| *value += length * direction);
            Zip::from(&mut residual)
                .and(&image)
                .and_broadcast(&length)
                .for_each(|value, image, length| *value -= length * image);
            left -= &(&length * &error);
            let preconditioned = times_blocks(&self.own_inverse, residual.view());
            let new_error = column_dots(&residual, &preconditioned);
            let carry = Zip::from(&new_error)
                .and(&error)
                .and(&length)
                .map_collect(|new, old, &length| if length > 0.0 { new / old } else { 0.0 });
            Zip::from(&mut direction)
                .and(&preconditioned)
                .and_broadcast(&carry)
                .for_each(|old, new, carry| *old = new + carry * *old);
            error = new_error;
        }
        Ok((solution, residual, !is_stuck.iter().any(|&stuck| stuck)))
    }
}
