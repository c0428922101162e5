use super::{Inputs, Messages, Side, Swept};
use crate::model::tie::{Families, Family};
use crate::model::{Model, Pinned};
use crate::network::tiles::LANES;
use crate::numeric::random::Random;
use crate::numeric::vector::{ln_gamma, Instructions};
use crate::testing::{all_pairs, assert_close, logistic, network, Fixture, Reading, Row};
use ndarray::{array, Array1, Array2, ArrayView1, Axis};
use rand::{Rng, SeedableRng};

/// The first period's fixed point, by plain damped sweeps, and its means.
fn settled(
    model: &Model,
    parameters: ArrayView1<f64>,
    alpha: &Array2<f64>,
    activities: &[Vec<f32>],
    effective: usize,
) -> (Swept, Array2<f64>) {
    let (sides, k) = (Side::all(model, parameters), alpha.nrows());
    let mut inputs = Inputs::new(model, 0, &sides, alpha.clone());
    inputs
        .activities
        .iter_mut()
        .zip(activities)
        .for_each(|(to, own)| to[..own.len()].copy_from_slice(own));
    let mut messages = Messages::new(&inputs, alpha.view(), effective, 0);
    for sweep in 0..40 {
        if [4, 8, 16].contains(&sweep) {
            messages.renew(&inputs, effective).unwrap();
        }
        let image = messages.sweep(&inputs).unwrap().1;
        messages.values.iter_mut().zip(image).for_each(|(own, new)| *own += 0.7 * (new - *own));
        messages.normalize(k);
    }
    (messages.sweep(&inputs).unwrap().0, messages.means(k))
}

/// Each dyad's two nodes, and its likelihood for each pair of roles.
fn likelihoods(model: &Model, parameters: ArrayView1<f64>) -> Vec<(usize, usize, Array2<f64>)> {
    let (ties, k) = (model.layout.ties(parameters), model.layout.n_groups());
    let mut all = Vec::new();
    for chunk in &model.network.periods[0].chunks {
        for dyad in chunk.dyads() {
            let columns = &chunk.values[dyad.slot / LANES * chunk.width..][..chunk.width];
            let shift = ties.coefficients.observe(0.0, columns, dyad.slot % LANES).shift;
            let of_roles = |(g, h)| {
                let linear =
                    ties.coefficients.cells[model.layout.block.cell(g, h)].splat(0.0).plus(shift);
                (ties.family.log_likelihood(dyad.outcome, linear).log
                    + ties.family.saturated(dyad.outcome).log)
                    .exp()
            };
            all.push((dyad.sender, dyad.receiver, Array2::from_shape_fn((k, k), of_roles)));
        }
    }
    all
}

/// The log evidence and the means, by Pólya's urn over every assignment of roles.
fn enumerated(dyads: &[(usize, usize, Array2<f64>)], alpha: &Array2<f64>) -> (f64, Array2<f64>) {
    let (k, mut total, mut means) = (alpha.nrows(), 0.0, Array2::zeros(alpha.dim()));
    for mut code in 0..k.pow(2 * dyads.len() as u32) {
        let (mut urns, mut weight) = (alpha.clone(), 1.0);
        for (sender, receiver, likelihood) in dyads {
            let roles = [*sender, *receiver].map(|node| {
                let role = code % k;
                code /= k;
                weight *= urns[[role, node]] / urns.column(node).sum();
                urns[[role, node]] += 1.0;
                role
            });
            weight *= likelihood[roles];
        }
        total += weight;
        means.scaled_add(weight, &(&urns / &urns.sum_axis(Axis(0))));
    }
    (total.ln(), means / total)
}

#[test]
fn on_a_tree_the_evidence_and_the_means_are_those_of_enumeration() {
    let random = &mut Random::seed_from_u64(1);
    let families = [
        Families::Bernoulli,
        Families::POISSON,
        Families::negative_binomial(1.0),
        Families::gaussian(1.0),
    ];
    let tree: [Row; 4] = [(0, 0, 1, 1.0), (0, 1, 2, 0.0), (0, 3, 1, 1.0), (0, 3, 4, 1.0)];
    for (family, directed) in families.into_iter().flat_map(|own| [(own, false), (own, true)]) {
        let fixture = Fixture::around(
            network(&[5], &tree, directed, false, Reading::WithCovariates),
            3,
            directed,
        )
        .of_kind(family, None);
        for (scale, instructions) in
            [0.02, 1.0, 30.0].into_iter().zip(Instructions::available().into_iter().cycle())
        {
            let model = fixture.model(instructions);
            let parameters = fixture.start.parameters.mapv(|_| random.random_range(-2.0..2.0));
            let alpha =
                Array2::from_shape_simple_fn((3, 5), || scale * random.random_range(0.3..2.0));
            let (swept, means) = settled(&model, parameters.view(), &alpha, &[], 4096);
            let (evidence, expected) = enumerated(&likelihoods(&model, parameters.view()), &alpha);
            assert_close([&(swept.evidence - evidence)], [&0.0], 0.02, (family, directed, scale));
            assert_close(&means, &expected, 0.01, (family, directed, scale));
        }
    }
}

/// The log integral, the mean and the gradient in log α, by breaking a stick at logit x = sinh t.
fn on_a_grid(factors: &[Array1<f64>], alpha: ArrayView1<f64>) -> Vec<f64> {
    const STEP: f64 = 0.04;
    let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
    let axis = || {
        (-200..=200)
            .map(|i| f64::from(i) * STEP)
            .map(|t| (-softplus(-t.sinh()), -softplus(t.sinh()), STEP * t.cosh()))
    };
    let integral = |alpha: Array1<f64>| {
        let constant = ln_gamma(alpha.sum()) - alpha.mapv(ln_gamma).sum();
        let mut sums = Array1::<f64>::zeros(3);
        for (first, second) in axis().flat_map(|first| axis().map(move |second| (first, second))) {
            let logs = array![first.0, first.1 + second.0, first.1 + second.1];
            let shares = logs.exp();
            let likelihood: f64 = factors.iter().map(|own| own.dot(&shares)).product();
            sums.scaled_add(
                first.2 * second.2 * (constant + alpha.dot(&logs)).exp() * likelihood,
                &shares,
            );
        }
        sums
    };
    let sums = integral(alpha.to_owned());
    let slope = |g: usize| {
        let moved =
            Array1::from_shape_fn(3, |h| alpha[h] * if g == h { 1e-4_f64.exp() } else { 1.0 });
        (integral(moved).sum() / sums.sum()).ln() / 1e-4
    };
    [sums.sum().ln()].into_iter().chain(&sums / sums.sum()).chain((0..3).map(slope)).collect()
}

#[test]
fn a_nodes_integral_is_that_of_a_grid() {
    let random = &mut Random::seed_from_u64(2);
    // Rare ties and a node that is all but pure; two groups alike; and a prior that the data contradict.
    let cases = [
        (array![-1.0, -5.0, -5.0, -1.0, -5.0, -1.0], array![0.02, 0.02, 0.02]),
        (array![1.0, 1.0, -2.0, 1.1, -2.0, 1.0], array![1.0, 0.5, 1.0]),
        (array![-4.0, -4.0, -4.0, -3.0, 1.0, -2.0], array![5.0, 0.1, 0.05]),
    ];
    for (cells, alpha) in cases {
        let roles: Vec<usize> = (0..60).map(|leaf| leaf % 3).collect();
        let mut draw =
            |leaf: usize| f64::from(random.random_bool(logistic(cells[[1, 3, 4][roles[leaf]]])));
        let star: Vec<Row> = (0..60).map(|leaf| (0, 0, leaf + 1, draw(leaf))).collect();
        let fixture =
            Fixture::around(network(&[61], &star, false, false, Reading::Plain), 3, false);
        let pinned = |leaf: usize| Pinned {
            node: leaf + 1,
            membership: Array1::from_shape_fn(3, |g| f64::from(g == roles[leaf])),
        };
        let pinned = [(0..60).map(pinned).collect()];
        let model = Model { pinned: &pinned, ..fixture.model(Instructions::best()) };
        let mut parameters = fixture.start.parameters.clone();
        parameters.slice_mut(ndarray::s![..6]).assign(&cells);
        let alphas = Array2::from_shape_fn((3, 61), |(g, _)| alpha[g]);
        let (swept, means) = settled(&model, parameters.view(), &alphas, &[], 2048);
        // With every cell at zero, the evidence is that of the leaves' memberships and of sixty even chances.
        let of_leaves =
            settled(&model, fixture.start.parameters.view(), &alphas, &[], 2048).0.evidence
                - 60.0 * 0.5_f64.ln();
        let factors: Vec<_> = likelihoods(&model, parameters.view())
            .into_iter()
            .map(|(_, q, own)| own.column(roles[q - 1]).to_owned())
            .collect();
        let expected = on_a_grid(&factors, alpha.view());
        let slopes = (0..3).map(|g| f64::from(swept.report[[0, g]]));
        let found: Vec<f64> = [swept.evidence - of_leaves - expected[0]]
            .into_iter()
            .chain(means.column(0).to_vec())
            .chain(slopes)
            .collect();
        assert_close(&found, [0.0].iter().chain(&expected[1..]), 0.02, alpha);
    }
}

#[test]
fn a_flat_likelihood_says_nothing_of_alpha_however_few_the_points() {
    let dyads = all_pairs(&[9], true, |p, q| f64::from((p + q) % 3 == 0));
    let fixture = Fixture::around(network(&[9], &dyads, true, false, Reading::Plain), 8, true);
    let alpha = Array2::from_shape_fn((8, 9), |(g, node)| 0.01 * 3_f64.powi((g + node) as i32 % 7));
    let (swept, _) = settled(
        &fixture.model(Instructions::best()),
        fixture.start.parameters.view(),
        &alpha,
        &[],
        8,
    );
    assert_close([&swept.evidence], [&(72.0 * 0.5_f64.ln())], 1e-5, "evidence");
    assert_close(&swept.report.mapv(f64::from), &Array2::zeros((9, 8)), 1e-4, "gradient");
}

#[test]
fn an_edge_list_in_aggregate_has_the_evidence_and_the_gradient_of_its_table() {
    const N: usize = 330;
    let random = &mut Random::seed_from_u64(3);
    for (directed, family, has_activity) in [
        (false, Families::Bernoulli, false),
        (true, Families::Bernoulli, true),
        (false, Families::POISSON, true),
    ] {
        let table = all_pairs(&[N], directed, |p, q| {
            f64::from(random.random_bool(if p % 2 == q % 2 { 0.06 } else { 0.01 }))
        });
        let edges: Vec<Row> = table.iter().copied().filter(|row| row.3 > 0.0).collect();
        let activities = [(); 2].map(|()| (0..N).map(|_| random.random_range(-1.0..0.5)).collect());
        let alpha =
            Array2::from_shape_fn((2, N), |(g, node)| if node % 2 == g { 0.6 } else { 0.1 });
        let [of_table, of_edges] =
            [(&table, Reading::Plain), (&edges, Reading::EdgeList { aggregates: true })].map(
                |(rows, reading)| {
                    let fixture =
                        Fixture::around(network(&[N], rows, directed, false, reading), 2, directed)
                            .of_kind(family, None)
                            .with_effects([has_activity, false]);
                    assert_eq!(
                        fixture.network.periods[0].aggregate.is_some(),
                        reading != Reading::Plain
                    );
                    let mut parameters = fixture.start.parameters.clone();
                    ndarray::indices((2, 2)).into_iter().for_each(|(g, h)| {
                        parameters[fixture.layout.block.cell(g, h)] =
                            if g == h { -2.5 } else { -4.5 }
                    });
                    settled(
                        &fixture.model(Instructions::best()),
                        parameters.view(),
                        &alpha,
                        &activities,
                        64,
                    )
                },
            );
        let context = (directed, family);
        assert_close([&of_edges.0.evidence], [&of_table.0.evidence], 2e-4, context);
        // In units of about each cell's standard deviation.
        assert_close(
            &((of_edges.0.gradient - of_table.0.gradient) / 20.0),
            &Array1::zeros(3 + usize::from(directed)),
            0.1,
            context,
        );
        assert_close(
            &of_edges.0.report.mapv(f64::from),
            &of_table.0.report.mapv(f64::from),
            0.1,
            context,
        );
        assert_close(&of_edges.1, &of_table.1, 0.03, context);
    }
}
