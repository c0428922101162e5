//! Places nodes in a few dimensions, by the leading singular vectors of their ties.

use super::graph::{Graph, Rows};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::linalg::{orthonormal, symmetric_eigen};
use crate::numeric::random::Random;
use ndarray::{concatenate, s, Array1, Array2, Axis};
use rand::Rng;

/// The iteration ends when each leading vector's residual is below this share of its eigenvalue.
const TOLERANCE: f64 = 0.02;
/// Even among eigenvalues with no gaps the residual falls as one over the iterations.
const MOST_ITERATIONS: usize = 200;
/// Extra dimensions speed the iteration, and the first of them measures the noise.
const SPARE_DIMENSIONS: usize = 2;

impl Graph {
    /// Divides each tie by the root of its ends' degrees, each raised by the mean degree so that
    /// a lone pair does not lead (the regularization of Qin and Rohe). So many nodes can send, and receive.
    fn degree_corrected(mut self, n_by_end: [usize; 2]) -> Self {
        let factors_on = |(rows, n_nodes): (&Rows, usize)| {
            let degrees = rows.degrees();
            let mean = degrees.iter().sum::<f64>() / n_nodes.max(1) as f64;
            degrees.iter().map(|degree| (degree + mean).sqrt().recip()).collect()
        };
        let factors: Vec<Vec<f64>> = self.sides.iter().zip(n_by_end).map(factors_on).collect();
        self.scale(&factors);
        self
    }

    /// The `width` leading right singular vectors and the squares of their values, by subspace
    /// iteration until the first `wanted` have converged.
    fn singular_vectors(
        &self,
        wanted: usize,
        width: usize,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Result<(Array1<f64>, Array2<f64>)> {
        let mut image =
            Array2::from_shape_simple_fn((self.n_nodes, width), || random.random::<f64>() - 0.5);
        for iteration in 1.. {
            monitor.check()?;
            let basis = orthonormal(image.view());
            image = self.times(self.times(basis.view(), false).view(), true);
            let (squares, rotation) = symmetric_eigen(basis.t().dot(&image).view());
            // A residual is at right angles to its vector, so its length follows from the image's.
            let lengths = (image.t().dot(&image).dot(&rotation) * &rotation).sum_axis(Axis(0));
            let has_converged = |j: usize| {
                let allowed = TOLERANCE * squares[j] + 1e-6 * squares[0];
                lengths[j] - squares[j].powi(2) <= allowed.powi(2)
            };
            if (0..wanted).all(has_converged) || iteration == MOST_ITERATIONS {
                return Ok((squares, basis.dot(&rotation)));
            }
        }
        unreachable!("the last iteration returns")
    }

    /// Nodes × dimensions. Without degree correction, distances are those between rows and
    /// columns of the adjacency matrix less its noise, so that degree tells nodes apart too.
    pub fn embed(
        self,
        k: usize,
        degree_corrected: Option<[usize; 2]>,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let graph = match degree_corrected {
            Some(n_by_end) => self.degree_corrected(n_by_end),
            None => self,
        };
        let width = (k + SPARE_DIMENSIONS).min(graph.n_nodes);
        if graph.is_empty() {
            return Ok(Array2::zeros((graph.n_nodes, 1)));
        }
        let (squares, right) = graph.singular_vectors(k.min(width), width, random, monitor)?;
        let kept = k.min(width);
        let (squares, noise) =
            (squares.slice(s![..kept]), squares.get(kept).copied().unwrap_or(0.0));
        let right = right.slice(s![.., ..kept]);
        let signal = squares.mapv(|square| (square - noise).max(0.0).sqrt());
        let mut points = &right * &signal;
        if graph.sides.len() == 2 {
            let scale = signal / squares.mapv(|square| square.max(1e-12).sqrt());
            points = concatenate![Axis(1), points, graph.times(right, false) * scale];
        }
        if degree_corrected.is_some() {
            for mut point in points.rows_mut() {
                point /= point.dot(&point).sqrt().max(1e-9);
            }
        }
        Ok(points)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Tie;
    use rand::SeedableRng;

    /// The second value is so near the noise that a dozen iterations leave its vector half found.
    #[test]
    fn a_faint_vector_is_that_of_a_full_decomposition() {
        const N: usize = 600;
        let random = &mut Random::seed_from_u64(1);
        let mut ties = Vec::new();
        for (sender, receiver) in (0..N as u32).flat_map(|p| (0..p).map(move |q| (p, q))) {
            if random.random_bool(if sender % 2 == receiver % 2 { 0.064 } else { 0.036 }) {
                ties.push(Tie { sender, receiver, strength: 1.0 });
            }
        }
        let graph = Graph::new(N, false, ties.into_iter());
        let adjacency = graph.times(Array2::eye(N).view(), false);
        let (squares, vectors) = symmetric_eigen(adjacency.dot(&adjacency).view());
        for _ in 0..10 {
            let found = graph.singular_vectors(2, 4, random, &Monitor::default()).unwrap();
            let cosine = found.1.column(1).dot(&vectors.column(1)).abs();
            assert!(cosine > 0.95 && found.0[1] > 0.99 * squares[1], "{cosine}");
        }
    }
}
