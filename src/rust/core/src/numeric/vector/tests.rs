use super::real::Kernel;
use super::*;
use crate::testing::assert_close;
use ndarray::Array2;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use statrs::function::gamma;

/// exp, exp_m1, ln and ln_1p of one value, read from the last lane.
struct Elementary<T>(T);

impl<T: Copy + Default + Into<f64>> Kernel<T> for Elementary<T> {
    type Output = [f64; 4];

    #[inline(always)]
    fn run<V: Lanes<T>>(self, zero: V) -> [f64; 4] {
        let x = zero.splat(self.0);
        let mut results = [0.0; 4];
        for (result, value) in results.iter_mut().zip([x.exp(), x.exp_m1(), x.ln(), x.ln_1p()]) {
            let mut lanes = [T::default(); 16];
            value.store(&mut lanes);
            *result = lanes[V::WIDTH - 1].into();
        }
        results
    }
}

fn check_elementary(x: f64) {
    for instructions in Instructions::available() {
        let single = (f64::from(x as f32), instructions.single(Elementary(x as f32)), 80.0, 6e-7);
        let double = (x, instructions.double(Elementary(x)), 700.0, 2e-15);
        for (x, found, limit, tolerance) in [single, double] {
            let expected = [libm::exp(x), libm::expm1(x), libm::log(x), libm::log1p(x)];
            let in_domain = [x.abs() <= limit, x.abs() <= limit, x > 0.0, x > -1.0];
            for f in (0..4).filter(|&f| in_domain[f]) {
                let error = (found[f] - expected[f]).abs();
                assert!(
                    error <= tolerance * expected[f].abs(),
                    "function {f} at {x}: {found:?}, {instructions:?}"
                );
            }
        }
    }
}

#[test]
fn elementary_functions_hold_at_the_extremes() {
    let edges =
        [0.0, 1e-30, 1e-9, 0.5, 0.707_2, 0.999_999, 1.0, 1.414_3, 2.0, 80.0, 700.0, 1e10, 1e35];
    edges.into_iter().flat_map(|x| [x, -x]).for_each(check_elementary);
}

#[test]
fn exp_saturates_rather_than_wraps() {
    for instructions in Instructions::available() {
        assert!(instructions.single(Elementary(1e6_f32))[0] > 1e34);
        assert!((0.0..1e-34).contains(&instructions.single(Elementary(-1e6_f32))[0]));
    }
}

#[test]
fn the_best_instructions_are_among_those_tested() {
    let last = Instructions::available().pop().unwrap();
    assert_eq!(std::mem::discriminant(&Instructions::best()), std::mem::discriminant(&last));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(500) })]

    #[test]
    fn elementary_functions_agree_with_libm(log_size in -25.0..6.5_f64, is_negative: bool) {
        check_elementary(if is_negative { -log_size.exp() } else { log_size.exp() });
    }

    #[test]
    fn array_functions_agree_with_statrs_at_any_length(logs in prop::collection::vec(-25.0..25.0_f64, 0..20)) {
        let logs = Array2::from_shape_vec((1, logs.len()), logs).unwrap();
        let x = logs.mapv(libm::exp);
        for instructions in Instructions::available() {
            let bounded = logs.mapv(|log| log.clamp(-20.0, 20.0));
            assert_close(&instructions.bounded_exp(logs.view(), 20.0).ln(), &bounded, 1e-14, instructions);
            let [ln_gamma, digamma, trigamma] = instructions.polygamma(x.view());
            assert_close(&ln_gamma, &x.mapv(gamma::ln_gamma), 1e-12, instructions);
            assert_close(&digamma, &x.mapv(gamma::digamma), 1e-11, instructions);
            let slope = x.mapv(|x| (gamma::digamma(x * 1.0001) - gamma::digamma(x * 0.9999)) / 0.0002);
            assert_close(&(trigamma * &x), &slope, 1e-6, instructions);
        }
    }
}

/// Doubles one row, and sums it.
struct Doubling;

impl ColumnKernel<1, 1> for Doubling {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, columns: &mut Columns<V, 1, 1>) -> V {
        let own = columns.get(0, 1);
        columns.set(0, 0, own + own);
        own
    }
}

#[test]
fn each_column_counts_once_however_many_there_are() {
    for (n, instructions) in (0..20)
        .chain([4099, 6150])
        .flat_map(|n| Instructions::available().into_iter().map(move |own| (n, own)))
    {
        let values = Array2::from_shape_fn((2, n), |(row, column)| (row * column + 1) as f64);
        let ([doubled], sum) = instructions.by_columns(Doubling, [values.view()], [1]);
        assert_eq!(
            (doubled.row(0), sum),
            ((&values.row(1) * 2.0).view(), (n * (n + 1) / 2) as f64)
        );
        let products = instructions.row_products(values.view(), doubled.view());
        assert_eq!(products, values.dot(&doubled.row(0)).to_vec());
    }
}
