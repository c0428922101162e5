use super::clusters::Clusterer;
use super::*;
use crate::numeric::random::Random;
use crate::numeric::vector::Instructions;
use crate::testing::{large_planted, network, network_of_modes, Fixture, Reading};
use ndarray::{s, Array2};
use rand::{Rng, SeedableRng};

const N_NODES: usize = 60;
const N_PERIODS: usize = 5;

/// Three groups with the given rates within, and 0.05 between. Returns the true labels too.
fn planted(within: [f64; 3], persistent: bool) -> (Fixture, Vec<usize>) {
    let random = &mut Random::seed_from_u64(7);
    let label = |node: usize| if persistent { node % 3 } else { random.random_range(0..3) };
    let labels: Vec<usize> = (0..N_NODES * N_PERIODS).map(label).collect();
    let mut dyads = Vec::new();
    for (t, labels) in labels.chunks(N_NODES).enumerate() {
        for (p, q) in (0..N_NODES).flat_map(|p| (0..p).map(move |q| (p, q))) {
            let rate = if labels[p] == labels[q] { within[labels[p]] } else { 0.05 };
            dyads.push((t, p, q, f64::from(random.random_bool(rate))));
        }
    }
    (
        Fixture::around(
            network(&[N_NODES; N_PERIODS], &dyads, false, false, Reading::WithCovariates),
            3,
            false,
        ),
        labels,
    )
}

/// The share of node-periods that a start gets right, under one naming of the groups.
fn accuracy((fixture, truth): &(Fixture, Vec<usize>), options: StartOptions, number: usize) -> f64 {
    let (model, given) = (fixture.model(Instructions::best()), Given::default());
    let baseline = Baseline::new(&model, fixture.start.clone());
    let labels =
        Clusterer::new(&model, (&given, &baseline), options, 1).named_clusters(number).unwrap();
    let k = fixture.layout.n_labels();
    let mut confusion = Array2::<f64>::zeros((k, k));
    labels.iter().zip(truth).for_each(|(&label, &truth)| confusion[[label, truth]] += 1.0);
    let names = crate::numeric::linalg::best_assignment(confusion.view());
    (0..k).map(|g| confusion[[g, names[g]]]).sum::<f64>() / truth.len() as f64
}

fn every_option() -> impl Iterator<Item = StartOptions> {
    (0..8).map(|bits| StartOptions {
        spectral: Some(bits & 1 > 0),
        gibbs_alpha: (bits & 2 > 0).then_some(0.5),
        thorough_alignment: bits & 4 > 0,
    })
}

#[test]
fn groups_that_look_alike_are_aligned_by_their_nodes() {
    let network = planted([0.8; 3], true);
    for options in every_option() {
        assert!(accuracy(&network, options, 0) > 0.97, "{options:?}");
        assert!(accuracy(&network, options, 1) > 0.97, "all periods at once, {options:?}");
    }
}

#[test]
fn groups_whose_nodes_change_are_aligned_by_their_rates() {
    let network = planted([0.55, 0.75, 0.95], false);
    for options in every_option() {
        assert!(accuracy(&network, options, 0) > 0.95, "{options:?}");
    }
}

#[test]
fn each_side_of_a_rectangle_is_clustered_and_aligned_apart() {
    let (random, n_senders) = (&mut Random::seed_from_u64(7), 24);
    let label = |node: usize| if node < n_senders { node % 2 } else { 2 + node % 3 };
    let rates = [[0.9, 0.1, 0.9], [0.1, 0.9, 0.9]];
    let mut dyads = Vec::new();
    for (t, p, q) in ndarray::indices((N_PERIODS, n_senders, N_NODES)) {
        if q >= n_senders {
            dyads.push((t, p, q, f64::from(random.random_bool(rates[label(p)][label(q) - 2]))));
        }
    }
    let nodes = (&[N_NODES; N_PERIODS][..], Some(n_senders));
    let fixture =
        Fixture::around(network_of_modes(nodes, &dyads, true, false, Reading::Plain), 3, true)
            .of_kind(crate::Families::Bernoulli, Some([2, 3]));
    let network = (fixture, (0..N_NODES * N_PERIODS).map(|node| label(node % N_NODES)).collect());
    for (options, number) in every_option().flat_map(|options| [(options, 0), (options, 1)]) {
        assert!(accuracy(&network, options, number) > 0.97, "{number}, {options:?}");
    }
}

#[test]
fn no_start_repeats_another_even_where_every_source_finds_the_same_clusters() {
    let (fixture, truth) = planted([0.8; 3], true);
    let (model, given) = (fixture.model(Instructions::best()), Given::default());
    let options = StartOptions { spectral: None, gibbs_alpha: None, thorough_alignment: true };
    let baseline = Baseline::new(&model, fixture.start.clone());
    let mut starts = Clusterer::new(&model, (&given, &baseline), options, 1);
    let drawn: Vec<_> = (0..6).map(|_| starts.new_clusters().unwrap().0).collect();
    assert!(clusters::shared_labels(3, &drawn[0], &truth) > 0.97);
    for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
        assert!(clusters::shared_labels(3, &drawn[a], &drawn[b]) < 0.8, "{a} and {b}");
    }
}

#[test]
fn starting_states_follow_a_change_of_slope() {
    let (fixture, _) = planted([0.8; 3], true);
    let mut membership = Array2::from_elem((3, N_NODES * N_PERIODS), 1.0 / 3.0);
    for (period, slope) in fixture.network.periods.iter().zip([0.2, -0.2, -0.2, 0.2, 0.2]) {
        membership.slice_mut(s![0, period.nodes.clone()]).scaled_add(slope, &period.x.row(1));
        membership.slice_mut(s![1, period.nodes.clone()]).scaled_add(-slope, &period.x.row(1));
    }
    let model = fixture.model(Instructions::best());
    let kappa =
        states::from_memberships(&model, membership.view(), &mut Random::seed_from_u64(1)).unwrap();
    let as_first: Vec<bool> =
        kappa.column(0).iter().map(|&own| (own > 0.5) == (kappa[[0, 0]] > 0.5)).collect();
    assert_eq!(as_first, [true, false, false, true, true]);
}

#[test]
fn screening_spares_starts_their_runs_only_where_the_groups_are_clear() {
    const N: usize = 4200;
    let random = &mut Random::seed_from_u64(1);
    let mut blurred = |kept: f64| -> Vec<usize> {
        (0..N)
            .map(|node| if random.random_bool(kept) { node % 3 } else { random.random_range(0..3) })
            .collect()
    };
    let merged: Vec<usize> = (0..N).map(|node| usize::from(node % 3 == 0)).collect();
    let renamed = blurred(0.5).into_iter().map(|label| (label + 1) % 3).collect();
    let starts = vec![merged, blurred(0.6), renamed];
    for kind in [(false, None), (true, None)] {
        let fixture = large_planted(N, kind, 0.85);
        let mut labels = starts.clone();
        let standings =
            screening::screen(&fixture.model(Instructions::best()), &mut labels, 1).unwrap();
        assert_eq!(standings, [Standing::Behind, Standing::Run, Standing::Repeats(1)]);
        assert!((0..N).filter(|&node| labels[1][node] == node % 3).count() > N * 95 / 100);

        let (noise, mut labels) = (large_planted(N, kind, 1.0 / 3.0), starts[1..].to_vec());
        let standings =
            screening::screen(&noise.model(Instructions::best()), &mut labels, 1).unwrap();
        assert_eq!((standings, &labels[..]), (vec![Standing::Run; 2], &starts[1..]));
    }
}
