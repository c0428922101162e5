//! The non-ties between all nodes of a period, from sums over the nodes alone.
//!
//! With θ and φ as in [`non_tie_terms`], log(1 − π_p′θπ_q) ≈ −π_p′θπ_q − (π_p′φπ_q)² / 2. That is
//! exact for pure memberships, and otherwise errs by the cube of θ. Its expectation is linear in
//! each end's E ππ′, so the sum over pairs needs only Q = Σ_p E π_p π_p′.

use super::posterior::Memberships;
use crate::model::tie::{non_tie_terms, TieModel};
use crate::model::{DyadTotals, Layout};
use crate::network::Period;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};

pub struct Aggregate<'a> {
    pub layout: Layout,
    weight: f64,
    pub memberships: &'a Memberships,
    /// Of each free cell.
    pub odds: Vec<f64>,
    /// Q.
    pub moments: Array2<f64>,
}

impl<'a> Aggregate<'a> {
    /// `None` if the period's dyads are all in its chunks.
    pub fn new(
        layout: Layout,
        period: &Period,
        ties: &TieModel,
        memberships: &'a Memberships,
    ) -> Option<Self> {
        let weight = period.aggregate?;
        // E ππ′ = (1 − b) m m′ + b diag(m), with b = 1 / (Λ + 1).
        let spread = &memberships.mean / (&memberships.total + 1.0);
        let moments = (&memberships.mean - &spread).dot(&memberships.mean.t())
            + Array2::from_diag(&spread.sum_axis(Axis(1)));
        let odds = ties.coefficients.cells.iter().map(|cell| cell.exp.into()).collect();
        Some(Self { layout, weight, memberships, odds, moments })
    }

    /// The derivatives in Q, which are symmetric and linear in Q, and in the free cells of B.
    pub fn slopes(&self, odds: &[f64], moments: ArrayView2<f64>) -> (Array2<f64>, Array1<f64>) {
        let (layout, k) = (self.layout, self.layout.n_groups());
        let terms =
            Array2::from_shape_fn((k, k), |(g, h)| non_tie_terms(odds[layout.block.cell(g, h)]));
        let [theta, phi] = [0, 1].map(|which| terms.mapv(|(values, _)| values[which]));
        let sizes = moments.sum_axis(Axis(1));
        let by_size = (&theta + &theta.t()).dot(&sizes);
        let squares = phi.dot(&moments).dot(&phi.t()) + phi.t().dot(&moments).dot(&phi);
        let by_moments = (squares + &by_size + by_size.insert_axis(Axis(1))) * (-0.5 * self.weight);
        let by_phi = moments.dot(&phi).dot(&moments);
        let mut by_cell = Array1::zeros(layout.n_cells());
        for ((g, h), (_, [theta_slope, phi_slope])) in terms.indexed_iter() {
            by_cell[layout.block.cell(g, h)] -=
                self.weight * (sizes[g] * sizes[h] * theta_slope + by_phi[[g, h]] * phi_slope);
        }
        (by_moments, by_cell)
    }

    pub fn add_to(&self, by_node: &mut Array2<f64>, totals: &mut DyadTotals) {
        let Memberships { mean, total, .. } = self.memberships;
        let (by_moments, by_cell) = self.slopes(&self.odds, self.moments.view());
        totals.objective += 0.5 * (&by_moments * &self.moments).sum();
        totals.gradient += &by_cell;
        let (product, own) = (by_moments.dot(mean), by_moments.diag());
        let b = (total + 1.0).recip();
        let a = total * &b;
        let by_total = ((&product * mean).sum_axis(Axis(0)) - own.dot(mean)) * &a * &b;
        let (mut in_means, mut in_total) = by_node.multi_slice_mut((s![..-1, ..], s![-1, ..]));
        in_means += &(product * (2.0 * a));
        for (mut row, &own) in in_means.rows_mut().into_iter().zip(own) {
            row.scaled_add(own, &b);
        }
        in_total += &by_total;
    }
}
