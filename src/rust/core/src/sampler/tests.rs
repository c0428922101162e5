//! Geweke's (2004) test. A draw from the prior is a draw from the posterior of the data that it
//! generates, and must stay one however many iterations follow.

use super::centred;
use super::chain::Chain;
use super::effects::Effects;
use super::following::Variates;
use super::hamiltonian::Tuning;
use super::neighbours::Neighbours;
use super::pass::{likelihood, Gradients};
use super::target::{Given, Target, Term};
use crate::model::effects::{Dynamics, NodeEffects};
use crate::model::tie::{Families, Family, Linear};
use crate::model::Model;
use crate::network::tiles::{Chunk, Dyad, COVARIATES, OFFSET, WEIGHT};
use crate::numeric::random::{draw_index, log_gamma_variate, Random};
use crate::numeric::vector::Instructions;
use crate::testing::{
    all_pairs, assert_close, differences, network_of_modes, with_and_without_effects, Fixture,
    Reading, Row, Shape,
};
use ndarray::{s, Array1, Array2, ArrayView2, Axis};
use rand::{Rng, SeedableRng};
use rand_distr::{Beta, StandardNormal};
use std::cell::Cell;

const SIZES: [usize; 3] = [5, 6, 4];
const ITERATIONS: usize = 8;
const SD_SCALE: f64 = 0.8;

/// The replications, and the drift that a flaw must pass. A quarter of them show half the drift.
fn study_size() -> (usize, f64) {
    match std::env::var("DYNMMSBM_STUDIES").as_deref() {
        Ok("true") => (1500, 8.0),
        _ => (375, 4.0),
    }
}

#[derive(Clone, Copy)]
enum Flaw {
    None,
    NoJacobian,
    NoTotal,
    NoJacobianOfSd,
}

thread_local!(static FLAW: Cell<Flaw> = const { Cell::new(Flaw::None) });

/// A density, with a term taken out if this thread is to have a flaw.
pub(super) fn with_flaw(value: f64, log_jacobian: f64, of_totals: f64) -> f64 {
    match FLAW.get() {
        Flaw::NoJacobian => value - log_jacobian,
        Flaw::NoTotal => value + of_totals,
        _ => value,
    }
}

pub(super) fn with_flaw_in_sd(log_jacobian: f64) -> f64 {
    log_jacobian * f64::from(!matches!(FLAW.get(), Flaw::NoJacobianOfSd))
}

/// A shape, and whether it has activity and persistence.
type Case = (Shape, [bool; 2]);

fn fixture((shape, effects): Case, dyads: &[Row]) -> Fixture {
    let modes = (&SIZES[..], shape.mode_groups.map(|_| 2));
    let network =
        network_of_modes(modes, dyads, shape.directed, shape.informative, Reading::WithCovariates);
    Fixture::around(network, shape.k, shape.directed)
        .of_kind(shape.family, shape.mode_groups)
        .with_effects(effects)
}

/// With weights, each dyad is there twice, so that they leave the likelihood as it is.
fn weighted_fixture(case: Case, dyads: &[Row]) -> Fixture {
    let mut own = fixture(case, dyads);
    for period in own.network.periods.iter_mut().filter(|_| case.0.fractions) {
        let parts = |chunk: &Chunk| [0.3, 0.7].map(|weight| chunk.with_column(WEIGHT, |_| weight));
        period.chunks = period.chunks.iter().flat_map(parts).collect();
    }
    own
}

fn model(fixture: &Fixture) -> Model<'_> {
    let mut model = fixture.model(Instructions::best());
    model.priors.tilt = None;
    model.priors.variance.fill(1.0);
    model
}

fn effects(model: &Model) -> Option<Effects> {
    let mut effects = Effects::new(model)?;
    effects.sd_scale = SD_SCALE;
    Some(effects)
}

/// A position, states and log memberships.
type Draw = (Array1<f64>, Vec<usize>, Vec<Array2<f64>>);

/// By the definition of the autoregression. A node keeps its place in every period that has it.
fn effects_from_prior(model: &Model, random: &mut Random) -> NodeEffects {
    let mut values = Array2::zeros((SIZES.iter().sum(), model.layout.n_effects()));
    let mut dynamics = Vec::new();
    for process in model.layout.processes() {
        let sd = SD_SCALE * random.sample::<f64, _>(StandardNormal).abs();
        let rho = if process.drifts { random.sample(Beta::new(2.0, 2.0).unwrap()) } else { 1.0 };
        for (column, node) in
            process.columns.flat_map(|column| (0..6).map(move |node| (column, node)))
        {
            let mut value = sd * random.sample::<f64, _>(StandardNormal);
            for period in &model.network.periods {
                value = rho * value
                    + sd * (1.0 - rho * rho).sqrt() * random.sample::<f64, _>(StandardNormal);
                if node < period.n_nodes() && period.pairs.mode_of(node) == process.mode {
                    values[[period.nodes.start + node, column]] = value;
                }
            }
        }
        dynamics.push(Dynamics { sd, rho });
    }
    NodeEffects { values, dynamics }
}

fn from_prior(target: Target, random: &mut Random) -> Draw {
    let model = target.model;
    let mut position =
        model.priors.mean.mapv(|mean| mean + random.sample::<f64, _>(StandardNormal));
    if let Some(effects) = target.effects {
        position = effects.position(position.view(), &effects_from_prior(model, random));
    }
    // Pólya's urn for each row of the transitions.
    let (mut urns, mut states) = ([[model.priors.eta; 2]; 2], vec![random.random_range(0..2)]);
    for t in 1..SIZES.len() {
        states.push(draw_index(&urns[states[t - 1]], random));
        urns[states[t - 1]][states[t]] += 1.0;
    }
    let log_shares = (0..SIZES.len()).map(|t| {
        let mut logs = target
            .given(position.view())
            .alpha(t, states[t])
            .mapv(|a| log_gamma_variate(a, random));
        logs -= &logs.fold_axis(Axis(0), f64::MIN, |top, own| top.max(*own));
        &logs - logs.exp().sum_axis(Axis(0)).ln()
    });
    let log_shares = log_shares.collect();
    (position, states, log_shares)
}

/// Each dyad's period, ends, and linear predictor in each cell.
fn predictors(Given { model, parameters, .. }: &Given) -> Vec<(usize, usize, usize, Array2<f64>)> {
    let (layout, mut all) = (model.layout, Vec::new());
    for (t, period) in model.network.periods.iter().enumerate() {
        for chunk in &period.chunks {
            for dyad in chunk.dyads() {
                let value = |column| f64::from(chunk.value(dyad.slot, column));
                let terms = layout
                    .gamma()
                    .enumerate()
                    .map(|(j, at)| parameters[at] * value(COVARIATES + j));
                let block =
                    layout.block.matrix(parameters.view()) + value(OFFSET) + terms.sum::<f64>();
                let activities = model.activities(t);
                let ends = [
                    activities.column(dyad.sender).first().copied(),
                    activities.column(dyad.receiver).last().copied(),
                ];
                all.push((
                    t,
                    dyad.sender,
                    dyad.receiver,
                    block + ends.iter().flatten().sum::<f64>(),
                ));
            }
        }
    }
    all.sort_by_key(|own| (own.0, own.1, own.2));
    all
}

/// The log-likelihood comes first: it is what a sampler that ignored the data would change.
fn statistics(target: Target, dyads: &[Row], (position, states, log_shares): &Draw) -> Array1<f64> {
    let given @ Given { model, parameters, .. } = &target.given(position.view());
    let family = model.layout.family_at(parameters.view());
    let of_dyad = |((t, p, q, block), row): ((usize, usize, usize, Array2<f64>), &Row)| {
        let cells = block.mapv(|own| family.log_likelihood(row.3, Linear::new(own)).log.exp());
        let mixed = log_shares[t].column(p).exp().dot(&cells).dot(&log_shares[t].column(q).exp());
        (mixed.ln() + family.saturated(row.3).log).max(-20.0)
    };
    let likelihood: f64 = predictors(given).into_iter().zip(dyads).map(of_dyad).sum();
    let (mut purity, mut fit) = (0.0, 0.0);
    for (t, logs) in log_shares.iter().enumerate() {
        let alpha = model.alpha(parameters.view(), t, states[t]);
        purity += logs.exp().pow2().sum();
        fit += (logs.exp() * &alpha / alpha.sum_axis(Axis(0))).sum();
    }
    let beta = parameters.slice(s![model.layout.n_dyadic()..]);
    let changes = states.windows(2).filter(|pair| pair[0] != pair[1]).count() as f64;
    let others = [likelihood, purity, fit, changes, beta.sum(), beta.pow2().sum()];
    let dyadic = parameters.slice(s![..model.layout.n_dyadic()]);
    let mut all: Vec<f64> =
        others.into_iter().chain(dyadic.iter().flat_map(|own| [*own, own * own])).collect();
    if let Some(NodeEffects { values, dynamics }) = model.effects.as_deref() {
        all.extend(dynamics.iter().map(|own| own.sd));
        all.extend(dynamics.iter().map(|own| own.rho).filter(|_| model.layout.effects.persistence));
        let lagged = &values.slice(s![..SIZES[2], ..])
            * &values.slice(s![SIZES[0]..SIZES[0] + SIZES[2], ..]);
        all.extend([values.sum() * dyadic[0], values.sum() * beta[0], lagged.sum()]);
    }
    all.into()
}

fn pairs(shape: Shape) -> Vec<Row> {
    let mut dyads = all_pairs(&SIZES, shape.directed, |_, _| 0.0);
    dyads.retain(|row| shape.mode_groups.is_none() || (row.1 < 2 && row.2 >= 2));
    dyads
}

/// The largest mean change in a statistic, in standard errors.
fn drift(case @ (shape, _): Case, flaw: Flaw) -> f64 {
    let (replications, _) = study_size();
    let (random, mut dyads) = (&mut Random::seed_from_u64(1), pairs(shape));
    let blank = fixture(case, &dyads);
    let blank = model(&blank);
    let effects = effects(&blank);
    let blank = Target { model: &blank, effects: effects.as_ref() };
    let replicate = |seed: usize| {
        let truth = from_prior(blank, random);
        let given = blank.given(truth.0.view());
        for (row, (t, p, q, block)) in dyads.iter_mut().zip(predictors(&given)) {
            let [g, h] =
                [p, q].map(|node| draw_index(&truth.2[t].column(node).exp().to_vec(), random));
            row.3 = given.ties.family.draw(Linear::new(block[[g, h]]), random.random(), random);
        }
        let own = weighted_fixture(case, &dyads);
        let periods = own.network.periods.iter();
        let neighbours: Vec<_> = periods.map(|own| Neighbours::new(own, shape.directed)).collect();
        let model = &model(&own);
        let mut chain =
            Chain::new(Target { model, ..blank }, &neighbours, &own.start, (seed as u64, 0));
        // A metric that was measured at the truth would depend on it.
        chain.set_axes(0.5);
        (chain.position, chain.states, chain.log_shares) = truth.clone();
        for _ in 0..ITERATIONS {
            chain.iterate(Tuning::Nothing).unwrap();
        }
        let reached = (chain.position, chain.states, chain.log_shares);
        statistics(blank, &dyads, &reached) - statistics(blank, &dyads, &truth)
    };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(1).start_handler(move |_| FLAW.set(flaw));
    let changes: Vec<_> =
        pool.build().unwrap().install(|| (0..replications).map(replicate).collect());
    let changes =
        ndarray::stack(Axis(0), &changes.iter().map(|own| own.view()).collect::<Vec<_>>()).unwrap();
    let errors = changes.std_axis(Axis(0), 1.0) / (replications as f64).sqrt();
    assert!(errors.iter().all(|&own| own > 1e-3), "something never moved: {errors} in {shape:?}");
    (changes.mean_axis(Axis(0)).unwrap() / errors).fold(0.0, |most, own| own.abs().max(most))
}

/// Each kind without node effects, and with some. Then two with weights.
fn cases() -> impl Iterator<Item = Case> {
    let kinds = [
        (Families::Bernoulli, false, true, None),
        (Families::Bernoulli, true, false, None),
        (Families::Bernoulli, true, true, Some([2, 3])),
        (Families::gaussian(1.0), true, true, None),
        (Families::POISSON, false, true, None),
        (Families::negative_binomial(1.0), true, true, Some([3, 2])),
        (Families::Bernoulli, true, true, Some([3, 1])),
    ];
    let shapes = kinds.map(|(family, directed, informative, mode_groups)| Shape {
        k: 3,
        n_nodes: 0,
        directed,
        fractions: false,
        informative,
        family,
        mode_groups,
    });
    let weighted = [0, 4].map(|kind| (Shape { fractions: true, ..shapes[kind] }, [false; 2]));
    with_and_without_effects(shapes.into_iter()).chain(weighted)
}

#[test]
fn a_draw_from_the_posterior_stays_one() {
    for case in cases() {
        let found = drift(case, Flaw::None);
        assert!(found < 4.0, "{found} for {case:?}");
    }
}

#[test]
fn that_test_fails_without_a_jacobian_or_a_term() {
    for (flaw, case) in [(Flaw::NoJacobian, 0), (Flaw::NoTotal, 0), (Flaw::NoJacobianOfSd, 1)] {
        let found = drift(cases().nth(case).unwrap(), flaw);
        assert!(found > study_size().1, "{found}");
    }
}

#[test]
fn the_gradients_are_those_of_the_densities() {
    for case @ (shape, _) in cases() {
        let (random, mut dyads) = (&mut Random::seed_from_u64(2), pairs(shape));
        dyads.iter_mut().for_each(|row| row.3 = f64::from(random.random_bool(0.3)));
        let own = weighted_fixture(case, &dyads);
        let model = &Model { instructions: Instructions::Scalar, ..model(&own) };
        let effects = effects(model);
        let target = Target { model, effects: effects.as_ref() };
        let (position, states, log_shares) = from_prior(target, random);
        let given = target.given(position.view());
        let draw = |t: usize| {
            Variates::draw(
                given.dyads(),
                t,
                [given.alpha(t, states[t]).view(), log_shares[t].view()],
                random,
            )
        };
        let variates: Vec<_> = (0..SIZES.len()).map(draw).collect();
        for follows in [true, false] {
            let term = |given: &Given, t: usize, alpha: ArrayView2<f64>| {
                if follows {
                    return variates[t].density(given.dyads(), t, alpha, Gradients::All);
                }
                let logs = &log_shares[t];
                let dyads = likelihood(
                    given.dyads(),
                    t,
                    logs.exp().view(),
                    &model.network.periods[t].chunks,
                    Gradients::ButShares,
                )?;
                Ok(Term::new(
                    dyads,
                    centred::of_memberships(model, alpha, logs.view()),
                    logs.clone(),
                ))
            };
            let found = target.at(&states, position.clone(), term).unwrap();
            assert_close(&found.extra.terms[1].1.exp(), &log_shares[1].exp(), 1e-9, case);
            let expected = differences(position.view(), 3e-3, |own| {
                ndarray::arr1(&[target.at(&states, own, term).unwrap().value])
            });
            assert_close(&found.gradient, &expected, 3e-3, (case, follows));
        }
    }
}

/// The tiny networks above have no runs of dyads, which the vector path reads in its own way.
#[test]
fn the_likelihood_is_the_mixture_s_on_every_instruction_set() {
    let shapes = [2, 3, 9].into_iter().flat_map(|k| Shape::of_every_kind(k, 19));
    for (shape, [activity, _]) in with_and_without_effects(shapes) {
        let own = Fixture::new(shape, 1.0).with_effects([activity, false]);
        let (parameters, nodes) =
            (own.start.parameters.clone(), own.network.periods[0].nodes.clone());
        let shares = own.start.membership.slice(s![.., nodes]);
        let found: Vec<_> = Instructions::available()
            .into_iter()
            .map(|instructions| {
                let model = own.model(instructions);
                let ties = model.layout.ties(parameters.view());
                likelihood(
                    (&model, &ties),
                    0,
                    shares,
                    &own.network.periods[0].chunks,
                    Gradients::All,
                )
                .unwrap()
            })
            .collect();
        let model = own.model(Instructions::Scalar);
        let given = Given { ties: model.layout.ties(parameters.view()), model, parameters };
        let mut dyads: Vec<_> = own.network.periods[0].dyads().collect();
        dyads.sort_by_key(|own| (own.sender, own.receiver));
        let of_dyad = |((_, p, q, block), dyad): ((usize, usize, usize, Array2<f64>), Dyad)| {
            let family = given.ties.family;
            let cells =
                block.mapv(|own| family.log_likelihood(dyad.outcome, Linear::new(own)).log.exp());
            let mixed = shares.column(p).dot(&cells).dot(&shares.column(q));
            dyad.weight * (mixed.ln() + family.saturated(dyad.outcome).log)
        };
        let expected: f64 = predictors(&given).into_iter().zip(dyads).map(of_dyad).sum();
        for own in &found {
            assert_close([&own.value], [&expected], 1e-5, shape);
            assert_close(&own.by_dyadic, &found[0].by_dyadic, 1e-4, shape);
            assert_close(&own.by_activity, &found[0].by_activity, 1e-4, shape);
            assert_close(
                &own.by_share.mapv(f64::from),
                &found[0].by_share.mapv(f64::from),
                1e-4,
                shape,
            );
        }
    }
}
