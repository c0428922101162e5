//! The Gibbs step for each membership of a period in turn.
//!
//! With its partner's role summed out, a dyad's likelihood is π·r = r_min + Σ_k π_k (r_k − r_min). So it
//! is silent with chance r_min / π·r, and otherwise counts for one role. Few dyads are not silent.

use super::neighbours::{Neighbour, Neighbours};
use super::roles::likelihoods;
use crate::error::Result;
use crate::model::tie::{Family, Linear, TieModel};
use crate::model::Model;
use crate::network::tiles::LANES;
use crate::network::Period;
use crate::numeric::linalg::softmax;
use crate::numeric::random::{invert, log_gamma_variate, Random};
use crate::numeric::vector::{Kernel, Lanes};
use ndarray::{Array2, ArrayView2, ArrayViewMut1};
use rand::Rng;

/// For each lane of a period: its shift, the exponential of that, and a bound on its chance to speak.
struct Shifts<'a> {
    period: &'a Period,
    ties: &'a TieModel,
}

impl Kernel<f32> for Shifts<'_> {
    type Output = [Vec<f32>; 3];

    #[inline(always)]
    fn run<V: Lanes<f32>>(self, zero: V) -> Self::Output {
        let Self { period, ties } = self;
        let n_lanes = LANES * period.chunks.iter().map(|chunk| chunk.tiles.len()).sum::<usize>();
        let [mut values, mut exps, mut bounds] = [0.0, 0.0, 1.0].map(|own| vec![own; n_lanes]);
        let (cells, order) = (&ties.coefficients.cells, &ties.coefficients.descending);
        let [highest, lowest] = [cells[order[0]], cells[order[order.len() - 1]]];
        let mut at = 0;
        for chunk in &period.chunks {
            for (_, columns) in chunk.iter() {
                for lane in (0..LANES).step_by(V::WIDTH) {
                    let dyad = ties.coefficients.observe(zero, columns, lane);
                    dyad.shift.value.store(&mut values[at..]);
                    dyad.shift.exp.store(&mut exps[at..]);
                    // The likelihood of a binary tie, or of a count of zero, is monotone in its cell.
                    if chunk.kind.is_binary && !chunk.kind.is_informative {
                        let high = highest.splat(zero).plus(dyad.shift);
                        let low = lowest.splat(zero).plus(dyad.shift);
                        let gap = ties.family.log_likelihood(dyad.outcome, high)[0]
                            - ties.family.log_likelihood(dyad.outcome, low)[0];
                        (-gap.at_most(-gap).exp_m1()).store(&mut bounds[at..]);
                    }
                    at += V::WIDTH;
                }
            }
        }
        [values, exps, bounds]
    }
}

/// Draws the `log_shares`, groups × nodes, of period `t` anew.
pub fn sweep(
    (model, ties): (&Model, &TieModel),
    (t, neighbours): (usize, &Neighbours),
    alpha: ArrayView2<f64>,
    log_shares: &mut Array2<f64>,
    random: &mut Random,
) -> Result<()> {
    let (k, block) = (model.layout.n_groups(), model.layout.block);
    let [values, exps, bounds] =
        model.instructions.single(Shifts { period: &model.network.periods[t], ties });
    // By node, and then group.
    let mut shares: Vec<f64> = log_shares.t().iter().map(|log| log.exp()).collect();
    let places = [false, true].map(|is_sender| {
        let place = |g, h| if is_sender { block.cell(g, h) } else { block.cell(h, g) };
        (0..k * k).map(|pair| place(pair / k, pair % k)).collect::<Vec<_>>()
    });
    let mut cells = vec![0.0; block.n_cells()];
    let mut by_role = |dyad: &Neighbour, shares: &[f64], r: &mut [f64]| {
        let slot = dyad.slot as usize;
        let shift = Linear { value: values[slot].into(), exp: exps[slot].into() };
        likelihoods(ties, (dyad.outcome.into(), dyad.is_binary), shift, &mut cells);
        let partner = &shares[dyad.partner as usize * k..][..k];
        for (own, row) in r.iter_mut().zip(places[usize::from(dyad.is_sender)].chunks_exact(k)) {
            *own = row.iter().zip(partner).map(|(&cell, share)| cells[cell] * share).sum();
        }
    };
    let (mut r, mut weights, mut counts) = (vec![0.0; k], vec![0.0; k], vec![0.0; k]);
    let (mut rs, mut roles) = (Vec::new(), Vec::new());
    for (node, [summed, informative]) in neighbours.of_node.iter().enumerate() {
        model.monitor.check()?;
        let own = &shares[node * k..][..k];
        counts.iter_mut().zip(alpha.column(node)).for_each(|(count, alpha)| *count = *alpha);
        for dyad in summed {
            let uniform = random.random::<f32>();
            if uniform < bounds[dyad.slot as usize] {
                by_role(dyad, &shares, &mut r);
                spoken_role(own, &r, uniform.into()).iter().for_each(|&g| counts[g] += 1.0);
            }
        }
        let mut draw_role = |prior: &[f64], r: &[f64]| {
            (0..k).for_each(|g| weights[g] = prior[g] * r[g]);
            invert(&weights, random.random())
        };
        rs.resize(informative.len() * k, 0.0);
        roles.clear();
        for (dyad, r) in informative.iter().zip(rs.chunks_exact_mut(k)) {
            by_role(dyad, &shares, r);
            roles.push(draw_role(own, r));
        }
        // With π summed out, a role can go to a group whose share is all but zero. The counts are kept
        // apart from α, whose digits a subtraction would lose.
        let (prior, mut taken) = (counts.clone(), vec![0.0; k]);
        roles.iter().for_each(|&g| taken[g] += 1.0);
        for (role, r) in roles.iter_mut().zip(rs.chunks_exact(k)) {
            taken[*role] -= 1.0;
            (0..k).for_each(|g| counts[g] = prior[g] + taken[g]);
            *role = draw_role(&counts, r);
            taken[*role] += 1.0;
        }
        (0..k).for_each(|g| r[g] = log_gamma_variate(prior[g] + taken[g], random));
        log_shares.column_mut(node).assign(&ndarray::aview1(&r));
        let total = softmax(ArrayViewMut1::from(&mut r[..]));
        log_shares.column_mut(node).mapv_inplace(|log| log - total);
        shares[node * k..][..k].copy_from_slice(&r);
    }
    Ok(())
}

/// The role that a dyad counts for, unless it is silent.
fn spoken_role(shares: &[f64], r: &[f64], uniform: f64) -> Option<usize> {
    let least = r.iter().copied().fold(f64::INFINITY, f64::min);
    let mut rest = uniform * shares.iter().zip(r).map(|(share, r)| share * r).sum::<f64>();
    (0..r.len()).find(|&g| {
        rest -= shares[g] * (r[g] - least);
        rest < 0.0
    })
}
