//! Drawing ties, given each node-period's membership.

use super::all_pairs::periods;
use super::predictor::{Dyads, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;
use crate::numeric::random::{stream, Purpose, Random};
use ndarray::{s, Array2, ArrayView1, ArrayView2, Axis};
use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::Poisson;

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
        self.for_each_row(dyads, membership.nrows(), monitor, |row| {
            let [g, h] =
                [0, 1].map(|end| role(membership.row(row.ends[end]), uniforms[[end, row.index]]));
            outcomes[row.index] = self
                .family
                .draw(Linear::new(self.block[[g, h]] + row.own), uniforms[[2, row.index]]);
        })?;
        Ok(outcomes)
    }

    /// The ends of the binary ties among all pairs of each period, in order and counted from zero, at
    /// a cost in proportion to the ties.
    pub fn draw_edge_list(
        &self,
        membership: ArrayView2<f64>,
        (period, directed): (&[u32], bool),
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Vec<[u32; 2]>> {
        require(membership.dim() == (period.len(), self.n_groups()), "the draws differ in shape")?;
        let (rates, mut ties) = (self.block_means()?, Vec::new());
        for (t, nodes) in periods(period)?.into_iter().enumerate() {
            let (shares, random) =
                (membership.slice(s![nodes.clone(), ..]), &mut stream(seed, Purpose::Ties, t));
            let own = draw_period(shares, &rates, directed, random, monitor)?;
            ties.extend(own.into_iter().map(|ends| ends.map(|end| end + nodes.start as u32)));
        }
        Ok(ties)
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

/// A pair with probability p is proposed a Poisson number of times, with mean `boost` times p. That
/// is at least once with a probability above p, so thinning makes the draw exact.
fn draw_period(
    shares: ArrayView2<f64>,
    rates: &Array2<f64>,
    directed: bool,
    random: &mut Random,
    monitor: &Monitor,
) -> Result<Vec<[u32; 2]>> {
    let highest = rates.fold(1e-300, |top, &rate| rate.max(top)).min(1.0 - 1e-15);
    let boost = -(-highest).ln_1p() / highest;
    let (sizes, per_order) = (shares.sum_axis(Axis(0)), if directed { 1.0 } else { 0.5 });
    // A group without members has no table, and proposes nothing.
    let members: Vec<_> = shares
        .columns()
        .into_iter()
        .map(|own| WeightedAliasIndex::new(own.to_vec()).ok())
        .collect();
    let mut pairs = Vec::new();
    for ((g, h), rate) in rates.indexed_iter() {
        monitor.check()?;
        let count = Poisson::new(per_order * boost * rate * sizes[g] * sizes[h]);
        let (Some(senders), Some(receivers), Ok(count)) = (&members[g], &members[h], count) else {
            continue;
        };
        for _ in 0..random.sample(count) as usize {
            let [p, q] = [senders, receivers].map(|nodes| random.sample(nodes) as u32);
            pairs.push(if directed || p < q { [p, q] } else { [q, p] });
        }
    }
    pairs.sort_unstable();
    pairs.dedup();
    let by_role = shares.dot(rates);
    pairs.retain(|&[p, q]| {
        let probability = by_role.row(p as usize).dot(&shares.row(q as usize));
        p != q && random.random::<f64>() * -(-boost * probability).exp_m1() < probability
    });
    Ok(pairs)
}
