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

/// One end's roles, given the outcome.
struct Roles<T, const CAP: usize> {
    ratio: [T; CAP],
    log_ratio: [T; CAP],
    /// The mean of ρ over that of π, and the mean of ρ.
    tilt: [T; CAP],
    chance: [T; CAP],
    /// Λ / (1 + Λ): the power of the ratio in the tilt.
    power: T,
    /// The mean square of the ratio. ρ has about Λ over this for its total.
    square: T,
    /// That total over one more, and one less that.
    firm: T,
    loose: T,
}

impl<T: Real, const CAP: usize> Roles<T, CAP> {
    #[inline(always)]
    fn new(k: usize, end: &End<T, CAP>, ratio: &[T; CAP]) -> Self {
        let (zero, one) = (end.total.constant(0.0), end.total.constant(1.0));
        let power = end.total / (one + end.total);
        let [mut raised, mut log_ratio, mut tilt, mut chance] = [[zero; CAP]; 4];
        let mut square = zero;
        for g in 0..k {
            raised[g] = ratio[g] + zero.constant(LEAST_RATIO);
            log_ratio[g] = raised[g].ln();
            tilt[g] = (power * log_ratio[g]).exp();
            square = (end.mean[g] * raised[g]).mul_add(raised[g], square);
        }
        let scale = one / end.average(k, &tilt);
        for g in 0..k {
            tilt[g] = tilt[g] * scale;
            chance[g] = end.mean[g] * tilt[g];
        }
        let scale = one / (square + end.total);
        let (firm, loose) = (end.total * scale, square * scale);
        Self { ratio: raised, log_ratio, tilt, chance, power, square, firm, loose }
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
            let log = raised.ln() - p.log_ratio[g] - q.log_ratio[h];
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
        let by_log_total = by_power * own.firm * p.loose * q.loose;
        let (by_square, mut by_own_power) = (-by_log_total / own.square, zero);
        for g in 0..k {
            let by_chance = (excess[end][g] - mean) * (scale / power);
            let (by_log_tilt, ratio) = (own.chance[g] * by_chance, own.ratio[g]);
            by_own_power = by_log_tilt.mul_add(own.log_ratio[g], by_own_power);
            found.by_end[end].mean[g] = own.tilt[g].mul_add(by_chance, by_square * ratio * ratio);
            found.by_ratio[end][g] = (own.power * by_log_tilt - scale * terms[end][g]) / ratio
                + scale * least * slopes[end][g]
                + (by_square + by_square) * ends[end].mean[g] * ratio;
        }
        found.by_end[end].total =
            (by_own_power * own.power / (one + ends[end].total)) + by_log_total;
    }
    found
}
