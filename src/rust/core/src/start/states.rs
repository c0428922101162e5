//! Starting states: periods are sorted by how their memberships depend on the covariates.

use crate::error::Result;
use crate::model::{chain, Model};
use crate::numeric::linalg::{arg_max, best_assignment, Curvature};
use crate::numeric::random::Random;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};
use rand::Rng;

const TRIES: usize = 8;
const ROUNDS: usize = 10;
const RIDGE: f64 = 1e-3;
/// The share of each period that every state keeps, so that none starts empty.
const FLOOR: f64 = 1e-3;

/// One period's linear regression of memberships on covariates.
struct Moments {
    xx: Array2<f64>,
    xy: Array2<f64>,
    yy: f64,
}

/// κ as periods × states, from a hidden Markov chain of linear regressions. The first try cuts
/// time into equal eras, and the others cut it at random.
pub fn from_memberships(
    model: &Model,
    membership: ArrayView2<f64>,
    random: &mut Random,
) -> Result<Array2<f64>> {
    let (n_periods, n_states) = (model.n_periods(), model.layout.n_states);
    let moments_of = |period: &crate::network::Period| {
        let y = membership.slice(s![.., period.nodes.clone()]);
        Moments { xx: period.x.dot(&period.x.t()), xy: period.x.dot(&y.t()), yy: y.pow2().sum() }
    };
    let moments: Vec<Moments> = model.network.periods.iter().map(moments_of).collect();
    let mut tries = Vec::new();
    for attempt in 0..TRIES {
        let mut states: Vec<usize> = (0..n_periods).map(|t| t * n_states / n_periods).collect();
        if attempt > 0 {
            states.rotate_left(random.random_range(0..n_periods));
            (0..attempt / 2 * n_periods / TRIES).for_each(|_| {
                states.swap(random.random_range(0..n_periods), random.random_range(0..n_periods));
            });
        }
        let kappa =
            Array2::from_shape_fn((n_periods, n_states), |(t, m)| f64::from(states[t] == m));
        tries.push(refine(model, &moments, kappa, membership.ncols() as f64)?);
    }
    let mut kappa = tries.swap_remove(arg_max(tries.iter().map(|(_, score)| *score))).0;
    if let Some(held) = model.held.kappa() {
        let overlap = held.mapv(|share| if share.is_nan() { 0.0 } else { share }).t().dot(&kappa);
        kappa = kappa.select(Axis(1), &best_assignment(overlap.view()));
    }
    kappa = kappa * (1.0 - FLOOR) + FLOOR / n_states as f64;
    model.held.impose_kappa(&mut kappa);
    Ok(kappa)
}

/// EM, for as long as every state keeps a period. Returns κ and its evidence.
fn refine(
    model: &Model,
    moments: &[Moments],
    mut kappa: Array2<f64>,
    n_nodes: f64,
) -> Result<(Array2<f64>, f64)> {
    let mut evidence = f64::NEG_INFINITY;
    for _ in 0..ROUNDS {
        model.monitor.check()?;
        let mut squares = Array2::zeros(kappa.dim());
        for (weights, mut squares) in kappa.columns().into_iter().zip(squares.columns_mut()) {
            let (mut xx, mut xy) =
                (Array2::eye(moments[0].xx.nrows()) * RIDGE, Array2::zeros(moments[0].xy.dim()));
            for (period, &weight) in moments.iter().zip(&weights) {
                xx.scaled_add(weight, &period.xx);
                xy.scaled_add(weight, &period.xy);
            }
            let slopes = Curvature::new(xx.view()).inverse().dot(&xy);
            let outer = slopes.dot(&slopes.t());
            let residual = |period: &Moments| {
                period.yy - 2.0 * (&slopes * &period.xy).sum() + (&outer * &period.xx).sum()
            };
            squares.assign(&moments.iter().map(residual).collect::<Array1<f64>>());
        }
        // A node's memberships move together, so they count as one observation.
        let variance = ((&squares * &kappa).sum() / n_nodes).max(1e-12);
        let scores = squares / (-2.0 * variance);
        let smoothed = chain::smooth(
            scores.view(),
            chain::independent_counts(kappa.view()).view(),
            model.priors.eta,
            None,
        );
        if smoothed.kappa.sum_axis(Axis(0)).iter().any(|&periods| periods < 0.5) {
            break;
        }
        (kappa, evidence) = (smoothed.kappa, smoothed.log_evidence - 0.5 * n_nodes * variance.ln());
    }
    Ok((kappa, evidence))
}
