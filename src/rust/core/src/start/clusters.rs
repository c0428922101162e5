//! Nodes are clustered in several ways, since no one way suits every network.

use super::align::{self, best_names, BlockCounts, Matching};
use super::baseline::Baseline;
use super::given::Given;
use super::graph::Graph;
use super::{gibbs, kmeans};
use crate::error::Result;
use crate::model::{dirichlet, Model};
use crate::network::{Period, Tie};
use crate::numeric::linalg::{arg_max, best_assignment};
use crate::numeric::random::{stream, Purpose, Random};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis};
use rand::Rng;
use rayon::prelude::*;

/// Two starts that give this share of the nodes the same labels are one start.
const SAME_START: f64 = 0.85;
/// The share of a repeated start's nodes that get a label at random.
const SCRAMBLED: f64 = 0.5;

/// The share of nodes with the same label in both, under the best naming of the labels.
pub(super) fn shared_labels(k: usize, first: &[usize], second: &[usize]) -> f64 {
    let mut shared = Array2::zeros((k, k));
    first.iter().zip(second).for_each(|(&g, &h)| shared[[g, h]] += 1.0);
    let matched = best_assignment(shared.view()).into_iter().enumerate();
    matched.map(|(g, h)| shared[[g, h]]).sum::<f64>() / first.len() as f64
}

pub(super) fn scramble(model: &Model, labels: &mut [usize], random: &mut Random) {
    let modes = model.layout.modes();
    for (label, mode) in labels.iter_mut().zip(model.network.modes()) {
        if random.random_bool(SCRAMBLED) {
            *label = random.random_range(modes[mode].labels.clone());
        }
    }
}

/// What a start clusters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Source {
    /// Periods are aligned by their rates of ties, and also `by_nodes` that they share.
    EachPeriod {
        degree_corrected: bool,
        by_nodes: bool,
    },
    AllPeriods {
        degree_corrected: bool,
    },
    Covariates,
}

impl Source {
    /// The sources of successive starts.
    pub fn in_turn(spectral: Option<bool>, has_covariates: bool) -> Vec<Self> {
        let (first, second) = spectral.map_or((true, false), |chosen| (chosen, chosen));
        let mut sources = vec![
            Self::EachPeriod { degree_corrected: first, by_nodes: true },
            Self::AllPeriods { degree_corrected: second },
            Self::EachPeriod { degree_corrected: second, by_nodes: false },
            Self::AllPeriods { degree_corrected: first },
        ];
        if has_covariates {
            sources.insert(3, Self::Covariates);
        }
        sources
    }
}

#[derive(Clone, Copy, Debug)]
pub struct StartOptions {
    /// Whether ties are degree-corrected before they are clustered. `None` tries both.
    pub spectral: Option<bool>,
    /// The concentration of a Gibbs run that refines the clusters, if there is to be one.
    pub gibbs_alpha: Option<f64>,
    /// Whether the alignment of periods goes on from an assignment to exchanges of labels.
    pub thorough_alignment: bool,
}

/// A label is a group among those of every mode in turn.
pub struct Clusterer<'a> {
    /// On the dyads that are clustered.
    model: Model<'a>,
    given: &'a Given,
    baseline: &'a Baseline,
    options: StartOptions,
    seed: u64,
    sources: Vec<Source>,
    /// The parameters that the user's values and priors lead one to expect.
    expected: Array1<f64>,
    /// The labels of the starts so far.
    drawn: Vec<Vec<usize>>,
}

impl<'a> Clusterer<'a> {
    pub fn new(
        model: &Model<'a>,
        (given, baseline): (&'a Given, &'a Baseline),
        options: StartOptions,
        seed: u64,
    ) -> Self {
        let has_covariates = model.layout.modes().iter().all(|mode| mode.covariates.len() > 1);
        let sources = Source::in_turn(options.spectral, has_covariates);
        let (layout, mut expected) = (model.layout, model.priors.mean.clone());
        given.cells.iter().for_each(|own| expected.slice_mut(s![..layout.n_cells()]).assign(own));
        given.beta.iter().for_each(|own| expected.slice_mut(s![layout.n_dyadic()..]).assign(own));
        Self {
            model: baseline.as_ties(model),
            given,
            baseline,
            options,
            seed,
            sources,
            expected,
            drawn: Vec::new(),
        }
    }

    /// Brings in the held values. The level of a held B depends on γ.
    pub fn with_gamma(mut self, gamma: ArrayView1<f64>) -> Self {
        self.expected.slice_mut(s![self.model.layout.gamma()]).assign(&gamma);
        self.model.held.impose(self.expected.view_mut());
        self
    }

    fn block_counts(&self, labels: &[Vec<usize>]) -> Vec<BlockCounts> {
        let periods = self.model.network.periods.par_iter().zip(labels);
        periods.map(|(period, labels)| BlockCounts::new(&self.model, period, labels)).collect()
    }

    fn pooled_counts(&self, labels: &[Vec<usize>]) -> BlockCounts {
        let names: Vec<usize> = (0..self.model.layout.n_labels()).collect();
        let mut pooled = BlockCounts::zeros(names.len());
        self.block_counts(labels).iter().for_each(|counts| pooled.add(counts, &names));
        pooled
    }

    fn by_period(&self, label: impl Fn(usize, u32) -> usize) -> Vec<Vec<usize>> {
        let periods = self.model.network.periods.iter();
        periods
            .map(|period| {
                period
                    .nodes
                    .clone()
                    .zip(&period.node_id)
                    .map(|(node, &id)| label(node, id))
                    .collect()
            })
            .collect()
    }

    pub(super) fn main_groups(&self, membership: &Array2<f64>) -> (Vec<usize>, BlockCounts) {
        let (modes, of_nodes) = (self.model.layout.modes(), self.model.network.modes());
        let main_group = |(node, &mode): (usize, &usize)| {
            let own = &modes[mode].labels;
            own.start + arg_max(membership.column(node).iter().copied().take(own.len()))
        };
        self.with_counts(of_nodes.iter().enumerate().map(main_group).collect())
    }

    /// Clusters unlike the earlier ones. Several sources often give the same, and a start that
    /// merely repeats another would seem to confirm it.
    pub(super) fn new_clusters(&mut self) -> Result<(Vec<usize>, BlockCounts)> {
        let labels = self.named_clusters(self.drawn.len())?;
        let labels = self.unlike_earlier(labels);
        Ok(self.with_counts(labels))
    }

    /// The same for the next `n` starts at once, without their counts.
    pub(super) fn all_new_clusters(&mut self, n: usize) -> Result<Vec<Vec<usize>>> {
        let numbers = (self.drawn.len()..self.drawn.len() + n).into_par_iter().with_max_len(1);
        let named: Vec<_> =
            numbers.map(|number| self.named_clusters(number)).collect::<Result<_>>()?;
        Ok(named.into_iter().map(|labels| self.unlike_earlier(labels)).collect())
    }

    pub(super) fn with_counts(&self, labels: Vec<usize>) -> (Vec<usize>, BlockCounts) {
        let counts = self.pooled_counts(&self.by_period(|node, _| labels[node]));
        (labels, counts)
    }

    fn unlike_earlier(&mut self, mut labels: Vec<usize>) -> Vec<usize> {
        let (number, k) = (self.drawn.len(), self.model.layout.n_labels());
        if self.drawn.iter().any(|earlier| shared_labels(k, earlier, &labels) >= SAME_START) {
            scramble(
                &self.model,
                &mut labels,
                &mut stream(self.seed, Purpose::Scramble(number), 0),
            );
        }
        self.drawn.push(labels.clone());
        labels
    }

    /// A label for each node-period.
    pub(super) fn named_clusters(&self, number: usize) -> Result<Vec<usize>> {
        let (model, source) = (&self.model, self.sources[number % self.sources.len()]);
        let mut labels = self.clusters(source, number)?;
        if let Some(alpha) = self.options.gibbs_alpha {
            let periods = model.network.periods.par_iter().zip(&labels).enumerate();
            let refined = periods.map(|(t, (period, labels))| {
                let mut random = stream(self.seed, Purpose::Start(number), model.n_periods() + t);
                gibbs::refine(model, period, labels, alpha, &mut random)
            });
            labels = refined.collect::<Result<_>>()?;
        }
        let counts = match matches!(source, Source::EachPeriod { .. })
            || self.options.gibbs_alpha.is_some()
        {
            true => {
                let counts = self.block_counts(&labels);
                let by_nodes = !matches!(source, Source::EachPeriod { by_nodes: false, .. });
                align::align_periods(
                    model,
                    &mut labels,
                    &counts,
                    by_nodes,
                    self.options.thorough_alignment,
                )?
            }
            false => self.pooled_counts(&labels),
        };
        let labels = labels.concat();
        let names = self.users_names(&labels, &counts);
        Ok(labels.into_iter().map(|label| names[label]).collect())
    }

    /// Clusters the `points` of each mode apart.
    fn cluster(
        &self,
        points: ArrayView2<f64>,
        modes: &[usize],
        random: &mut Random,
    ) -> Result<Vec<usize>> {
        let mut labels = vec![0; modes.len()];
        for (index, mode) in self.model.layout.modes().into_iter().enumerate() {
            let own: Vec<usize> = (0..modes.len()).filter(|&node| modes[node] == index).collect();
            let points = points.select(Axis(0), &own);
            let found =
                kmeans::cluster(points.view(), mode.n_groups(), random, self.model.monitor)?;
            own.iter()
                .zip(found)
                .for_each(|(&node, label)| labels[node] = mode.labels.start + label);
        }
        Ok(labels)
    }

    fn clusters(&self, source: Source, number: usize) -> Result<Vec<Vec<usize>>> {
        let Model { network, layout, monitor, .. } = &self.model;
        let (random, modes) =
            (|task| stream(self.seed, Purpose::Start(number), task), network.modes());
        let cluster_graph = |graph: Graph, modes: &[usize], degree_corrected: bool, task| {
            let random = &mut random(task);
            let n_by_end = [0, layout.modes().len() - 1]
                .map(|end| modes.iter().filter(|&&own| own == end).count());
            let points = graph.embed(
                layout.n_groups(),
                degree_corrected.then_some(n_by_end),
                random,
                monitor,
            )?;
            self.cluster(points.view(), modes, random)
        };
        match source {
            Source::EachPeriod { degree_corrected, .. } => {
                let of_period = |(t, period): (usize, &Period)| {
                    let ties = period.ties.iter().copied();
                    let graph = Graph::new(period.n_nodes(), layout.block.directed, ties);
                    cluster_graph(graph, &modes[period.nodes.clone()], degree_corrected, t)
                };
                network.periods.par_iter().enumerate().map(of_period).collect()
            }
            Source::AllPeriods { degree_corrected } => {
                let ties = network.periods.iter().flat_map(|period| {
                    let id = |node: u32| period.node_id[node as usize];
                    period.ties.iter().map(move |&tie| Tie {
                        sender: id(tie.sender),
                        receiver: id(tie.receiver),
                        ..tie
                    })
                });
                let mut of_ids = vec![0; network.n_ids()];
                let ids = network.periods.iter().flat_map(|period| &period.node_id);
                ids.zip(&modes).for_each(|(&id, &mode)| of_ids[id as usize] = mode);
                let graph = Graph::new(of_ids.len(), layout.block.directed, ties);
                let labels = cluster_graph(graph, &of_ids, degree_corrected, 0)?;
                Ok(self.by_period(|_, id| labels[id as usize]))
            }
            Source::Covariates => {
                let columns: Vec<_> = network.periods.iter().map(|period| period.x.t()).collect();
                let points = ndarray::concatenate(Axis(0), &columns)
                    .expect("periods share their covariates");
                let labels = self.cluster(points.view(), &modes, &mut random(0))?;
                Ok(self.by_period(|node, _| labels[node]))
            }
        }
    }

    /// The group that each cluster is, going by the user's values or else the priors.
    fn users_names(&self, labels: &[usize], counts: &BlockCounts) -> Vec<usize> {
        let (model, given) = (&self.model, self.given);
        let (layout, k, modes) = (model.layout, model.layout.n_labels(), model.layout.modes());
        let (parameters, of_nodes) = (self.expected.view(), model.network.modes());
        let mut agreement = Array2::zeros((k, k));
        let mut add = |node: usize, shares: ArrayView1<f64>| {
            let own = modes[of_nodes[node]].labels.clone();
            let shares = shares.slice(s![..own.len()]);
            agreement.slice_mut(s![labels[node], own]).scaled_add(1.0, &shares);
        };
        if given.membership.is_some() {
            for node in 0..labels.len() {
                given.membership_of(node).into_iter().for_each(|shares| add(node, shares));
            }
            return best_names(agreement.view(), &modes);
        }
        for (t, period) in model.network.periods.iter().enumerate() {
            let expected = dirichlet::shares(model.alpha(parameters, t, 0).view());
            period.nodes.clone().zip(expected.columns()).for_each(|(node, own)| add(node, own));
        }
        let (block, density) = (layout.block.matrix(parameters), model.network.density());
        let mut rates = Array2::from_elem((k, k), density);
        let real = s![modes[0].labels.clone(), modes[modes.len() - 1].labels.clone()];
        for (at, rate) in rates.slice_mut(real).indexed_iter_mut() {
            *rate = self.baseline.rate(block[at], density);
        }
        Matching { modes, counts, density, rates: Some(rates), node_scores: vec![agreement] }
            .solve(true)
    }
}
