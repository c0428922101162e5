//! The σ and ρ that suit a Gaussian model of one process's effects best.

use crate::model::effects::{evidence, Chains, Dynamics, Process};
use crate::numeric::linalg::{largest_magnitude, Curvature};
use crate::numeric::vector::Instructions;
use ndarray::{array, s, Array1, Array2, ArrayView2, ArrayView3};
use rayon::prelude::*;

/// On log σ and logit ρ. The least σ is no effect at all, and one from which it can still grow.
const BOUNDS: [[f64; 2]; 2] = [[-6.0, 3.0], [-6.0, 12.0]];
/// Neither moves further than this in a step, as the Gaussian model holds only nearby.
const LONGEST_STEP: f64 = 1.0;
/// Where no node ever changes its group, the leanings' σ would grow without end. At this, a typical
/// node already has odds of 50 to 1 for its own group, and beyond it a Gaussian no longer serves.
const LARGEST_LEANING_SD: f64 = 4.0;
/// After a step in log σ this long, longer ones are tried: down to the bound, or up to a small σ.
const NEAR_ZERO_STEP: f64 = 0.3;
const SMALL_SD: f64 = 0.3;
const DIFFERENCE: f64 = 0.05;
const MOST_BACKTRACKS: i32 = 4;

/// The data as exp(h′u − u′Wu / 2), for all of the effects u.
pub struct WorkingModel<'a> {
    pub chains: &'a Chains,
    pub instructions: Instructions,
    pub information: ArrayView3<'a, f64>,
    pub slope: ArrayView2<'a, f64>,
}

impl WorkingModel<'_> {
    /// Takes a Newton step on finite differences. Also returns what the evidence gains. Leanings that
    /// are not small take only a `share` of the step.
    pub fn improve(&self, process: &Process, from: Dynamics, share: f64) -> (Dynamics, f64) {
        let own = process.columns.clone();
        let information: Vec<f64> =
            self.information.slice(s![.., own.clone(), own.clone()]).iter().copied().collect();
        let slope: Vec<f64> = self.slope.slice(s![.., own.clone()]).iter().copied().collect();
        let alone = [Process { columns: 0..own.len(), ..*process }];
        let dynamics = |at: &Array1<f64>| Dynamics {
            sd: at[0].exp(),
            rho: at.get(1).map_or(1.0, |logit| 1.0 / (1.0 + (-logit).exp())),
        };
        let value = |at: &Array1<f64>| {
            let chains = self.chains.with(&alone, &[dynamics(at)]);
            evidence(&chains, self.instructions, &information, &slope) + dynamics(at).log_prior()
        };
        let start = match process.drifts {
            true => array![from.sd.ln(), (from.rho / (1.0 - from.rho)).ln()],
            false => array![from.sd.ln()],
        };
        let (here, step) = newton_step(&start, value);
        let bounded = |mut at: Array1<f64>| {
            at.iter_mut().zip(BOUNDS).for_each(|(at, [least, most])| *at = at.clamp(least, most));
            if own.len() > 1 {
                at[0] = at[0].min(LARGEST_LEANING_SD.ln());
            }
            let gain = value(&at) - here;
            (at, gain)
        };
        let shortened = |times: i32| bounded(&start + &step * 0.25f64.powi(times));
        let found = (0..MOST_BACKTRACKS).map(shortened).find(|(_, gain)| *gain > 0.0);
        let Some((mut at, mut gain)) = found else { return (from, 0.0) };
        // Near σ = 0 the evidence goes as σ², which Newton's method climbs by halves of log σ.
        while (at[0] - start[0]).abs() > NEAR_ZERO_STEP {
            let mut further = at.clone();
            further[0] = (2.0 * at[0] - start[0]).min(SMALL_SD.ln().max(at[0]));
            let (further, more) = bounded(further);
            if more <= gain || more.is_nan() {
                break;
            }
            (at, gain) = (further, more);
        }
        let share = if own.len() > 1 && from.sd > SMALL_SD { share } else { 1.0 };
        (dynamics(&(share * at + (1.0 - share) * &start)), share * gain)
    }
}

/// The value `at` a point, and the step from there.
fn newton_step(at: &Array1<f64>, value: impl Fn(&Array1<f64>) -> f64 + Sync) -> (f64, Array1<f64>) {
    const STENCIL: [[f64; 2]; 7] =
        [[0., 0.], [1., 0.], [-1., 0.], [0., 1.], [0., -1.], [1., 1.], [-1., -1.]];
    let n = at.len();
    let moved = |by: &[f64; 2]| value(&(at + &Array1::from_iter(by[..n].to_vec()) * DIFFERENCE));
    let values: Vec<f64> = STENCIL[..4 * n - 1].par_iter().map(moved).collect();
    let second = |line: usize| 2.0 * values[0] - values[2 * line + 1] - values[2 * line + 2];
    let gradient = Array1::from_shape_fn(n, |i| (values[2 * i + 1] - values[2 * i + 2]) / 2.0);
    let curvature = Array2::from_shape_fn((n, n), |(i, j)| match i == j {
        true => second(i),
        false => (second(2) - second(0) - second(1)) / 2.0,
    });
    let step = Curvature::new(curvature.view()).solve(gradient.view()) * DIFFERENCE;
    let excess = (largest_magnitude(&step) / LONGEST_STEP).max(1.0);
    (values[0], step / excess)
}
