//! The Gibbs step for each membership of a period in turn.
//!
//! With its partner's role summed out, a dyad's likelihood is π·r = r_min + Σ_k π_k (r_k − r_min). So it
//! is silent with chance r_min / π·r, and otherwise counts for one role. Few dyads are not silent.

use super::lanes::{have_odds, DyadLanes, Likelihoods};
use super::neighbours::{Neighbours, Partners};
use super::node::Node;
use super::pass::without_traces;
use crate::error::Result;
use crate::model::tie::{cell, n_cells, TieModel, LEAST_LIKELIHOOD};
use crate::model::Model;
use crate::network::table::NodeTable;
use crate::network::tiles::LANES;
use crate::numeric::random::Random;
use crate::numeric::vector::{each_group, GroupKernel, Lanes};
use ndarray::{Array2, ArrayView2};
use rand::Rng;

/// Draws the `log_shares`, groups × nodes, of period `t` anew.
pub fn sweep(
    (model, ties): (&Model, &TieModel),
    (t, neighbours): (usize, &Neighbours),
    alpha: ArrayView2<f64>,
    log_shares: &mut Array2<f64>,
    random: &mut Random,
) -> Result<()> {
    let (period, instructions) = (&model.network.periods[t], model.instructions);
    let activities = &NodeTable::new(period.n_nodes(), model.activities(t).rows());
    let lanes = &DyadLanes::new(instructions, ties, &period.chunks, activities);
    let shares = instructions.bounded_exp(log_shares.view(), 100.0).mapv_into(without_traces);
    let nodes = NodeTable::new(period.n_nodes(), shares.rows());
    let sweep = Sweep { model, ties, neighbours, lanes, nodes, alpha, log_shares, random };
    model.layout.block.run(instructions, sweep)
}

struct Sweep<'a, 'b> {
    model: &'a Model<'a>,
    ties: &'a TieModel,
    neighbours: &'a Neighbours,
    lanes: &'a DyadLanes,
    nodes: NodeTable,
    alpha: ArrayView2<'b, f64>,
    log_shares: &'a mut Array2<f64>,
    random: &'a mut Random,
}

#[inline(always)]
fn gather<V: Lanes<f32>>(zero: V, values: &[f32], slots: &[u32]) -> V {
    let mut own = [0.0; LANES];
    for lane in 0..V::WIDTH {
        own[lane] = values[slots[lane] as usize];
    }
    zero.load(&own)
}

impl GroupKernel for Sweep<'_, '_> {
    type Output = Result<()>;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Result<()> {
        let Self { model, ties, neighbours, lanes, mut nodes, alpha, log_shares, random } = self;
        let (mut likelihoods, mut level) = (Likelihoods::new(zero, ties), [[zero; CAP]; CAP]);
        let level = &mut level.as_flattened_mut()[..n_cells(k, DIRECTED)];
        let (mut own, mut bits, mut uniforms) =
            (Node::new(k), Vec::<u32>::new(), Vec::<f32>::new());
        for (node, all) in neighbours.of_node.iter().enumerate() {
            model.monitor.check()?;
            bits.resize(all.len() * LANES, 0);
            random.fill(&mut bits[..]);
            uniforms.clear();
            uniforms.extend(bits.iter().map(|bits| (bits >> 8) as i32 as f32 / (1 << 24) as f32));
            // The counts for each role and those before it.
            let (mut shares, mut counts) = ([zero; CAP], [zero; CAP]);
            for g in 0..k {
                shares[g] = zero.splat(nodes.get(g, node));
                (own.prior[g], own.shares[g]) = (alpha[[g, node]], nodes.get(g, node).into());
            }
            for (partners, uniforms) in all.iter().zip(uniforms.chunks_exact(LANES)) {
                let Partners { tile, slots, is_sender, kind } = partners;
                for lane in (0..LANES).step_by(V::WIDTH) {
                    let (slots, mut uniform) = (&slots[lane..], zero.load(&uniforms[lane..]));
                    if have_odds(ties, *kind) {
                        // A lane that is not in use has the same likelihood in every cell.
                        likelihoods.of_odds(gather(zero, &lanes.odds, slots), level);
                    } else {
                        let mut others = [zero; 4];
                        for j in 0..4 {
                            others[j] = gather(zero, &lanes.others[j], slots);
                        }
                        likelihoods.of_others(others, level);
                        uniform = zero.if_below(others[0], uniform, zero.constant(2.0));
                    }
                    let mut r = [zero.constant(LEAST_LIKELIHOOD); CAP];
                    each_group::<CAP>(
                        k,
                        #[inline(always)]
                        |h| {
                            let [[_, partner]] = nodes.gather(zero, h, (tile, lane));
                            for g in 0..k {
                                let [row, column] =
                                    if !DIRECTED || *is_sender { [g, h] } else { [h, g] };
                                r[g] = level[cell(k, DIRECTED, row, column)].mul_add(partner, r[g]);
                            }
                        },
                    );
                    if kind.is_informative || kind.is_weighted {
                        let mut values = [[0.0; LANES]; CAP];
                        for g in 0..k {
                            r[g].store(&mut values[g]);
                        }
                        let dyads = (&slots[..V::WIDTH], neighbours.unused, &lanes.others[0][..]);
                        own.add(&values[..k], *kind, dyads, random);
                    } else {
                        count_roles(k, [&shares, &r], uniform, &mut counts);
                    }
                }
            }
            let mut before = 0.0;
            for g in 0..k {
                let so_far = counts[g].sum();
                own.prior[g] += so_far - before;
                before = so_far;
            }
            own.draw(random);
            for g in 0..k {
                log_shares[[g, node]] = own.log_shares[g];
                nodes.set(g, node, without_traces(own.shares[g]));
            }
        }
        Ok(())
    }
}

/// Adds one to the `counts` of the role that a dyad speaks for, and of all later ones.
#[inline(always)]
fn count_roles<V: Lanes<f32>, const CAP: usize>(
    k: usize,
    [shares, r]: [&[V; CAP]; 2],
    uniform: V,
    counts: &mut [V; CAP],
) {
    let (zero, one) = (uniform.constant(0.0), uniform.constant(1.0));
    let (mut least, mut bounds, mut spoken) = (r[0], [zero; CAP], zero);
    for g in 1..k {
        least = least.at_most(r[g]);
    }
    for g in 0..k {
        spoken = shares[g].mul_add(r[g] - least, spoken);
        bounds[g] = spoken;
    }
    let drawn = uniform * (least + spoken);
    for g in 0..k {
        counts[g] = counts[g] + drawn.if_below(bounds[g], one, zero);
    }
}
