//! The log-likelihood of a period's dyads at known memberships, with their roles summed out.

use super::lanes::{have_odds, DyadLanes, Likelihoods};
use crate::error::Result;
use crate::model::tie::{cell, n_cells, LogLikelihood, TieModel, LEAST_LIKELIHOOD};
use crate::model::Model;
use crate::network::sums::NodeSums;
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, COVARIATES, LANES, WEIGHT};
use crate::numeric::parallel::{ordered_sum, Merge};
use crate::numeric::vector::{each_group, GroupKernel, Kernel, Lanes, Sums};
use ndarray::{Array1, Array2, ArrayView2};

/// Products of smaller shares would be subnormal, and slow.
const LEAST_SHARE: f64 = 1e-12;

pub fn without_traces(share: f64) -> f64 {
    if share < LEAST_SHARE {
        0.0
    } else {
        share
    }
}

/// A log-likelihood and its gradients. Those for the nodes have a column each.
pub struct Likelihood {
    pub value: f64,
    pub by_dyadic: Array1<f64>,
    pub by_share: Array2<f32>,
    pub by_activity: Array2<f64>,
}

impl Merge for Likelihood {
    fn merge(&mut self, other: Self) {
        self.value += other.value;
        self.by_dyadic.merge(other.by_dyadic);
        self.by_share.merge(other.by_share);
        self.by_activity.merge(other.by_activity);
    }
}

/// Which gradients a pass finds. The others are zero.
#[derive(Clone, Copy, PartialEq)]
pub enum Gradients {
    None,
    ButShares,
    All,
}

/// Of some `chunks` among the nodes of period `t`, and the saturated part of all its dyads.
pub fn likelihood<'a>(
    (model, ties): (&Model, &TieModel),
    t: usize,
    shares: ArrayView2<f64>,
    chunks: impl IntoIterator<Item = &'a Chunk>,
    gradients: Gradients,
) -> Result<Likelihood> {
    let (Model { layout, instructions, monitor, .. }, period) = (model, &model.network.periods[t]);
    let n_nodes = period.n_nodes();
    let nodes = &NodeTable::new(n_nodes, shares.mapv(without_traces).rows());
    let activities = &NodeTable::new(n_nodes, model.activities(t).rows());
    // A sum needs a term, though no chunk be taken.
    let none = Chunk { tiles: Vec::new(), values: Vec::new(), ..period.chunks[0] };
    let mut chunks: Vec<_> = chunks.into_iter().collect();
    chunks.extend(chunks.is_empty().then_some(&none));
    let mut sum = ordered_sum(chunks, |chunk| {
        monitor.check()?;
        let lanes = DyadLanes::new(*instructions, ties, std::slice::from_ref(chunk), activities);
        let mixed =
            layout.block.run(*instructions, Mixing { chunk, nodes, ties, lanes, gradients });
        Ok(instructions.single(Summing { chunk, mixed, activities }))
    })?;
    let LogLikelihood { log: saturated, by_extra, .. } = ties.saturated(period);
    sum.value += saturated;
    layout.extras().zip(by_extra).for_each(|(at, own)| sum.by_dyadic[at] += own);
    Ok(sum)
}

struct Mixing<'a> {
    chunk: &'a Chunk,
    nodes: &'a NodeTable,
    ties: &'a TieModel,
    lanes: DyadLanes,
    gradients: Gradients,
}

struct Mixed {
    /// For each lane: π_p′ L π_q, and the derivative of its log in the shift.
    mixture: Vec<f32>,
    by_shift: Vec<f32>,
    /// The logs of what L was divided by.
    log_scale: f64,
    by_cell: Vec<f64>,
    by_dispersion: Option<f64>,
    by_share: Array2<f32>,
}

impl GroupKernel for Mixing<'_> {
    type Output = Mixed;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Mixed {
        let Self { chunk, nodes, ties, lanes: DyadLanes { odds, others }, gradients } = self;
        let (n_cells, has_odds) = (n_cells(k, DIRECTED), have_odds(ties, chunk.kind));
        let (mut mixture, mut by_shift) = (vec![0.0; odds.len()], vec![0.0; odds.len()]);
        let (mut likelihoods, mut by_share) =
            (Likelihoods::new(zero, ties), NodeSums::new(zero, k, nodes.n_nodes));
        let mut scratch = [[[zero; CAP]; CAP]; 2];
        let [level, by_cell] = &mut scratch;
        let level = &mut level.as_flattened_mut()[..n_cells];
        let by_cell = &mut by_cell.as_flattened_mut()[..n_cells];
        let (mut log_scale, mut by_dispersion, mut at) = (0.0, zero, 0);
        for tile in &chunk.tiles {
            by_share.enter(tile);
            for lane in (0..LANES).step_by(V::WIDTH) {
                let (signed, mut weight) = (zero.load(&odds[at..]), zero.constant(1.0));
                if has_odds {
                    likelihoods.of_odds(signed, level);
                    weight = zero.if_below(signed.at_least(-signed), weight, zero);
                } else {
                    let [a, b, c, d] = &others;
                    let own = [&a[at..], &b[at..], &c[at..], &d[at..]];
                    weight = zero.load(own[0]);
                    let own = [weight, zero.load(own[1]), zero.load(own[2]), zero.load(own[3])];
                    log_scale += (weight * likelihoods.of_others(own, level)).sum();
                }
                // Each end's share in a group, and the likelihood if it has that role.
                let (mut shares, mut by_role) = ([[zero; 2]; CAP], [[zero; 2]; CAP]);
                for g in 0..k {
                    [shares[g]] = nodes.gather(zero, g, (tile, lane));
                }
                let mut f = zero.constant(LEAST_LIKELIHOOD);
                each_group::<CAP>(
                    k,
                    #[inline(always)]
                    |g| {
                        for h in 0..k {
                            let own = level[cell(k, DIRECTED, g, h)];
                            by_role[g][0] = own.mul_add(shares[h][1], by_role[g][0]);
                        }
                        f = shares[g][0].mul_add(by_role[g][0], f);
                    },
                );
                f.store(&mut mixture[at..]);
                let inverse = weight / f;
                if gradients == Gradients::All {
                    each_group::<CAP>(
                        k,
                        #[inline(always)]
                        |h| {
                            for g in 0..k {
                                let own = level[cell(k, DIRECTED, g, h)];
                                by_role[h][1] = own.mul_add(shares[g][0], by_role[h][1]);
                            }
                            by_role[h] = [by_role[h][0] * inverse, by_role[h][1] * inverse];
                        },
                    );
                    by_share.add(tile, lane, &by_role[..k]);
                }
                let mut total = zero;
                if has_odds && gradients != Gradients::None {
                    let factor = zero.if_below(signed, -inverse, inverse);
                    each_pair::<V, CAP, DIRECTED>(
                        k,
                        &shares,
                        factor,
                        #[inline(always)]
                        |c, both| {
                            let own = both * (-level[c]).mul_add(level[c], level[c]);
                            (by_cell[c], total) = (by_cell[c] + own, total + own);
                        },
                    );
                } else if gradients != Gradients::None {
                    each_pair::<V, CAP, DIRECTED>(
                        k,
                        &shares,
                        inverse,
                        #[inline(always)]
                        |c, both| {
                            let (chance, own) = (both * level[c], &likelihoods.scaled[c]);
                            by_dispersion = chance.mul_add(own.by_extra[0], by_dispersion);
                            let own = chance * own.score;
                            (by_cell[c], total) = (by_cell[c] + own, total + own);
                        },
                    );
                }
                total.store(&mut by_shift[at..]);
                at += V::WIDTH;
            }
        }
        let mut cells = vec![0.0; n_cells];
        for c in 0..n_cells {
            cells[c] = by_cell[c].sum();
        }
        let by_dispersion = ties.family.dispersion().and(Some(by_dispersion.sum()));
        let by_share = by_share.finish();
        Mixed { mixture, by_shift, log_scale, by_cell: cells, by_dispersion, by_share }
    }
}

/// Hands `visit` each free cell, with `factor` times the chance of its roles before the outcome.
#[inline(always)]
fn each_pair<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    shares: &[[V; 2]; CAP],
    factor: V,
    mut visit: impl FnMut(usize, V),
) {
    each_group::<CAP>(
        k,
        #[inline(always)]
        |g| {
            let [sender, receiver] = [factor * shares[g][0], factor * shares[g][1]];
            for h in if DIRECTED { 0 } else { g }..k {
                let mut both = sender * shares[h][1];
                if !DIRECTED && g != h {
                    both = receiver.mul_add(shares[h][0], both);
                }
                visit(cell(k, DIRECTED, g, h), both);
            }
        },
    );
}

struct Summing<'a> {
    chunk: &'a Chunk,
    mixed: Mixed,
    activities: &'a NodeTable,
}

impl Kernel<f32> for Summing<'_> {
    type Output = Likelihood;

    #[inline(always)]
    fn run<V: Lanes<f32>>(self, zero: V) -> Likelihood {
        let Self { chunk, mixed, activities } = self;
        let (mut sums, mut at) = (Sums::new(zero, 1 + chunk.width - COVARIATES), 0);
        let mut by_activity = NodeSums::new(zero, activities.n_rows(), activities.n_nodes);
        for (tile, columns) in chunk.iter() {
            by_activity.enter(tile);
            for lane in (0..LANES).step_by(V::WIDTH) {
                let (log, by_shift) =
                    (zero.load(&mixed.mixture[at..]).ln(), zero.load(&mixed.by_shift[at..]));
                sums.partial[0] =
                    zero.load(&columns[WEIGHT].0[lane..]).mul_add(log, sums.partial[0]);
                for (sum, column) in sums.partial[1..].iter_mut().zip(&columns[COVARIATES..]) {
                    *sum = zero.load(&column.0[lane..]).mul_add(by_shift, *sum);
                }
                sums.end_term();
                by_activity.add_to_activities(tile, lane, by_shift);
                at += V::WIDTH;
            }
        }
        let sums = sums.finish();
        let by_gamma = sums.iter().skip(1).copied();
        Likelihood {
            value: sums[0] + mixed.log_scale,
            by_dyadic: mixed
                .by_cell
                .into_iter()
                .chain(by_gamma)
                .chain(mixed.by_dispersion)
                .collect(),
            by_share: mixed.by_share,
            by_activity: by_activity.finish().mapv(f64::from),
        }
    }
}
