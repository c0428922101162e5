//! Gives the clusters of every period the same labels.
//!
//! Two things can tell which cluster is which: its rates of ties, and the nodes that it shares
//! with other periods. Either may be useless, so each is scored by a likelihood that estimates
//! how far it can be trusted.

use crate::error::Result;
use crate::model::tie::{Bernoulli, Family};
use crate::model::{Mode, Model};
use crate::network::Period;
use crate::numeric::linalg::{arg_max, best_assignment};
use ndarray::{s, Array1, Array2, ArrayView2, Axis};

/// The chances tried that a node keeps its group rather than draws one afresh.
const PERSISTENCES: [f64; 2] = [0.9, 0.3];
/// The weight that a node's earlier labels keep with each new one.
const MEMORY: f64 = 0.8;

/// Ties and observed dyads between clusters, as full matrices.
#[derive(Clone)]
pub struct BlockCounts {
    pub ties: Array2<f64>,
    pub dyads: Array2<f64>,
}

impl BlockCounts {
    pub fn zeros(k: usize) -> Self {
        Self { ties: Array2::zeros((k, k)), dyads: Array2::zeros((k, k)) }
    }

    pub fn new(model: &Model, period: &Period, labels: &[usize]) -> Self {
        let mut counts = Self::zeros(model.layout.n_labels());
        for chunk in &period.chunks {
            chunk.dyads().for_each(|dyad| {
                let at = [labels[dyad.sender], labels[dyad.receiver]];
                counts.dyads[at] += dyad.weight - f64::from(chunk.kind.displaced);
                counts.ties[at] += dyad.weight * dyad.outcome;
            });
        }
        if let Some(weight) = period.aggregate {
            let sizes = |nodes: &std::ops::Range<usize>| {
                let mut sizes = Array2::zeros((1, model.layout.n_labels()));
                labels[nodes.clone()].iter().for_each(|&label| sizes[[0, label]] += 1.0);
                sizes
            };
            let modes = period.pairs.modes();
            counts
                .dyads
                .scaled_add(weight, &sizes(&modes[0]).t().dot(&sizes(&modes[modes.len() - 1])));
        }
        if !model.layout.block.directed {
            counts.ties = (&counts.ties + &counts.ties.t()) / 2.0;
            counts.dyads = (&counts.dyads + &counts.dyads.t()) / 2.0;
        }
        counts
    }

    /// Adds the counts of `other`, whose cluster g is called `names[g]` here.
    pub fn add(&mut self, other: &Self, names: &[usize]) {
        for ((g, h), dyads) in other.dyads.indexed_iter() {
            self.dyads[[names[g], names[h]]] += dyads;
            self.ties[[names[g], names[h]]] += other.ties[[g, h]];
        }
    }

    /// Rates of ties, shrunk towards the density by half of the rarer outcome.
    pub fn rates(&self, density: f64) -> Array2<f64> {
        let strength = 0.5 / density.min(1.0 - density);
        (&self.ties + strength * density) / (&self.dyads + strength)
    }
}

/// The name of each cluster that gains most, among those of its own mode.
pub fn best_names(gain: ArrayView2<f64>, modes: &[Mode]) -> Vec<usize> {
    let of_mode = |Mode { labels, .. }: &Mode| {
        let (names, first) =
            (best_assignment(gain.slice(s![labels.clone(), labels.clone()])), labels.start);
        names.into_iter().map(move |name| first + name)
    };
    modes.iter().flat_map(of_mode).collect()
}

/// The evidence on what to call each cluster.
pub struct Matching<'a> {
    pub modes: Vec<Mode>,
    pub counts: &'a BlockCounts,
    pub density: f64,
    /// The rates of ties between the named groups, if known.
    pub rates: Option<Array2<f64>>,
    /// Log-likelihoods, clusters × names, under each of several views of the nodes.
    pub node_scores: Vec<Array2<f64>>,
}

impl Matching<'_> {
    /// The name of each cluster: the best of a few assignments, and if `thorough`, of any that
    /// exchanging two names leads to.
    pub fn solve(&self, thorough: bool) -> Vec<usize> {
        let k = self.counts.ties.nrows();
        let mut candidates: Vec<_> =
            self.node_scores.iter().map(|score| best_names(score.view(), &self.modes)).collect();
        candidates.extend(self.rates.as_ref().map(|rates| self.match_profiles(rates)));
        let scorer = self.scorer();
        let labels = self.modes.iter().map(|mode| &mode.labels);
        let pairs: Vec<(usize, usize)> = labels
            .flat_map(|own| own.clone().flat_map(|a| (own.start..a).map(move |b| (a, b))))
            .collect();
        for names in candidates.iter_mut().filter(|_| thorough) {
            let (mut best, mut improved) = (scorer(names), true);
            while std::mem::take(&mut improved) {
                for &(a, b) in &pairs {
                    names.swap(a, b);
                    match scorer(names) {
                        score if score > best + 1e-9 => (best, improved) = (score, true),
                        _ => names.swap(a, b),
                    }
                }
            }
        }
        let best = arg_max(candidates.iter().map(|names| scorer(names)));
        candidates.into_iter().nth(best).unwrap_or_else(|| (0..k).collect())
    }

    /// Matches on what needs no other names: the rate within, and the mean rates out and in.
    fn match_profiles(&self, rates: &Array2<f64>) -> Vec<usize> {
        let profile = |rates: &Array2<f64>, g: usize| {
            let k = rates.nrows() as f64;
            Array1::from(vec![rates[[g, g]], rates.row(g).sum() / k, rates.column(g).sum() / k])
                .mapv(|rate| Bernoulli.link(rate))
        };
        let own = self.counts.rates(self.density);
        let gain = Array2::from_shape_fn(own.dim(), |(g, h)| {
            -(profile(&own, g) - profile(rates, h)).pow2().sum()
        });
        best_names(gain.view(), &self.modes)
    }

    fn scorer(&self) -> impl Fn(&[usize]) -> f64 + '_ {
        let BlockCounts { ties, dyads } = self.counts;
        let x_ln_x = |x: &f64| if *x > 0.0 { x * x.ln() } else { 0.0 };
        let total = |counts: &Array2<f64>| counts.iter().map(x_ln_x).sum::<f64>();
        let non_ties = dyads - ties;
        let saturated = total(ties) + total(&non_ties) - total(dyads);
        let logs = self.rates.as_ref().map(|rates| (rates.ln(), (1.0 - rates).ln()));
        move |names| {
            let by_nodes = |score: &Array2<f64>| {
                names.iter().enumerate().map(|(g, &name)| score[[g, name]]).sum()
            };
            let nodes = self.node_scores.iter().map(by_nodes).fold(0.0, f64::max);
            let Some((ln_tie, ln_non_tie)) = &logs else { return nodes };
            let cell = |((g, h), tie): ((usize, usize), &f64)| {
                tie * ln_tie[[names[g], names[h]]]
                    + non_ties[[g, h]] * ln_non_tie[[names[g], names[h]]]
            };
            let deviance = 2.0 * (saturated - ties.indexed_iter().map(cell).sum::<f64>());
            // The likelihood with its overdispersion profiled out: rough clusters fit no rates well.
            let n_cells =
                (self.modes[0].n_groups() * self.modes[self.modes.len() - 1].n_groups()) as f64;
            nodes - 0.5 * n_cells * (deviance.max(0.0) / n_cells).ln_1p()
        }
    }
}

/// Renames the clusters of each period after those already done, working outwards from the
/// period with the most ties.
pub fn align_periods(
    model: &Model,
    labels: &mut [Vec<usize>],
    counts: &[BlockCounts],
    by_nodes: bool,
    thorough: bool,
) -> Result<BlockCounts> {
    let (k, periods, density) =
        (model.layout.n_labels(), &model.network.periods, model.network.density());
    let first = arg_max(periods.iter().map(|period| period.ties.len() as f64));
    let mut history = Array2::<f64>::zeros((model.network.n_ids(), k));
    let mut pooled = BlockCounts::zeros(k);
    for t in (first..periods.len()).chain((0..first).rev()) {
        model.monitor.check()?;
        let nodes = || periods[t].node_id.iter().map(|&id| id as usize).zip(&labels[t]);
        let mut shares = history.sum_axis(Axis(0)) + 1.0;
        for Mode { labels, .. } in model.layout.modes() {
            let total = history.slice(s![.., labels.clone()]).sum() + labels.len() as f64;
            shares.slice_mut(s![labels]).mapv_inplace(|own| own / total);
        }
        let mut node_scores = vec![Array2::zeros((k, k)); PERSISTENCES.len()];
        for (id, &label) in nodes().filter(|(id, _)| by_nodes && history.row(*id).sum() > 0.0) {
            let lift = &history.row(id) / history.row(id).sum() / &shares;
            for (score, keep) in node_scores.iter_mut().zip(PERSISTENCES) {
                score
                    .row_mut(label)
                    .zip_mut_with(&lift, |sum, lift| *sum += (1.0 - keep + keep * lift).ln());
            }
        }
        let names = match t == first {
            true => (0..k).collect(),
            false => Matching {
                modes: model.layout.modes(),
                counts: &counts[t],
                density,
                rates: Some(pooled.rates(density)),
                node_scores,
            }
            .solve(thorough),
        };
        pooled.add(&counts[t], &names);
        for (id, &label) in nodes() {
            history.row_mut(id).mapv_inplace(|weight| weight * MEMORY);
            history[[id, names[label]]] += 1.0;
        }
        labels[t].iter_mut().for_each(|label| *label = names[*label]);
    }
    Ok(pooled)
}
