//! The approximation for a dyad with a rare outcome. It takes each end's uncertainty exactly, with the
//! other at its mean, and adds the two [`Gap`]s and their [`interaction`].

use super::gap::{Gap, Rule};
use super::interaction::{interaction, Integrals, Powers, Roles};
use super::terms::{add_product, facing, fold_places, propagate_to_means, End};
use crate::model::tie::LEAST_LIKELIHOOD;
use crate::numeric::vector::Real;

/// Works them out anew each time.
pub struct Workspace<T, const CAP: usize> {
    rule: Rule<T, CAP>,
    powers: Box<Powers<T, CAP>>,
}

impl<T: Real, const CAP: usize> Workspace<T, CAP> {
    #[inline(always)]
    pub fn new(zero: T) -> Self {
        Self { rule: Rule::new(zero), powers: Box::new(Powers::filled(zero)) }
    }
}

impl<T: Real, const CAP: usize> Integrals<T, CAP> for Workspace<T, CAP> {
    #[inline(always)]
    fn gap(&mut self, (k, _): (usize, usize), end: &End<T, CAP>, ratio: &[T; CAP]) -> Gap<T, CAP> {
        self.rule.gap(k, end, ratio)
    }

    #[inline(always)]
    fn powers(
        &mut self,
        k: usize,
        raised: &[[T; CAP]; CAP],
        roles: &[Roles<T, CAP>; 2],
        power: T,
    ) -> &Powers<T, CAP> {
        self.powers.set(k, raised, roles, power);
        &self.powers
    }
}

/// How often the dyad counts, and how often a non-tie in its place is taken back. The second is only for
/// a tie with tiny odds, whose L is then that non-tie's θ.
#[derive(Clone, Copy)]
pub struct Weights<T> {
    pub own: T,
    pub displaced: Option<T>,
}

/// Returns the weighted value and its gradient in the ends. That in each cell's L goes to `by_level`.
#[inline(always)]
pub fn by_integrals<T: Real, const CAP: usize, const DIRECTED: bool>(
    (k, integrals): (usize, &mut impl Integrals<T, CAP>),
    (ends @ [p, q], level): (&[End<T, CAP>; 2], &[T]),
    Weights { own: weight, displaced }: Weights<T>,
    by_level: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    let (zero, one) = (weight.constant(0.0), weight.constant(1.0));
    let mut ratios = facing::<T, CAP, DIRECTED, false>(k, level, ends);
    let f = p.average(k, &ratios[0]).at_least(zero.constant(LEAST_LIKELIHOOD));
    let inverse = one / f;
    for g in 0..k {
        (ratios[0][g], ratios[1][g]) = (ratios[0][g] * inverse, ratios[1][g] * inverse);
    }
    let mut by_place = [[zero; CAP]; CAP];
    let joint = interaction::<T, CAP, DIRECTED>(
        (k, integrals),
        (ends, &ratios),
        (level, inverse),
        &mut by_place,
    );
    let (mut value, mut by_log_f) =
        (weight * (f.ln() + joint.value), weight * (one - joint.by_log_level));
    if let Some(displaced) = displaced {
        value = value - displaced * (-f).ln_1p_of_small();
        by_log_f = displaced.mul_add(f / (one - f), by_log_f);
    }
    let (mut gradient, mut by_sums) = ([End::filled(zero); 2], [[zero; CAP]; 2]);
    for end in 0..2 {
        let gap = integrals.gap((k, end), &ends[end], &ratios[end]);
        value = weight.mul_add(gap.value, value);
        gradient[end].total = weight * (gap.by_end.total + joint.by_end[end].total);
        for g in 0..k {
            let by_ratio = weight * (gap.by_ratio[g] + joint.by_ratio[end][g]);
            gradient[end].mean[g] = weight * (gap.by_end.mean[g] + joint.by_end[end].mean[g]);
            by_log_f = by_log_f - by_ratio * ratios[end][g];
            by_sums[end][g] = by_ratio * inverse;
        }
    }
    for g in 0..k {
        by_sums[0][g] = (by_log_f * inverse).mul_add(p.mean[g], by_sums[0][g]);
        gradient[0].mean[g] = by_log_f.mul_add(ratios[0][g], gradient[0].mean[g]);
    }
    propagate_to_means::<T, CAP, DIRECTED>(k, level, &by_sums, &mut gradient);
    let ([by_v, by_u], scale) = (&by_sums, weight * inverse * joint.scale);
    fold_places::<T, CAP, DIRECTED>(
        k,
        by_level,
        #[inline(always)]
        |[g, h, _], sum| {
            let direct = add_product(scale, by_place[g][h], sum);
            by_v[g].mul_add(q.mean[h], p.mean[g].mul_add(by_u[h], direct))
        },
    );
    (value, gradient)
}

/// The value alone.
#[cfg(test)]
pub fn by_two_integrals<const CAP: usize, const DIRECTED: bool>(
    ends: &[End<f64, CAP>; 2],
    level: &[f64],
) -> f64 {
    let (workspace, weights) = (&mut Workspace::new(0.0), Weights { own: 1.0, displaced: None });
    by_integrals::<_, CAP, DIRECTED>((CAP, workspace), (ends, level), weights, &mut level.to_vec())
        .0
}
