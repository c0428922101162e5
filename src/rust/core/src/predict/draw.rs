//! Drawing ties, given each node-period's membership.

use super::predictor::{Dyads, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;
use crate::numeric::random::{stream, Purpose};
use ndarray::{ArrayView1, ArrayView2};

impl Predictor<'_> {
    /// An outcome for each dyad, and NaN for one that is passed over. `membership` is node-periods ×
    /// groups. The caller's generator supplies the `uniforms`: a row each for the senders' roles, the
    /// receivers' and the outcomes.
    pub fn draw(
        &self,
        membership: ArrayView2<f64>,
        dyads: &Dyads,
        uniforms: ArrayView2<f64>,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let (k, n) = (self.n_groups(), dyads.sender.len());
        require(membership.ncols() == k && uniforms.dim() == (3, n), "the draws differ in shape")?;
        let mut outcomes = vec![f64::NAN; n];
        let seed = uniforms
            .row(2)
            .iter()
            .take(2)
            .fold(0, |seed: u64, own| seed.rotate_left(32) ^ own.to_bits());
        let random = &mut stream(seed, Purpose::Outcomes, 0);
        self.for_each_row(dyads, membership.nrows(), monitor, |row| {
            let [g, h] =
                [0, 1].map(|end| role(membership.row(row.ends[end]), uniforms[[end, row.index]]));
            outcomes[row.index] = self.family.draw(
                Linear::new(self.block[[g, h]] + row.own),
                uniforms[[2, row.index]],
                random,
            );
        })?;
        Ok(outcomes)
    }
}

/// By inversion. Rounding may leave a sliver at the end, which goes to the last group with a share.
fn role(shares: ArrayView1<f64>, uniform: f64) -> usize {
    let (mut below, mut last) = (0.0, 0);
    for (g, &share) in shares.iter().enumerate().filter(|(_, &share)| share > 0.0) {
        (below, last) = (below + share, g);
        if uniform <= below {
            break;
        }
    }
    last
}
