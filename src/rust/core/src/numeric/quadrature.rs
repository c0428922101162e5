//! Expectations over normal noise, by the trapezoid rule, whose error falls exponentially with the
//! number of points for functions as smooth as the logistic.

use ndarray::ArrayViewMut1;

/// Values and weights for a normal of mean zero. They reach far enough for an exponential's tail.
pub fn normal_points(variance: f64) -> Vec<(f64, f64)> {
    if variance <= 0.0 {
        return vec![(0.0, 1.0)];
    }
    let sd = variance.sqrt();
    let spacing = sd.recip().min(1.0);
    let reach = ((5.0 + sd.min(5.0)) / spacing) as i32;
    let scores = (-reach..=reach).map(|i| f64::from(i) * spacing);
    let mut points: Vec<_> = scores.map(|z| (z * sd, (-0.5 * z * z).exp())).collect();
    let total: f64 = points.iter().map(|point| point.1).sum();
    points.iter_mut().for_each(|point| point.1 /= total);
    points
}

/// log E exp(f(u)) for a normal u of mean zero. `f` is concave, and comes with its first derivative and
/// minus its second. The points are centred on the integrand, which may be far narrower than the normal.
/// `smooth_within` is the distance over which f's curvature stays about the same.
pub fn log_expectation(variance: f64, smooth_within: f64, f: impl Fn(f64) -> [f64; 3]) -> f64 {
    const MOST_STEPS: usize = 1000;
    const NEGLIGIBLE: f64 = 1e-11;
    let log = |u: f64| f(u)[0] - 0.5 * u * u / variance;
    let (mut mode, mut width) = (0.0, 0.0);
    for _ in 0..MOST_STEPS {
        let [_, slope, curvature] = f(mode);
        width = (curvature + variance.recip()).sqrt().recip();
        let step = (slope - mode / variance) * width * width;
        mode += step.clamp(-smooth_within, smooth_within);
        if step.abs() < 0.01 * width {
            break;
        }
    }
    let (top, spacing) = (log(mode), 0.5 * width.min(smooth_within));
    let side = |sign: f64| -> f64 {
        let terms = (1..MOST_STEPS).map(|i| (log(mode + sign * spacing * i as f64) - top).exp());
        terms.take_while(|&term| term > NEGLIGIBLE).sum()
    };
    let total = (1.0 + side(1.0) + side(-1.0)) * spacing;
    top + (total / (std::f64::consts::TAU * variance).sqrt()).ln()
}

/// Replaces `shares` with their mean, when each gets its own normal noise on the log scale before they
/// are made to sum to one.
///
/// A share is the chance of winning a race of exponential times at those rates. The runners are
/// independent, so one integral over the log of the winning time serves for any number of them.
pub fn blur_shares(mut shares: ArrayViewMut1<f64>, variance: f64) {
    const SPACING: f64 = 0.75;
    let factors: Vec<_> =
        normal_points(variance).into_iter().map(|(noise, weight)| (noise.exp(), weight)).collect();
    let (k, sd) = (shares.len(), variance.sqrt());
    let (mut wins, mut hazards) = (vec![0.0; k], vec![0.0; k]);
    for step in (-(12.0 + 5.0 * sd) / SPACING) as i32.. {
        let (time, mut all_running) = ((f64::from(step) * SPACING).exp(), 1.0);
        for (hazard, share) in hazards.iter_mut().zip(&shares) {
            let (mut running, mut ending) = (f64::MIN_POSITIVE, 0.0);
            for (factor, weight) in &factors {
                let rate = share * factor * time;
                let still = weight * (-rate).exp();
                (running, ending) = (running + still, ending + rate * still);
            }
            (*hazard, all_running) = (ending / running, all_running * running);
        }
        wins.iter_mut().zip(&hazards).for_each(|(wins, hazard)| *wins += hazard * all_running);
        if all_running < 1e-9 || all_running.is_nan() {
            break;
        }
    }
    let total: f64 = wins.iter().sum();
    shares.iter_mut().zip(wins).for_each(|(share, wins)| *share = wins / total);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, logistic};
    use ndarray::{array, Array1};

    /// By the midpoint rule on a fine grid.
    fn expectation(variance: f64, of: impl Fn(f64) -> f64) -> f64 {
        let scores = Array1::linspace(-12.0, 12.0, 601);
        let weights = scores.mapv(|z: f64| (-0.5 * z * z).exp());
        weights.dot(&scores.mapv(|z| of(z * variance.sqrt()))) / weights.sum()
    }

    #[test]
    fn the_mean_of_a_logistic_is_right_from_rare_to_common() {
        for (variance, centre) in
            [(1e-6, 1.0), (0.5, -12.0), (4.0, -12.0), (4.0, 0.7), (36.0, -9.0)]
        {
            let points = normal_points(variance).into_iter();
            let found: f64 = points.map(|(noise, weight)| weight * logistic(centre + noise)).sum();
            let expected = expectation(variance, |noise| logistic(centre + noise));
            assert_close([&(found / expected)], &[1.0], 1e-5, (variance, centre));
        }
    }

    #[test]
    fn the_mean_of_a_sharp_likelihood_is_found_far_from_the_prior() {
        for (y, variance) in [(0.0, 4.0), (3.0, 0.01), (40.0, 1.0), (5000.0, 2.0)] {
            let log = |u: f64| y * (u - f64::ln(y + 1.0)) + y - u.exp();
            let found = log_expectation(variance, 1.0, |u| [log(u), y - u.exp(), u.exp()]);
            let grid = Array1::linspace(-20.0, 20.0, 40_001);
            let sum = grid.mapv(|u| (log(u) - 0.5 * u * u / variance).exp()).sum() * 1e-3;
            let expected = (sum / (std::f64::consts::TAU * variance).sqrt()).ln();
            assert_close(&[found], &[expected], 1e-6, (y, variance));
        }
    }

    #[test]
    fn blurred_shares_are_the_mean_over_each_group_s_noise() {
        let given = array![0.9, 0.0999, 0.0001];
        for variance in [0.01, 1.0, 9.0] {
            let mut found = given.clone();
            blur_shares(found.view_mut(), variance);
            for g in 0..3 {
                // The others' noise less its own: their sum and their difference are independent.
                let [own, a, b] = [0, 1, 2].map(|i| given[(g + i) % 3]);
                let share = |sum: f64, gap: f64| {
                    own / (own + a * (sum + gap).exp() + b * (sum - gap).exp())
                };
                let expected = expectation(1.5 * variance, |sum| {
                    expectation(0.5 * variance, |gap| share(sum, gap))
                });
                assert_close([&(found[g] / expected)], &[1.0], 1e-3, (variance, g));
            }
        }
    }
}
