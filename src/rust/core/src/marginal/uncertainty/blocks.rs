//! Minus the Hessian of one period-state's score, in three blocks: A in the parameters, H in its
//! nodes' own variables, and C between them. A node's variables are its log λ and then its effects.

use super::aggregate::AggregateHessian;
use super::dispersion::fill_dispersion;
use super::hessian::{n_between_ends, Hessian};
use super::nodes::NodeCurvature;
use crate::error::Result;
use crate::marginal::aggregate::Aggregate;
use crate::marginal::period::is_large;
use crate::marginal::posterior::{Memberships, PeriodState};
use crate::model::dirichlet::alpha_slope;
use crate::model::tie::TieModel;
use crate::model::{Layout, Model};
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Pack};
use crate::numeric::linalg::{is_definite, Curvature};
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::tetragamma;
use ndarray::{s, Array2, Array3, ArrayView1, ArrayView2, ArrayViewMut2, Axis};

/// Among very many nodes, one is always about to tip from one maximum to another. Its response then has no
/// bound, but only over a step far below a standard error. So its curvature is kept to this share of its
/// Fisher information.
const LEAST_CURVATURE: f64 = 0.02;

pub struct Blocks<'a> {
    /// A, in the dyadic parameters and the β of the period-state's state.
    pub in_parameters: Array2<f64>,
    /// C, with a row for each variable of each node.
    pub across: Array2<f32>,
    pub in_nodes: NodeCurvature<'a>,
}

/// The nodes whose blocks are wanted, with all their dyads.
pub struct Scope<'a> {
    pub chunks: &'a [Chunk],
    pub memberships: &'a Memberships,
    pub x: ArrayView2<'a, f64>,
    pub aggregate: Option<Aggregate<'a>>,
    /// If they are a sample: the place in the period of each node of their table, and its chance of being drawn.
    pub sample: Option<(&'a [u32], ArrayView1<'a, f64>)>,
}

impl<'a> Scope<'a> {
    pub fn whole(
        model: &'a Model,
        period: usize,
        ties: &TieModel,
        memberships: &'a Memberships,
    ) -> Self {
        let period = &model.network.periods[period];
        let aggregate = Aggregate::new(model.layout, period, ties, memberships);
        Self { chunks: &period.chunks, memberships, x: period.x.view(), aggregate, sample: None }
    }
}

/// The dyads' blocks between their ends are kept as far as they fit in `cache_bytes`.
pub fn blocks<'a>(
    model: &'a Model,
    period_state: PeriodState,
    (parameters, ties): (ArrayView1<f64>, &'a TieModel),
    Scope { chunks, memberships, x, aggregate, sample }: Scope<'a>,
    mut cache_bytes: usize,
) -> Result<Blocks<'a>> {
    let (layout, n_nodes) = (model.layout, memberships.total.len());
    let (k, n_dyadic) = (layout.n_groups(), layout.n_dyadic());
    // A dyad's part of A goes with the end that is likelier to be drawn, whose response takes most of it back.
    let shares = sample.map(|(_, chances)| {
        let (mut drawn, all) = (chances.powi(3), chances.powi(4));
        drawn.slice_mut(s![n_nodes..]).fill(0.0);
        NodeTable::new(all.len(), [drawn.view(), all.view()])
    });
    let mut between_ends: Vec<Option<Vec<Pack>>> = Vec::new();
    for chunk in chunks {
        let bytes =
            chunk.tiles.len() * n_between_ends(k, layout.n_activities()) * size_of::<Pack>();
        let left = cache_bytes.checked_sub(bytes);
        between_ends.push(left.map(|_| Vec::new()));
        cache_bytes = left.unwrap_or(0);
    }
    let (by_node, dyadic) = ordered_sum(chunks.iter().zip(&mut between_ends), |(chunk, cache)| {
        let hessian = Hessian {
            chunk,
            nodes: &memberships.table,
            n_own: n_nodes,
            shares: shares.as_ref(),
            ties,
            monitor: model.monitor,
            between_ends_only: false,
        };
        let second = layout.block.run(model.instructions, hessian)?;
        *cache = cache.is_some().then_some(second.between_ends);
        Ok((second.by_node, second.dyadic))
    })?;

    let (size, d) = (n_dyadic + layout.n_monadic(), k + layout.n_effects());
    let modes = model.modes(period_state.period);
    let mut may_move: Vec<Option<bool>> =
        modes.flat_map(|(mode, nodes)| vec![Some(mode.n_groups() > 1); nodes.len()]).collect();
    // A pinned node's λ follows its α.
    model.pinned[period_state.period].iter().for_each(|pinned| may_move[pinned.node] = None);
    let may_move = |node: usize| may_move[sample.map_or(node, |(places, _)| places[node] as usize)];
    let is_free: Vec<bool> = (0..n_nodes).map(|node| may_move(node) == Some(true)).collect();
    let mut following = Array2::zeros((k + 1, n_nodes));
    for node in (0..n_nodes).filter(|&node| may_move(node).is_none()) {
        following.column_mut(node).assign(&memberships.posterior.trigamma.column(node));
    }
    let mut in_parameters = Array2::zeros((size, size));
    in_parameters.slice_mut(s![..layout.gamma().end, ..layout.gamma().end]).assign(&-dyadic);
    let score = memberships.posterior.score(&memberships.prior);
    let in_log_alpha = memberships.prior.node_information(following.view(), score.view());
    in_parameters.slice_mut(s![n_dyadic.., n_dyadic..]).assign(
        &in_log_alpha.about_beta(
            sample
                .map_or(x.to_owned(), |(_, chances)| &x / &chances.slice(s![..n_nodes]).sqrt())
                .view(),
        ),
    );

    let aggregate =
        aggregate.map(|aggregate| AggregateHessian::new(aggregate, &is_free, model.instructions));
    let (mut own, mut own_inverse) =
        (Array3::zeros((n_nodes, d, d)), Array3::zeros((n_nodes, k, k)));
    let (mut across, mut held_still) = (Array2::zeros((n_nodes * d, size)), Vec::new());
    let is_large = is_large(model, period_state.period);
    let first_leaning = k + layout.n_activities();
    for node in 0..n_nodes {
        model.monitor.check()?;
        let (mut own, mut across) =
            (own.index_axis_mut(Axis(0), node), across.slice_mut(s![node * d..(node + 1) * d, ..]));
        subtract_dyads(&layout, by_node.column(node), own.view_mut(), across.view_mut());
        let (in_lambda, with_alpha) = divergence_curvature(memberships, node);
        own.slice_mut(s![..k, ..k]).scaled_add(1.0, &in_lambda);
        if let Some(aggregate) = &aggregate {
            own.slice_mut(s![..first_leaning, ..first_leaning])
                .scaled_add(-1.0, &aggregate.own_block(node));
        }
        // β and the leanings both move log α.
        let with_log_alpha = |i: usize, h: usize| match i {
            _ if i < k => with_alpha[[i, h]],
            _ if i < first_leaning => 0.0,
            _ => in_log_alpha.at(node, i - first_leaning, h),
        };
        for (i, j) in (0..d).flat_map(|i| (first_leaning..d).map(move |j| (i, j))) {
            [own[[i, j]], own[[j, i]]] = [with_log_alpha(i, j - first_leaning); 2];
        }
        let q = layout.n_node_covariates;
        for ((i, j), value) in across.slice_mut(s![.., n_dyadic..]).indexed_iter_mut() {
            *value = (with_log_alpha(i, j / q) * x[[j % q, node]]) as f32;
        }
        let symmetric = (&own + &own.t()) / 2.0;
        own.assign(&symmetric);
        if is_large {
            let floor = fisher_information(memberships, node) * LEAST_CURVATURE;
            let mut in_lambda = own.slice_mut(s![..k, ..k]);
            if is_free[node] && !is_definite((&in_lambda - &floor).view()) {
                in_lambda += &floor;
            }
        }
        match is_free[node].then(|| Curvature::new(own.slice(s![..k, ..k]))) {
            Some(factorized) if factorized.was_definite => {
                own_inverse.index_axis_mut(Axis(0), node).assign(&factorized.inverse())
            }
            // Among many nodes a few are always between two maxima. They are held still.
            factorized => held_still.extend(factorized.map(|_| node)),
        }
    }
    if let Some(aggregate) = &aggregate {
        in_parameters.slice_mut(s![..n_dyadic, ..n_dyadic]).scaled_add(-1.0, &aggregate.in_cells);
        aggregate.subtract_across(&mut across);
    }
    fill_dispersion(
        model,
        (period_state, parameters),
        memberships,
        &mut in_parameters,
        &mut across,
    )?;
    let in_nodes = NodeCurvature {
        model,
        chunks,
        nodes: &memberships.table,
        ties,
        between_ends,
        aggregate,
        own,
        own_inverse,
        held_still,
    };
    Ok(Blocks { in_parameters, across, in_nodes })
}

/// Fills in a node's rows of H and C from its column of the dyads' `by_node`.
fn subtract_dyads(
    layout: &Layout,
    sums: ArrayView1<f32>,
    mut own: ArrayViewMut2<f64>,
    mut across: ArrayViewMut2<f32>,
) {
    let (k, mut sums) = (layout.n_groups(), sums.into_iter().map(|sum| -sum));
    for i in 0..k + layout.n_activities() {
        for (j, sum) in (0..k).chain((i >= k).then_some(i)).zip(&mut sums) {
            own[[i, j]] = sum.into();
            if i >= k {
                own[[j, i]] = sum.into();
            }
        }
        (0..layout.gamma().end).zip(&mut sums).for_each(|(j, sum)| across[[i, j]] = sum);
    }
}

/// Of a node's Dirichlet, in its log λ.
fn fisher_information(Memberships { posterior, .. }: &Memberships, node: usize) -> Array2<f64> {
    let (k, lambda, trigamma) =
        (posterior.n_groups(), posterior.parameter.column(node), posterior.trigamma.column(node));
    Array2::from_shape_fn((k, k), |(g, h)| {
        lambda[g] * lambda[h] * (f64::from(g == h) * trigamma[g] - trigamma[k])
    })
}

/// The Hessian of a node's KL divergence: in log λ, and between log λ and log α.
fn divergence_curvature(
    Memberships { prior, posterior, .. }: &Memberships,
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
