//! The roles in a period's informative dyads: their draw, and the likelihood given them.

use crate::model::tie::{Bernoulli, Family, Linear, Observed, TieModel};
use crate::model::Layout;
use crate::network::tiles::{Dyad, Kind, Pack, COVARIATES, LANES};
use crate::network::Period;
use crate::numeric::random::{invert, Random};
use ndarray::{Array1, Array2, ArrayView2};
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

fn shift(ties: &TieModel, dyad: Dyad, columns: &[Pack]) -> Linear<f64> {
    ties.coefficients.observe(0.0, columns, dyad.slot % LANES).shift
}

/// Writes L for each free cell, up to a factor. An outcome that `is_binary` is 0 or 1.
#[inline(always)]
pub fn likelihoods(
    ties: &TieModel,
    (outcome, is_binary): (f64, bool),
    shift: Linear<f64>,
    cells: &mut [f64],
) {
    let each = cells.iter_mut().zip(&ties.coefficients.cells);
    if is_binary && ties.family.is_binary() {
        let (dyad, kind) =
            (Observed { weight: 1.0, outcome, shift }, Kind { is_binary, ..Kind::default() });
        each.for_each(|(own, cell)| {
            *own = Bernoulli.likelihood(cell.splat(0.0), &dyad, kind, 0.0)[0]
        });
        return;
    }
    each.for_each(|(own, cell)| {
        *own = ties.family.log_likelihood(outcome, cell.splat(0.0).plus(shift))[0];
    });
    let best = cells.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    cells.iter_mut().for_each(|own| *own = (*own - best).exp());
}

/// Draws each pair of roles given the `shares`, groups × nodes. Also returns how often each node has
/// each role.
pub fn draw(
    (layout, ties): (&Layout, &TieModel),
    period: &Period,
    shares: ArrayView2<f64>,
    random: &mut Random,
) -> (Roles, Array2<f64>) {
    let k = layout.n_groups();
    let (mut cells, mut weights) = (vec![0.0; layout.n_cells()], vec![0.0; k * k]);
    let mut counts = Array2::zeros(shares.dim());
    let mut one = |(dyad, columns): (Dyad, &[Pack])| {
        let is_binary = dyad.outcome == 0.0 || dyad.outcome == 1.0;
        likelihoods(ties, (dyad.outcome, is_binary), shift(ties, dyad, columns), &mut cells);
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

/// The log-likelihood of the informative dyads, less its saturated part. Adds its `gradient` in the
/// dyadic parameters.
pub fn log_likelihood(
    (layout, ties): (&Layout, &TieModel),
    period: &Period,
    roles: &Roles,
    gradient: &mut Array1<f64>,
) -> f64 {
    let mut total = 0.0;
    for ((dyad, columns), &[g, h]) in informative(period).zip(roles) {
        let cell = layout.block.cell(g.into(), h.into());
        let linear = ties.coefficients.cells[cell].splat(0.0).plus(shift(ties, dyad, columns));
        let [log, score, by_dispersion] = ties.family.log_likelihood(dyad.outcome, linear);
        total += log;
        gradient[cell] += score;
        for (at, column) in layout.gamma().zip(&columns[COVARIATES..]) {
            gradient[at] += score * f64::from(column.0[dyad.slot % LANES]);
        }
        layout.dispersion().iter().for_each(|&at| gradient[at] += by_dispersion);
    }
    total
}
