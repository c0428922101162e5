//! The costly parts of the integrals, worked out once at a dyad, and then followed along any direction.

use crate::marginal::dyad::gap::{Gap, Rule};
use crate::marginal::dyad::interaction::{Integrals, Powers, Roles};
use crate::marginal::dyad::terms::End;
use crate::numeric::vector::{Dual, Real};

type Square<T, const CAP: usize> = [[T; CAP]; CAP];

/// One end's gap, with its second derivatives.
struct CurvedGap<T, const CAP: usize> {
    /// Its slopes are in log Λ.
    gap: Gap<Dual<T>, CAP>,
    /// Means against means, means against ratios, and ratios against ratios.
    blocks: [Square<T, CAP>; 3],
}

/// On plain numbers it works the parts out. On dual numbers with the same values, it adds their slopes.
pub struct Tangents<T, const CAP: usize> {
    rule: Rule<Dual<T>, CAP>,
    gaps: Vec<CurvedGap<T, CAP>>,
    powers: Box<Powers<T, CAP>>,
    moving: Box<Powers<Dual<T>, CAP>>,
    /// The end whose own mean and total have slopes, if either has.
    pub moved: Option<usize>,
}

impl<T: Real, const CAP: usize> Tangents<T, CAP> {
    #[inline(always)]
    pub fn new(zero: T) -> Self {
        let fixed = Dual::fixed(zero);
        let gap = Gap { value: fixed, by_end: End::filled(fixed), by_ratio: [fixed; CAP] };
        Self {
            rule: Rule::new(fixed),
            gaps: (0..2).map(|_| CurvedGap { gap, blocks: [[[zero; CAP]; CAP]; 3] }).collect(),
            powers: Box::new(Powers::filled(zero)),
            moving: Box::new(Powers::filled(fixed)),
            moved: None,
        }
    }
}

impl<T: Real, const CAP: usize> Integrals<T, CAP> for Tangents<T, CAP> {
    #[inline(always)]
    fn gap(
        &mut self,
        (k, side): (usize, usize),
        end: &End<T, CAP>,
        ratio: &[T; CAP],
    ) -> Gap<T, CAP> {
        let (zero, total) = (end.total.constant(0.0), end.total);
        let (mut growing, mut fixed) =
            (End::filled(Dual::new(total, total)), [Dual::fixed(zero); CAP]);
        for g in 0..k {
            (growing.mean[g], fixed[g]) = (Dual::fixed(end.mean[g]), Dual::fixed(ratio[g]));
        }
        let CurvedGap { gap, blocks } = &mut self.gaps[side];
        *gap = self.rule.gap(k, &growing, &fixed);
        for g in 0..k {
            for block in blocks.iter_mut() {
                block[g][..k].fill(zero);
            }
        }
        for node in self.rule.nodes() {
            // The derivatives of the exponent in each mean and ratio.
            let (s, weight, [mut by_mean, mut by_ratio]) =
                (node.s.value, node.weight.value, [[zero; CAP]; 2]);
            for g in 0..k {
                (by_mean[g], by_ratio[g]) =
                    (total * node.logs[g].value, s * end.mean[g] * node.inverses[g].value);
            }
            let t = s / total;
            for g in 0..k {
                let (of_mean, of_ratio) = (-weight * by_mean[g], -weight * by_ratio[g]);
                for h in 0..k {
                    blocks[0][g][h] = of_mean.mul_add(by_mean[h], blocks[0][g][h]);
                    blocks[1][g][h] = of_mean.mul_add(by_ratio[h], blocks[1][g][h]);
                    blocks[2][g][h] = of_ratio.mul_add(by_ratio[h], blocks[2][g][h]);
                }
                blocks[1][g][g] = (weight * s).mul_add(node.inverses[g].value, blocks[1][g][g]);
                blocks[2][g][g] = of_ratio.mul_add(t * node.inverses[g].value, blocks[2][g][g]);
            }
        }
        let mut plain = Gap {
            value: gap.value.value,
            by_end: End::filled(gap.by_end.total.value),
            by_ratio: [zero; CAP],
        };
        for g in 0..k {
            (plain.by_end.mean[g], plain.by_ratio[g]) =
                (gap.by_end.mean[g].value, gap.by_ratio[g].value);
        }
        plain
    }

    #[inline(always)]
    fn powers(
        &mut self,
        k: usize,
        raised: &Square<T, CAP>,
        roles: &[Roles<T, CAP>; 2],
        power: T,
    ) -> &Powers<T, CAP> {
        self.powers.set(k, raised, roles, power);
        &self.powers
    }
}

impl<T: Real, const CAP: usize> Integrals<Dual<T>, CAP> for Tangents<T, CAP> {
    /// The value's own slope is left out, as no second derivative needs it.
    #[inline(always)]
    fn gap(
        &mut self,
        (k, side): (usize, usize),
        end: &End<Dual<T>, CAP>,
        ratio: &[Dual<T>; CAP],
    ) -> Gap<Dual<T>, CAP> {
        let CurvedGap { gap: own, blocks: [in_means, across, in_ratios] } = &self.gaps[side];
        let (mut gap, is_moved) = (*own, self.moved == Some(side));
        let growth = end.total.slope / end.total.value;
        let mut by_total = own.by_end.total.slope * growth;
        for g in 0..k {
            let (mut by_mean, mut by_ratio) =
                (own.by_end.mean[g].slope * growth, own.by_ratio[g].slope * growth);
            for h in 0..k {
                by_mean = across[g][h].mul_add(ratio[h].slope, by_mean);
                by_ratio = in_ratios[g][h].mul_add(ratio[h].slope, by_ratio);
            }
            if is_moved {
                for h in 0..k {
                    by_mean = in_means[g][h].mul_add(end.mean[h].slope, by_mean);
                    by_ratio = across[h][g].mul_add(end.mean[h].slope, by_ratio);
                }
            }
            by_total = own.by_ratio[g].slope.mul_add(
                ratio[g].slope,
                own.by_end.mean[g].slope.mul_add(end.mean[g].slope, by_total),
            );
            (gap.by_end.mean[g].slope, gap.by_ratio[g].slope) = (by_mean, by_ratio);
        }
        gap.by_end.total.slope = by_total;
        gap
    }

    #[inline(always)]
    fn powers(
        &mut self,
        k: usize,
        raised: &Square<Dual<T>, CAP>,
        [p, q]: &[Roles<Dual<T>, CAP>; 2],
        power: Dual<T>,
    ) -> &Powers<Dual<T>, CAP> {
        let (Powers { logs, rises, inverses }, mut growths) =
            (&*self.powers, [[power.value; CAP]; 2]);
        for g in 0..k {
            growths[0][g] = p.ratio[g].slope * p.inverse[g].value;
            growths[1][g] = q.ratio[g].slope * q.inverse[g].value;
        }
        for g in 0..k {
            for h in 0..k {
                let growth = raised[g][h].slope * inverses[g][h];
                let log = Dual::new(logs[g][h], growth - (growths[0][g] + growths[1][h]));
                let exponent = (power * log).slope;
                self.moving.logs[g][h] = log;
                self.moving.rises[g][h] =
                    Dual::new(rises[g][h], rises[g][h].mul_add(exponent, exponent));
                self.moving.inverses[g][h] = Dual::new(inverses[g][h], -(growth * inverses[g][h]));
            }
        }
        &self.moving
    }
}
