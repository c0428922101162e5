//! Parameters and state probabilities that the user holds at given values.
//!
//! The values are on the user's scale, where an intercept depends on the standardized slopes. So a
//! held parameter is not constant here: it is an affine function of the free ones in its part.

use super::layout::Layout;
use crate::error::{require, Result};
use crate::numeric::linalg::{largest_magnitude, solve};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis};
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub struct Held {
    parameters: Option<Constraints>,
    /// Periods × states, with NaN where free.
    kappa: Option<Array2<f64>>,
}

/// θ_held = origin + slopes θ_free.
#[derive(Clone, Debug)]
struct Constraints {
    values: Array1<f64>,
    to_user: Array2<f64>,
    held: Vec<usize>,
    free: Vec<usize>,
    origin: Array1<f64>,
    slopes: Array2<f64>,
}

impl Constraints {
    fn new(values: Array1<f64>, to_user: Array2<f64>) -> Option<Self> {
        let (free, held): (Vec<_>, Vec<_>) = (0..values.len()).partition(|&i| values[i].is_nan());
        let rows = to_user.select(Axis(0), &held);
        let targets = values.select(Axis(0), &held).insert_axis(Axis(1));
        let sides = ndarray::concatenate![Axis(1), targets, -rows.select(Axis(1), &free)];
        let solved = solve(rows.select(Axis(1), &held).view(), sides.view())?;
        let (origin, slopes) = (solved.column(0).to_owned(), solved.slice_move(s![.., 1..]));
        Some(Self { values, to_user, held, free, origin, slopes })
    }
}

impl Held {
    /// Holds `to_user` θ at `values`, except where they are NaN. The map must be triangular up to
    /// the order of the parameters, and must not mix the parts of the layout.
    pub fn with_parameters(self, values: Array1<f64>, to_user: Array2<f64>) -> Result<Self> {
        let fits = to_user.dim() == (values.len(), values.len())
            && !values.iter().any(|v| v.is_infinite());
        require(fits, "held parameters must be finite, and of the model's shape")?;
        if values.iter().all(|value| value.is_nan()) {
            return Ok(self);
        }
        let parameters = Constraints::new(values, to_user);
        require(parameters.is_some(), "the held parameters cannot be standardized")?;
        Ok(Self { parameters, ..self })
    }

    pub fn with_kappa(self, kappa: Array2<f64>) -> Self {
        Self { kappa: Some(kappa), ..self }
    }

    pub fn check(&self, layout: &Layout, n_periods: usize) -> Result<()> {
        let parameters_fit =
            self.parameters.iter().all(|own| own.values.len() == layout.n_parameters());
        let is_part_of_simplex = |row: ArrayView1<f64>| {
            let total: f64 = row.iter().filter(|kappa| !kappa.is_nan()).sum();
            let is_open = row.iter().any(|kappa| kappa.is_nan());
            !row.iter().any(|&kappa| kappa < 0.0)
                && total < 1.0 + 1e-6
                && (is_open || total > 1.0 - 1e-6)
        };
        let kappa_fits = self.kappa.iter().all(|kappa| {
            kappa.dim() == (n_periods, layout.n_states)
                && kappa.rows().into_iter().all(is_part_of_simplex)
        });
        require(parameters_fit && kappa_fits, "held values must be of the model's shape")
    }

    pub fn has_parameters(&self) -> bool {
        self.parameters.is_some()
    }

    pub fn has_all(&self, part: Range<usize>) -> bool {
        self.parameters.as_ref().is_some_and(|own| !own.free.iter().any(|at| part.contains(at)))
    }

    /// Gives the held parameters the values that the free ones imply.
    pub fn impose(&self, mut parameters: ArrayViewMut1<f64>) {
        let Some(Constraints { held, free, origin, slopes, .. }) = &self.parameters else { return };
        let values = slopes.dot(&parameters.select(Axis(0), free)) + origin;
        held.iter().zip(values).for_each(|(&at, value)| parameters[at] = value);
    }

    /// Whether the `parameters` have the held values already.
    pub fn admits(&self, parameters: ArrayView1<f64>) -> bool {
        let mut imposed = parameters.to_owned();
        self.impose(imposed.view_mut());
        largest_magnitude(&(imposed - parameters)) < 1e-9
    }

    /// Turns a gradient into that of the objective as a function of the free parameters alone.
    pub fn pull_back(&self, mut gradient: ArrayViewMut1<f64>) {
        let Some(Constraints { held, free, slopes, .. }) = &self.parameters else { return };
        let carried = gradient.select(Axis(0), held).dot(slopes);
        free.iter().zip(carried).for_each(|(&at, carried)| gradient[at] += carried);
        held.iter().for_each(|&at| gradient[at] = 0.0);
    }

    /// How a `part` of the parameters moves with each of its free ones. `None` if nothing is held.
    pub fn directions(&self, part: Range<usize>) -> Option<Array2<f64>> {
        let Constraints { values, held, free, slopes, .. } = self.parameters.as_ref()?;
        let own: Vec<usize> = (0..free.len()).filter(|&j| part.contains(&free[j])).collect();
        let mut directions = Array2::zeros((values.len(), own.len()));
        for (mut direction, j) in directions.columns_mut().into_iter().zip(own) {
            direction[free[j]] = 1.0;
            held.iter().zip(slopes.column(j)).for_each(|(&at, &slope)| direction[at] = slope);
        }
        Some(directions.slice_move(s![part, ..]))
    }

    /// Whether these parameters are held alike, one for one, so that they may trade places.
    pub fn are_alike(&self, first: Range<usize>, second: Range<usize>) -> bool {
        self.parameters.iter().all(|Constraints { values, .. }| {
            first.clone().zip(second.clone()).all(|(a, b)| is_same(values[a], values[b]))
        })
    }

    pub fn tells_states_apart(&self, layout: &Layout) -> bool {
        !(1..layout.n_states).all(|m| self.are_alike(layout.state(0), layout.state(m)))
    }

    /// For the model with one state: B and γ as they are, and the β that all states share.
    pub fn in_one_state(&self, layout: &Layout) -> Self {
        let pooled = |Constraints { values, to_user, .. }: &Constraints| {
            let size = layout.state(0).end;
            let mut first = values.slice(s![..size]).to_owned();
            for m in 1..layout.n_states {
                let other = values.slice(s![layout.state(m)]);
                first.slice_mut(s![layout.state(0)]).zip_mut_with(&other, |own, &other| {
                    *own = if *own == other { other } else { f64::NAN }
                });
            }
            let to_user = to_user.slice(s![..size, ..size]).to_owned();
            Self::default().with_parameters(first, to_user).ok()
        };
        self.parameters.as_ref().and_then(pooled).unwrap_or_default()
    }

    pub fn kappa(&self) -> Option<ArrayView2<'_, f64>> {
        self.kappa.as_ref().map(Array2::view)
    }

    /// A period's state probabilities, if any of them is held.
    pub fn kappa_of(&self, period: usize) -> Option<ArrayView1<'_, f64>> {
        Some(self.kappa.as_ref()?.row(period)).filter(|row| row.iter().any(|own| !own.is_nan()))
    }

    /// Gives state probabilities, periods × states, their held values.
    pub fn impose_kappa(&self, kappa: &mut Array2<f64>) {
        for (period, row) in kappa.rows_mut().into_iter().enumerate() {
            if let Some(held) = self.kappa_of(period) {
                hold_shares(row, held);
            }
        }
    }
}

fn is_same(a: f64, b: f64) -> bool {
    a == b || (a.is_nan() && b.is_nan())
}

/// Sets the `held` shares. The others, NaN there, divide the rest in their own proportions.
pub fn hold_shares(mut shares: ArrayViewMut1<f64>, held: ArrayView1<f64>) {
    let rest = (1.0 - held.iter().filter(|share| !share.is_nan()).sum::<f64>()).max(0.0);
    shares.zip_mut_with(&held, |own, held| {
        *own = if held.is_nan() { own.max(f64::MIN_POSITIVE) } else { 0.0 }
    });
    let free = shares.sum();
    shares.zip_mut_with(&held, |own, &held| {
        *own = if held.is_nan() { rest * (*own / free) } else { held }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, differences};
    use ndarray::array;

    const FREE: f64 = f64::NAN;

    /// An intercept, held at 4, and two slopes, of which the second is held at 1.
    fn regression() -> (Held, Array2<f64>) {
        let to_user = array![[1.0, -3.0, 0.5], [0.0, 0.25, 0.0], [0.0, 0.0, 2.0]];
        (Held::default().with_parameters(array![4.0, FREE, 1.0], to_user.clone()).unwrap(), to_user)
    }

    #[test]
    fn held_values_hold_on_the_users_scale_whatever_the_free_ones_are() {
        let (held, to_user) = regression();
        let mut parameters = array![9.0, 2.0, 9.0];
        held.impose(parameters.view_mut());
        assert_close(&to_user.dot(&parameters), &[4.0, 0.5, 1.0], 1e-12, "values");
        let moves = to_user.dot(&held.directions(0..3).unwrap());
        assert_close(&moves, &[0.0, 0.25, 0.0], 1e-12, "directions");
    }

    #[test]
    fn a_gradient_pulled_back_is_the_slope_in_the_free_parameters() {
        let (held, mut at) = (regression().0, array![0.0, 0.7, 0.0]);
        held.impose(at.view_mut());
        let slopes = differences(at.view(), 1e-4, |mut moved| {
            held.impose(moved.view_mut());
            array![moved.pow2().sum()]
        });
        let mut gradient = 2.0 * at;
        held.pull_back(gradient.view_mut());
        assert_close(&gradient, &slopes, 1e-8, "gradient");
    }

    #[test]
    fn free_shares_divide_what_the_held_ones_leave() {
        for (mut shares, expected) in
            [(array![0.2, 0.2, 0.6], [0.6, 0.1, 0.3]), (array![1.0, 0.0, 0.0], [0.6, 0.2, 0.2])]
        {
            hold_shares(shares.view_mut(), array![0.6, FREE, FREE].view());
            assert_close(&shares, &expected, 1e-12, "shares");
        }
    }
}
