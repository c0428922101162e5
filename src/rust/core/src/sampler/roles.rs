//! The roles in a period's informative dyads: their draw, and the likelihood given them.

use super::pass::Likelihood;
use crate::model::tie::{Family, Linear, LogLikelihood, TieModel};
use crate::model::Model;
use crate::network::tiles::{Chunk, Dyad, Pack, COVARIATES, LANES, WEIGHT};
use crate::network::Period;
use crate::numeric::random::{invert, Random};
use ndarray::{Array2, ArrayView2};
use rand::Rng;

/// The sender's and the receiver's, for each of [`informative`].
pub type Roles = Vec<[u8; 2]>;

/// Each informative dyad, with the columns of its tile.
pub fn informative(period: &Period) -> impl Iterator<Item = (Dyad, &[Pack])> {
    let chunks = period.chunks.iter().filter(|chunk| chunk.kind.is_informative);
    chunks.flat_map(|chunk| {
        let columns = |slot: usize| &chunk.values[slot / LANES * chunk.width..][..chunk.width];
        chunk.dyads().map(move |dyad| (dyad, columns(dyad.slot)))
    })
}

/// Roles stand for a weight of one. These have what is left of it, which may be negative.
pub fn rests(period: &Period) -> Vec<Chunk> {
    let chunks = period.chunks.iter().filter(|own| own.kind.is_informative && own.kind.is_weighted);
    chunks.map(|own| own.with_column(WEIGHT, |dyad| dyad.weight - 1.0)).collect()
}

/// The places of a dyad's two activities, among `n` for each node, if there are any.
fn activity_places(dyad: Dyad, n: usize) -> impl Iterator<Item = [usize; 2]> {
    [[0, dyad.sender], [n.max(1) - 1, dyad.receiver]].into_iter().take(2 * n)
}

fn shift(
    ties: &TieModel,
    activities: ArrayView2<f64>,
    dyad: Dyad,
    columns: &[Pack],
) -> Linear<f64> {
    let activity = activity_places(dyad, activities.nrows()).map(|at| activities[at]).sum::<f64>();
    ties.coefficients.observe(activity, columns, dyad.slot % LANES).shift
}

/// Writes L for each free cell, up to a factor.
fn likelihoods(ties: &TieModel, outcome: f64, shift: Linear<f64>, cells: &mut [f64]) {
    cells.iter_mut().zip(&ties.coefficients.cells).for_each(|(own, cell)| {
        *own = ties.family.log_likelihood(outcome, cell.splat(0.0).plus(shift)).log;
    });
    let best = cells.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    cells.iter_mut().for_each(|own| *own = (*own - best).exp());
}

/// Draws each pair of roles given the `shares`, groups × nodes. Also returns how often each node has
/// each role.
pub fn draw(
    (model, ties): (&Model, &TieModel),
    t: usize,
    shares: ArrayView2<f64>,
    random: &mut Random,
) -> (Roles, Array2<f64>) {
    let (layout, activities) = (&model.layout, model.activities(t));
    let (k, period) = (layout.n_groups(), &model.network.periods[t]);
    let (mut cells, mut weights) = (vec![0.0; layout.n_cells()], vec![0.0; k * k]);
    let mut counts = Array2::zeros(shares.dim());
    let mut one = |(dyad, columns): (Dyad, &[Pack])| {
        likelihoods(ties, dyad.outcome, shift(ties, activities, dyad, columns), &mut cells);
        for (g, row) in weights.chunks_exact_mut(k).enumerate() {
            for (h, weight) in row.iter_mut().enumerate() {
                let both = shares[[g, dyad.sender]] * shares[[h, dyad.receiver]];
                *weight = both * cells[layout.block.cell(g, h)];
            }
        }
        let pair = invert(&weights, random.random());
        counts[[pair / k, dyad.sender]] += 1.0;
        counts[[pair % k, dyad.receiver]] += 1.0;
        [(pair / k) as u8, (pair % k) as u8]
    };
    (informative(period).map(&mut one).collect(), counts)
}

/// Adds the log-likelihood of the informative dyads, less its saturated part, to the `sum`.
pub fn add_likelihood(
    (model, ties): (&Model, &TieModel),
    t: usize,
    roles: &Roles,
    sum: &mut Likelihood,
) {
    let (layout, activities) = (&model.layout, model.activities(t));
    let gamma = layout.gamma();
    for ((dyad, columns), &[g, h]) in informative(&model.network.periods[t]).zip(roles) {
        let cell = layout.block.cell(g.into(), h.into());
        let linear =
            ties.coefficients.cells[cell].splat(0.0).plus(shift(ties, activities, dyad, columns));
        let LogLikelihood { log, score, by_extra } =
            ties.family.log_likelihood(dyad.outcome, linear);
        sum.value += log;
        sum.by_dyadic[cell] += score;
        for (at, column) in gamma.clone().zip(&columns[COVARIATES..]) {
            sum.by_dyadic[at] += score * f64::from(column.0[dyad.slot % LANES]);
        }
        layout.extras().zip(by_extra).for_each(|(at, own)| sum.by_dyadic[at] += own);
        activity_places(dyad, activities.nrows()).for_each(|at| sum.by_activity[at] += score);
    }
}
