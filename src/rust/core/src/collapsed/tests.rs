use super::sweep::Sweep;
use super::*;
use crate::estimator::{Ending, Estimator, StepSchedule};
use crate::model::{DyadTotals, Estimate};
use crate::network::tiles::{COVARIATES, LANES, OFFSET};
use crate::numeric::vector::Instructions;
use crate::testing::{assert_close, differences, logistic, Fixture, Shape};
use ndarray::{array, s, Array1, Array2, ArrayView1};

fn shapes(k: usize, n_nodes: usize) -> impl Iterator<Item = Shape> {
    Shape::all(k, n_nodes).filter(|shape| !shape.informative)
}

/// One pass over the first period, and the estimator with the roles that it leaves.
fn first_period(
    fixture: &Fixture,
    instructions: Instructions,
) -> (Collapsed<'_>, Array2<f64>, DyadTotals) {
    let mut fit = Collapsed::from_start(fixture.model(instructions), &fixture.start).unwrap();
    let sweep = Sweep::new(&fit.model, fit.parameters.view(), fit.kappa.view(), true);
    let dyads = (&fixture.network.periods[0].chunks[..], &mut fit.roles[0][..]);
    let (counts, totals) =
        sweep.update_roles(0, dyads, fit.counts[0].view(), &sweep.alphas(0)).unwrap();
    (fit, counts, totals)
}

/// Σ φ ψ log L over the first period, straight from its definition.
fn expected_log_likelihood(fit: &Collapsed, parameters: ArrayView1<f64>) -> f64 {
    let (layout, k) = (fit.model.layout, fit.model.layout.n_groups());
    let mut total = 0.0;
    for (chunk, roles) in fit.model.network.periods[0].chunks.iter().zip(&fit.roles[0]) {
        for dyad in chunk.dyads() {
            let value = |column| f64::from(chunk.value(dyad.slot, column));
            let role =
                |g: usize| f64::from(roles[dyad.slot / LANES * 2 * k + g].0[dyad.slot % LANES]);
            let shift: f64 = layout
                .gamma()
                .enumerate()
                .map(|(j, at)| parameters[at] * value(COVARIATES + j))
                .sum();
            for (g, h) in (0..k * k).map(|cell| (cell / k, cell % k)) {
                let theta = logistic(parameters[layout.block.cell(g, h)] + shift + value(OFFSET));
                total += dyad.weight
                    * role(g)
                    * role(k + h)
                    * (dyad.outcome * theta.ln() + (1.0 - dyad.outcome) * (1.0 - theta).ln());
            }
        }
    }
    total
}

#[test]
fn dyad_derivatives_agree_with_finite_differences() {
    for shape in shapes(3, 7) {
        let fixture = Fixture::new(shape, 1.5);
        let (fit, _, totals) = first_period(&fixture, Instructions::best());
        let at = fit.parameters.slice(s![..fixture.layout.n_dyadic()]);
        let gradient = |at: ArrayView1<f64>| {
            differences(at, 1e-3, |moved| array![expected_log_likelihood(&fit, moved.view())])
                .into_flat()
        };
        assert_close(&totals.gradient, &gradient(at), 1e-5, shape);
        let hessian = differences(at, 1e-3, |moved| gradient(moved.view()));
        assert_close(&totals.information.unwrap(), &-hessian, 1e-5, shape);
    }
}

#[test]
fn beta_derivatives_agree_with_finite_differences() {
    for shape in shapes(3, 7) {
        let fixture = Fixture::new(shape, 1.5);
        let (fit, counts, _) = first_period(&fixture, Instructions::best());
        let scored = |parameters: ArrayView1<f64>| {
            let sweep = Sweep::new(&fit.model, parameters.view(), fit.kappa.view(), true);
            sweep.score_nodes(0, counts.view(), &sweep.alphas(0))
        };
        let (at, kappa) = (fit.parameters.view(), fit.kappa.slice(s![..1, ..]));
        let slopes =
            differences(at, 1e-4, |moved| array![(scored(moved.view()).evidence() * kappa).sum()]);
        assert_close(
            &scored(at).gradient(kappa),
            slopes.slice(s![fixture.layout.n_dyadic().., ..]),
            1e-6,
            shape,
        );
        let hessian = -differences(at, 1e-4, |moved| scored(moved.view()).gradient(kappa));
        let size = fixture.layout.n_monadic();
        for (m, known) in scored(at).information.unwrap().0.outer_iter().enumerate() {
            let expected =
                hessian.slice(s![fixture.layout.state(m), m * size..(m + 1) * size]).to_owned();
            assert_close(&known.to_owned(), &expected, 1e-6, shape);
        }
    }
}

#[test]
fn every_instruction_set_agrees_with_the_scalar_pass() {
    // In the last, dyads are a small enough part of their nodes for the series of the roles' prior.
    let sizes = (1..=9).chain([12, 32, 3]).zip([2, 3, 5, 7, 8, 9, 15, 17, 21, 11, 6, 70]);
    for (shape, spread) in
        sizes.flat_map(|(k, n)| shapes(k, n)).flat_map(|shape| [(shape, 1.0), (shape, 12.0)])
    {
        let fixture = Fixture::new(shape, spread);
        let (_, counts, totals) = first_period(&fixture, Instructions::Scalar);
        for instructions in Instructions::available() {
            let (_, own_counts, own) = first_period(&fixture, instructions);
            let context = (shape, spread, instructions);
            assert_close(&own_counts, &counts, 2e-5, context);
            assert_close([&own.objective], [&totals.objective], 2e-5, context);
            assert_close(&own.gradient, &totals.gradient, 2e-5, context);
            assert_close(
                own.information.iter().flatten(),
                totals.information.iter().flatten(),
                2e-5,
                context,
            );
        }
    }
}

#[test]
fn acceleration_ends_at_a_fixed_point_of_the_plain_sweep() {
    for shape in shapes(2, 14) {
        let fixture = Fixture::new(shape, 1.0);
        let mut fit =
            Collapsed::from_start(fixture.model(Instructions::best()), &fixture.start).unwrap();
        let ending = (0..2000).find_map(|_| fit.step(1e-5).unwrap().ending);
        assert_eq!(ending, Some(Ending::Converged), "{shape:?}");
        let reached = fit.estimate();
        (0..20).for_each(|_| assert!(fit.pass().unwrap().is_finite()));
        assert_close(&fit.parameters, &reached.parameters, 2e-4, shape);
        assert_close(&fit.estimate().membership, &reached.membership, 2e-4, shape);
    }
}

/// The first stochastic step, which is a whole one, from the fixture's start.
fn stochastic_step(fixture: &Fixture, batch_size: f64, seed: u64) -> (f64, Estimate) {
    let mut fit =
        Collapsed::from_start(fixture.model(Instructions::best()), &fixture.start).unwrap();
    let schedule = StepSchedule { batch_size, forget_rate: 0.75, delay: 0.0 };
    let objective = stochastic::Stochastic::new(&mut fit, schedule, seed).advance().unwrap();
    (objective, fit.estimate())
}

#[test]
fn a_stochastic_step_on_every_node_is_a_sweep() {
    for shape in shapes(3, 11) {
        let fixture = Fixture::new(shape, 1.0);
        let mut fit =
            Collapsed::from_start(fixture.model(Instructions::best()), &fixture.start).unwrap();
        let (objective, stepped) = stochastic_step(&fixture, 1.0, 1);
        assert_close([&objective], [&fit.pass().unwrap()], 1e-5, shape);
        assert_close(&stepped.parameters, &fit.parameters, 1e-4, shape);
        assert_close(&stepped.membership, &fit.estimate().membership, 1e-4, shape);
    }
}

#[test]
fn a_batch_is_scaled_to_the_whole_data() {
    const DRAWS: u64 = 300;
    let mut fixture = Fixture::new(shapes(1, 12).next().unwrap(), 1.0);
    fixture.start.parameters.fill(0.3);
    let whole = stochastic_step(&fixture, 1.0, 0).0;
    let draws: Array1<f64> =
        (0..DRAWS).map(|seed| stochastic_step(&fixture, 0.25, seed).0).collect();
    let error = draws.std(1.0) / (DRAWS as f64).sqrt();
    assert!(error > 0.0 && (draws.mean().unwrap() - whole).abs() < 4.0 * error);
}
