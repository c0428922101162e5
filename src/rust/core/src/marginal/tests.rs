use super::climb::Climber;
use super::evidence::Point;
use super::{curvature, Marginal};
use crate::estimator::{Estimator, Search, SearchOptions};
use crate::numeric::linalg::Curvature;
use crate::numeric::random::Random;
use crate::numeric::vector::Instructions;
use crate::testing::{
    assert_close, differences, large_planted, with_and_without_effects, Fixture, Shape,
};
use ndarray::{array, s, Array1};
use rand::SeedableRng;

/// At the fixture's start, with every state taking part.
fn climber(fixture: &Fixture, instructions: Instructions) -> Climber<'_> {
    let model = fixture.model(instructions).given(None::<crate::NodeEffects>);
    Marginal::resume(model, &fixture.start, Search::Nowhere, SearchOptions::default())
        .unwrap()
        .climber
}

/// With the messages settled as far as rounding lets them.
fn at(climber: &Climber, position: Array1<f64>) -> Point {
    let mut latent = climber.latent.clone();
    latent.evaluate(&climber.model, position.clone(), 1e-3).unwrap();
    latent.evaluate(&climber.model, position, 1e-3).unwrap()
}

fn check_gradient(fixture: &Fixture, tolerance: f64, context: impl std::fmt::Debug) {
    let climber = climber(fixture, Instructions::Scalar);
    let position = climber.point.position.clone();
    let expected = differences(position.view(), 0.02, |moved| array![at(&climber, moved).value]);
    assert_close(&at(&climber, position).gradient, &expected, tolerance, context);
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    for (shape, effects) in with_and_without_effects(Shape::of_every_kind(3, 5).step_by(3)) {
        check_gradient(&Fixture::new(shape, 1.0).with_effects(effects), 2e-3, (shape, effects));
    }
}

#[test]
fn so_it_does_for_an_edge_list_in_aggregate() {
    for (ends, effects) in
        [((false, None), [false; 2]), ((true, None), [true, false]), ((true, Some(400)), [true; 2])]
    {
        let mut fixture = large_planted(800, ends, 0.8)
            .scrambled(0.5, &mut Random::seed_from_u64(1))
            .with_effects(effects);
        assert!(fixture.network.periods[0].aggregate.is_some());
        fixture.start.kappa = array![[1.0, 0.0]];
        fixture
            .start
            .parameters
            .slice_mut(s![..fixture.layout.n_cells()])
            .mapv_inplace(|own| own - 4.0);
        let climber = climber(&fixture, Instructions::best());
        let (position, direction) =
            (&climber.point.position, climber.point.position.mapv(|own| (1e3 * own).sin()));
        let expected = differences(array![0.0].view(), 0.01, |by| {
            array![at(&climber, position + &(&direction * by[0])).value]
        });
        assert_close(
            [&at(&climber, position.clone()).gradient.dot(&direction)],
            &expected,
            2e-3,
            (ends, effects),
        );
    }
}

#[test]
fn vectors_agree_with_scalars_for_any_number_of_groups() {
    for (k, n_nodes) in [(1, 5), (2, 19), (5, 9), (8, 6), (11, 5)] {
        for (shape, effects) in
            with_and_without_effects(Shape::of_every_kind(k, n_nodes).step_by(3))
        {
            let fixture = Fixture::new(shape, 1.0).with_effects(effects);
            let mut own = climber(&fixture, Instructions::best());
            let [first, rest @ ..] = &Instructions::available()
                .into_iter()
                .map(|instructions| {
                    own.model.instructions = instructions;
                    own.latent
                        .clone()
                        .evaluate(&own.model, own.point.position.clone(), 1.0)
                        .unwrap()
                })
                .collect::<Vec<_>>()[..]
            else {
                panic!("there are always scalars")
            };
            for found in rest {
                assert_close([&found.value], [&first.value], 1e-5, (shape, effects));
                assert_close(&found.gradient, &first.gradient, 1e-3, (shape, effects));
            }
        }
    }
}

#[test]
fn the_covariance_inverts_the_plain_hessian_at_a_maximum() {
    for (shape, effects) in with_and_without_effects(Shape::of_every_kind(2, 9).step_by(7)) {
        let fixture = Fixture::new(shape, 0.5).with_effects(effects);
        let mut climber = climber(&fixture, Instructions::best());
        (0..3).for_each(|_| climber.converge(1e-5).unwrap());
        let found = curvature::measure(&mut climber, false).unwrap();
        let falls =
            differences(climber.point.position.view(), 0.02, |moved| -at(&climber, moved).gradient);
        let (hessian, n) =
            (Curvature::new(((&falls + &falls.t()) / 2.0).view()), fixture.layout.n_parameters());
        assert!(found.is_definite && hessian.was_definite, "{shape:?} {effects:?}");
        let ratios = (&found.covariance.diag() / &hessian.inverse().diag().slice(s![..n])).sqrt();
        // The messages of each difference settle to 4% of their move.
        assert_close(&(ratios - 1.0), &Array1::zeros(n), 0.06, (shape, effects));
    }
}
