//! The standard error of a tie's mean, on the scale of the link, by the delta method.

use super::cells::Cells;
use super::gradient::Gradient;
use super::predictor::{membership, of_both_ends, Dyads, Nodes, Predictor, Row};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;
use crate::numeric::linalg::dot;
use ndarray::ArrayView2;

/// Past this link the errors no longer change with it, and the mean's slope loses its digits.
const FARTHEST_LINK: f64 = 20.0;

/// What is uncertain about a fit. The memberships are taken as independent of the rest.
pub struct Spread<'a> {
    /// Of the parameters.
    pub covariance: ArrayView2<'a, f64>,
    /// Of the Dirichlet around each known membership.
    pub concentration: &'a [f64],
    /// Of the activities given the parameters, as node-periods × activities.
    pub activity_variance: Option<ArrayView2<'a, f64>>,
}

impl Predictor<'_> {
    /// For dyads whose means have these `links`.
    pub fn link_errors(
        &self,
        nodes: &Nodes,
        (dyads, links): (&Dyads, &[f64]),
        Spread { covariance, concentration, activity_variance }: Spread,
        monitor: &Monitor,
    ) -> Result<Vec<f64>> {
        let lengths = [links.len(), covariance.nrows() + 1, concentration.len()];
        let fits = lengths == [dyads.sender.len(), self.width(true), nodes.period.len()];
        require(fits, "the covariance, links or concentrations differ in shape")?;
        let shape = dyads.activities.map(|own| own.mean.dim());
        require(activity_variance.map(|own| own.dim()) == shape, "each activity needs a variance")?;
        let covariance = covariance.as_standard_layout();
        let covariance = covariance.as_slice().expect("the layout is standard");
        let (mut at, mut errors) = (Gradient::new(self, nodes, true)?, vec![f64::NAN; links.len()]);
        self.for_each_row(dyads, nodes.period.len(), monitor, |row| {
            let beyond = links[row.index] - links[row.index].clamp(-FARTHEST_LINK, FARTHEST_LINK);
            let shift = Linear::new(row.shift.value + row.excess - beyond);
            at.set(&Row { shift, ..row }, dyads.d.column(row.index));
            let by_shift = self.add_response(dyads, &row, &mut at.values[1..]);
            let (mean, gradient) = (at.values[0], &at.values[1..]);
            let moving = gradient.iter().enumerate().filter(|(_, &slope)| slope != 0.0);
            let before = |i: usize| dot(&covariance[i * gradient.len()..][..i], gradient);
            let own = |i: usize| covariance[i * gradient.len() + i] * gradient[i];
            let mut variance: f64 =
                moving.map(|(i, slope)| slope * (2.0 * before(i) + own(i))).sum();
            variance +=
                activity_variance.map_or(0.0, |own| by_shift.powi(2) * of_both_ends(own, row.ends));
            let looseness = row.ends.map(|node| match nodes.is_known(node) {
                true => 1.0 / (concentration[node] + 1.0),
                false => 0.0,
            });
            variance += membership_variance(&mut at, row.ends, looseness);
            errors[row.index] = variance.max(0.0).sqrt() / self.family.mean_slope(mean);
        })?;
        Ok(errors)
    }
}

/// The variance of π_p′ μ π_q for independent Dirichlets, each of covariance `looseness` times
/// (diag π − ππ′): that of each end alone, and of their interaction.
fn membership_variance(at: &mut Gradient, ends: [usize; 2], looseness: [f64; 2]) -> f64 {
    let Gradient { regression, kappa, cells: Cells { means, .. }, terms, .. } = at;
    let mut total = 0.0;
    for (state, &kappa) in kappa.row(ends[0]).indexed_iter().filter(|own| *own.1 > 0.0) {
        terms.set(regression, means, ends, state);
        let [p, q] = ends.map(|node| membership(&regression.by_state, node, state));
        for (g, row) in means.chunks_exact(q.len()).enumerate() {
            for (h, mean) in row.iter().enumerate() {
                let alone = [terms.by_role[0][g] - terms.mean, terms.by_role[1][h] - terms.mean];
                let together = mean - terms.mean - alone[0] - alone[1];
                let squares = looseness[0] * alone[0].powi(2)
                    + looseness[1] * alone[1].powi(2)
                    + looseness[0] * looseness[1] * together.powi(2);
                total += kappa * p[g] * q[h] * squares;
            }
        }
    }
    total
}
