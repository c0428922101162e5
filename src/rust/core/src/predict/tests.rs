use super::*;
use crate::model::tie::Families;
use crate::monitor::Monitor;
use crate::testing::{assert_close, differences, logistic};
use ndarray::{array, s, Array1, Array2, ArrayView1, Axis};

/// Three nodes in the fit's period, and three in the second after it.
const PERIOD: [u32; 6] = [1, 1, 1, 3, 3, 3];
const SENDER: [u32; 12] = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6];
const RECEIVER: [u32; 12] = [2, 3, 1, 3, 1, 2, 5, 6, 4, 6, 4, 5];

fn covariates(shift: f64) -> Array2<f64> {
    Array2::from_shape_fn((2, 6), |(j, i)| if j == 0 { 1.0 } else { (i as f64).sin() + shift })
}

/// B by column, γ, and the β of two states and two groups.
fn parameters(n_gamma: usize) -> Array1<f64> {
    Array1::from_shape_fn(12 + n_gamma, |i| 1.5 * (2.0 * i as f64).cos())
}

/// Node-periods × (activities as sender and receiver, or leanings), some of them those of hubs.
fn node_effects(phase: f64) -> Array2<f64> {
    Array2::from_shape_fn((6, 2), |(i, j)| 3.0 * (phase + (i + 7 * j) as f64).sin())
}

/// Given a `variance`, the nodes have effects.
fn with_problem<T>(
    theta: ArrayView1<f64>,
    (shift, variance): (f64, Option<f64>),
    run: impl FnOnce(&Predictor, &Nodes, &Dyads) -> T,
) -> T {
    let (n_gamma, kappa, transition) =
        (theta.len() - 12, array![[0.3, 0.7]], array![[0.9, 0.1], [0.4, 0.6]]);
    let predictor = Predictor {
        family: Families::Bernoulli,
        mode_groups: None,
        block: theta.slice(s![..4]).into_shape_with_order((2, 2)).unwrap().reversed_axes(),
        gamma: theta.slice(s![4..4 + n_gamma]).to_slice().unwrap(),
        beta: theta.slice(s![4 + n_gamma..]).into_shape_with_order((2, 2, 2)).unwrap(),
        kappa: kappa.view(),
        transition: transition.view(),
    };
    let d = Array2::from_shape_fn((n_gamma, 12), |(_, row)| (row as f64).cos());
    let (x, means) = (covariates(shift), [0.0, 1.0].map(node_effects));
    let variance = variance.map(|variance| Array2::from_elem((6, 2), variance));
    let [activities, leanings] = means
        .each_ref()
        .map(|mean| Some(Normals { mean: mean.view(), variance: variance.as_ref()?.view() }));
    let nodes = Nodes { x: x.view(), period: &PERIOD, mode: None, known: None, leanings };
    run(
        &predictor,
        &nodes,
        &Dyads {
            sender: &SENDER,
            receiver: &RECEIVER,
            d: d.view(),
            offset: None,
            activities,
            response: None,
        },
    )
}

fn means(theta: ArrayView1<f64>, at: (f64, Option<f64>)) -> Array1<f64> {
    with_problem(theta, at, |own, nodes, dyads| {
        own.means(nodes, dyads, Scale::Response, &Monitor::default()).unwrap().into()
    })
}

#[test]
fn a_forecast_is_the_mixture_over_states_and_roles() {
    let (theta, x) = (parameters(1), covariates(0.0));
    let share = |node: usize, state: usize, g: usize| {
        let log_alpha =
            |g: usize| theta.slice(s![5 + 4 * state + 2 * g..]).slice(s![..2]).dot(&x.column(node));
        logistic(log_alpha(g) - log_alpha(1 - g))
    };
    // Two steps from (0.3, 0.7).
    let kappa = [0.675, 0.325];
    let term = |bits: usize| {
        let [m, g, h] = [bits & 1, bits >> 1 & 1, bits >> 2];
        let mean = logistic(theta[g + 2 * h] + theta[4] * 7_f64.cos());
        kappa[m] * share(3, m, g) * share(5, m, h) * mean
    };
    assert_close(
        [&means(theta.view(), (0.0, None))[7]],
        [&(0..8).map(term).sum()],
        1e-12,
        "from 4 to 6",
    );
}

#[test]
fn effects_and_their_gradients_are_the_differences_of_the_means() {
    let (changed, monitor) = (covariates(0.8), Monitor::default());
    let touches = Array2::from_shape_fn((6, 12), |(node, row)| {
        f64::from([SENDER[row], RECEIVER[row]].contains(&(node as u32 + 1)))
    });
    for (n_gamma, variance) in [(1, None), (0, None), (1, Some(0.0)), (0, Some(0.0))] {
        let by_node = |theta: ArrayView1<f64>| {
            touches.dot(&(means(theta, (0.8, variance)) - means(theta, (0.0, variance))))
        };
        let (theta, case) = (parameters(n_gamma), (n_gamma, variance));
        let mut sums = Array2::zeros((6, 1 + theta.len()));
        let found = with_problem(theta.view(), (0.0, variance), |predictor, nodes, dyads| {
            let change = (nodes, changed.view());
            let sums = super::Sums { values: sums.as_slice_mut().unwrap(), with_gradient: true };
            match n_gamma {
                0 => predictor.effects_on_all_pairs(change, dyads, sums, &monitor).unwrap(),
                _ => predictor.effects(change, (dyads, None), sums, &monitor).unwrap(),
            }
        });
        let gradient = differences(theta.view(), 1e-3, |moved| by_node(moved.view()));
        let of_mesh = if case == (0, Some(0.0)) { 1e-4 } else { 0.0 };
        assert_close(sums.column(0), &by_node(theta.view()), 1e-12 + of_mesh, case);
        assert_close(sums.slice(s![.., 1..]), gradient.t(), 1e-9 + of_mesh, case);
        assert_close(&found.counts, &touches.sum_axis(Axis(1)), 0.0, case);
    }
}
