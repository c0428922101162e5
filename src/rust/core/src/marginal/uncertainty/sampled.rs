//! The information of a large edge list, from a sample of its nodes.
//!
//! What the memberships leave unknown is a sum over the nodes, each of which hardly feels another's response.
//! So let D be the nodes' own blocks of H, and Z = D⁻¹C their responses alone. Within the span of Z, C′H⁻¹C
//! is M (Z′HZ)⁻¹ M, where M = C′Z. Both are sums over nodes and pairs, which a weighted sample estimates.

use super::blocks::{blocks, Blocks, Scope};
use super::parts::{own_parameters, Part, Solved};
use super::schur::Budget;
use super::solve::System;
use crate::error::Result;
use crate::marginal::aggregate::Aggregate;
use crate::marginal::period::is_large;
use crate::marginal::posterior::Memberships;
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::network::tiles::LANES;
use crate::network::{Patch, Period};
use crate::numeric::linalg::{largest_magnitude, symmetric_eigen, Curvature};
use crate::numeric::random::Random;
use ndarray::{s, Array1, Array2, Axis};
use rand::Rng;

/// Each sample grows as this times the root of the nodes, which keeps up the ties within it.
const PER_ROOT: f64 = 14.0;
/// Samples are added until two halves of them give errors whose logs differ by no more than this.
const AGREEMENT: f64 = 0.12;
/// After so many pairs of samples all the nodes are taken, if the budget allows.
const MOST_PAIRS: usize = 4;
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

/// What one sample gives.
struct Sampled {
    information: Array2<f64>,
    /// How many nodes are not at a maximum.
    held_still: f64,
    /// Whether the nodes answer each other weakly enough.
    is_sound: bool,
}

/// `None` unless the period is a large edge list that samples can judge, or that nothing else may.
pub fn from_samples(
    model: &Model,
    ties: &TieModel,
    part: &Part,
    budget: Budget,
    random: &mut Random,
) -> Result<Option<Solved>> {
    let Some(least) = budget.least_sample.filter(|_| is_large(model, part.period_state.period))
    else {
        return Ok(None);
    };
    let period = &model.network.periods[part.period_state.period];
    let size = (PER_ROOT * (period.n_nodes() as f64).sqrt()).max(least as f64);
    let most_pairs = (period.n_nodes() / (3.0 * size) as usize).min(MOST_PAIRS);
    let solved = |information, held_still, converged| Solved {
        information,
        held_still,
        is_definite: true,
        converged,
    };
    let (chances, own) = (
        chances(period, &part.memberships, size),
        own_parameters(&model.layout, part.period_state),
    );
    let prior = Array2::from_diag(&model.priors.variance.select(Axis(0), &own).recip());
    let (mut halves, mut held_still) =
        ([Array2::zeros(prior.dim()), Array2::zeros(prior.dim())], 0.0);
    let (must_do, mut is_sound) = (period.n_nodes() > budget.most_nodes, true);
    let most_pairs = most_pairs.max(usize::from(must_do));
    for n_pairs in (1..=most_pairs).map(|n| n as f64) {
        for half in &mut halves {
            let own = from_sample(model, ties, part, &chances, budget, random)?;
            (*half, held_still) = (&*half + own.information, held_still + own.held_still);
            is_sound &= own.is_sound;
            if !is_sound && !must_do {
                return Ok(None);
            }
        }
        let [first, second] =
            halves.each_ref().map(|half| Curvature::new((half / n_pairs + &prior).view()));
        let gap =
            largest_magnitude(&(&first.inverse().diag() / &second.inverse().diag()).ln()) / 2.0;
        let do_agree = first.was_definite && second.was_definite && gap < AGREEMENT;
        if do_agree || (must_do && n_pairs == most_pairs as f64) {
            let information = (&halves[0] + &halves[1]) / (2.0 * n_pairs);
            return Ok(Some(solved(
                information,
                held_still / (2.0 * n_pairs),
                do_agree && is_sound,
            )));
        }
    }
    let of_all = from_sample(model, ties, part, &Array1::ones(period.n_nodes()), budget, random)?;
    Ok(of_all.is_sound.then(|| solved(of_all.information, of_all.held_still, true)))
}

fn from_sample(
    model: &Model,
    ties: &TieModel,
    part: &Part,
    chances: &Array1<f64>,
    budget: Budget,
    random: &mut Random,
) -> Result<Sampled> {
    let period = &model.network.periods[part.period_state.period];
    let mut nodes: Vec<u32> = (0..period.n_nodes() as u32).collect();
    nodes.retain(|&node| random.random::<f64>() < chances[node as usize]);
    let patch = &Patch::all(period, &[&nodes])[0];
    let chances: Array1<f64> = patch.nodes.iter().map(|&node| chances[node as usize]).collect();
    let weights = chances.slice(s![..patch.n_own]).recip();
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
        sample: Some((&patch.nodes, chances.view())),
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
    let (taken, is_sound) = taken_by_responses(alone, between, budget.strongest_coupling);
    Ok(Sampled { information: in_parameters - taken, held_still, is_sound })
}

/// M (M − `between`)⁻¹ M, for an M that may be singular, and whether no coupling had to be capped.
fn taken_by_responses(
    alone: Array2<f64>,
    between: Array2<f64>,
    strongest: f64,
) -> (Array2<f64>, bool) {
    let [alone, between] = [alone, between].map(|own| (&own + &own.t()) / 2.0);
    let root = alone.diag().mapv(|own| own.max(f64::MIN_POSITIVE).sqrt()).insert_axis(Axis(1));
    if !alone.iter().chain(&between).all(|own| own.is_finite()) {
        return (alone, false);
    }
    let (values, vectors) = symmetric_eigen((&alone / &root / root.t()).view());
    let n_kept = values.iter().filter(|&&value| value > NEGLIGIBLE).count();
    if n_kept == 0 {
        return (alone, true);
    }
    let (roots, vectors) = (values.slice(s![..n_kept]).sqrt(), vectors.slice(s![.., ..n_kept]));
    let (whitening, colouring) = (&vectors / &roots / &root, &vectors * &roots * &root);
    let (couplings, directions) =
        symmetric_eigen(whitening.t().dot(&between).dot(&whitening).view());
    let directions = colouring.dot(&directions);
    let capped = couplings.mapv(|own| own.min(strongest));
    let added = (&directions * &(&capped / (1.0 - &capped))).dot(&directions.t());
    (alone + added, couplings[0] < strongest)
}
