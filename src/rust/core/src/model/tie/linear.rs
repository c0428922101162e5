//! The linear predictor of a tie, B_gh + d·γ + offset + a_p + b_q, in its two parts: the cell's and
//! the dyad's.

use crate::network::tiles::{Pack, COVARIATES, OFFSET, OUTCOME, WEIGHT};
use crate::numeric::vector::{Lanes, Real};
use ndarray::ArrayView1;

/// In the kernels each part stays within this, so that the exponential of their sum fits a float.
const BOUND: f64 = 40.0;

/// A linear predictor, or a part of one, with its exponential: one `exp` for each cell and one for
/// each dyad then serve every pair of them.
#[derive(Clone, Copy, Debug)]
pub struct Linear<T> {
    pub value: T,
    pub exp: T,
}

impl<T: Real> Linear<T> {
    #[inline(always)]
    pub fn new(value: T) -> Self {
        Self { value, exp: value.exp() }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self { value: self.value + other.value, exp: self.exp * other.exp }
    }
}

/// The dyads of a tile, with their own part of the linear predictor.
#[derive(Clone, Copy)]
pub struct Observed<V> {
    pub weight: V,
    pub outcome: V,
    pub shift: Linear<V>,
}

/// B and γ, in the form in which kernels read them.
pub struct Coefficients {
    pub cells: Vec<Linear<f32>>,
    /// The cells, from the highest down.
    pub descending: Vec<usize>,
    gamma: Vec<f32>,
    bound: f64,
}

impl Coefficients {
    /// A predictor that `is_linear` in the mean needs no exponential, and so no bound.
    pub fn new(cells: ArrayView1<f64>, gamma: ArrayView1<f64>, is_linear: bool) -> Self {
        let bound = if is_linear { f64::INFINITY } else { BOUND };
        let bounded = cells.iter().map(|cell| cell.clamp(-bound, bound));
        let cells: Vec<_> =
            bounded.map(|cell| Linear { value: cell as f32, exp: cell.exp() as f32 }).collect();
        let mut descending: Vec<usize> = (0..cells.len()).collect();
        descending.sort_by(|&a, &b| cells[b].exp.total_cmp(&cells[a].exp));
        Self { cells, descending, gamma: gamma.iter().map(|&gamma| gamma as f32).collect(), bound }
    }

    /// Reads the dyads of a tile, from `lane` on. `activity` is that of both their ends together.
    #[inline(always)]
    pub fn observe<V: Lanes<f32>>(
        &self,
        activity: V,
        columns: &[Pack],
        lane: usize,
    ) -> Observed<V> {
        self.observe_by(
            activity,
            #[inline(always)]
            |column| activity.load(&columns[column].0[lane..]),
        )
    }

    /// The same for any dyads whose every `column` can be read.
    #[inline(always)]
    pub fn observe_by<V: Lanes<f32>>(
        &self,
        activity: V,
        column: impl Fn(usize) -> V,
    ) -> Observed<V> {
        let (mut shift, bound) = (column(OFFSET) + activity, activity.constant(self.bound));
        for (j, &gamma) in self.gamma.iter().enumerate() {
            shift = column(COVARIATES + j).mul_add(activity.splat(gamma), shift);
        }
        Observed {
            weight: column(WEIGHT),
            outcome: column(OUTCOME),
            shift: Linear::new(shift.at_least(-bound).at_most(bound)),
        }
    }
}

impl Linear<f32> {
    #[inline(always)]
    pub fn splat<V: Lanes<f32>>(self, any: V) -> Linear<V> {
        Linear { value: any.splat(self.value), exp: any.splat(self.exp) }
    }
}
