//! What every family must satisfy. A new one joins [`cases`].

use super::linear::Coefficients;
use super::*;
use crate::network::tiles::Kind;
use crate::testing::{assert_close, differences};
use ndarray::array;

/// Each family, with some outcomes and the plain log-likelihood of an outcome given its mean.
type Case = (Families, &'static [f64], fn(f64, f64) -> f64);

fn cases() -> [Case; 1] {
    [(Families::Bernoulli, &[0.0, 0.3, 1.0], |y, mean| y * mean.ln() + (1.0 - y) * (-mean).ln_1p())]
}

const LINEAR: [f64; 4] = [-9.0, -1.5, 0.25, 4.0];

#[test]
fn likelihoods_and_their_derivatives_follow_from_the_mean() {
    for (family, outcomes, plain) in cases() {
        for (&outcome, linear) in outcomes.iter().flat_map(|y| LINEAR.map(|linear| (y, linear))) {
            let log = |at: f64| plain(outcome, family.mean(Linear::new(at)));
            let slope = |of: &dyn Fn(f64) -> f64, at: f64| {
                differences(array![at].view(), 1e-2, |moved| array![of(moved[0])])[[0, 0]]
            };
            let (score, context) = (slope(&log, linear), (family, outcome, linear));
            let coefficients = Coefficients::new(array![0.0].view(), array![].view());
            let dyad = Observed { weight: 1.0, outcome, shift: Linear::new(linear) };
            let mut cells = [[0.0; 2]];
            family.log_likelihoods(&coefficients, &dyad, &mut cells);
            assert_close(&cells[0], &[log(linear), score], 1e-8, context);
            let second = slope(&|at| slope(&log, at), linear);
            assert_close([&family.information(&dyad, cells[0][1])], [&-second], 1e-8, context);

            let kind = Kind { is_binary: outcome.fract() == 0.0, ..Kind::default() };
            let base = family.base(&coefficients, &dyad, kind);
            let [level, derivative] = family.likelihood(Linear::new(0.0), &dyad, kind, base);
            let found = [(base + level).ln(), derivative / (base + level)];
            assert_close(&found, &[log(linear), score], 1e-8, context);
        }
    }
}

#[test]
fn the_link_the_slope_and_the_draws_agree_with_the_mean() {
    const DRAWS: usize = 100_000;
    for ((family, ..), linear) in cases().into_iter().flat_map(|case| LINEAR.map(|at| (case, at))) {
        let (mean, context) = (family.mean(Linear::new(linear)), (family, linear));
        let links = [family.link(mean), family.link_of_mixture(|of| of(Linear::new(linear)))];
        assert_close(&links, &[linear; 2], 1e-10, context);
        let slope =
            differences(array![linear].view(), 1e-3, |at| array![family.mean(Linear::new(at[0]))]);
        assert_close([&family.mean_slope(mean)], &slope, 1e-10, context);
        let draws =
            (0..DRAWS).map(|i| family.draw(Linear::new(linear), (i as f64 + 0.5) / DRAWS as f64));
        assert!(draws.clone().all(|outcome| family.admits(outcome)));
        assert_close([&(draws.sum::<f64>() / DRAWS as f64)], [&mean], 1e-5, context);
    }
}
