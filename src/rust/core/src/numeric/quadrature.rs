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
