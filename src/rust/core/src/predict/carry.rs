//! What is known of node effects in the periods where they were not fitted.

use crate::error::{require, Result};
use crate::model::effects::Dynamics;
use ndarray::{Array2, ArrayView2};

/// Independent normals, as node-periods × effects.
#[derive(Clone, Copy)]
pub struct Normals<'a> {
    pub mean: ArrayView2<'a, f64>,
    pub variance: ArrayView2<'a, f64>,
}

impl Normals<'_> {
    pub(super) fn view(&self) -> Normals<'_> {
        Normals { mean: self.mean.view(), variance: self.variance.view() }
    }

    /// And values that a fit can have.
    pub(super) fn has_shape(&self, shape: (usize, usize)) -> bool {
        [self.mean.dim(), self.variance.dim()] == [shape; 2]
            && self.mean.iter().all(|mean| mean.is_finite())
            && self.variance.iter().all(|variance| (0.0..=1e4).contains(variance))
    }
}

/// The node-periods to carry effects to.
pub struct Onward<'a> {
    /// The periods from where each comes, or zero for a node of which nothing is known.
    pub gap: &'a [u32],
    /// One if it comes from the node-period before it here, and zero if from its own origin.
    pub follows: &'a [u32],
}

/// The means and variances of effects that set out from their `origins`, with each column's
/// `dynamics`. Given standard normal `noise`, it is a draw, whose variances are zero.
pub fn carry(
    dynamics: &[Dynamics],
    origins: Normals,
    to: Onward,
    noise: Option<ArrayView2<f64>>,
) -> Result<[Array2<f64>; 2]> {
    let shape = (to.gap.len(), dynamics.len());
    let shapes = [origins.mean.dim(), origins.variance.dim(), noise.map_or(shape, |own| own.dim())];
    let fits =
        shapes == [shape; 3] && to.follows.len() == shape.0 && to.follows.first() != Some(&1);
    require(fits, "the node effects differ in shape")?;
    let [mut mean, mut variance] = [origins.mean, origins.variance].map(|own| own.to_owned());
    for (node, column) in ndarray::indices(shape) {
        let (at, from) = ([node, column], [node - usize::from(to.follows[node] == 1), column]);
        let [decay, scale] = dynamics[column].step(to.gap[node] as usize);
        mean[at] = decay * mean[from];
        variance[at] = decay * decay * variance[from] + scale * scale;
        if let Some(noise) = noise {
            mean[at] += std::mem::take(&mut variance[at]).sqrt() * noise[at];
        }
    }
    Ok([mean, variance])
}
