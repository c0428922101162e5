//! The collapsed update of each period's state, and the states' part of the objective.

use crate::model::{chain, hold_shares, Model};
use crate::numeric::linalg::softmax;
use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// Updates κ, periods × states, in order of time. `counts` are its transition counts, which
/// follow each period's change.
pub fn update(
    model: &Model,
    kappa: &mut Array2<f64>,
    counts: &mut Array2<f64>,
    evidence: ArrayView2<f64>,
) {
    let ((n_periods, n_states), eta) = (kappa.dim(), model.priors.eta);
    for t in 0..n_periods {
        let neighbour = |t: Option<usize>| match t.filter(|&t| t < n_periods) {
            Some(t) => kappa.row(t).to_owned(),
            None => Array1::zeros(n_states),
        };
        let (a, b) = (neighbour(t.checked_sub(1)), neighbour(Some(t + 1)));
        add_transitions(counts, -1.0, a.view(), kappa.row(t), b.view());
        counts.mapv_inplace(|count| count.max(0.0));
        for m in 0..n_states {
            let stay = eta + counts[[m, m]];
            let both = a[m] * b[m];
            let mut log =
                evidence[[t, m]] + both * (stay + 1.0).ln() + (a[m] + b[m] - both) * stay.ln();
            if t + 1 < n_periods {
                log -= (n_states as f64 * eta + counts.row(m).sum()).ln();
            }
            for n in (0..n_states).filter(|&n| n != m) {
                log += b[n] * (eta + counts[[m, n]]).ln() + a[n] * (eta + counts[[n, m]]).ln();
            }
            // A held state must not crowd the free ones out of the range of a double.
            let is_held = model.held.kappa_of(t).is_some_and(|held| !held[m].is_nan());
            kappa[[t, m]] = if is_held { f64::MIN } else { log };
        }
        softmax(kappa.row_mut(t));
        if let Some(held) = model.held.kappa_of(t) {
            hold_shares(kappa.row_mut(t), held);
        }
        add_transitions(counts, 1.0, a.view(), kappa.row(t), b.view());
    }
}

fn add_transitions(
    counts: &mut Array2<f64>,
    sign: f64,
    before: ArrayView1<f64>,
    own: ArrayView1<f64>,
    after: ArrayView1<f64>,
) {
    for ((m, n), count) in counts.indexed_iter_mut() {
        *count += sign * (before[m] * own[n] + own[m] * after[n]);
    }
}

pub fn objective(
    kappa: ArrayView2<f64>,
    counts: ArrayView2<f64>,
    evidence: ArrayView2<f64>,
    eta: f64,
) -> f64 {
    let likely = kappa.iter().zip(&evidence).filter(|(&kappa, _)| kappa > 0.0);
    likely.map(|(kappa, evidence)| kappa * (evidence - kappa.ln())).sum::<f64>()
        + chain::log_prior(counts, eta)
}
