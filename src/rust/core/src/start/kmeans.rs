//! k-means, seeded by k-means++.

use crate::error::Result;
use crate::monitor::Monitor;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{draw_index, Random};
use ndarray::ArrayView2;
use rand::seq::IndexedRandom;

const TRIES: usize = 4;
/// Of many points, the tries see only a sample, and there can then be more of them.
const SAMPLE_PER_CLUSTER: usize = 400;
const TRIES_ON_SAMPLE: usize = 40;
const MOST_ROUNDS: usize = 20;

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// A label below `k` for each row of `points`: the tightest of a few tries.
pub fn cluster(
    points: ArrayView2<f64>,
    k: usize,
    random: &mut Random,
    monitor: &Monitor,
) -> Result<Vec<usize>> {
    if points.is_empty() {
        return Ok(vec![0; points.nrows()]);
    }
    let values: Vec<f64> = points.iter().copied().collect();
    let points: Vec<&[f64]> = values.chunks_exact(points.ncols()).collect();
    if points.len() <= SAMPLE_PER_CLUSTER * k {
        return Ok(tightest(&points, k, TRIES, random, monitor)?.labels);
    }
    let sample: Vec<&[f64]> =
        points.choose_multiple(random, SAMPLE_PER_CLUSTER * k).copied().collect();
    let centres = tightest(&sample, k, TRIES_ON_SAMPLE, random, monitor)?.centres;
    Ok(refine(&points, centres, monitor)?.labels)
}

struct Clusters {
    labels: Vec<usize>,
    centres: Vec<Vec<f64>>,
    spread: f64,
}

fn tightest(
    points: &[&[f64]],
    k: usize,
    n_tries: usize,
    random: &mut Random,
    monitor: &Monitor,
) -> Result<Clusters> {
    let mut tries = Vec::new();
    for _ in 0..n_tries {
        tries.push(refine(points, seed_centres(points, k, random), monitor)?);
    }
    Ok(tries.swap_remove(arg_max(tries.iter().map(|clusters| -clusters.spread))))
}

fn seed_centres(points: &[&[f64]], k: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let mut nearest = vec![1.0; points.len()];
    let mut centres = Vec::new();
    while centres.len() < k {
        let centre = points[draw_index(&nearest, random)];
        for (nearest, point) in nearest.iter_mut().zip(points) {
            let new = distance(point, centre);
            *nearest = if centres.is_empty() { new } else { new.min(*nearest) };
        }
        centres.push(centre.to_vec());
    }
    centres
}

fn refine(points: &[&[f64]], mut centres: Vec<Vec<f64>>, monitor: &Monitor) -> Result<Clusters> {
    let mut labels = Vec::new();
    for _ in 0..MOST_ROUNDS {
        monitor.check()?;
        let nearest =
            |point: &&[f64]| arg_max(centres.iter().map(|centre| -distance(point, centre)));
        let new: Vec<usize> = points.iter().map(nearest).collect();
        if new == labels {
            break;
        }
        labels = new;
        let mut sizes = vec![0.0; centres.len()];
        for (point, &label) in points.iter().zip(&labels) {
            sizes[label] += 1.0;
            for (centre, value) in centres[label].iter_mut().zip(*point) {
                *centre += (value - *centre) / sizes[label];
            }
        }
    }
    let spread =
        points.iter().zip(&labels).map(|(point, &label)| distance(point, &centres[label])).sum();
    Ok(Clusters { labels, centres, spread })
}
