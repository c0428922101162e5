//! Sums of a smooth function over all pairs of nodes, in time that is linear in the nodes.
//!
//! Each node is spread over the four nearest points of an even mesh, so that Σ_pq f(a_p + b_q) becomes
//! a sum over pairs of points: the particle-mesh method, with cubic splines.

use ndarray::{Array2, ArrayView1, ArrayView2};
use std::ops::Range;

/// At this spacing the spline of an exponential errs by two parts in ten thousand at most.
const SPACING: f64 = 0.5;
/// Values are brought within this, which limits the number of points.
const BOUND: f64 = 20.0;
/// 1 − δ² / 6 + δ⁴ / 36, from the centre outwards: it undoes the blur of the B-splines.
const SHARPENING: [f64; 3] = [1.5, -5.0 / 18.0, 1.0 / 36.0];
/// The points that a node is spread over.
const SUPPORT: usize = 4;

#[derive(Clone)]
pub struct Mesh {
    pub n_points: usize,
    /// The value at the first point.
    origin: f64,
    /// Each node's distance from it, in spacings. `None` if all are at one point.
    places: Option<Vec<f64>>,
    /// Those that are spread over it.
    nodes: Range<usize>,
}

/// A node's share of a point, with its first and second derivatives in the node's value.
pub type Weight = [f64; 3];

impl Mesh {
    /// Without `values` every node is at zero, and the mesh is that one point.
    pub fn new(nodes: Range<usize>, values: Option<ArrayView1<f64>>) -> Self {
        let Some(values) = values else {
            return Self { n_points: 1, origin: 0.0, places: None, nodes };
        };
        // Unlike `clamp`, these leave no NaN.
        let bounded = values.mapv(|value| BOUND.min(value).max(-BOUND) / SPACING);
        let margin = SHARPENING.len();
        let first = bounded.fold(0.0, |least: f64, &own| least.min(own)).floor() - margin as f64;
        let places: Vec<f64> = bounded.iter().map(|own| own - first).collect();
        let last = places.iter().fold(0.0, |most: f64, &own| most.max(own)) as usize;
        let n_points = last + margin + 2;
        Self { n_points, origin: first * SPACING, places: Some(places), nodes }
    }

    /// A mesh for the senders and one for the receivers, or one for both if they have the same nodes and
    /// the same row of `values`, of which there may be none.
    pub fn for_each_end(modes: &[Range<usize>], values: ArrayView2<f64>) -> Vec<Self> {
        let of_end = |end: usize| {
            let row = values.nrows().checked_sub(1).map(|last| values.row(end.min(last)));
            Self::new(modes[end.min(modes.len() - 1)].clone(), row)
        };
        (0..values.nrows().max(modes.len())).map(of_end).collect()
    }

    pub fn has(&self, node: usize) -> bool {
        self.nodes.contains(&node)
    }

    /// The sum of the values at one of its points and one of `other`, whose indices add up to `sum`.
    pub fn value_of_pair(&self, other: &Self, sum: usize) -> f64 {
        self.origin + other.origin + SPACING * sum as f64
    }

    /// The consecutive points that a node is spread over, with its weights there.
    pub fn points_of(&self, node: usize) -> impl Iterator<Item = (usize, Weight)> {
        let Some(places) = self.places.as_ref().filter(|_| self.has(node)) else {
            return (0..usize::from(self.has(node))).zip([[1.0, 0.0, 0.0]; SUPPORT]);
        };
        let (below, t) = (places[node] as usize, places[node].fract());
        let outer = |t: f64| [t * t * t / 6.0, t * t / 2.0, t];
        let inner =
            |t: f64| [2.0 / 3.0 + t * t * (t / 2.0 - 1.0), t * (1.5 * t - 2.0), 3.0 * t - 2.0];
        let scaled = |[value, slope, second]: Weight, sign: f64| {
            [value, sign * slope / SPACING, second / (SPACING * SPACING)]
        };
        (below - 1..below + 3).zip([
            scaled(outer(1.0 - t), -1.0),
            scaled(inner(t), 1.0),
            scaled(inner(1.0 - t), -1.0),
            scaled(outer(t), 1.0),
        ])
    }

    /// The symmetric matrix that takes sums of weights to what each point stands for, and values at
    /// the points to the coefficients of their spline.
    pub fn sharpening(&self) -> Array2<f64> {
        let taps: &[f64] = if self.places.is_some() { &SHARPENING } else { &[1.0] };
        Array2::from_shape_fn((self.n_points, self.n_points), |(i, j)| {
            taps.get(i.abs_diff(j)).copied().unwrap_or(0.0)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, logistic};
    use ndarray::Array1;

    #[test]
    fn the_spline_follows_a_function_and_its_slope_from_tail_to_tail() {
        let values = Array1::linspace(-12.0, 9.0, 500);
        let mesh = Mesh::new(0..values.len(), Some(values.view()));
        let zero = Mesh::new(0..1, None);
        let at_points = (0..mesh.n_points).map(|point| logistic(mesh.value_of_pair(&zero, point)));
        let coefficients = mesh.sharpening().dot(&at_points.collect::<Array1<f64>>());
        for (node, theta) in values.mapv(logistic).indexed_iter() {
            let spline = |order: usize| -> f64 {
                mesh.points_of(node).map(|(point, own)| own[order] * coefficients[point]).sum()
            };
            assert_close([&(spline(0) / theta)], &[1.0], 1e-4, node);
            assert_close([&(spline(1) / (theta * (1.0 - theta)))], &[1.0], 1e-3, node);
        }
    }
}
