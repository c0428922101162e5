//! The mean of a tie given memberships: the sum over g and h of π_pg π_qh μ_gh.

use super::predictor::{membership, Dyads, Nodes, Predictor, Row};
use crate::error::Result;
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Response,
    Link,
}

impl Predictor<'_> {
    /// A value for each dyad, and NaN for one that is passed over.
    pub fn means(
        &self,
        nodes: &Nodes,
        dyads: &Dyads,
        scale: Scale,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let cells = self.cells();
        self.for_each_mixture(nodes, dyads, monitor, |row, shares| {
            // Shares that round to more than one must not take a mean out of its range.
            let total = mix(shares, &cells, row, |_| 1.0);
            match scale {
                Scale::Response => mix(shares, &cells, row, |own| self.family.mean(own)) / total,
                Scale::Link => {
                    let average = |of: fn(Linear<f64>) -> f64| mix(shares, &cells, row, of) / total;
                    self.family.link_of_mixture(average) + row.excess
                }
            }
        })
    }

    /// Each dyad's `value`, from the probability of each pair of roles, row by row.
    pub(super) fn for_each_mixture(
        &self,
        nodes: &Nodes,
        dyads: &Dyads,
        monitor: &Monitor,
        value: impl Fn(&Row, &[f64]) -> f64,
    ) -> Result<Vec<f64>> {
        let (by_state, weights) =
            (self.memberships_by_state(nodes)?, self.state_probabilities(nodes)?);
        let k = self.n_groups();
        let (mut values, mut shares) = (vec![f64::NAN; dyads.sender.len()], vec![0.0; k * k]);
        self.for_each_row(dyads, weights.nrows(), monitor, |row| {
            let [p, q] = row.ends;
            // Both ends share the state, so states are averaged outside the product.
            shares.fill(0.0);
            let is_stateless = nodes.is_known(p) && nodes.is_known(q);
            for state in 0..if is_stateless { 1 } else { weights.ncols() } {
                let weight = if is_stateless { 1.0 } else { weights[[p, state]] };
                let receiver = membership(&by_state, q, state);
                for (row, sender) in shares.chunks_exact_mut(k).zip(membership(&by_state, p, state))
                {
                    row.iter_mut()
                        .zip(receiver)
                        .for_each(|(share, own)| *share += weight * sender * own);
                }
            }
            values[row.index] = value(&row, &shares);
        })?;
        Ok(values)
    }
}

#[inline(always)]
fn mix(shares: &[f64], cells: &[Linear<f64>], row: &Row, of: impl Fn(Linear<f64>) -> f64) -> f64 {
    let mut total = 0.0;
    row.for_each_shift(|shift, weight| {
        let terms = shares.iter().zip(cells).map(|(share, cell)| share * of(cell.plus(shift)));
        total += weight * terms.sum::<f64>();
    });
    total
}
