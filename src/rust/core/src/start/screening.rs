//! Screens the starts of a large edge list under the plain blockmodel, for a hundredth of the cost of a run.
//!
//! Where its groups are clear, most starts lead to the same ones. So each start's labels are refined, and the
//! best are scrambled and refined again. Only if they come back is any start spared its run.

use super::clusters::{scramble, shared_labels};
use super::graph::Graph;
use crate::error::Result;
use crate::model::Model;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{stream, Purpose};
use ndarray::{Array1, Array2, Axis};
use rayon::prelude::*;

/// With fewer node-periods the runs are cheap enough.
const LEAST_NODES: usize = 4000;
const MOST_SWEEPS: usize = 12;
/// The sweeps end when less than this share of the labels change.
const SETTLED: f64 = 2e-3;
/// Labels are the same if they share this much.
const SAME: f64 = 0.98;
/// A start is behind if it lacks this share of what the best gains over one group.
const BEHIND: f64 = 1e-3;

/// What a start deserves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Run,
    /// It has come to the groups of the start with this number.
    Repeats(usize),
    Behind,
}

pub fn suits(model: &Model) -> bool {
    model.network.n_node_periods() >= LEAST_NODES
        && model.network.periods.iter().all(|period| period.aggregate.is_some())
}

/// One period's ties, and on each side its nodes' weights: their degrees if the model has activities.
struct Weighted {
    graph: Graph,
    weights: Vec<Vec<f64>>,
    first_node: usize,
}

impl Weighted {
    /// For each side, the weight of each label.
    fn sizes(&self, k: usize, labels: &[u8]) -> Vec<Array1<f64>> {
        let on = |weights: &Vec<f64>| {
            let mut sizes = Array1::zeros(k);
            labels
                .iter()
                .zip(weights)
                .for_each(|(&label, weight)| sizes[usize::from(label)] += weight);
            sizes
        };
        self.weights.iter().map(on).collect()
    }

    /// The ties between the labels, and the weight of their pairs.
    fn counts(&self, k: usize, labels: &[u8]) -> [Array2<f64>; 2] {
        let (mut ties, sizes) = (vec![0.0; k * k], self.sizes(k, labels));
        for (node, &label) in labels.iter().enumerate() {
            tally(self.graph.sides[0].of(node), labels, &mut ties[usize::from(label) * k..]);
        }
        let pairs = &sizes[0].view().insert_axis(Axis(1)) * &sizes[sizes.len() - 1];
        [Array2::from_shape_vec((k, k), ties).expect("it is square"), pairs]
    }

    /// Gives each node in turn its likeliest label, as ties were Poisson at these `rates`. Returns how many change.
    fn sweep(
        &self,
        model: &Model,
        (period, rates): (usize, &Array2<f64>),
        labels: &mut [u8],
    ) -> usize {
        let (k, modes) = (rates.nrows(), model.layout.modes());
        let sizes = self.sizes(k, labels);
        let of_side = |side: usize| {
            let rates = if side == 0 { rates.view() } else { rates.t() };
            (
                rates.t().iter().map(|rate| rate.ln()).collect::<Vec<_>>(),
                rates.dot(&sizes[self.graph.other(side)]),
            )
        };
        let sides: Vec<_> = (0..sizes.len()).map(of_side).collect();
        let (mut counts, mut scores, mut n_changed) = (vec![0.0; k], vec![0.0; k], 0);
        for node in 0..labels.len() {
            scores.fill(0.0);
            for (side, (logs, expected)) in sides.iter().enumerate() {
                counts.fill(0.0);
                tally(self.graph.sides[side].of(node), labels, &mut counts);
                for (count, logs) in counts.iter().zip(logs.chunks_exact(k)) {
                    scores.iter_mut().zip(logs).for_each(|(score, log)| *score += count * log);
                }
                scores
                    .iter_mut()
                    .zip(expected)
                    .for_each(|(score, own)| *score -= self.weights[side][node] * own);
            }
            let own = modes[model.network.periods[period].pairs.mode_of(node)].labels.clone();
            let best = (own.start + arg_max(scores[own].iter().copied())) as u8;
            n_changed += usize::from(std::mem::replace(&mut labels[node], best) != best);
        }
        n_changed
    }
}

fn tally(partners: &[(u32, f32)], labels: &[u8], counts: &mut [f64]) {
    partners.iter().for_each(|&(partner, strength)| {
        counts[usize::from(labels[partner as usize])] += f64::from(strength)
    });
}

/// The labels that sweeps lead to, and what they gain over one group.
fn refine(model: &Model, periods: &[Weighted], labels: &[usize]) -> Result<(Vec<usize>, f64)> {
    let k = model.layout.n_labels();
    let of_period = |own: &Weighted| {
        labels[own.first_node..][..own.graph.n_nodes].iter().map(|&label| label as u8).collect()
    };
    let (mut by_period, mut n_changed): (Vec<Vec<u8>>, _) =
        (periods.iter().map(of_period).collect(), labels.len());
    for sweep in 0.. {
        model.monitor.check()?;
        let counts: Vec<_> =
            periods.par_iter().zip(&by_period).map(|(own, labels)| own.counts(k, labels)).collect();
        let [ties, pairs]: [Array2<f64>; 2] = [0, 1]
            .map(|which| counts.iter().fold(Array2::zeros((k, k)), |sum, own| sum + &own[which]));
        let overall = ties.sum() / pairs.sum();
        let rates = (&ties + 0.5) / (pairs + 0.5 / overall);
        if sweep == MOST_SWEEPS || (n_changed as f64) < SETTLED * labels.len() as f64 {
            let gain = (ties * (rates / overall).ln()).sum();
            return Ok((by_period.concat().into_iter().map(usize::from).collect(), gain));
        }
        let sweeps = periods.par_iter().zip(&mut by_period).enumerate();
        n_changed = sweeps.map(|(t, (own, labels))| own.sweep(model, (t, &rates), labels)).sum();
    }
    unreachable!("the last sweep returns")
}

/// The standing of each of the `starts`. Those that are judged have their labels replaced by the refined ones.
pub fn screen(model: &Model, starts: &mut [Vec<usize>], seed: u64) -> Result<Vec<Standing>> {
    let weighted = |period: &crate::network::Period| {
        let graph =
            Graph::new(period.n_nodes(), model.layout.block.directed, period.ties.iter().copied());
        let on = |rows: &super::graph::Rows| {
            if model.layout.effects.activity {
                rows.degrees()
            } else {
                vec![1.0; period.n_nodes()]
            }
        };
        Weighted {
            weights: graph.sides.iter().map(on).collect(),
            graph,
            first_node: period.nodes.start,
        }
    };
    let periods: Vec<Weighted> = model.network.periods.par_iter().map(weighted).collect();
    let refined = starts.par_iter().with_max_len(1).map(|labels| refine(model, &periods, labels));
    let refined: Vec<_> = refined.collect::<Result<_>>()?;
    let (best, gain) = &refined[arg_max(refined.iter().map(|own| own.1))];
    let is_best = |labels: &[usize]| shared_labels(model.layout.n_labels(), best, labels) >= SAME;
    let mut standings = vec![Standing::Run; starts.len()];
    if refined.iter().filter(|own| is_best(&own.0)).count() < 2 {
        let mut scrambled = best.clone();
        scramble(model, &mut scrambled, &mut stream(seed, Purpose::Scramble(starts.len()), 0));
        if !is_best(&refine(model, &periods, &scrambled)?.0) {
            return Ok(standings);
        }
    }
    let mut first = None;
    for (number, (labels, own_gain)) in refined.iter().enumerate() {
        standings[number] = match first {
            Some(first) if is_best(labels) => Standing::Repeats(first),
            None if is_best(labels) => {
                first = Some(number);
                Standing::Run
            }
            _ if *own_gain < gain - BEHIND * gain.abs() => Standing::Behind,
            _ => continue,
        };
        starts[number].clone_from(labels);
    }
    Ok(standings)
}
