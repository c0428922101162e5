use super::*;
use crate::marginal::dyad::{by_two_integrals, by_two_moments, End};
use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::Dual;
use crate::testing::{assert_close, differences, logistic};
use ndarray::{array, s, Array1, Array2, ArrayView1};

const K: usize = 3;
const WEIGHT: f64 = 1.7;

type Approximation = fn(&[End<f64, K>; 2], &[f64]) -> f64;

/// A position holds both ends' log λ, and then the cells' log-odds.
fn ends_at(position: ArrayView1<f64>) -> [End<f64, K>; 2] {
    [0, K].map(|first| {
        let lambda = position.slice(s![first..first + K]).exp();
        End { mean: std::array::from_fn(|g| lambda[g] / lambda.sum()), total: lambda.sum() }
    })
}

fn value_at(position: ArrayView1<f64>, approximation: Approximation) -> f64 {
    let level = position.slice(s![2 * K..]).mapv(logistic).to_vec();
    WEIGHT * approximation(&ends_at(position), &level)
}

fn check<const DIRECTED: bool>(
    mut curvature: impl Curvature<f64, K>,
    approximation: Approximation,
) {
    let size = 2 * K + n_cells(K, DIRECTED);
    for level in [-1.5, 0.0, 3.0] {
        let scatter = |i: usize| 2.0 * (level + (i * i) as f64).sin();
        let at = Array1::from_shape_fn(size, |i| scatter(i) + if i < 2 * K { level } else { -1.0 });
        let expected = differences(at.view(), 1e-2, |moved| {
            differences(moved.view(), 1e-2, |moved| array![value_at(moved.view(), approximation)])
                .into_flat()
        });

        let curved = |&log_odds: &f64| {
            let tie = logistic(log_odds);
            let slope = tie * (1.0 - tie);
            [Dual::new(tie, slope), Dual::new(slope, slope * (1.0 - 2.0 * tie))]
        };
        let cells: Vec<_> = at.iter().skip(2 * K).map(curved).collect();
        curvature.set(&CurvedDyad {
            ends: &ends_at(at.view()),
            base: 0.0,
            cells: &cells,
            weight: WEIGHT,
        });
        let mut found = Array2::zeros((size, size));
        let mut by_cell = vec![0.0; cells.len()];
        for (end, j) in (0..2 * K).map(|row| (row / K, row % K)) {
            let parts = curvature.node_column(end, j, &mut by_cell);
            found
                .row_mut(end * K + j)
                .assign(&Array1::from([&parts[end], &parts[1 - end], &by_cell[..]].concat()));
        }
        for (g, h) in (0..K * K).map(|place| (place / K, place % K)) {
            curvature.cell_column(g, h, &mut by_cell);
            found
                .slice_mut(s![2 * K + cell(K, DIRECTED, g, h), 2 * K..])
                .assign(&ArrayView1::from(&by_cell));
        }
        for part in [s![..2 * K, ..], s![2 * K.., 2 * K..]] {
            assert_close(found.slice(part), expected.slice(part), 1e-7, (DIRECTED, level));
        }
    }
}

#[test]
fn the_two_moments_curve_as_their_differences_do() {
    check::<true>(MomentsCurvature::<_, K, true>::new(0.0, K), by_two_moments::<K, true>);
    check::<false>(MomentsCurvature::<_, K, false>::new(0.0, K), by_two_moments::<K, false>);
}

#[test]
fn the_integrals_curve_as_their_differences_do() {
    check::<true>(IntegralsCurvature::<_, K, true>::new(0.0, K), by_two_integrals::<K, true>);
    check::<false>(IntegralsCurvature::<_, K, false>::new(0.0, K), by_two_integrals::<K, false>);
}
