//! What only large edge lists use: patches of nodes, and errors from a sample.

use super::optimizer::Optimizer;
use super::patches;
use super::posterior::PeriodState;
use super::uncertainty::{information, Budget, BUDGET};
use crate::model::Uncertainty;
use crate::numeric::lbfgs::Objective;
use crate::numeric::linalg::{arg_max, largest_magnitude};
use crate::numeric::vector::Instructions;
use crate::testing::{large_planted, Fixture};
use ndarray::{s, Array2};

const N_NODES: usize = 4200;
const KINDS: [(bool, Option<usize>); 3] = [(false, None), (true, None), (true, Some(1500))];
const ONLY: PeriodState = PeriodState { period: 0, state: 0 };

/// With one state, from the true groups.
fn fitted(fixture: &Fixture) -> Optimizer<'_> {
    let model = fixture.model(Instructions::best()).with_one_state();
    let (layout, mut parameters) = (model.layout, model.priors.mean.clone());
    let block = Array2::eye(3) * 2.0 + model.network.density().ln() - 1.0;
    parameters.slice_mut(s![..layout.n_cells()]).assign(&layout.block.cells(block.view()));
    let log_lambda =
        Array2::from_shape_fn((3, N_NODES), |(g, node)| 2.0 * f64::from(node % 3 == g));
    let mut fit = Optimizer::from_period_states(
        model,
        parameters.view(),
        &[(ONLY, log_lambda)],
        Array2::zeros((1, 1)),
    )
    .unwrap();
    for _ in 0..40 {
        let before = fit.point.value;
        (0..8).for_each(|_| assert!(!fit.step().unwrap().is_nan()));
        assert!(fit.settle_nodes(1e-4).unwrap() > -0.1);
        if fit.point.value < before + 0.02 {
            return fit;
        }
    }
    panic!("no maximum was reached")
}

fn move_to(fit: &mut Optimizer, log_lambda: &Array2<f64>) -> f64 {
    let mut position = fit.point.position.clone();
    position.slice_mut(s![fit.joint.period_states[0].1.clone()]).assign(&log_lambda.flatten());
    fit.point = fit.joint.evaluate(position).unwrap();
    fit.point.value
}

#[test]
fn patches_bring_back_the_nodes_that_lag_or_lie_in_a_wrong_corner() {
    for kind in KINDS {
        let fixture = large_planted(N_NODES, kind, 0.85);
        let mut fit = fitted(&fixture);
        let (top, best) = (fit.point.value, fit.log_lambda(ONLY).unwrap().to_owned());
        let strays = || (1..N_NODES).step_by(120);

        let mut lagging = best.clone();
        strays().for_each(|node| lagging[[node % 3, node]] -= 1.5);
        let loss = top - move_to(&mut fit, &lagging);
        let rise = fit.settle_nodes(1e-4).unwrap();
        assert!(loss > 1.0 && rise > 0.95 * loss, "{kind:?}: {rise} of {loss}");

        let mut cornered = best.clone();
        for node in strays() {
            cornered.column_mut(node).fill(-6.0);
            cornered[[(node + 1) % 3, node]] = 2.0;
        }
        let loss = top - move_to(&mut fit, &cornered);
        assert!(loss > 300.0);
        let freed = patches::free(&fit.model(), fit.parameters(), (ONLY, cornered.view())).unwrap();
        let main_group = |of: &Array2<f64>, node| arg_max(of.column(node).iter().copied());
        assert!(
            strays().all(|node| main_group(&freed, node) == main_group(&best, node)),
            "{kind:?}"
        );
        assert!(move_to(&mut fit, &freed) > top - 0.05 * loss, "{kind:?}");
    }
}

/// Against conjugate gradients on the whole period, down to groups that are barely told apart.
#[test]
fn samples_of_the_nodes_give_the_errors_of_them_all() {
    let mut n_sampled = 0;
    for (kind, within) in KINDS.into_iter().zip([0.85; 3]).chain([(KINDS[0], 0.62)]) {
        let fixture = large_planted(N_NODES, kind, within);
        let fit = fitted(&fixture);
        let errors = |least_sample, seed| {
            let found =
                information(&fit.joint, &fit.point, Budget { least_sample, ..BUDGET }, seed)
                    .unwrap();
            let uncertainty = Uncertainty::from_information(&fit.joint.model, found.matrix);
            assert!(uncertainty.is_definite, "{kind:?}, {within}, {least_sample:?}");
            uncertainty.covariance.diag().sqrt()
        };
        let (exact, of_all) = (errors(None, 1), errors(Some(N_NODES), 1));
        let samples = [1, 2, 3].map(|seed| errors(Some(0), seed));
        n_sampled += samples.iter().filter(|&own| *own != of_all).count();
        // Two halves may differ by 12%, and the span of the nodes' own responses misses a little.
        for own in samples.iter().chain([&of_all]) {
            assert!(largest_magnitude(&(own / &exact).ln()) < 0.15, "{kind:?}: {own} for {exact}");
        }
    }
    assert!(n_sampled >= 6, "{n_sampled}");
}

#[test]
fn where_samples_fail_a_period_is_solved_whole_or_else_reported() {
    let fixture = large_planted(N_NODES, KINDS[0], 0.7);
    let fit = fitted(&fixture);
    let with = |least_sample, strongest_coupling, most_nodes| {
        let budget = Budget { least_sample, strongest_coupling, most_nodes, ..BUDGET };
        let found = information(&fit.joint, &fit.point, budget, 1).unwrap();
        (found.matrix, found.shortfalls.unsolved)
    };
    let (all, fewer) = (Some(N_NODES), N_NODES - 1);
    assert_eq!(with(all, 0.0, N_NODES), with(None, 0.0, N_NODES));
    assert_eq!([with(all, 0.5, fewer).1, with(all, 0.0, fewer).1], [0.0, 1.0]);
}
