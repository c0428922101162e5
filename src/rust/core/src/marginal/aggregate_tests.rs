//! Non-ties in aggregate, against the same non-ties one by one.

use super::tests::{in_all_states, settled};
use super::uncertainty::{information, Budget, BUDGET};
use crate::model::tie::Families;
use crate::numeric::lbfgs::Objective;
use crate::numeric::random::Random;
use crate::numeric::vector::Instructions;
use crate::testing::{all_pairs, assert_close, differences, network_of_modes, Fixture, Reading};
use ndarray::{array, s};
use rand::{Rng, SeedableRng};

const N_NODES: usize = 240;

/// Whether a network is directed, its family, and its senders if it has two modes.
type Kind = (bool, Families, Option<usize>);

const KINDS: [Kind; 5] = [
    (false, Families::Bernoulli, None),
    (true, Families::Bernoulli, None),
    (true, Families::Bernoulli, Some(150)),
    (false, Families::POISSON, None),
    (true, Families::POISSON, Some(150)),
];

/// Two groups with few ties, a few fractions and a few unobserved pairs, and starting log-odds of
/// about `level` within the groups.
fn planted((directed, family, n_senders): Kind, reading: Reading, level: f64) -> Fixture {
    let random = &mut Random::seed_from_u64(2);
    let n_nodes = N_NODES + n_senders.unwrap_or(0);
    let mut rows = all_pairs(&[n_nodes], directed, |p, q| match random.random_range(0..1000) {
        0 => f64::NAN,
        1 => {
            if family.is_binary() {
                0.3
            } else {
                2.0
            }
        }
        _ => f64::from(random.random_bool(if p % 2 == q % 2 { 0.06 } else { 0.004 })),
    });
    rows.retain(|row| reading == Reading::Plain || row.3 != 0.0);
    rows.retain(|row| n_senders.is_none_or(|n| row.1 < n && row.2 >= n));
    let network = network_of_modes((&[n_nodes], n_senders), &rows, directed, true, reading);
    assert_eq!(network.periods[0].aggregate.is_some(), reading != Reading::Plain);
    let mut fixture = Fixture::around(network, 2, directed)
        .of_kind(family, n_senders.map(|_| [2, 2]))
        .scrambled(1.0, random);
    let block = array![[0.0, -2.5], [-2.9, 0.2]] + level;
    fixture
        .start
        .parameters
        .slice_mut(s![..fixture.layout.n_cells()])
        .assign(&fixture.layout.block.cells(block.view()));
    for (node, mut shares) in fixture.start.membership.columns_mut().into_iter().enumerate() {
        shares[node % 2] += 1.0;
    }
    fixture
}

const EDGES: Reading = Reading::EdgeList { aggregates: true };

#[test]
fn the_gradient_agrees_with_finite_differences() {
    let cases = KINDS.into_iter().zip([-3.0, -1.0, -2.0, -1.0, -3.0]).chain([(KINDS[1], -13.0)]);
    for ((kind, level), activity) in cases.flat_map(|case| [(case, false), (case, true)]) {
        let fixture = planted(kind, EDGES, level).with_effects([activity, false]);
        let fit = in_all_states(&fixture, Instructions::Scalar, 1.0);
        let at = &fit.point.position;
        // The parameters, any first activities, and the first few nodes of both period-states.
        let mut chosen: Vec<usize> = (0..fixture.layout.n_parameters()).collect();
        chosen.extend(fit.joint.innovations().take(4));
        chosen.extend(fit.joint.period_states.iter().flat_map(|(_, place)| place.clone().take(4)));
        let slopes = differences(at.select(ndarray::Axis(0), &chosen).view(), 1e-2, |moved| {
            let mut position = at.clone();
            chosen.iter().zip(moved).for_each(|(&index, value)| position[index] = value);
            array![fit.joint.evaluate(position).unwrap().value]
        });
        let found = fit.point.gradient.select(ndarray::Axis(0), &chosen);
        assert_close(&found, &slopes, 2e-3, (kind, level, activity));
    }
}

#[test]
fn objective_gradient_and_information_are_those_of_the_whole_table() {
    for (kind, activity) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        // The error goes as θ³, whose mean the fixture's activities raise by e^2.4.
        let level = if activity { -3.6 } else { -2.8 };
        let [table, edges] = [Reading::Plain, EDGES]
            .map(|reading| planted(kind, reading, level).with_effects([activity, false]));
        let whole = in_all_states(&table, Instructions::best(), 2.0);
        let mut sparse = in_all_states(&edges, Instructions::best(), 2.0);
        assert_close(&sparse.point.extra.scores, &whole.point.extra.scores, 1e-4, (kind, activity));
        // The third order, θ² / 3 of some 450 ties, is a hundredth of the slope in a hot cell.
        assert_close(&sparse.point.gradient, &whole.point.gradient, 0.02, (kind, activity));

        let whole = settled(&table, Instructions::best(), 150);
        sparse.point = sparse.joint.evaluate(whole.point.position.clone()).unwrap();
        let budget = Budget { cache_bytes: usize::MAX, vector_bytes: usize::MAX, ..BUDGET };
        let [found, expected] = [sparse, whole]
            .map(|fit| information(&fit.joint, &fit.point, budget, 1).unwrap().matrix);
        let scale = expected.diag().mapv(|own| (own.abs() + 1.0).sqrt());
        let scale = &scale * &scale.view().insert_axis(ndarray::Axis(1));
        assert_close(&(found / &scale), &(expected / &scale), 0.01, (kind, activity));
    }
}

/// At such odds the vectors take a tie's non-tie back without its variance.
#[test]
fn tiny_odds_agree_with_the_scalar_pass() {
    for (kind, activity) in KINDS.into_iter().flat_map(|kind| [(kind, false), (kind, true)]) {
        let fixture = planted(kind, EDGES, -5.6).with_effects([activity, false]);
        let reference = in_all_states(&fixture, Instructions::Scalar, 1.0).point;
        for instructions in Instructions::available() {
            let own = in_all_states(&fixture, instructions, 1.0).point;
            assert_close(&own.extra.scores, &reference.extra.scores, 2e-6, (kind, instructions));
            assert_close(&own.gradient, &reference.gradient, 3e-4, (kind, instructions));
        }
    }
}
