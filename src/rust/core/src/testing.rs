//! Small random problems with everything awkward in them, for the tests.

use crate::model::effects::{Dynamics, EffectKinds, NodeEffects};
use crate::model::tie::{BlockShape, Families};
use crate::model::{Estimate, Layout, Model, Pinned, Priors, TwoModes};
use crate::monitor::Monitor;
use crate::network::tiles::COVARIATES;
use crate::network::{Design, Network, Packing};
use crate::numeric::random::Random;
use crate::numeric::vector::Instructions;
use ndarray::{Array1, Array2, ArrayView1};
use rand::{Rng, SeedableRng};

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub k: usize,
    pub n_nodes: usize,
    pub directed: bool,
    /// Whether outcomes are fractions, and rows have weights.
    pub fractions: bool,
    /// Whether ties get chunks of their own, and so the integrals.
    pub informative: bool,
    pub family: Families,
    /// The groups of each of two modes, of which `k` is the larger.
    pub mode_groups: Option<[usize; 2]>,
}

impl Shape {
    /// Every combination of the flags.
    pub fn all(k: usize, n_nodes: usize) -> impl Iterator<Item = Self> {
        (0..8).map(move |bits| Self {
            k,
            n_nodes,
            directed: bits & 1 > 0,
            fractions: bits & 2 > 0,
            informative: bits & 4 > 0,
            family: Families::Bernoulli,
            mode_groups: None,
        })
    }

    /// Those, then each other family, and then each family with two modes.
    pub fn of_every_kind(k: usize, n_nodes: usize) -> impl Iterator<Item = Self> {
        let families =
            [Families::POISSON, Families::negative_binomial(1.0), Families::gaussian(1.0)];
        let valued = Self::all(k, n_nodes).zip(families.into_iter().cycle());
        let groups = [[k, 1], [k.div_ceil(2), k], [k, k], [k, k.div_ceil(2)]];
        let all_families = [Families::Bernoulli].into_iter().chain(families);
        let two_modes = Self::all(k, n_nodes).step_by(2).zip(all_families).zip(groups).map(
            |((shape, family), own)| Self {
                directed: true,
                family,
                mode_groups: Some(own),
                ..shape
            },
        );
        Self::all(k, n_nodes)
            .chain(valued.map(|(shape, family)| Self { family, ..shape }))
            .chain(two_modes)
    }
}

/// Each shape without node effects, and with each kind in turn, for [`Fixture::with_effects`].
pub fn with_and_without_effects(
    shapes: impl Iterator<Item = Shape>,
) -> impl Iterator<Item = (Shape, [bool; 2])> {
    let kinds = [[true, true], [true, false], [false, true]].into_iter().cycle();
    shapes.zip(kinds).flat_map(|(shape, kinds)| [(shape, [false; 2]), (shape, kinds)])
}

pub struct Fixture {
    pub network: Network,
    pub layout: Layout,
    pub start: Estimate,
    pinned: Vec<Vec<Pinned>>,
    monitor: Monitor,
}

/// A dyad's period, sender, receiver and outcome.
pub type Row = (usize, usize, usize, f64);

/// How the rows of a test network are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// Each has two random covariates and an offset.
    WithCovariates,
    /// As that, with random weights.
    Weighted,
    Plain,
    /// Absent pairs are non-ties.
    EdgeList {
        aggregates: bool,
    },
}

/// Lays out dyads among nodes that are in every period up to its size.
pub fn network(
    sizes: &[usize],
    dyads: &[Row],
    directed: bool,
    informative: bool,
    reading: Reading,
) -> Network {
    network_of_modes((sizes, None), dyads, directed, informative, reading)
}

/// The same, where only so many nodes may send, and only the others receive. Each mode then has one
/// covariate.
pub fn network_of_modes(
    (sizes, n_senders): (&[usize], Option<usize>),
    dyads: &[Row],
    directed: bool,
    informative: bool,
    reading: Reading,
) -> Network {
    let random = &mut Random::seed_from_u64(1);
    let periods = || sizes.iter().enumerate();
    let node_period: Vec<u32> = periods().flat_map(|(t, &n)| vec![t as u32; n]).collect();
    let index = |t: usize, node: usize| (sizes[..t].iter().sum::<usize>() + node + 1) as u32;
    let mut x =
        Array2::from_shape_simple_fn((2, node_period.len()), || random.random_range(-1.0..1.0));
    x.row_mut(0).fill(1.0);
    let node_id: Vec<u32> = periods().flat_map(|(_, &n)| 0..n as u32).collect();
    let node_mode: Option<Vec<u32>> =
        n_senders.map(|n| node_id.iter().map(|&id| 1 + u32::from(id as usize >= n)).collect());
    for (node, &mode) in node_mode.iter().flatten().enumerate() {
        x[[2 - mode as usize, node]] = 0.0;
    }
    let d = Array2::from_shape_simple_fn((3, dyads.len()), || random.random_range(-1.0..1.0));
    let weight: Vec<f64> = dyads.iter().map(|_| random.random_range(0.5..2.0)).collect();
    let has_covariates = matches!(reading, Reading::WithCovariates | Reading::Weighted);
    let n_covariates = if has_covariates { 2 } else { 0 };
    let design = Design {
        directed,
        n_periods: sizes.len(),
        node_period: &node_period,
        node_id: &node_id,
        node_mode: node_mode.as_deref(),
        x: x.view(),
        sender: &dyads.iter().map(|&(t, p, ..)| index(t, p)).collect::<Vec<_>>(),
        receiver: &dyads.iter().map(|&(t, _, q, _)| index(t, q)).collect::<Vec<_>>(),
        y: &dyads.iter().map(|dyad| dyad.3).collect::<Vec<_>>(),
        weight: (reading == Reading::Weighted).then_some(&weight),
        is_complete: matches!(reading, Reading::EdgeList { .. }),
        offset: d.row(2).to_slice().filter(|_| has_covariates),
        d: (0..n_covariates).filter_map(|j| d.row(j).to_slice()).collect(),
        d_centre: &[0.1, -0.2][..n_covariates],
        d_scale: &[1.0, 2.0][..n_covariates],
        d_basis: None,
    };
    design.check().unwrap();
    // Weighted tables also mix the two approximations.
    let informative_share = if reading == Reading::Weighted { 0.7 } else { 1.0 };
    let packing = Packing {
        design: &design,
        takes: &|_| true,
        informativeness: &|y| f64::from(informative && y >= 0.5) * informative_share,
        absent_weight: 1.0,
        aggregates: reading == Reading::EdgeList { aggregates: true },
        seed: 1,
        monitor: &Monitor::default(),
    };
    packing.network().unwrap()
}

/// Every pair of each period, with the outcome that `draw` gives it.
pub fn all_pairs(
    sizes: &[usize],
    directed: bool,
    mut draw: impl FnMut(usize, usize) -> f64,
) -> Vec<Row> {
    let mut dyads = Vec::new();
    for (t, &n) in sizes.iter().enumerate() {
        let pairs = (0..n * n).map(|pair| (pair / n, pair % n));
        dyads.extend(
            pairs
                .filter(|(p, q)| p != q && (directed || p < q))
                .map(|(p, q)| (t, p, q, draw(p, q))),
        );
    }
    dyads
}

impl Fixture {
    /// Three periods of different sizes with a fifth of the dyads unobserved, two states, and
    /// one pinned node. Parameters are uniform within ±`spread`.
    pub fn new(shape: Shape, spread: f64) -> Self {
        let Shape { k, n_nodes, directed, fractions, informative, family, mode_groups } = shape;
        let random = &mut Random::seed_from_u64((k * 100 + n_nodes) as u64);
        let sizes = [n_nodes, n_nodes + 3, 3];
        let mut dyads = all_pairs(&sizes, directed, |p, q| {
            let y = match fractions {
                true => random.random(),
                false => f64::from(random.random_bool(0.2 + 0.5 * f64::from(p % 2 == q % 2))),
            };
            let y = match family {
                Families::Bernoulli => y,
                Families::Count(_) => (y * random.random_range(1.0..6.0)).floor(),
                Families::Gaussian(_) => y + random.random_range(-1.0..1.0),
            };
            if random.random_bool(0.2) {
                f64::NAN
            } else {
                y
            }
        });
        let reading = if fractions { Reading::Weighted } else { Reading::WithCovariates };
        let n_senders = mode_groups.map(|_| 2);
        dyads.retain(|row| n_senders.is_none_or(|n| row.1 < n && row.2 >= n));
        let network = network_of_modes((&sizes, n_senders), &dyads, directed, informative, reading);
        Self::around(network, k, directed).of_kind(family, mode_groups).scrambled(spread, random)
    }

    pub fn of_kind(mut self, family: Families, mode_groups: Option<[usize; 2]>) -> Self {
        let two_modes = mode_groups.map(|n_groups| TwoModes { n_groups, n_sender_covariates: 1 });
        self.layout = Layout { family, two_modes, ..self.layout };
        self.start.parameters = Array1::zeros(self.layout.n_parameters());
        self
    }

    /// With a random start, and one pinned node.
    pub fn scrambled(mut self, spread: f64, random: &mut Random) -> Self {
        self.start.parameters.mapv_inplace(|_| random.random_range(-spread..spread));
        self.start.membership.mapv_inplace(|_| random.random_range(0.05..1.0));
        for (node, mode) in self.network.modes().into_iter().enumerate() {
            let own = self.layout.modes()[mode].n_groups();
            self.start.membership.slice_mut(ndarray::s![own.., node]).fill(0.0);
        }
        self.start.membership = crate::model::dirichlet::shares(self.start.membership.view());
        self.pinned[0]
            .push(Pinned { node: 1, membership: self.start.membership.column(1).to_owned() });
        self
    }

    /// With random node effects, if `persistence` or `activity` asks for any.
    pub fn with_effects(mut self, [activity, persistence]: [bool; 2]) -> Self {
        let random = &mut Random::seed_from_u64(3);
        self.layout.effects = EffectKinds { activity, persistence };
        let shape = (self.network.n_node_periods(), self.layout.n_effects());
        let values = Array2::from_shape_simple_fn(shape, || random.random_range(-1.0..1.0));
        let own = Dynamics { sd: 0.6, rho: if persistence { 0.7 } else { 1.0 } };
        let dynamics = vec![own; self.layout.processes().len()];
        self.start.effects = (!dynamics.is_empty()).then_some(NodeEffects { values, dynamics });
        self
    }

    pub fn around(network: Network, k: usize, directed: bool) -> Self {
        let layout = Layout {
            family: Families::Bernoulli,
            block: BlockShape { n_groups: k, directed },
            two_modes: None,
            n_states: 2,
            n_dyad_covariates: network.periods[0].chunks[0].width - COVARIATES,
            n_node_covariates: 2,
            effects: Default::default(),
        };
        let n_periods = network.periods.len();
        let kappa =
            Array2::from_shape_fn((n_periods, 2), |(t, m)| if t % 2 == m { 0.7 } else { 0.3 });
        let start = Estimate::start(
            Array1::zeros(layout.n_parameters()),
            Array2::zeros((k, network.n_node_periods())),
            kappa,
        );
        Self {
            network,
            layout,
            start,
            pinned: vec![Vec::new(); n_periods],
            monitor: Monitor::default(),
        }
    }

    pub fn model(&self, instructions: Instructions) -> Model<'_> {
        let size = self.layout.n_parameters();
        let priors = Priors {
            mean: Array1::from_elem(size, 0.1),
            variance: Array1::from_elem(size, 2.0),
            eta: 1.5,
            tilt: self.layout.dispersion().map(|at| (at, 3.0)),
        };
        Model {
            network: &self.network,
            layout: self.layout,
            priors,
            held: Default::default(),
            pinned: &self.pinned,
            effects: self.start.effects.clone().map(Into::into),
            instructions,
            monitor: &self.monitor,
        }
    }
}

pub fn logistic(log_odds: f64) -> f64 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// Five-point differences of a vector function: a row for each coordinate of `at`.
pub fn differences(
    at: ArrayView1<f64>,
    step: f64,
    function: impl Fn(Array1<f64>) -> Array1<f64>,
) -> Array2<f64> {
    let moved = |index: usize, by: f64| {
        let mut position = at.to_owned();
        position[index] += by;
        function(position)
    };
    let across = |index, step: f64| moved(index, step) - moved(index, -step);
    let rows: Vec<_> = (0..at.len())
        .map(|index| (across(index, step) * 8.0 - across(index, 2.0 * step)) / (12.0 * step))
        .collect();
    Array2::from_shape_fn((rows.len(), rows[0].len()), |(i, j)| rows[i][j])
}

/// Each value must be within `tolerance` times one plus the size of the expected one.
#[track_caller]
pub fn assert_close<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    expected: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
    context: impl std::fmt::Debug,
) {
    let (found, expected): (Vec<_>, Vec<_>) =
        (found.into_iter().collect(), expected.into_iter().collect());
    assert_eq!(found.len(), expected.len(), "{context:?}");
    for (index, (found, expected)) in found.into_iter().zip(expected).enumerate() {
        let is_close = (found - expected).abs() <= tolerance * (1.0 + expected.abs());
        assert!(is_close, "at {index}: found {found}, expected {expected}, for {context:?}");
    }
}

/// An edge list of one period in which node i is mostly in group i % 3, with about 20 ties. One node in ten
/// also acts in the next group. `within` is the share of the ties that keep to a group.
pub fn large_planted(
    n_nodes: usize,
    (directed, n_senders): (bool, Option<usize>),
    within: f64,
) -> Fixture {
    let random = &mut Random::seed_from_u64(4);
    let role = |node: usize, random: &mut Random| {
        (node + usize::from(node % 10 == 0 && random.random_bool(0.4))) % 3
    };
    let mut pairs = std::collections::BTreeSet::new();
    while pairs.len() < 10 * n_nodes {
        let p = random.random_range(0..n_senders.unwrap_or(n_nodes));
        let q = random.random_range(n_senders.unwrap_or(0)..n_nodes);
        let chance = if role(p, random) == role(q, random) { within } else { (1.0 - within) / 2.0 };
        if p != q && (directed || p < q) && random.random_bool(chance) {
            pairs.insert((p, q));
        }
    }
    let rows: Vec<Row> = pairs.into_iter().map(|(p, q)| (0, p, q, 1.0)).collect();
    let network = network_of_modes(
        (&[n_nodes], n_senders),
        &rows,
        directed,
        true,
        Reading::EdgeList { aggregates: true },
    );
    Fixture::around(network, 3, directed).of_kind(Families::Bernoulli, n_senders.map(|_| [3, 3]))
}
