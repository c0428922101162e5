//! The approximation for a dyad with a rare outcome.

use super::interaction::interaction;
use super::terms::{propagate_to_means, Cells, End};
use crate::model::tie::{cell, LEAST_LIKELIHOOD};
use crate::numeric::vector::{Real, SMALL};

/// The trapezoid rule in log s: its first node, spacing and number of nodes.
const FIRST_NODE: f64 = -7.5;
const SPACING: f64 = 1.25;
const N_NODES: usize = 17;
/// Once the log of the integrand is below this, the remaining nodes add nothing.
const NEGLIGIBLE: f64 = -18.0;

/// Takes each end's uncertainty exactly, with the other at its mean, and adds the two effects and
/// their [`interaction`]. Otherwise as [`super::by_two_moments`], but `cells.base` must be zero.
#[inline(always)]
pub fn by_integrals<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    ends @ [p, q]: &[End<T, CAP>; 2],
    cells: &Cells<T>,
    weight: T,
    by_cell: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    let zero = weight.constant(0.0);
    let mut ratios = [[zero; CAP]; 2];
    for g in 0..k {
        for h in 0..k {
            let level = cells.level[cell(k, DIRECTED, g, h)];
            ratios[0][g] = level.mul_add(q.mean[h], ratios[0][g]);
            ratios[1][h] = level.mul_add(p.mean[g], ratios[1][h]);
        }
    }
    let f = p.average(k, &ratios[0]).at_least(zero.constant(LEAST_LIKELIHOOD));
    let inverse = zero.constant(1.0) / f;
    for g in 0..k {
        (ratios[0][g], ratios[1][g]) = (ratios[0][g] * inverse, ratios[1][g] * inverse);
    }
    let joint =
        interaction::<T, CAP, DIRECTED>(k, (ends, &ratios), (cells.level, inverse), by_cell);
    let (mut value, mut by_log_f) = (f.ln() + joint.value, weight);
    for (own, &level) in by_cell.iter_mut().zip(cells.level) {
        *own = *own * (weight * inverse);
        by_log_f = by_log_f - *own * level;
    }
    let (mut gradient, mut by_sums) = ([End::filled(zero); 2], [[zero; CAP]; 2]);
    for (end, own) in ends.iter().enumerate() {
        let (loss, mut by_own, by_ratio) = jensen_gap(k, own, &ratios[end]);
        by_own.add(k, &joint.by_end[end]);
        value = value + loss;
        gradient[end].total = weight * by_own.total;
        for g in 0..k {
            let by_ratio = weight * (by_ratio[g] + joint.by_ratio[end][g]);
            gradient[end].mean[g] = weight * by_own.mean[g];
            by_log_f = by_log_f - by_ratio * ratios[end][g];
            by_sums[end][g] = by_ratio * inverse;
        }
    }
    for g in 0..k {
        by_sums[0][g] = (by_log_f * inverse).mul_add(p.mean[g], by_sums[0][g]);
        gradient[0].mean[g] = by_log_f.mul_add(ratios[0][g], gradient[0].mean[g]);
    }
    let [by_v, by_u] = &by_sums;
    propagate_to_means::<T, CAP, DIRECTED>(k, cells.level, [by_v, by_u], &mut gradient);
    for g in 0..k {
        for h in if DIRECTED { 0 } else { g }..k {
            let mut by_level = by_v[g].mul_add(q.mean[h], p.mean[g] * by_u[h]);
            if !DIRECTED && g != h {
                by_level = by_v[h].mul_add(q.mean[g], p.mean[h].mul_add(by_u[g], by_level));
            }
            let c = cell(k, DIRECTED, g, h);
            by_cell[c] = (by_level + by_cell[c]) * cells.slope[c];
        }
    }
    (weight * value, gradient)
}

/// E log(π·r) where E π·r = 1, with its gradients in the end and in r. With t = s / Λ, it is
///
///   ∫ [(1 + t)^(−Λ) − Π_k (1 + t r_k)^(−λ_k)] ds / s.
///
/// In s, the nodes stay where the integrand is, whatever Λ.
#[inline(always)]
fn jensen_gap<T: Real, const CAP: usize>(
    k: usize,
    end: &End<T, CAP>,
    ratio: &[T; CAP],
) -> (T, End<T, CAP>, [T; CAP]) {
    let (zero, one, total) = (end.total.constant(0.0), end.total.constant(1.0), end.total);
    let inverse_total = one / total;
    let (mut value, mut gradient, mut by_ratio) = (zero, End::filled(zero), [zero; CAP]);
    let (mut s, growth) =
        (zero.constant((FIRST_NODE - SPACING).exp()), zero.constant(SPACING.exp()));
    let mut top_ratio = one;
    for &ratio in &ratio[..k] {
        top_ratio = top_ratio.at_least(ratio);
    }
    for j in 0..N_NODES {
        s = s * growth;
        let t = s * inverse_total;
        let (mut logs, mut slopes, mut stretch) = ([zero; CAP], [zero; CAP], zero);
        let flat;
        if (t * top_ratio).allows_short_cut(SMALL) {
            flat = total * t.ln_1p_of_small();
            for g in 0..k {
                logs[g] = total * (t * ratio[g]).ln_1p_of_small();
            }
        } else {
            flat = total * t.ln_1p();
            for g in 0..k {
                logs[g] = total * (t * ratio[g]).ln_1p();
            }
        }
        for g in 0..k {
            slopes[g] = s * end.mean[g] / t.mul_add(ratio[g], one);
            stretch = slopes[g].mul_add(ratio[g], stretch);
        }
        let varied = end.average(k, &logs);
        let mut weight = zero.constant(SPACING);
        let decay = (-varied).exp();
        let integrand = decay * (varied - flat).exp_m1();
        if j + 1 == N_NODES {
            // From here on the integrand falls as t^(−Λ): a geometric series.
            let rate = weight * total;
            let fall = -(-rate).exp_m1();
            weight = weight / fall;
            gradient.total = gradient.total - weight * integrand * rate * (-rate).exp() / fall;
        }
        value = weight.mul_add(integrand, value);
        let (by_flat, by_varied) = (flat - s / (one + t), varied - stretch);
        gradient.total =
            weight.mul_add(decay * (by_varied - by_flat) - integrand * by_flat, gradient.total);
        for g in 0..k {
            gradient.mean[g] = (weight * decay).mul_add(logs[g], gradient.mean[g]);
            by_ratio[g] = (weight * decay).mul_add(slopes[g], by_ratio[g]);
        }
        // `varied` is convex in log s, with slope `stretch`, which bounds its next value.
        if (-stretch.mul_add(zero.constant(SPACING), varied)).allows_short_cut(NEGLIGIBLE) {
            break;
        }
    }
    (value, gradient, by_ratio)
}
