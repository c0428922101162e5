//! The non-ties between all nodes of a period, from sums over the nodes alone.
//!
//! With θ and φ as in `Families::non_tie_terms`, log(1 − π_p′θπ_q) ≈ −π_p′θπ_q − (π_p′φπ_q)² / 2. That is
//! exact for pure memberships, and otherwise errs by the cube of θ. Its expectation is linear in
//! each end's E ππ′, so the sum over pairs needs only Q = Σ_p E π_p π_p′. Nodes with activities are
//! spread over a mesh of them, and each of its points has its own Q.

use super::posterior::Memberships;
use crate::model::tie::TieModel;
use crate::model::{DyadTotals, Layout};
use crate::network::Period;
use crate::numeric::mesh::{Mesh, Weight};
use ndarray::{s, Array1, Array2, Array3, ArrayView2, ArrayView3, Axis};

/// A matrix for each of some points, as groups × points × groups: side by side, or one above the other.
pub type Stack = Array3<f64>;

pub struct Aggregate<'a> {
    pub layout: Layout,
    weight: f64,
    pub memberships: &'a Memberships,
    /// The exponential of each free cell.
    pub odds: Vec<f64>,
    /// The senders' and the receivers', or one for both if a node has the same activity as either.
    pub meshes: Vec<Mesh>,
    /// Q, on each mesh.
    pub moments: Vec<Stack>,
}

/// θ and φ in each cell, at one sum of two activities, and their derivatives in the log-odds.
pub struct Rates {
    values: [Array2<f64>; 2],
    slopes: Array2<[f64; 2]>,
}

/// The nodes that are spread over one point.
struct Members {
    nodes: Vec<usize>,
    weights: Array1<Weight>,
    mean: Array2<f64>,
    total: Array1<f64>,
}

/// For each point of a mesh.
fn members<'a>(mesh: &Mesh, of: &'a Memberships) -> impl Iterator<Item = Members> + 'a {
    mesh.members().into_iter().map(|members| {
        let (nodes, weights): (Vec<usize>, Vec<Weight>) = members.into_iter().unzip();
        let mean =
            Array2::from_shape_fn((of.mean.nrows(), nodes.len()), |(g, i)| of.mean[[g, nodes[i]]]);
        let total = nodes.iter().map(|&node| of.total[node]).collect();
        Members { nodes, weights: weights.into(), mean, total }
    })
}

fn sharpened(mesh: &Mesh, mut stack: Stack) -> Stack {
    let filter = mesh.sharpening();
    stack.outer_iter_mut().for_each(|mut rows| rows.assign(&filter.dot(&rows)));
    stack
}

/// `left` times each matrix of a stack.
fn times_left(left: ArrayView2<f64>, stack: ArrayView3<f64>) -> Stack {
    let (k, n, _) = stack.dim();
    let product = left.dot(&stack.to_shape((k, n * k)).expect("the size is the same"));
    product.to_shape(stack.dim()).expect("the size is the same").into_owned()
}

/// Each matrix of a stack times `right`.
fn times_right(stack: ArrayView3<f64>, right: ArrayView2<f64>) -> Stack {
    let (k, n, _) = stack.dim();
    let product = stack.to_shape((k * n, k)).expect("the size is the same").dot(&right);
    product.to_shape(stack.dim()).expect("the size is the same").into_owned()
}

impl<'a> Aggregate<'a> {
    /// `None` if the period's dyads are all in its chunks.
    pub fn new(
        layout: Layout,
        period: &Period,
        ties: &TieModel,
        memberships: &'a Memberships,
    ) -> Option<Self> {
        let (weight, k) = (period.aggregate?, layout.n_groups());
        let meshes = Mesh::for_each_end(&period.pairs.modes(), memberships.activities.view());
        let moments_on = |mesh: &Mesh| {
            let mut moments = Stack::zeros((k, mesh.n_points, k));
            for (mut moments, own) in moments.axis_iter_mut(Axis(1)).zip(members(mesh, memberships))
            {
                // E ππ′ = (1 − b) m m′ + b diag(m), with b = 1 / (Λ + 1).
                let weighted = &own.mean * &own.weights.mapv(|weight| weight[0]);
                let spread = &weighted / (&own.total + 1.0);
                moments.assign(
                    &((weighted - &spread).dot(&own.mean.t())
                        + Array2::from_diag(&spread.sum_axis(Axis(1)))),
                );
            }
            sharpened(mesh, moments)
        };
        let odds = ties.coefficients.cells.iter().map(|cell| cell.exp.into()).collect();
        Some(Self {
            layout,
            weight,
            memberships,
            odds,
            moments: meshes.iter().map(moments_on).collect(),
            meshes,
        })
    }

    /// The mesh of the other end.
    pub fn other(&self, side: usize) -> usize {
        self.meshes.len() - 1 - side
    }

    /// For each sum of a sender's point and a receiver's.
    pub fn rates<'b>(&'b self, odds: &'b [f64]) -> impl Iterator<Item = Rates> + 'b {
        let (senders, receivers) = (&self.meshes[0], &self.meshes[self.other(0)]);
        let (block, k) = (self.layout.block, self.layout.n_groups());
        (0..senders.n_points + receivers.n_points - 1).map(move |sum| {
            let factor = senders.value_of_pair(receivers, sum).exp();
            let terms: Vec<_> =
                odds.iter().map(|odds| self.layout.family.non_tie_terms(odds * factor)).collect();
            let terms = Array2::from_shape_fn((k, k), |(g, h)| terms[block.cell(g, h)]);
            Rates {
                values: [0, 1].map(|which| terms.mapv(|(values, _)| values[which])),
                slopes: terms.mapv(|(_, slopes)| slopes),
            }
        })
    }

    /// The derivatives in the Q of some points on one `side`, from the Q of their partners. They are
    /// symmetric, and linear in those.
    pub fn field(&self, side: usize, rates: &Rates, partners: ArrayView3<f64>) -> Stack {
        let [theta, phi] =
            rates.values.each_ref().map(|own| if side == 0 { own.view() } else { own.t() });
        let through = |phi: ArrayView2<f64>| times_right(times_left(phi, partners).view(), phi.t());
        let (theta, squares) = match self.meshes.len() {
            1 => (&theta + &theta.t(), through(phi) + through(phi.t())),
            _ => (theta.to_owned(), through(phi)),
        };
        let (sizes, mut by_size) =
            (partners.sum_axis(Axis(2)), Array2::zeros((partners.dim().1, theta.nrows())));
        for (mut own, sizes) in by_size.rows_mut().into_iter().zip(sizes.columns()) {
            own.assign(&theta.dot(&sizes.as_standard_layout()));
        }
        (squares + &by_size + by_size.t().insert_axis(Axis(2))) * (-0.5 * self.weight)
    }

    /// The derivatives in each mesh's Q, and in the free cells of B.
    fn slopes(&self, odds: &[f64]) -> (Vec<Stack>, Array1<f64>) {
        let mut by_moments: Vec<Stack> =
            self.moments.iter().map(|own| Stack::zeros(own.dim())).collect();
        let (mut by_cell, k) = (Array1::zeros(odds.len()), self.layout.n_groups());
        for (sum, rates) in self.rates(odds).enumerate() {
            // The points of a side that have a partner at this sum. Their partners run backwards.
            let points = |side: usize| {
                (sum + 1).saturating_sub(self.meshes[self.other(side)].n_points)
                    ..self.meshes[side].n_points.min(sum + 1)
            };
            let partners = |side| {
                self.moments[self.other(side)].slice(s![.., points(self.other(side));-1, ..])
            };
            for (side, by_moments) in by_moments.iter_mut().enumerate() {
                let mut own = by_moments.slice_mut(s![.., points(side), ..]);
                own += &self.field(side, &rates, partners(side));
            }
            let (senders, receivers) = (self.moments[0].slice(s![.., points(0), ..]), partners(0));
            let (n, by_size) =
                (points(0).len(), senders.sum_axis(Axis(2)).dot(&receivers.sum_axis(Axis(2)).t()));
            let (half, receivers) =
                (times_right(senders, rates.values[1].view()), receivers.permuted_axes([1, 0, 2]));
            let (half, receivers) = (half.to_shape((k, n * k)), receivers.to_shape((n * k, k)));
            let by_phi =
                half.and_then(|half| Ok(half.dot(&receivers?))).expect("the sizes are the same");
            for ((g, h), [theta_slope, phi_slope]) in rates.slopes.indexed_iter() {
                by_cell[self.layout.block.cell(g, h)] -=
                    self.weight * (by_size[[g, h]] * theta_slope + by_phi[[g, h]] * phi_slope);
            }
        }
        (by_moments, by_cell)
    }

    /// At these `odds`: the value, and its derivatives in each mesh's sums over its nodes and in B.
    pub fn evaluate(&self, odds: &[f64]) -> (f64, Vec<Stack>, Array1<f64>) {
        let (by_moments, by_cell) = self.slopes(odds);
        let value = by_moments
            .iter()
            .zip(&self.moments)
            .map(|(slope, own)| 0.5 * (slope * own).sum())
            .sum();
        let fields = self.meshes.iter().zip(by_moments).map(|(mesh, own)| sharpened(mesh, own));
        (value, fields.collect(), by_cell)
    }

    /// `by_node` has rows for the means, the total and the activities.
    pub fn add_to(&self, by_node: &mut Array2<f64>, totals: &mut DyadTotals) {
        let (k, (value, fields, by_cell)) = (self.layout.n_groups(), self.evaluate(&self.odds));
        totals.objective += value;
        totals.gradient += &by_cell;
        for (side, (mesh, fields)) in self.meshes.iter().zip(&fields).enumerate() {
            for (field, members) in fields.axis_iter(Axis(1)).zip(members(mesh, self.memberships)) {
                let Members { nodes, weights, mean, total } = members;
                let (product, own) = (field.dot(&mean), field.diag());
                let (mixed, pure) = ((&product * &mean).sum_axis(Axis(0)), own.dot(&mean));
                for (i, (node, [weight, slope, _])) in nodes.into_iter().zip(weights).enumerate() {
                    let b = (total[i] + 1.0).recip();
                    let (a, mut sums) = (total[i] * b, by_node.column_mut(node));
                    for g in 0..k {
                        sums[g] =
                            sums[g] + weight * product[[g, i]] * (2.0 * a) + weight * own[g] * b;
                    }
                    sums[k] += weight * (mixed[i] - pure[i]) * a * b;
                    if let Some(by_activity) = sums.get_mut(k + 1 + side) {
                        *by_activity += slope * (a * mixed[i] + b * pure[i]);
                    }
                }
            }
        }
    }
}
