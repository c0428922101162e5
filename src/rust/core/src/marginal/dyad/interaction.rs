//! What the two ends of an informative dyad lose together, beyond what each loses alone.
//!
//! With R_gh = L_gh f / (v_g u_h), that is E log(ρ_p′ R ρ_q), where ρ_pg ∝ π_pg v_g is the chance of a role
//! given the outcome. It is taken as the log of a power mean of R, which is exact if L has rank one, if
//! either end is certain, and if both are pure. `vignette("model")` has the weights and the power.

use super::gap::Gap;
use super::terms::End;
use crate::model::tie::cell;
use crate::numeric::vector::{each_group, Real};

/// Added to v / f and u / f. The integrals tell no smaller ratios apart, so neither may this.
const LEAST_RATIO: f64 = 1e-5;

/// The mean of ρ_g is an integral over s of λ_g r_g / (1 + s r_g), times a weight that all the roles share.
/// The one point s = this / Λ serves best, against exact values.
const POINT: f64 = 1.5;

/// One end's roles, given the outcome.
pub struct Roles<T, const CAP: usize> {
    /// r, which is v / f or u / f, and its inverse.
    pub ratio: [T; CAP],
    pub inverse: [T; CAP],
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
        let (scale, mut mean_ratio) = (one / end.average(k, &tilt), zero);
        for g in 0..k {
            tilt[g] = tilt[g] * scale;
            chance[g] = end.mean[g] * tilt[g];
            mean_ratio = chance[g].mul_add(ratio[g], mean_ratio);
        }
        let scale = one / (mean_ratio + end.total);
        let (firm, loose) = (end.total * scale, mean_ratio * scale);
        Self { ratio, inverse, damping, tilt, chance, mean_ratio, firm, loose }
    }
}

/// For each pair of roles: ln R, R to the power less one, and the inverse of R's numerator.
pub struct Powers<T, const CAP: usize> {
    pub logs: [[T; CAP]; CAP],
    pub rises: [[T; CAP]; CAP],
    pub inverses: [[T; CAP]; CAP],
}

impl<T: Real, const CAP: usize> Powers<T, CAP> {
    #[inline(always)]
    pub fn filled(value: T) -> Self {
        let square = [[value; CAP]; CAP];
        Self { logs: square, rises: square, inverses: square }
    }

    /// `raised` is R's numerator. Each function has its own loop, which keeps its constants in registers.
    #[inline(always)]
    pub fn set(
        &mut self,
        k: usize,
        raised: &[[T; CAP]; CAP],
        [p, q]: &[Roles<T, CAP>; 2],
        power: T,
    ) {
        for g in 0..k {
            for h in 0..k {
                self.logs[g][h] = (raised[g][h] * p.inverse[g] * q.inverse[h]).ln();
            }
        }
        for g in 0..k {
            for h in 0..k {
                self.rises[g][h] = (power * self.logs[g][h]).exp_m1();
                self.inverses[g][h] = power.constant(1.0) / raised[g][h];
            }
        }
    }
}

/// Where the costly parts come from. Second derivatives need them along many directions at one point.
pub trait Integrals<T, const CAP: usize> {
    fn gap(&mut self, at: (usize, usize), end: &End<T, CAP>, ratio: &[T; CAP]) -> Gap<T, CAP>;
    /// See [`Powers::set`].
    fn powers(
        &mut self,
        k: usize,
        raised: &[[T; CAP]; CAP],
        roles: &[Roles<T, CAP>; 2],
        power: T,
    ) -> &Powers<T, CAP>;
}

/// A term of a dyad's expectation, and its derivatives in the ends and in their ratios, v / f and u / f.
pub(super) struct Term<T, const CAP: usize> {
    pub value: T,
    pub by_end: [End<T, CAP>; 2],
    pub by_ratio: [[T; CAP]; 2],
    /// In the log of a factor of every L / f.
    pub by_log_level: T,
    /// See [`interaction`].
    pub scale: T,
}

/// `inverse` is 1 / f. The derivative in each place of L / f is `by_place` times the term's scale.
#[inline(always)]
pub(super) fn interaction<T: Real, const CAP: usize, const DIRECTED: bool>(
    (k, integrals): (usize, &mut impl Integrals<T, CAP>),
    (ends, ratios): (&[End<T, CAP>; 2], &[[T; CAP]; 2]),
    (level, inverse): (&[T], T),
    by_place: &mut [[T; CAP]; CAP],
) -> Term<T, CAP> {
    let (zero, one) = (inverse.constant(0.0), inverse.constant(1.0));
    let least = zero.constant(LEAST_RATIO);
    let roles = [Roles::new(k, &ends[0], &ratios[0]), Roles::new(k, &ends[1], &ratios[1])];
    let [p, q] = &roles;
    let power = p.loose.mul_add(q.firm, p.firm);
    // L is raised as the product of the ratios is, so that rank one stays rank one.
    let mut floors = [[zero; CAP]; 2];
    for g in 0..k {
        (floors[0][g], floors[1][g]) = (least * p.ratio[g], least * ratios[1][g]);
    }
    each_group::<CAP>(
        k,
        #[inline(always)]
        |g| {
            for h in 0..k {
                by_place[g][h] =
                    level[cell(k, DIRECTED, g, h)].mul_add(inverse, floors[0][g] + floors[1][h]);
            }
        },
    );
    let Powers { logs, rises, inverses } = integrals.powers(k, by_place, &roles, power);
    // For each role: the mean of R to that power, less one, and the sum of its terms' slopes.
    let [mut excess, mut slopes] = [[[zero; CAP]; 2]; 2];
    let mut of_logs = zero;
    for g in 0..k {
        let [mut own_excess, mut own_slopes, mut own_logs] = [zero; 3];
        for h in 0..k {
            let both = p.chance[g] * q.chance[h];
            let term = both.mul_add(rises[g][h], both);
            by_place[g][h] = term * inverses[g][h];
            own_excess = q.chance[h].mul_add(rises[g][h], own_excess);
            excess[1][h] = p.chance[g].mul_add(rises[g][h], excess[1][h]);
            (own_slopes, slopes[1][h]) =
                (own_slopes + by_place[g][h], slopes[1][h] + by_place[g][h]);
            own_logs = term.mul_add(logs[g][h], own_logs);
        }
        (excess[0][g], slopes[0][g], of_logs) = (own_excess, own_slopes, of_logs + own_logs);
    }
    let (mut mean, mut of_floors) = (zero, zero);
    for g in 0..k {
        mean = p.chance[g].mul_add(excess[0][g], mean);
        of_floors =
            slopes[0][g].mul_add(floors[0][g], slopes[1][g].mul_add(floors[1][g], of_floors));
    }
    let of_levels = (one + mean) - of_floors;
    let mean = mean.at_least(least - one);
    let (value, scale) = (mean.ln_1p() / power, one / (one + mean));

    let (by_power, by_excess) = ((of_logs * scale - value) / power, scale / power);
    let (by_end, by_ratio) = ([End::filled(zero); 2], [[zero; CAP]; 2]);
    let mut found = Term { value, by_end, by_ratio, by_log_level: of_levels * scale, scale };
    for (end, own) in roles.iter().enumerate() {
        let mut by_log_total = by_power * own.firm * p.loose * q.loose;
        let by_mean_ratio = -by_log_total / own.mean_ratio;
        for g in 0..k {
            let by_chance = (excess[end][g] - mean) * by_excess
                + by_mean_ratio * (own.ratio[g] - own.mean_ratio);
            let by_log_ratio = own.chance[g] * by_chance * own.damping[g];
            by_log_total = by_log_total - by_log_ratio;
            found.by_end[end].mean[g] = own.tilt[g] * by_chance;
            let terms = own.chance[g].mul_add(excess[end][g], own.chance[g]);
            found.by_ratio[end][g] = (by_log_ratio - scale * terms) * own.inverse[g]
                + scale * least * slopes[end][g]
                + by_mean_ratio * own.chance[g];
        }
        found.by_end[end].total = by_log_total;
    }
    found
}
