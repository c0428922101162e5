//! What every family must satisfy. A new one joins [`cases`].

use super::*;
use crate::numeric::random::{stream, Purpose};
use crate::testing::{assert_close, differences};
use ndarray::array;
use statrs::distribution::{Continuous, Discrete, NegativeBinomial, Normal, Poisson};

/// A family, some outcomes, and the library's log-likelihood of an outcome given a mean and a dispersion.
type Case = (Families, &'static [f64], fn(f64, f64, f64) -> f64);

fn cases() -> [Case; 4] {
    let counts = &[0.0, 1.0, 7.0, 60.0];
    [
        (Families::Bernoulli, &[0.0, 0.3, 1.0], |y, mean, _| {
            y * mean.ln() + (1.0 - y) * (-mean).ln_1p()
        }),
        (Families::POISSON, counts, |y, mean, _| Poisson::new(mean).unwrap().ln_pmf(y as u64)),
        (Families::negative_binomial(2.5), counts, |y, mean, size| {
            NegativeBinomial::new(size, size / (size + mean)).unwrap().ln_pmf(y as u64)
        }),
        (Families::gaussian(0.7), &[-3.0, 0.2], |y, mean, sd| {
            Normal::new(mean, sd).unwrap().ln_pdf(y)
        }),
    ]
}

const LINEAR: [f64; 4] = [-9.0, -1.5, 0.25, 4.0];

fn slope(of: &dyn Fn(f64) -> f64, at: f64) -> f64 {
    differences(array![at].view(), 1e-2, |moved| array![of(moved[0])])[[0, 0]]
}

#[test]
fn likelihoods_and_their_derivatives_are_those_of_the_distribution() {
    for (family, outcomes, plain) in cases() {
        let dispersion = family.dispersion().unwrap_or(1.0);
        for (&y, linear) in outcomes.iter().flat_map(|y| LINEAR.map(|linear| (y, linear))) {
            let log = |at: f64, log_by: f64| {
                plain(y, family.mean(Linear::new(at)), dispersion * log_by.exp())
            };
            let expected = [
                log(linear, 0.0),
                slope(&|at| log(at, 0.0), linear),
                slope(&|by| log(linear, by), 0.0),
            ];
            let (own, rest) = (family.log_likelihood(y, Linear::new(linear)), family.saturated(y));
            let found = [own.log + rest.log, own.score, own.by_extra[0] + rest.by_extra[0]];
            assert_close(&found, &expected, 1e-7, (family, y, linear));
        }
    }
}

#[test]
fn the_quick_forms_of_binary_ties_agree_with_the_plain_one() {
    for (y, linear) in [0.0, 0.3, 1.0].into_iter().flat_map(|y| LINEAR.map(|linear| (y, linear))) {
        let plain = |at: f64| {
            let own = Bernoulli.log_likelihood(y, Linear::new(at));
            [own.log, own.score]
        };
        let coefficients = Coefficients::new(array![0.0].view(), array![].view(), false);
        let dyad = Observed { weight: 1.0, outcome: y, shift: Linear::new(linear) };
        let mut cells = [[0.0; 2]];
        Bernoulli.log_likelihoods(&coefficients, &dyad, &mut cells);
        assert_close(&cells[0], &plain(linear), 1e-8, (y, linear));
        let second = slope(&|at| plain(at)[1], linear);
        assert_close([&Bernoulli.curvature(&dyad, cells[0][1])], [&-second], 1e-8, (y, linear));
    }
}

/// A count of 10¹² is normal but for a skew of 10⁻⁶, and its ln y! has no digits below 10⁻³.
#[test]
fn huge_counts_keep_their_digits() {
    let mean = 1e12_f64;
    for family in [Families::POISSON, Families::negative_binomial(1e12)] {
        let sd = mean / family.information(mean).sqrt();
        let y = (mean + 1.5 * sd).round();
        let found = family.log_likelihood(y, Linear { value: mean.ln(), exp: mean }).log;
        let expected = Normal::new(mean, sd).unwrap().ln_pdf(y);
        assert_close([&(found + family.saturated(y).log)], [&expected], 1e-6, family);
    }
}

#[test]
fn the_link_the_slope_the_information_and_the_draws_agree_with_the_mean() {
    const DRAWS: usize = 200_000;
    let random = &mut stream(1, Purpose::Outcomes, 0);
    for ((family, ..), linear) in cases().into_iter().flat_map(|case| LINEAR.map(|at| (case, at))) {
        let (mean, context) = (family.mean(Linear::new(linear)), (family, linear));
        let links = [family.link(mean), family.link_of_mixture(|of| of(Linear::new(linear)))];
        assert_close(&links, &[linear; 2], 1e-10, context);
        let expected = slope(&|at| family.mean(Linear::new(at)), linear);
        assert_close([&family.mean_slope(mean)], [&expected], 1e-8, context);
        let draw = |i| family.draw(Linear::new(linear), (i as f64 + 0.5) / DRAWS as f64, random);
        let draws = ndarray::Array1::from_shape_fn(DRAWS, draw);
        assert!(draws.iter().all(|&outcome| family.admits(outcome)));
        let variance = family.mean_slope(mean).powi(2) / family.information(mean);
        assert!(
            (draws.mean().unwrap() - mean).abs() < 4.0 * (variance / DRAWS as f64).sqrt(),
            "{context:?}"
        );
        assert_close([&draws.var(0.0)], [&variance], 0.02, context);
    }
}

#[test]
fn a_count_that_is_not_zero_has_the_truncated_mean() {
    let random = &mut stream(1, Purpose::Outcomes, 0);
    for mean in [1e-9, 0.3, 4.0] {
        let total: f64 = (0..100_000).map(|_| Count::draw_positive(mean, random)).sum();
        assert_close([&(total / 1e5)], [&(mean / -f64::exp_m1(-mean))], 5e-3, mean);
    }
}
