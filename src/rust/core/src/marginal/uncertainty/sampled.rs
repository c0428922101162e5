//! The information of a large edge list, from a sample of its nodes.
//!
//! What the memberships leave unknown is a sum over the nodes, each of which hardly feels another's response.
//! So let D be the nodes' own blocks of H, and Z = D⁻¹C their responses alone. Within the span of Z, C′H⁻¹C
//! is M (Z′HZ)⁻¹ M, where M = C′Z. Both are sums over nodes and pairs, which a weighted sample estimates.

use super::blocks::{blocks, Blocks, Scope};
use super::parts::{Part, Solved};
use super::schur::Budget;
use super::solve::System;
use crate::error::Result;
use crate::marginal::aggregate::Aggregate;
use crate::marginal::posterior::Memberships;
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::network::tiles::LANES;
use crate::network::{Patch, Period};
use crate::numeric::linalg::{symmetric_eigen, Curvature};
use crate::numeric::random::Random;
use ndarray::{s, Array1, Array2, Axis};
use rand::Rng;

/// The sample grows as this times the root of the nodes, which keeps up the ties within it.
const PER_ROOT: f64 = 20.0;
/// Past this share of a response that is an answer to the others', the span of Z is too narrow.
const STRONGEST_COUPLING: f64 = 0.5;
/// Directions of M this small beside its diagonal are rounding.
const NEGLIGIBLE: f64 = 1e-5;

/// Each node's chance of being drawn. Those of small groups, with unusual covariates or with many ties
/// count for more in the information, and mixed ones most of all.
fn chances(period: &Period, Memberships { mean, .. }: &Memberships, size: f64) -> Array1<f64> {
    let by_group = mean.sum_axis(Axis(1)).mapv(|size| size.max(1.0).recip()).dot(mean);
    let leverage = (Curvature::new(period.x.dot(&period.x.t()).view()).inverse().dot(&period.x)
        * &period.x)
        .sum_axis(Axis(0));
    let mut degree = Array1::zeros(period.n_nodes());
    period
        .ties
        .iter()
        .flat_map(|tie| [tie.sender, tie.receiver])
        .for_each(|node| degree[node as usize] += 1.0);
    let mixture = 1.0 - mean.pow2().sum_axis(Axis(0));
    let parts = [(1.0, by_group), (1.0, leverage), (1.0, degree), (3.0, mixture)];
    let mut shares = Array1::zeros(period.n_nodes());
    parts.iter().for_each(|(weight, own)| {
        shares.scaled_add(weight / own.sum().max(f64::MIN_POSITIVE), own)
    });
    (size / shares.sum() * shares).mapv(|chance| chance.min(1.0))
}

/// `None` if the period is too small to sample, or if its nodes answer each other too strongly.
pub fn from_sample(
    model: &Model,
    ties: &TieModel,
    part: &Part,
    budget: Budget,
    random: &mut Random,
) -> Result<Option<Solved>> {
    let period = &model.network.periods[part.period_state.period];
    let size = (PER_ROOT * (period.n_nodes() as f64).sqrt()).max(budget.least_sample as f64);
    if period.aggregate.is_none()
        || model.layout.n_groups() == 1
        || (period.n_nodes() as f64) < 2.0 * size
    {
        return Ok(None);
    }
    let (chances, mut next) = (chances(period, &part.memberships, size), random.random::<f64>());
    let mut nodes: Vec<u32> = (0..period.n_nodes() as u32).collect();
    nodes.retain(|&node| {
        next -= chances[node as usize];
        let is_drawn = next < 0.0;
        next += f64::from(is_drawn);
        is_drawn
    });
    let weights: Array1<f64> = nodes.iter().map(|&node| chances[node as usize].recip()).collect();
    let patch = &Patch::all(period, &[&nodes])[0];
    let memberships = &part.memberships.of_patch(model, patch);
    let x = Array2::from_shape_fn((period.x.nrows(), nodes.len()), |(j, i)| {
        period.x[[j, nodes[i] as usize]]
    });
    let aggregate = Aggregate::new(model.layout, period, ties, &part.memberships)
        .map(|all| all.seen_by(&nodes, memberships));
    let scope = Scope {
        chunks: &patch.chunks,
        memberships,
        x: x.view(),
        aggregate,
        sample: Some((&nodes, weights.view())),
    };
    let Blocks { in_parameters, across, in_nodes } =
        blocks(model, part.period_state, (part.parameters.view(), ties), scope, usize::MAX)?;

    let (n_rows, size) = across.dim();
    let [mut weighted, mut responses, mut image] =
        [(); 3].map(|()| Array2::zeros((n_rows, size.next_multiple_of(LANES))));
    let weight_of = |row: usize| weights[row / model.layout.n_groups()];
    across.indexed_iter().for_each(|(at, &own)| weighted[at] = weight_of(at.0) * f64::from(own));
    in_nodes.precondition(&weighted, &mut responses);
    in_nodes.times(&responses, &mut image)?;
    let responses = responses.slice(s![.., ..size]);
    let alone = responses.t().dot(&across.mapv(f64::from));
    let between = responses.t().dot(&(weighted - image).slice(s![.., ..size]));
    let held_still = in_nodes.held_still.iter().map(|&node| weights[node]).sum();
    Ok(taken_by_responses(alone, between).map(|taken| Solved {
        information: in_parameters - taken,
        held_still,
        is_definite: true,
        converged: true,
    }))
}

/// M (M − `between`)⁻¹ M, for an M that may be singular.
fn taken_by_responses(alone: Array2<f64>, between: Array2<f64>) -> Option<Array2<f64>> {
    let [alone, between] = [alone, between].map(|own| (&own + &own.t()) / 2.0);
    let root = alone.diag().mapv(|own| own.max(f64::MIN_POSITIVE).sqrt()).insert_axis(Axis(1));
    if !alone.iter().chain(&between).all(|own| own.is_finite()) {
        return None;
    }
    let (values, vectors) = symmetric_eigen((&alone / &root / root.t()).view());
    let n_kept = values.iter().filter(|&&value| value > NEGLIGIBLE).count();
    if n_kept == 0 {
        return Some(alone);
    }
    let (roots, vectors) = (values.slice(s![..n_kept]).sqrt(), vectors.slice(s![.., ..n_kept]));
    let (whitening, colouring) = (&vectors / &roots / &root, &vectors * &roots * &root);
    let (couplings, directions) =
        symmetric_eigen(whitening.t().dot(&between).dot(&whitening).view());
    let directions = colouring.dot(&directions);
    (couplings[0] < STRONGEST_COUPLING).then(|| {
        alone + (&directions * &couplings.mapv(|own| own / (1.0 - own))).dot(&directions.t())
    })
}
