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
use crate::numeric::mesh::Mesh;
use crate::numeric::parallel::ordered_sum;
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayView3, ArrayViewMut2, Axis};
use rayon::prelude::*;

const NODES_PER_TASK: usize = 2048;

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

/// The derivatives in each mesh's sums over its nodes: all that a node feels of the others.
pub struct Fields<'a> {
    meshes: &'a [Mesh],
    /// For each mesh, a matrix for each point.
    by_point: Vec<Array3<f64>>,
}

/// Σ E ππ′ at each point, where E ππ′ = (1 − b) m m′ + b diag(m), and b = 1 / (Λ + 1).
fn moments_on(mesh: &Mesh, Memberships { mean, total, .. }: &Memberships) -> Stack {
    let (k, n_nodes) = mean.dim();
    let of_block = |first: usize| {
        let (mut sums, mut own) = (vec![0.0; mesh.n_points * k * k], vec![0.0; k]);
        for node in first..n_nodes.min(first + NODES_PER_TASK) {
            own.iter_mut().enumerate().for_each(|(g, own)| *own = mean[[g, node]]);
            let b = (total[node] + 1.0).recip();
            for (point, [weight, ..]) in mesh.points_of(node) {
                for (g, row) in sums[point * k * k..][..k * k].chunks_exact_mut(k).enumerate() {
                    let (whole, pure) = (weight * own[g], weight * own[g] * b);
                    row.iter_mut().zip(&own).for_each(|(sum, own)| *sum += (whole - pure) * own);
                    row[g] += pure;
                }
            }
        }
        Ok(Array3::from_shape_vec((mesh.n_points, k, k), sums).expect("each point has its sums"))
    };
    let sums = ordered_sum((0..n_nodes).step_by(NODES_PER_TASK), of_block).expect("no sum fails");
    sharpened(mesh, sums.permuted_axes([1, 0, 2]).as_standard_layout().into_owned())
}

impl Fields<'_> {
    /// Adds to the gradient `by_node`, which has rows for the means, the total and the activities. `node_at`
    /// gives the node of each column. Returns the sum of those nodes' E ππ′ times their fields.
    pub fn add_to(
        &self,
        node_at: impl Fn(usize) -> usize,
        (mean, total): (ArrayView2<f64>, ArrayView1<f64>),
        mut by_node: ArrayViewMut2<f64>,
    ) -> f64 {
        let (k, mut value) = (mean.nrows(), 0.0);
        let mut own = vec![0.0; k];
        for (i, mut sums) in by_node.columns_mut().into_iter().enumerate() {
            own.iter_mut().enumerate().for_each(|(g, own)| *own = mean[[g, i]]);
            let b = (total[i] + 1.0).recip();
            let a = total[i] * b;
            for (side, (mesh, fields)) in self.meshes.iter().zip(&self.by_point).enumerate() {
                let fields = fields.as_slice().expect("the layout is standard");
                for (point, [weight, slope, _]) in mesh.points_of(node_at(i)) {
                    let (mut mixed, mut pure) = (0.0, 0.0);
                    for (g, row) in fields[point * k * k..][..k * k].chunks_exact(k).enumerate() {
                        let product: f64 =
                            row.iter().zip(&own).map(|(field, own)| field * own).sum();
                        sums[g] += weight * (2.0 * a * product + b * row[g]);
                        (mixed, pure) = (mixed + own[g] * product, pure + own[g] * row[g]);
                    }
                    sums[k] += weight * (mixed - pure) * a * b;
                    sums.get_mut(k + 1 + side)
                        .into_iter()
                        .for_each(|sum| *sum += slope * (a * mixed + b * pure));
                    value += weight * (a * mixed + b * pure);
                }
            }
        }
        value
    }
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
        let weight = period.aggregate?;
        let meshes = Mesh::for_each_end(&period.pairs.modes(), memberships.activities.view());
        let odds = ties.coefficients.cells.iter().map(|cell| cell.exp.into()).collect();
        Some(Self {
            layout,
            weight,
            memberships,
            odds,
            moments: meshes.iter().map(|mesh| moments_on(mesh, memberships)).collect(),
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

    /// Also returns the value, and its derivatives in B.
    pub fn fields(&self) -> (Fields<'_>, f64, Array1<f64>) {
        let (value, fields, by_cell) = self.evaluate(&self.odds);
        let by_point = |own: Stack| own.permuted_axes([1, 0, 2]).as_standard_layout().into_owned();
        (
            Fields { meshes: &self.meshes, by_point: fields.into_iter().map(by_point).collect() },
            value,
            by_cell,
        )
    }

    /// `by_node` has rows for the means, the total and the activities.
    pub fn add_to(&self, by_node: &mut Array2<f64>, totals: &mut DyadTotals) {
        let ((fields, value, by_cell), Memberships { mean, total, .. }) =
            (self.fields(), self.memberships);
        totals.objective += value;
        totals.gradient += &by_cell;
        let blocks: Vec<_> = by_node.axis_chunks_iter_mut(Axis(1), NODES_PER_TASK).collect();
        blocks.into_par_iter().enumerate().for_each(|(index, sums)| {
            let own = index * NODES_PER_TASK..index * NODES_PER_TASK + sums.ncols();
            fields.add_to(
                |i| own.start + i,
                (mean.slice(s![.., own.clone()]), total.slice(s![own.clone()])),
                sums,
            );
        });
    }

    /// The same sums, as some of the nodes see them, which have these `memberships`.
    pub fn seen_by<'b>(self, nodes: &[u32], memberships: &'b Memberships) -> Aggregate<'b> {
        let Self { layout, weight, odds, meshes, moments, .. } = self;
        Aggregate {
            layout,
            weight,
            memberships,
            odds,
            meshes: meshes.iter().map(|mesh| mesh.select(nodes)).collect(),
            moments,
        }
    }
}
