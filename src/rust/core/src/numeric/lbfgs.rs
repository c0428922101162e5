//! Preconditioned L-BFGS ascent, for an objective whose last digits are noise.
//!
//! The crates at hand take neither a preconditioner that changes, nor a line search that falls
//! back on slopes once values can no longer tell two points apart.

use crate::error::Result;
use crate::numeric::linalg::largest_magnitude;
use ndarray::{s, Array1, ArrayView1, ArrayViewMut1, Axis, Zip};
use rayon::prelude::*;
use std::collections::VecDeque;

/// No step moves a variable further than this. All of them are logs or log-odds.
const LONGEST_STEP: f64 = 3.0;
const MOST_BACKTRACKS: usize = 8;
/// The share of the rise promised by the slope that a step must deliver.
const SUFFICIENT_RISE: f64 = 1e-4;
/// Long vectors are taken in pieces that stay in the nearest cache.
const PIECE: usize = 4096;
const PIECES_PER_TASK: usize = 4;

pub struct Point<E> {
    pub position: Array1<f64>,
    pub value: f64,
    pub gradient: Array1<f64>,
    /// Whatever else the evaluation found.
    pub extra: E,
}

pub trait Objective: Sync {
    type Extra: Sync;
    fn evaluate(&self, position: Array1<f64>) -> Result<Point<Self::Extra>>;
    /// An estimate of the inverse curvature at `at`, times `vector`.
    fn precondition(&self, at: &Self::Extra, vector: ArrayView1<f64>) -> Array1<f64>;
    /// The rounding error of a value near `at`.
    fn noise(&self, at: &Self::Extra) -> f64;
}

/// What came of a step. At a maximum the line search fails too, but nothing is then forgone.
#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub rise: f64,
    /// The rise that the gradient promised, if the line search failed. It may be NaN.
    pub forgone: f64,
}

/// A past step and the fall in the gradient along it. Single precision halves the traffic.
struct Secant {
    step: Array1<f32>,
    fall: Array1<f32>,
    curvature: f64,
}

pub struct Lbfgs {
    secants: VecDeque<Secant>,
    memory: usize,
}

impl Lbfgs {
    pub fn new(memory: usize) -> Self {
        Self { secants: VecDeque::new(), memory }
    }

    pub fn forget(&mut self) {
        self.secants.clear();
    }

    /// Moves `point` uphill, if a step can be found.
    pub fn step<S: Objective>(
        &mut self,
        objective: &S,
        point: &mut Point<S::Extra>,
    ) -> Result<Outcome> {
        loop {
            let direction = self.direction(objective, point);
            if let Some((next, rise)) = line_search(objective, point, &direction)? {
                self.remember(point, &next);
                *point = next;
                return Ok(Outcome { rise, forgone: 0.0 });
            }
            if self.secants.is_empty() {
                let promised = 0.5 * direction.dot(&point.gradient);
                let forgone = if promised.abs() < objective.noise(&point.extra) {
                    0.0
                } else {
                    promised.abs()
                };
                return Ok(Outcome { rise: 0.0, forgone });
            }
            self.forget();
        }
    }

    fn direction<S: Objective>(&self, objective: &S, point: &Point<S::Extra>) -> Array1<f64> {
        let mut rest = point.gradient.mapv(|slope| slope as f32);
        // Each pass over a vector makes one secant's change, and finds its product with the next.
        let (mut weights, mut change) = (Vec::new(), None);
        for secant in &self.secants {
            let weight = change_and_dot(&mut rest, change, &secant.step) / secant.curvature;
            change = Some((-weight, &secant.fall));
            weights.push(weight);
        }
        let precondition =
            |vector: Array1<f64>| objective.precondition(&point.extra, vector.view());
        let (direction, scale) = rayon::join(
            || precondition(changed(&rest, change)),
            || {
                self.secants.front().map_or(1.0, |last| {
                    let fall = last.fall.mapv(f64::from);
                    last.curvature / fall.dot(&objective.precondition(&point.extra, fall.view()))
                })
            },
        );
        let (mut direction, mut change) = (direction.mapv(|own| (scale * own) as f32), None);
        for (secant, weight) in self.secants.iter().zip(weights).rev() {
            let along = change_and_dot(&mut direction, change, &secant.fall);
            change = Some((weight - along / secant.curvature, &secant.step));
        }
        changed(&direction, change)
    }

    fn remember<E>(&mut self, from: &Point<E>, to: &Point<E>) {
        let difference = |a: &Array1<f64>, b: &Array1<f64>| {
            Zip::from(a).and(b).map_collect(|a, b| (a - b) as f32)
        };
        let (mut step, fall) =
            (difference(&to.position, &from.position), difference(&from.gradient, &to.gradient));
        let curvature = change_and_dot(&mut step, None, &fall);
        if curvature > 0.0 {
            self.secants.truncate(self.memory - 1);
            self.secants.push_front(Secant { step, fall, curvature });
        }
    }
}

/// A multiple of a vector, if there is one to add.
type Change<'a> = Option<(f64, &'a Array1<f32>)>;

fn changed(vector: &Array1<f32>, change: Change) -> Array1<f64> {
    let (factor, by) = change.unwrap_or((0.0, vector));
    Zip::from(vector).and(by).map_collect(|&own, &by| f64::from(own) + factor * f64::from(by))
}

/// Makes the `change` to `vector`, and returns its product with `other`.
fn change_and_dot(vector: &mut Array1<f32>, change: Change, other: &Array1<f32>) -> f64 {
    let of_piece = |(index, mut own): (usize, ArrayViewMut1<f32>)| {
        let piece = s![index * PIECE..index * PIECE + own.len()];
        change.iter().for_each(|(factor, by)| own.scaled_add(*factor as f32, &by.slice(piece)));
        f64::from(own.dot(&other.slice(piece)))
    };
    let pieces: Vec<_> = vector.axis_chunks_iter_mut(Axis(0), PIECE).enumerate().collect();
    pieces
        .into_par_iter()
        .with_min_len(PIECES_PER_TASK)
        .map(of_piece)
        .collect::<Vec<_>>()
        .iter()
        .sum()
}

/// Backtracks along `direction`. Returns the point reached and the rise to it.
fn line_search<S: Objective>(
    objective: &S,
    from: &Point<S::Extra>,
    direction: &Array1<f64>,
) -> Result<Option<(Point<S::Extra>, f64)>> {
    // Clipping lets the rest take a full step when one node asks for too much.
    let mut step = direction.mapv(|change| change.clamp(-LONGEST_STEP, LONGEST_STEP));
    if step.dot(&from.gradient) < 0.5 * direction.dot(&from.gradient) {
        step = direction * (LONGEST_STEP / largest_magnitude(direction)).min(1.0);
    }
    for _ in 0..MOST_BACKTRACKS {
        let promised = step.dot(&from.gradient);
        if !promised.is_finite() || promised <= 0.0 {
            break;
        }
        let to = objective.evaluate(&from.position + &step)?;
        let (measured, by_slopes) =
            (to.value - from.value, 0.5 * (promised + step.dot(&to.gradient)));
        let rise = if (measured - by_slopes).abs() < objective.noise(&from.extra) {
            by_slopes
        } else {
            measured
        };
        if rise >= SUFFICIENT_RISE * promised && by_slopes.is_finite() {
            return Ok(Some((to, rise)));
        }
        // The top of the parabola through what is known.
        let shrink = 0.5 * promised / (promised - rise);
        step *= if shrink.is_finite() { shrink.clamp(0.1, 0.5) } else { 0.1 };
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use ndarray::array;

    /// −x², with a gradient that is off by this much.
    struct Parabola(f64);

    impl Objective for Parabola {
        type Extra = ();

        fn evaluate(&self, position: Array1<f64>) -> Result<Point<()>> {
            let (value, gradient) = (-position.dot(&position), self.0 - 2.0 * &position);
            Ok(Point { position, value, gradient, extra: () })
        }

        fn precondition(&self, _: &(), vector: ArrayView1<f64>) -> Array1<f64> {
            &vector / 2.0
        }

        fn noise(&self, _: &()) -> f64 {
            1e-12
        }
    }

    #[test]
    fn a_failed_line_search_is_told_from_a_maximum() {
        let step = |error, from| {
            let mut point = Parabola(error).evaluate(array![from]).unwrap();
            let Outcome { rise, forgone } =
                Lbfgs::new(3).step(&Parabola(error), &mut point).unwrap();
            (rise, forgone)
        };
        assert_eq!(step(0.0, 1.0), (1.0, 0.0));
        assert_eq!(step(0.0, 0.0), (0.0, 0.0));
        assert_eq!(step(4.0, 1.0), (0.0, 1.0));
        assert!(step(f64::NAN, 1.0).1.is_nan());
    }
}
