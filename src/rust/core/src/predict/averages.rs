//! Averages of effects over groups of node-periods, with their errors by the delta method.

use crate::error::{require, Result};
use crate::monitor::Monitor;
use ndarray::{s, Array2, ArrayView2, Axis};

/// So many groups' gradients are held at a time.
const GROUPS_AT_ONCE: usize = 1024;

/// Each group's mean effect, and its standard error. `sums` has a row for each node-period: the effect
/// over its `counts` of dyads, and then its gradient. The `groups` count from one, and zero is none.
pub fn average_effects(
    (sums, counts): (ArrayView2<f64>, &[f64]),
    groups: &[u32],
    covariance: ArrayView2<f64>,
    monitor: &Monitor,
) -> Result<[Vec<f64>; 2]> {
    let (n, width) = sums.dim();
    let fits = [counts.len(), groups.len()] == [n; 2]
        && covariance.dim() == (width.wrapping_sub(1), width.wrapping_sub(1));
    require(fits, "the effects differ in shape")?;
    let mut nodes: Vec<usize> = (0..n).filter(|&node| groups[node] > 0).collect();
    nodes.sort_by_key(|&node| groups[node]);
    let members: Vec<&[usize]> = nodes.chunk_by(|&a, &b| groups[a] == groups[b]).collect();
    let [mut estimates, mut errors] = [Vec::new(), Vec::new()];
    for members in members.chunks(GROUPS_AT_ONCE) {
        monitor.check()?;
        let mut means = Array2::zeros((members.len(), width));
        for (mut mean, members) in means.rows_mut().into_iter().zip(members) {
            members.iter().for_each(|&node| mean += &sums.row(node));
            mean /= members.iter().map(|&node| counts[node]).sum::<f64>();
        }
        let gradients = means.slice(s![.., 1..]);
        let variances = (gradients.dot(&covariance) * gradients).sum_axis(Axis(1));
        estimates.extend(means.column(0));
        errors.extend(variances.iter().map(|&own| if own < 0.0 { 0.0 } else { own.sqrt() }));
    }
    Ok([estimates, errors])
}
