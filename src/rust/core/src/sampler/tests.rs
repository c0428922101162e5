//! Geweke's (2004) test. A draw from the prior is a draw from the posterior of the data that it
//! generates, and must stay one however many iterations follow.

use super::chain::{Chain, Tuning};
use super::following::Variates;
use super::neighbours::Neighbours;
use crate::model::tie::{Families, Family, Linear};
use crate::model::{Estimate, Model};
use crate::network::tiles::{COVARIATES, OFFSET};
use crate::numeric::random::{draw_index, log_gamma_variate, Random};
use crate::numeric::vector::Instructions;
use crate::testing::{
    all_pairs, assert_close, differences, network_of_modes, Fixture, Reading, Row, Shape,
};
use ndarray::{s, Array1, Array2, Axis};
use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use std::cell::Cell;

const SIZES: [usize; 3] = [5, 6, 4];
const ITERATIONS: usize = 6;
const REPLICATIONS: usize = 1500;

#[derive(Clone, Copy)]
enum Flaw {
    None,
    NoJacobian,
    NoTotal,
}

thread_local!(static FLAW: Cell<Flaw> = const { Cell::new(Flaw::None) });

/// A density, with a term taken out if this thread is to have a flaw.
pub(super) fn with_flaw(value: f64, log_jacobian: f64, of_totals: f64) -> f64 {
    match FLAW.get() {
        Flaw::None => value,
        Flaw::NoJacobian => value - log_jacobian,
        Flaw::NoTotal => value + of_totals,
    }
}

fn fixture(shape: Shape, dyads: &[Row]) -> Fixture {
    let modes = (&SIZES[..], shape.mode_groups.map(|_| 2));
    let network =
        network_of_modes(modes, dyads, shape.directed, shape.informative, Reading::WithCovariates);
    Fixture::around(network, shape.k, shape.directed).of_kind(shape.family, shape.mode_groups)
}

fn model(fixture: &Fixture) -> Model<'_> {
    let mut model = fixture.model(Instructions::best());
    model.priors.tilt = None;
    model.priors.variance.fill(1.0);
    model
}

/// Parameters, states and log memberships.
type Draw = (Array1<f64>, Vec<usize>, Vec<Array2<f64>>);

fn from_prior(model: &Model, random: &mut Random) -> Draw {
    let parameters = model.priors.mean.mapv(|mean| mean + random.sample::<f64, _>(StandardNormal));
    // Pólya's urn for each row of the transitions.
    let (mut urns, mut states) = ([[model.priors.eta; 2]; 2], vec![random.random_range(0..2)]);
    for t in 1..SIZES.len() {
        states.push(draw_index(&urns[states[t - 1]], random));
        urns[states[t - 1]][states[t]] += 1.0;
    }
    let log_shares = (0..SIZES.len()).map(|t| {
        let mut logs =
            model.alpha(parameters.view(), t, states[t]).mapv(|a| log_gamma_variate(a, random));
        logs -= &logs.fold_axis(Axis(0), f64::MIN, |top, own| top.max(*own));
        &logs - logs.exp().sum_axis(Axis(0)).ln()
    });
    let log_shares = log_shares.collect();
    (parameters, states, log_shares)
}

/// Each dyad's period, ends, and linear predictor in each cell.
fn predictors(model: &Model, parameters: &Array1<f64>) -> Vec<(usize, usize, usize, Array2<f64>)> {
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
                all.push((t, dyad.sender, dyad.receiver, block));
            }
        }
    }
    all.sort_by_key(|own| (own.0, own.1, own.2));
    all
}

/// The log-likelihood comes first: it is what a sampler that ignored the data would change.
fn statistics(
    model: &Model,
    dyads: &[Row],
    (parameters, states, log_shares): &Draw,
) -> Array1<f64> {
    let family = model.layout.family_at(parameters.view());
    let of_dyad = |((t, p, q, block), row): ((usize, usize, usize, Array2<f64>), &Row)| {
        let cells = block.mapv(|own| family.log_likelihood(row.3, Linear::new(own))[0].exp());
        let mixed = log_shares[t].column(p).exp().dot(&cells).dot(&log_shares[t].column(q).exp());
        (mixed.ln() + family.saturated(row.3)[0]).max(-20.0)
    };
    let likelihood: f64 = predictors(model, parameters).into_iter().zip(dyads).map(of_dyad).sum();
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
    others.into_iter().chain(dyadic.iter().flat_map(|own| [*own, own * own])).collect()
}

fn pairs(shape: Shape) -> Vec<Row> {
    let mut dyads = all_pairs(&SIZES, shape.directed, |_, _| 0.0);
    dyads.retain(|row| shape.mode_groups.is_none() || (row.1 < 2 && row.2 >= 2));
    dyads
}

/// The largest mean change in a statistic, in standard errors.
fn drift(shape: Shape, flaw: Flaw) -> f64 {
    let (random, mut dyads) = (&mut Random::seed_from_u64(1), pairs(shape));
    let blank = fixture(shape, &dyads);
    let blank = model(&blank);
    let replicate = |seed: usize| {
        let truth = from_prior(&blank, random);
        let family = blank.layout.family_at(truth.0.view());
        for (row, (t, p, q, block)) in dyads.iter_mut().zip(predictors(&blank, &truth.0)) {
            let [g, h] =
                [p, q].map(|node| draw_index(&truth.2[t].column(node).exp().to_vec(), random));
            row.3 = family.draw(Linear::new(block[[g, h]]), random.random(), random);
        }
        let own = fixture(shape, &dyads);
        let (model, start) =
            (model(&own), Estimate { parameters: truth.0.clone(), ..own.start.clone() });
        let neighbours: Vec<_> = own.network.periods.iter().map(Neighbours::new).collect();
        let mut chain = Chain::new(&model, &neighbours, &start, (seed as u64, 0));
        // A metric that was measured at the truth would depend on it.
        chain.set_axes(0.5);
        (chain.states, chain.log_shares) = (truth.1.clone(), truth.2.clone());
        for _ in 0..ITERATIONS {
            chain.iterate(Tuning::Nothing).unwrap();
        }
        let reached = (chain.parameters, chain.states, chain.log_shares);
        statistics(&blank, &dyads, &reached) - statistics(&blank, &dyads, &truth)
    };
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(1).start_handler(move |_| FLAW.set(flaw));
    let changes: Vec<_> =
        pool.build().unwrap().install(|| (0..REPLICATIONS).map(replicate).collect());
    let changes =
        ndarray::stack(Axis(0), &changes.iter().map(|own| own.view()).collect::<Vec<_>>()).unwrap();
    let errors = changes.std_axis(Axis(0), 1.0) / (REPLICATIONS as f64).sqrt();
    assert!(errors.iter().all(|&own| own > 1e-3), "something never moved: {errors} in {shape:?}");
    (changes.mean_axis(Axis(0)).unwrap() / errors).fold(0.0, |most, own| own.abs().max(most))
}

fn shapes() -> impl Iterator<Item = Shape> {
    let kinds = [
        (Families::Bernoulli, false, true, None),
        (Families::Bernoulli, true, false, None),
        (Families::Bernoulli, true, true, Some([2, 3])),
        (Families::POISSON, false, true, None),
        (Families::negative_binomial(1.0), true, true, Some([3, 2])),
        (Families::gaussian(1.0), true, true, None),
    ];
    kinds.into_iter().map(|(family, directed, informative, mode_groups)| Shape {
        k: 3,
        n_nodes: 0,
        directed,
        fractions: false,
        informative,
        family,
        mode_groups,
    })
}

#[test]
fn a_draw_from_the_posterior_stays_one() {
    for shape in shapes() {
        let found = drift(shape, Flaw::None);
        assert!(found < 4.0, "{found} for {shape:?}");
    }
}

#[test]
fn that_test_fails_without_the_jacobian_or_a_term() {
    for flaw in [Flaw::NoJacobian, Flaw::NoTotal] {
        let found = drift(shapes().next().unwrap(), flaw);
        assert!(found > 8.0, "{found}");
    }
}

#[test]
fn the_gradient_is_that_of_the_density() {
    for shape in shapes() {
        let (random, mut dyads) = (&mut Random::seed_from_u64(2), pairs(shape));
        dyads.iter_mut().for_each(|row| row.3 = f64::from(random.random_bool(0.3)));
        let own = fixture(shape, &dyads);
        let model = Model { instructions: Instructions::Scalar, ..model(&own) };
        let (parameters, _, log_shares) = from_prior(&model, random);
        let (layout, alpha) = (model.layout, model.alpha(parameters.view(), 1, 0));
        let ties = layout.ties(parameters.view());
        let variates =
            Variates::draw((&model, &ties), 1, [alpha.view(), log_shares[1].view()], random);
        let at = |own: &Array1<f64>| {
            variates.density((&model, &layout.ties(own.view())), own.view(), (1, 0)).unwrap()
        };
        let found = at(&parameters);
        assert_close(&found.log_shares().exp(), &log_shares[1].exp(), 1e-9, shape);
        let expected = differences(parameters.view(), 3e-3, |own| ndarray::arr1(&[at(&own).value]));
        let expected = expected.slice(s![..layout.state(0).end, 0]);
        assert_close(found.by_dyadic.iter().chain(&found.by_beta), expected, 3e-3, shape);
    }
}
