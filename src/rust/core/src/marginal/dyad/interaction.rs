//! What the two ends of an informative dyad lose together, beyond what each loses alone.
//!
//! With R_gh = L_gh f / (v_g u_h), that is E log(ρ_p′ R ρ_q), where ρ_pg ∝ π_pg v_g is the chance of a role
//! given the outcome. It is taken as the log of a power mean of R, which is exact if L has rank one, if
//! either end is certain, and if both are pure. `vignette("model")` has the weights and the power.

use super::terms::End;
use crate::model::tie::cell;
use crate::numeric::vector::Real;

/// Added to v / f and u / f. The integrals tell no smaller ratios apart, so neither may this.
const LEAST_RATIO: f64 = 1e-5;

/// The mean of ρ_g is an integral over s of λ_g r_g / (1 + s r_g), times a weight that all the roles share.
/// The one point s = this / Λ serves best, against exact values.
const POINT: f64 = 1.5;

/// One end's roles, given the outcome.
struct Roles<T, const CAP: usize> {
    /// r, which is v / f or u / f, and its inverse.
    ratio: [T; CAP],
    inverse: [T; CAP],
    /// 1 / (1 + s r).
    damping: [T; CAP],
    /// The mean of ρ over that of π, and the mean of ρ.
    tilt: [T; CAP],
    chance: [T; CAP],
    /// Of r under ρ, which has about Λ over this for its total.
    mean_ratio: T,
    /// That total over one more, and one less that.
    firm: T,
    loose: T,
}

impl<T: Real, const CAP: usize> Roles<T, CAP> {
    #[inline(always)]
    fn new(k: usize, end: &End<T, CAP>, given: &[T; CAP]) -> Self {
        let (zero, one) = (end.total.constant(0.0), end.total.constant(1.0));
        let [mut ratio, mut inverse, mut damping, mut tilt, mut chance] = [[zero; CAP]; 5];
        for g in 0..k {
            ratio[g] = given[g] + zero.constant(LEAST_RATIO);
            inverse[g] = one / ratio[g];
            damping[g] = end.total / ratio[g].mul_add(zero.constant(POINT), end.total);
            tilt[g] = ratio[g] * damping[g];
        }
        let (sum, mut mean_ratio) = (end.average(k, &tilt), zero);
        for g in 0..k {
            tilt[g] = tilt[g] / sum;
            chance[g] = end.mean[g] * tilt[g];
            mean_ratio = chance[g].mul_add(ratio[g], mean_ratio);
        }
        let scale = one / (mean_ratio + end.total);
        let (firm, loose) = (end.total * scale, mean_ratio * scale);
        Self { ratio, inverse, damping, tilt, chance, mean_ratio, firm, loose }
    }
}

/// A term of a dyad's expectation, and its derivatives in the ends and in their ratios, v / f and u / f.
pub(super) struct Term<T, const CAP: usize> {
    pub value: T,
    pub by_end: [End<T, CAP>; 2],
    pub by_ratio: [[T; CAP]; 2],
}

/// `inverse` is 1 / f. Writes the derivative in each free cell of L / f to `by_cell`.
#[inline(always)]
pub(super) fn interaction<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    (ends, ratios): (&[End<T, CAP>; 2], &[[T; CAP]; 2]),
    (level, inverse): (&[T], T),
    by_cell: &mut [T],
) -> Term<T, CAP> {
    let (zero, one) = (inverse.constant(0.0), inverse.constant(1.0));
    let least = zero.constant(LEAST_RATIO);
    let roles = [Roles::new(k, &ends[0], &ratios[0]), Roles::new(k, &ends[1], &ratios[1])];
    let [p, q] = &roles;
    let power = p.loose.mul_add(q.firm, p.firm);
    // For each role: the mean of R to that power, less one, and the sums of its terms and their slopes.
    let [mut excess, mut terms, mut slopes] = [[[zero; CAP]; 2]; 3];
    let mut of_logs = zero;
    by_cell.fill(zero);
    for g in 0..k {
        for h in 0..k {
            let c = cell(k, DIRECTED, g, h);
            // L is raised as the product of the ratios is, so that rank one stays rank one.
            let raised = level[c].mul_add(inverse, least * (p.ratio[g] + ratios[1][h]));
            let log = (raised * p.inverse[g] * q.inverse[h]).ln();
            let rise = (power * log).exp_m1();
            let both = p.chance[g] * q.chance[h];
            let term = both.mul_add(rise, both);
            let slope = term / raised;
            excess[0][g] = q.chance[h].mul_add(rise, excess[0][g]);
            excess[1][h] = p.chance[g].mul_add(rise, excess[1][h]);
            (terms[0][g], terms[1][h]) = (terms[0][g] + term, terms[1][h] + term);
            (slopes[0][g], slopes[1][h]) = (slopes[0][g] + slope, slopes[1][h] + slope);
            of_logs = term.mul_add(log, of_logs);
            by_cell[c] = by_cell[c] + slope;
        }
    }
    let mut mean = zero;
    for g in 0..k {
        mean = p.chance[g].mul_add(excess[0][g], mean);
    }
    let mean = mean.at_least(least - one);
    let (value, scale) = (mean.ln_1p() / power, one / (one + mean));
    by_cell.iter_mut().for_each(|own| *own = *own * scale);

    let by_power = (of_logs * scale - value) / power;
    let mut found = Term { value, by_end: [End::filled(zero); 2], by_ratio: [[zero; CAP]; 2] };
    for (end, own) in roles.iter().enumerate() {
        let mut by_log_total = by_power * own.firm * p.loose * q.loose;
        let by_mean_ratio = -by_log_total / own.mean_ratio;
        for g in 0..k {
            let by_chance = (excess[end][g] - mean) * (scale / power)
                + by_mean_ratio * (own.ratio[g] - own.mean_ratio);
            let by_log_ratio = own.chance[g] * by_chance * own.damping[g];
            by_log_total = by_log_total - by_log_ratio;
            found.by_end[end].mean[g] = own.tilt[g] * by_chance;
            found.by_ratio[end][g] = (by_log_ratio - scale * terms[end][g]) * own.inverse[g]
                + scale * least * slopes[end][g]
                + by_mean_ratio * own.chance[g];
        }
        found.by_end[end].total = by_log_total;
    }
    found
}
