//! Places nodes in a few dimensions, by the leading singular vectors of their ties.

use crate::error::Result;
use crate::monitor::Monitor;
use crate::network::Tie;
use crate::numeric::linalg::{orthonormal, symmetric_eigen};
use crate::numeric::random::Random;
use ndarray::{concatenate, s, Array1, Array2, ArrayView2, Axis};
use rand::Rng;

/// The iteration ends when each leading vector's residual is below this share of its eigenvalue.
const TOLERANCE: f64 = 0.02;
/// Even among eigenvalues with no gaps the residual falls as one over the iterations.
const MOST_ITERATIONS: usize = 200;
/// Extra dimensions speed the iteration, and the first of them measures the noise.
const SPARE_DIMENSIONS: usize = 2;

/// A sparse adjacency matrix. An undirected tie stands once for both of its entries.
pub struct Graph {
    n_nodes: usize,
    /// How many of them can send, and receive.
    n_by_end: [usize; 2],
    ties: Vec<Tie>,
    directed: bool,
}

impl Graph {
    pub fn new(n_nodes: usize, directed: bool, ties: impl IntoIterator<Item = Tie>) -> Self {
        Self { n_nodes, n_by_end: [n_nodes; 2], ties: ties.into_iter().collect(), directed }
    }

    /// For nodes of which so many only send, and so many only receive.
    pub fn between(self, n_by_end: [usize; 2]) -> Self {
        Self { n_by_end, ..self }
    }

    /// Divides each tie by the root of its ends' degrees, each raised by the mean degree so that
    /// a lone pair does not lead (the regularization of Qin and Rohe).
    fn degree_corrected(mut self) -> Self {
        let ones = Array2::ones((self.n_nodes, 1));
        let [sent, received] =
            [false, true].map(|transposed| self.times(ones.view(), transposed).into_flat());
        let means = self.n_by_end.map(|n_nodes| sent.sum() / n_nodes.max(1) as f64);
        for Tie { sender, receiver, strength } in &mut self.ties {
            *strength /= ((sent[*sender as usize] + means[0])
                * (received[*receiver as usize] + means[1]))
                .sqrt() as f32;
        }
        self
    }

    fn times(&self, vectors: ArrayView2<f64>, transposed: bool) -> Array2<f64> {
        let (width, vectors) = (vectors.ncols(), vectors.as_standard_layout());
        let vectors = vectors.as_slice().expect("the layout is standard");
        let mut product = vec![0.0; vectors.len()];
        let mut add = |row: u32, column: u32, strength: f32| {
            let sums = &mut product[row as usize * width..][..width];
            for (sum, value) in sums.iter_mut().zip(&vectors[column as usize * width..]) {
                *sum += f64::from(strength) * value;
            }
        };
        for tie in &self.ties {
            if !self.directed || !transposed {
                add(tie.sender, tie.receiver, tie.strength);
            }
            if !self.directed || transposed {
                add(tie.receiver, tie.sender, tie.strength);
            }
        }
        Array2::from_shape_vec((self.n_nodes, width), product)
            .expect("the shape is that of the vectors")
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
        degree_corrected: bool,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let graph = if degree_corrected { self.degree_corrected() } else { self };
        let width = (k + SPARE_DIMENSIONS).min(graph.n_nodes);
        if graph.ties.is_empty() {
            return Ok(Array2::zeros((graph.n_nodes, 1)));
        }
        let (squares, right) = graph.singular_vectors(k.min(width), width, random, monitor)?;
        let kept = k.min(width);
        let (squares, noise) =
            (squares.slice(s![..kept]), squares.get(kept).copied().unwrap_or(0.0));
        let right = right.slice(s![.., ..kept]);
        let signal = squares.mapv(|square| (square - noise).max(0.0).sqrt());
        let mut points = &right * &signal;
        if graph.directed {
            let scale = signal / squares.mapv(|square| square.max(1e-12).sqrt());
            points = concatenate![Axis(1), points, graph.times(right, false) * scale];
        }
        if degree_corrected {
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
        let graph = Graph::new(N, false, ties);
        let adjacency = graph.times(Array2::eye(N).view(), false);
        let (squares, vectors) = symmetric_eigen(adjacency.dot(&adjacency).view());
        for _ in 0..10 {
            let found = graph.singular_vectors(2, 4, random, &Monitor::default()).unwrap();
            let cosine = found.1.column(1).dot(&vectors.column(1)).abs();
            assert!(cosine > 0.95 && found.0[1] > 0.99 * squares[1], "{cosine}");
        }
    }
}
