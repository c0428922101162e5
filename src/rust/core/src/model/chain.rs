//! The hidden Markov chain of states, with a Dirichlet prior on each row of its transitions.

use super::held::hold_shares;
use crate::numeric::linalg::largest_magnitude;
use crate::numeric::vector::{ln_gamma, polygamma};
use ndarray::{Array1, Array2, ArrayView2, Axis};

/// The most hidden states that a model can have.
pub const MAX_STATES: usize = 16;

const MOST_ROUNDS: usize = 200;
const COUNT_TOLERANCE: f64 = 1e-9;

/// The log probability of a path with these transition counts, with the transitions summed out.
pub fn log_prior(counts: ArrayView2<f64>, eta: f64) -> f64 {
    let n_states = counts.nrows() as f64;
    let row = |row: ndarray::ArrayView1<f64>| {
        let cells: f64 = row.iter().map(|count| ln_gamma(eta + count) - ln_gamma(eta)).sum();
        cells + ln_gamma(n_states * eta) - ln_gamma(n_states * eta + row.sum())
    };
    counts.rows().into_iter().map(row).sum::<f64>() - n_states.ln()
}

/// Expected transitions between periods whose states, periods × states, are independent.
pub fn independent_counts(kappa: ArrayView2<f64>) -> Array2<f64> {
    kappa.slice(ndarray::s![..-1, ..]).t().dot(&kappa.slice(ndarray::s![1.., ..]))
}

/// The posterior mean of the transition matrix.
pub fn transition_matrix(counts: ArrayView2<f64>, eta: f64) -> Array2<f64> {
    let weights = &counts + eta;
    &weights / &weights.sum_axis(Axis(1)).insert_axis(Axis(1))
}

/// The states given each period's scores.
#[derive(Clone, Debug)]
pub struct Smoothed {
    /// Periods × states: the derivative of `log_evidence` in the scores.
    pub kappa: Array2<f64>,
    pub counts: Array2<f64>,
    pub log_evidence: f64,
}

/// Variational Bayes for the chain: forward–backward and the transitions' posterior, in turn,
/// from the given counts. A score of −∞ rules a state out, but each period must keep one.
///
/// To keep κ at `held` values, NaN where free, the scores are tilted until it has them: of all the
/// distributions over paths with those marginals, that one gives the highest bound.
pub fn smooth(
    scores: ArrayView2<f64>,
    counts: ArrayView2<f64>,
    eta: f64,
    held: Option<ArrayView2<f64>>,
) -> Smoothed {
    let top = scores.fold_axis(Axis(1), f64::NEG_INFINITY, |top, &score| top.max(score));
    let relative = &scores - &top.view().insert_axis(Axis(1));
    let mut emission = held.map_or_else(|| relative.exp(), |held| held_emission(scores, held));
    let mut counts = counts.to_owned();
    for round in 1.. {
        let log_moves = expected_log_transitions(counts.view(), eta);
        let tilt = held.map_or(0.0, |held| tilt(&mut emission, log_moves.exp().view(), held));
        let mut smoothed = forward_backward(emission.view(), log_moves.mapv(f64::exp).view());
        let change = largest_magnitude(&(&smoothed.counts - &counts));
        if change.max(tilt) < COUNT_TOLERANCE || round == MOST_ROUNDS {
            let prior =
                log_prior(smoothed.counts.view(), eta) - (&smoothed.counts * &log_moves).sum();
            smoothed.log_evidence += top.sum() + prior;
            if held.is_some() {
                let untilted = &relative - &emission.ln();
                let likely = smoothed.kappa.iter().zip(&untilted).filter(|own| *own.0 > 0.0);
                smoothed.log_evidence += likely.map(|(kappa, gap)| kappa * gap).sum::<f64>();
            }
            return smoothed;
        }
        counts = smoothed.counts;
    }
    unreachable!("the last round returns")
}

/// Weights from which to tilt. A held probability replaces its state's score, however poor that is.
fn held_emission(scores: ArrayView2<f64>, held: ArrayView2<f64>) -> Array2<f64> {
    let mut emission = scores.to_owned();
    for (mut own, held) in emission.rows_mut().into_iter().zip(held.rows()) {
        let is_possible = own.mapv(|score| f64::from(score > f64::NEG_INFINITY));
        let free = own.iter().zip(held).filter(|(_, held)| held.is_nan());
        let top = free.fold(f64::MIN, |top, (&score, _)| top.max(score));
        own.mapv_inplace(|score| (score - top).exp());
        hold_shares(own.view_mut(), held);
        own *= &is_possible;
    }
    emission
}

/// One sweep of iterative proportional fitting, in order of time. Returns the largest miss.
fn tilt(emission: &mut Array2<f64>, moves: ArrayView2<f64>, held: ArrayView2<f64>) -> f64 {
    let normalized = |weights: Array1<f64>| &weights / weights.sum();
    let mut later = Array2::ones(emission.dim());
    for t in (1..emission.nrows()).rev() {
        let message = normalized(moves.dot(&(&emission.row(t) * &later.row(t))));
        later.row_mut(t - 1).assign(&message);
    }
    let (mut earlier, mut miss) = (Array1::ones(emission.ncols()), 0.0_f64);
    for (t, mut own) in emission.rows_mut().into_iter().enumerate() {
        let kappa = normalized(&earlier * &own * later.row(t));
        let mut target = kappa.clone();
        hold_shares(target.view_mut(), held.row(t));
        // A state that is ruled out stays so.
        target.zip_mut_with(&kappa, |target, &kappa| *target *= f64::from(kappa > 0.0));
        let target = normalized(target);
        miss = miss.max(largest_magnitude(&(&target - &kappa)));
        own.assign(&normalized(target / (&earlier * &later.row(t))));
        earlier = normalized((&earlier * &own).dot(&moves));
    }
    miss
}

fn expected_log_transitions(counts: ArrayView2<f64>, eta: f64) -> Array2<f64> {
    // The floor keeps every move possible under a tiny η, so that no pass divides by zero.
    const FLOOR: f64 = -100.0;
    let digamma = |value: f64| polygamma(value)[1];
    let totals =
        counts.sum_axis(Axis(1)).mapv(|total| digamma(total + eta * counts.nrows() as f64));
    Array2::from_shape_fn(counts.dim(), |(m, n)| {
        (digamma(counts[[m, n]] + eta) - totals[m]).max(FLOOR)
    })
}

fn forward_backward(emission: ArrayView2<f64>, moves: ArrayView2<f64>) -> Smoothed {
    let (n_periods, n_states) = emission.dim();
    let mut kappa = emission.to_owned();
    let mut scale = Array1::zeros(n_periods);
    for t in 0..n_periods {
        for n in (0..n_states).filter(|_| t > 0) {
            kappa[[t, n]] *= (0..n_states).map(|m| kappa[[t - 1, m]] * moves[[m, n]]).sum::<f64>();
        }
        scale[t] = kappa.row(t).sum();
        kappa.row_mut(t).mapv_inplace(|weight| weight / scale[t]);
    }
    let mut counts = Array2::zeros((n_states, n_states));
    let (mut later, mut ahead) = (vec![1.0; n_states], vec![0.0; n_states]);
    for t in (1..n_periods).rev() {
        for n in 0..n_states {
            ahead[n] = emission[[t, n]] * later[n] / scale[t];
        }
        for m in 0..n_states {
            later[m] = 0.0;
            for n in 0..n_states {
                later[m] += moves[[m, n]] * ahead[n];
                counts[[m, n]] += kappa[[t - 1, m]] * moves[[m, n]] * ahead[n];
            }
            kappa[[t - 1, m]] *= later[m];
        }
    }
    Smoothed { kappa, counts, log_evidence: scale.mapv(f64::ln).sum() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, differences};
    use ndarray::array;

    #[test]
    fn forward_backward_agrees_with_every_path_summed() {
        let emission = array![[0.9, 0.2], [0.1, 0.5], [0.0, 0.3], [0.6, 0.7]];
        let moves = array![[0.7, 0.2], [0.4, 0.5]];
        let (mut total, mut kappa, mut counts) =
            (0.0, Array2::<f64>::zeros((4, 2)), Array2::<f64>::zeros((2, 2)));
        for path in (0..16_usize).map(|bits| [0, 1, 2, 3].map(|t| bits >> t & 1)) {
            let weight = (0..4).map(|t| emission[[t, path[t]]]).product::<f64>()
                * path.windows(2).map(|pair| moves[[pair[0], pair[1]]]).product::<f64>();
            total += weight;
            (0..4).for_each(|t| kappa[[t, path[t]]] += weight);
            path.windows(2).for_each(|pair| counts[[pair[0], pair[1]]] += weight);
        }
        let smoothed = forward_backward(emission.view(), moves.view());
        assert_close([&smoothed.log_evidence], [&total.ln()], 1e-12, "evidence");
        assert_close(&smoothed.kappa, &(kappa / total), 1e-12, "kappa");
        assert_close(&smoothed.counts, &(counts / total), 1e-12, "counts");
    }

    const FREE: f64 = f64::NAN;

    fn smoothed(scores: &Array1<f64>, held: Option<&Array2<f64>>) -> Smoothed {
        let (scores, counts) = (scores.to_shape((3, 3)).unwrap(), Array2::zeros((3, 3)));
        smooth(scores.view(), counts.view(), 0.8, held.map(Array2::view))
    }

    #[test]
    fn kappa_is_the_slope_of_the_evidence() {
        let scores = array![0.3, -1.0, 2.0, 0.5, -0.2, 0.1, 1.5, 0.0, -3.0];
        let held = array![[0.2, 0.0, 0.8], [FREE, FREE, FREE], [0.1, FREE, FREE]];
        for held in [None, Some(&held)] {
            let evidence = |moved| array![smoothed(&moved, held).log_evidence];
            let slopes = differences(scores.view(), 1e-3, evidence);
            assert_close(&smoothed(&scores, held).kappa, &slopes, 1e-6, "kappa");
        }
    }

    #[test]
    fn held_probabilities_are_kept_and_cost_nothing_where_they_are_the_best() {
        let scores = array![0.3, -1.0, 2.0, 0.5, -0.2, 0.1, 1.5, 0.0, -3.0];
        let free = smoothed(&scores, None);
        let again = smoothed(&scores, Some(&free.kappa));
        assert_close([&again.log_evidence], [&free.log_evidence], 1e-8, "evidence");

        let held = array![[0.5, 0.5, 0.0], [0.0, 0.0, 1.0], [0.3, FREE, FREE]];
        let far = smoothed(&(&scores * 1000.0), Some(&held));
        assert_close(&far.kappa, &[0.5, 0.5, 0.0, 0.0, 0.0, 1.0, 0.3, 0.7, 0.0], 1e-8, "kappa");
    }
}
