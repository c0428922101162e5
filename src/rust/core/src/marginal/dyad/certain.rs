//! A dyad whose memberships are known, so that nothing need be approximated.

use super::terms::{propagate_to_means, Cells, End, LEAST_LIKELIHOOD};
use crate::model::tie::cell;
use crate::numeric::vector::Real;

/// log π_p′ L π_q, with the ends' means for the π. Otherwise as [`super::by_two_moments`].
#[inline(always)]
pub fn at_means<T: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    [p, q]: &[End<T, CAP>; 2],
    cells: &Cells<T>,
    weight: T,
    by_cell: &mut [T],
) -> (T, [End<T, CAP>; 2]) {
    let zero = weight.constant(0.0);
    let mut gradient = [End::filled(zero); 2];
    propagate_to_means::<T, CAP, DIRECTED>(k, cells.level, [&p.mean, &q.mean], &mut gradient);
    let mean = p.average(k, &gradient[0].mean);
    let f = (cells.base + mean).at_least(zero.constant(LEAST_LIKELIHOOD));
    let by_mean = weight / f;
    for g in 0..k {
        let [sender, receiver] = [by_mean * p.mean[g], by_mean * q.mean[g]];
        for h in if DIRECTED { 0 } else { g }..k {
            let mut both = sender * q.mean[h];
            if !DIRECTED && g != h {
                both = receiver.mul_add(p.mean[h], both);
            }
            let c = cell(k, DIRECTED, g, h);
            by_cell[c] = both * cells.slope[c];
        }
        gradient[0].mean[g] = by_mean * gradient[0].mean[g];
        gradient[1].mean[g] = by_mean * gradient[1].mean[g];
    }
    (weight * cells.log_of_mixture(mean, f), gradient)
}
