use super::dyad::{by_two_integrals, by_two_moments, End};
use super::effects::Laplace;
use super::kernel::Wanted;
use super::optimizer::{Fitted, Optimizer};
use super::posterior::PeriodState;
use super::uncertainty;
use crate::model::Shortfalls;
use crate::numeric::lbfgs::Objective;
use crate::numeric::linalg::Curvature;
use crate::numeric::vector::Instructions;
use crate::testing::{
    assert_close, differences, with_and_without_effects, Fixture, Reading, Shape,
};
use ndarray::{array, s, Array1, Array2};
use statrs::distribution::{Beta, ContinuousCDF};

/// The fixture's start, with every period-state taking part.
pub fn in_all_states(fixture: &Fixture, instructions: Instructions, count: f64) -> Optimizer<'_> {
    let (model, start) = (fixture.model(instructions), &fixture.start);
    let fitted = |index: usize| {
        let period_state = PeriodState { period: index / 2, state: index % 2 };
        let membership = start
            .membership
            .slice(s![.., model.network.periods[period_state.period].nodes.clone()]);
        (
            period_state,
            (model.alpha(start.parameters.view(), period_state.period, period_state.state)
                + &membership * count)
                .ln(),
        )
    };
    let period_states: Vec<Fitted> = (0..2 * model.n_periods()).map(fitted).collect();
    Optimizer::from_period_states(
        model,
        start.parameters.view(),
        &period_states,
        start.transition_counts.clone(),
    )
    .unwrap()
}

/// At a maximum for the fixture's own σ and ρ, with nothing but the data and the priors in the objective.
pub fn settled(fixture: &Fixture, instructions: Instructions, n_steps: usize) -> Optimizer<'_> {
    let mut fit = in_all_states(fixture, instructions, 2.0);
    fit.next_adaptation = usize::MAX;
    for _ in 0..2 {
        (0..n_steps / 2).for_each(|_| assert!(!fit.step().unwrap().is_nan()));
        // Those steps hardly move an unlikely state, whose κ then answers its λ.
        (0..2).for_each(|_| assert!(!fit.optimize_periods(1e-12).unwrap().is_nan()));
    }
    fit.joint.laplace = Laplace::unmeasured(&fit.joint.model).map(|(own, _)| own.into());
    fit.point = fit.joint.evaluate(fit.point.position.clone()).unwrap();
    fit
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    let cases = with_and_without_effects(Shape::of_every_kind(3, 5));
    for ((shape, effects), count) in cases.flat_map(|case| [(case, 0.2), (case, 4.0)]) {
        let fixture = Fixture::new(shape, 1.0).with_effects(effects);
        let Optimizer { joint, point, .. } = in_all_states(&fixture, Instructions::Scalar, count);
        let slopes = differences(point.position.view(), 5e-3, |moved| {
            array![joint.evaluate(moved).unwrap().value]
        });
        assert_close(&point.gradient, &slopes, 1e-4, (shape, effects));
    }
}

#[test]
fn every_instruction_set_agrees_with_the_scalar_pass() {
    let sizes = (1..=9).chain([12, 32]).zip([2, 3, 5, 7, 8, 9, 15, 17, 21, 11, 3]);
    let cases = with_and_without_effects(sizes.flat_map(|(k, n)| Shape::of_every_kind(k, n)));
    for ((shape, [activity, _]), spread) in cases.flat_map(|case| [(case, 1.0), (case, 8.0)]) {
        // Counts and amounts that are hundreds of nats from every cell have fewer digits to agree in.
        let spread = if shape.family.is_binary() { spread } else { f64::sqrt(spread) / 2.0 };
        let fixture = Fixture::new(shape, spread).with_effects([activity, false]);
        let reference = in_all_states(&fixture, Instructions::Scalar, 0.5).point;
        for instructions in Instructions::available() {
            let own = in_all_states(&fixture, instructions, 0.5).point;
            assert_close(
                &own.extra.scores,
                &reference.extra.scores,
                2e-5,
                (shape, spread, instructions),
            );
            assert_close(&own.gradient, &reference.gradient, 3e-4, (shape, spread, instructions));
        }
    }
}

/// Non-ties between nodes that all but surely should be tied, beside cells in which they should not.
#[test]
fn unlikely_non_ties_keep_their_digits() {
    let dyads: Vec<_> = (1..17).map(|node| (0, 0, node, 0.0)).collect();
    for hot in (0..36).map(|step| f64::from(step) / 4.0) {
        let network = crate::testing::network(&[17], &dyads, false, false, Reading::WithCovariates);
        let mut fixture = Fixture::around(network, 2, false);
        fixture.start.parameters.fill(0.0);
        fixture.start.parameters.slice_mut(s![..3]).assign(&array![hot, hot, -6.0]);
        let log_lambda =
            Array2::from_shape_fn((2, 17), |(g, node)| -9.0 * g as f64 - node as f64 / 7.0);
        let [own, reference] = [Instructions::best(), Instructions::Scalar]
            .map(|instructions| of_dyads(&fixture, instructions, &log_lambda));
        assert_close([&own], [&reference], 2e-5, hot);
    }
}

/// The expected log-likelihood of the first period.
fn of_dyads(fixture: &Fixture, instructions: Instructions, log_lambda: &Array2<f64>) -> f64 {
    let (model, parameters) = (fixture.model(instructions), fixture.start.parameters.view());
    let (first, ties) = (PeriodState { period: 0, state: 0 }, model.layout.ties(parameters));
    let memberships = first.memberships(&model, first.prior(&model, parameters), log_lambda.view());
    first.score(&model, &ties, &memberships, Wanted::Memberships).unwrap().dyads.objective
}

/// At rates near 10⁻⁶, forming 1 − θ in single precision would be wrong by several percent.
#[test]
fn rare_ties_keep_their_digits() {
    let dyads: Vec<_> = (0..40 * 40)
        .map(|pair| (0, pair / 40, pair % 40, 0.0))
        .filter(|dyad| dyad.1 < dyad.2)
        .collect();
    let mut fixture = Fixture::around(
        crate::testing::network(&[40], &dyads, false, false, Reading::WithCovariates),
        3,
        false,
    );
    fixture
        .start
        .parameters
        .slice_mut(s![..6])
        .assign(&array![-14.0, -13.0, -15.0, -12.0, -14.0, -13.5]);
    let expected = |instructions| of_dyads(&fixture, instructions, &Array2::zeros((3, 40)));
    assert!((expected(Instructions::best()) / expected(Instructions::Scalar) - 1.0).abs() < 1e-5);
}

#[test]
fn information_is_the_schur_complement_of_the_hessian() {
    for (shape, effects) in
        with_and_without_effects(Shape::of_every_kind(2, 8).chain(Shape::of_every_kind(3, 6)))
    {
        let fixture = Fixture::new(shape, 0.5).with_effects(effects);
        let mut fit = settled(&fixture, Instructions::Scalar, 200);
        let (size, at) = (fixture.layout.n_parameters(), fit.point.position.clone());
        let curvature =
            -differences(at.view(), 1e-2, |moved| fit.joint.evaluate(moved).unwrap().gradient);
        // The pinned node's log λ has no effect, so its rows are empty.
        let nodes =
            &curvature.slice(s![size.., size..]) + Array2::<f64>::eye(at.len() - size) * 1e-9;
        let across = curvature.slice(s![size.., ..size]);
        let expected = &curvature.slice(s![..size, ..size])
            - across.t().dot(&Curvature::new(nodes.view()).inverse()).dot(&across);
        // The solver's tolerance is relative to the diagonal, which counts and amounts make large.
        let root =
            expected
                .diag()
                .mapv(|own| if shape.family.is_binary() { 1.0 } else { own.max(1.0).sqrt() });
        let scale = &root * &root.view().insert_axis(ndarray::Axis(1));
        // What uncertain states take from the effects' own curvature is left out. It reaches 1.1%.
        let is_unsure = fit.point.extra.states.kappa.iter().any(|own| (0.01..0.99).contains(own));
        let tolerance = if effects != [false; 2] && is_unsure { 2e-2 } else { 3e-3 };
        let budgets = [(0, usize::MAX), (usize::MAX, usize::MAX), (0, 0)].map(
            |(cache_bytes, vector_bytes)| uncertainty::Budget {
                cache_bytes,
                vector_bytes,
                ..uncertainty::BUDGET
            },
        );
        let vector = budgets.map(|budget| (Instructions::best(), budget));
        for (instructions, budget) in vector.into_iter().chain([(Instructions::Scalar, budgets[1])])
        {
            fit.joint.model.instructions = instructions;
            let found = uncertainty::information(&fit.joint, &fit.point, budget, 1).unwrap();
            // They are weighted by κ, so a state that has no chance need not have settled.
            let Shortfalls { saddles, unsolved, held_still } = found.shortfalls;
            assert_close(&[saddles, unsolved, held_still], &[0.0; 3], 1e-12, (shape, effects));
            assert_close(
                &(fit.joint.model.priors.with_precision(0..size, found.matrix) / &scale),
                &(&expected / &scale),
                tolerance,
                (shape, effects, instructions, budget),
            );
        }
    }
}

#[test]
fn a_solve_that_runs_out_of_iterations_is_reported() {
    let fixture = Fixture::new(Shape::all(2, 8).next().unwrap(), 0.5);
    let mut fit = in_all_states(&fixture, Instructions::best(), 2.0);
    (0..200).for_each(|_| assert!(!fit.step().unwrap().is_nan()));
    let unsolved = |most_iterations| {
        let budget = uncertainty::Budget { most_iterations, ..uncertainty::BUDGET };
        uncertainty::information(&fit.joint, &fit.point, budget, 1).unwrap().shortfalls.unsolved
    };
    assert_close([&unsolved(0), &unsolved(60)], &[3.0, 0.0], 1e-9, "of three periods");
}

/// E log(π_p′ L π_q) with two groups, by the midpoint rule on each Beta's quantiles.
fn by_quadrature(lambdas: [[f64; 2]; 2], level: [f64; 4]) -> f64 {
    const POINTS: usize = 1500;
    let [p, q] = lambdas.map(|[a, b]| -> Array1<f64> {
        let beta = Beta::new(a, b).unwrap();
        (0..POINTS).map(|i| beta.inverse_cdf((i as f64 + 0.5) / POINTS as f64)).collect()
    });
    let mix = |share: f64, first: f64, second: f64| share * first + (1.0 - share) * second;
    let given = |p: f64| {
        q.mapv(|q| mix(p, mix(q, level[0], level[1]), mix(q, level[2], level[3])).ln()).sum()
    };
    p.mapv(given).sum() / (POINTS * POINTS) as f64
}

fn approximations(lambdas: [[f64; 2]; 2], level: [f64; 4]) -> (f64, f64) {
    let ends = lambdas.map(|[a, b]| End { mean: [a / (a + b), b / (a + b)], total: a + b });
    (by_two_moments::<2, true>(&ends, &level), by_two_integrals::<2, true>(&ends, &level))
}

#[test]
fn each_approximation_holds_where_it_is_used() {
    for lambdas in [[[2.0, 3.0], [1.0, 1.0]], [[0.3, 4.0], [0.5, 0.4]], [[40.0, 9.0], [0.6, 12.0]]]
    {
        let mild = [0.65, 0.35, 0.4, 0.75];
        assert_close(
            [&approximations(lambdas, mild).0],
            [&by_quadrature(lambdas, mild)],
            3e-3,
            lambdas,
        );
        let rank_one = [0.5, 0.01, 0.005, 0.0001];
        assert_close(
            [&approximations(lambdas, rank_one).1],
            [&by_quadrature(lambdas, rank_one)],
            1e-3,
            lambdas,
        );
    }
}

/// Assortative ties, ties between groups, and a hot block: each is far from rank one.
#[test]
fn the_integrals_hold_far_from_rank_one() {
    let levels = [[0.3, 0.002, 0.002, 0.3], [0.01, 0.3, 0.3, 0.05], [0.002, 0.002, 0.002, 0.3]];
    let ends = [[0.3, 0.3], [0.05, 0.1], [0.3, 4.0], [2.0, 0.2], [1.0, 1.0], [12.0, 5.0]];
    let mut errors = Vec::new();
    for (level, (i, j)) in
        levels.into_iter().flat_map(|own| (0..36).map(move |n| (own, (n / 6, n % 6))))
    {
        if i <= j {
            let lambdas = [ends[i], ends[j]];
            errors.push((approximations(lambdas, level).1 - by_quadrature(lambdas, level)).abs());
        }
    }
    // Without the ends' interaction, these three are 0.39, 0.11 and 0.95.
    let (mean, worst) = (
        errors.iter().sum::<f64>() / errors.len() as f64,
        errors.iter().copied().fold(0.0, f64::max),
    );
    assert!(errors[0] < 0.02 && mean < 0.05 && worst < 0.25, "{} {mean} {worst}", errors[0]);
}
