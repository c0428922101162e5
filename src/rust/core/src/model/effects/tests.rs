//! The recursions, against dense matrices made from the autoregression's covariance.

use super::{evidence, Chains, Dynamics, Process, Smoother};
use crate::network::Link;
use crate::numeric::linalg::solve;
use crate::numeric::random::Random;
use crate::numeric::vector::Instructions;
use crate::testing::assert_close;
use ndarray::{s, Array1, Array2};
use rand::{Rng, SeedableRng};

/// The node and period of each node-period. The first node is away for two periods.
const SEEN: [(usize, usize); 6] = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 3), (0, 4)];
const D: usize = 3;
const SIZE: usize = D * SEEN.len();

fn chains(dynamics: [Dynamics; 2]) -> Chains {
    let links = [(0, 0), (2, 1), (5, 3), (1, 0), (3, 1), (4, 0)];
    let links = links.map(|(node_period, gap)| Link { node_period, gap, mode: 0 }).to_vec();
    Chains::new(
        links.into(),
        &[0..1, 1..D].map(|columns| Process { columns, drifts: true, mode: 0 }),
        &dynamics,
    )
}

fn prior_covariance(dynamics: [Dynamics; 2]) -> Array2<f64> {
    Array2::from_shape_fn((SIZE, SIZE), |(i, j)| {
        let ([(p, s), (q, t)], own) = ([SEEN[i / D], SEEN[j / D]], dynamics[(i % D).min(1)]);
        f64::from(p == q && i % D == j % D) * own.sd.powi(2) * own.rho.powi(s.abs_diff(t) as i32)
    })
}

#[test]
fn means_covariances_and_evidence_are_those_of_the_dense_gaussian() {
    let random = &mut Random::seed_from_u64(1);
    let (mut dense, mut information) = (Array2::zeros((SIZE, SIZE)), Vec::new());
    for first in (0..SIZE).step_by(D) {
        let root = Array2::from_shape_simple_fn((D, 2), || random.random_range(-2.0..2.0));
        dense.slice_mut(s![first..first + D, first..first + D]).assign(&root.dot(&root.t()));
        information.extend(root.dot(&root.t()));
    }
    let slopes = Array2::from_shape_simple_fn((SIZE, 5), || random.random_range(-2.0..2.0));
    for cases in [[(0.7, 0.4), (1.5, 0.9)], [(2.0, 1.0), (0.0, 0.5)], [(0.1, 0.0), (9.0, 0.999)]] {
        let dynamics = cases.map(|(sd, rho)| Dynamics { sd, rho });
        let (chains, prior) = (chains(dynamics), prior_covariance(dynamics));
        let widening = Array2::eye(SIZE) + prior.dot(&dense);
        let posterior = solve(widening.view(), prior.view()).unwrap();
        let determinant =
            nalgebra::DMatrix::from_fn(SIZE, SIZE, |i, j| widening[[i, j]]).determinant();
        for instructions in Instructions::available() {
            let smoother = Smoother::new(&chains, instructions, &information);
            let mean = |slopes: Vec<f64>| chains.values(smoother.solve(chains.pull_back(slopes)));
            let (slope, expected) = (slopes.column(0), posterior.dot(&slopes));
            assert_close(&mean(slopes.flatten().to_vec()), &expected, 1e-9, cases);
            assert_close(&mean(slope.to_vec()), expected.column(0), 1e-9, cases);
            smoother.covariances(|node, own| {
                let at = node * D..(node + 1) * D;
                assert_close(own, posterior.slice(s![at.clone(), at]), 1e-9, cases);
            });
            let found = evidence(&chains, instructions, &information, &slope.to_vec());
            let expected = 0.5 * (slope.dot(&expected.column(0)) - determinant.ln());
            assert_close([&found], [&expected], 1e-9, cases);
        }
    }
}

#[test]
fn innovations_give_back_the_values_and_carry_those_that_are_unknown() {
    let chains = chains([Dynamics { sd: 0.7, rho: 0.5 }; 2]);
    let mut values = Array1::linspace(1.0, 3.0, SIZE).to_vec();
    let mut expected = values.clone();
    (values[5 * D], expected[5 * D]) = (f64::NAN, values[2 * D] / 8.0);
    (values[4 * D], expected[4 * D]) = (f64::NAN, 0.0);
    assert_close(&chains.values(chains.innovations(values)), &expected, 1e-12, "values");
}
