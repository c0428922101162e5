//! The second derivatives of non-ties in aggregate. They reach the nodes through Q alone, so
//! between nodes they have low rank. Q is kept as its upper triangle.

use super::solve::values;
use crate::marginal::aggregate::{Aggregate, Stack};
use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::{Instructions, Small};
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayViewMut2, Axis};

/// The step of central differences in B, which here are in double precision.
const STEP: f64 = 1e-4;

pub struct AggregateHessian<'a> {
    aggregate: Aggregate<'a>,
    instructions: Instructions,
    /// For each mesh, the derivatives in its sums over the nodes.
    fields: Vec<Stack>,
    /// For each node, the derivative of its E ππ′ in each log λ, and then that matrix itself.
    jacobian: Array3<f32>,
    /// For each mesh and each sum of two points: its Q against the Q of the other end.
    in_moments: Vec<Vec<Array2<f64>>>,
    /// For each mesh, its sums against B: points × triangle × cells.
    with_cells: Vec<Array3<f64>>,
    /// B against itself.
    pub in_cells: Array2<f64>,
}

fn triangle(k: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..k).flat_map(move |g| (g..k).map(move |h| (g, h)))
}

/// Derivatives in each symmetric matrix of a stack, as a row of derivatives in its upper triangle.
fn folded(stack: &Stack) -> Array2<f64> {
    let cells: Vec<_> = triangle(stack.dim().0).collect();
    Array2::from_shape_fn((stack.dim().1, cells.len()), |(point, c)| {
        let (g, h) = cells[c];
        stack[[g, point, h]] * if g == h { 1.0 } else { 2.0 }
    })
}

/// Fills in the derivatives of E ππ′, a row for each log λ.
fn moment_slopes(lambda: ArrayView1<f64>, mut slopes: ArrayViewMut2<f32>) {
    let (k, total) = (lambda.len(), lambda.sum());
    for (c, (g, h)) in triangle(k).enumerate() {
        let second = lambda[h] + f64::from(g == h);
        let moment = lambda[g] * second / (total * (total + 1.0));
        for j in 0..k {
            let own = f64::from(j == g) + f64::from(j == h) * lambda[h] / second;
            slopes[[j, c]] =
                (moment * (own - lambda[j] / total - lambda[j] / (total + 1.0))) as f32;
        }
    }
}

/// Log λ against themselves: the Hessian of (λ′Gλ + diag(G)·λ) / (Λ (Λ + 1)), for the `field` G.
fn in_log_lambda(field: ArrayView2<f64>, lambda: ArrayView1<f64>) -> Array2<f64> {
    let (total, product) = (lambda.sum(), field.dot(&lambda));
    let top = lambda.dot(&(&product + &field.diag()));
    let top_slope = (product * 2.0 + field.diag()) * lambda;
    let (first, second) =
        (total.recip() + (total + 1.0).recip(), total.powi(-2) + (total + 1.0).powi(-2));
    Array2::from_shape_fn(field.dim(), |(g, h)| {
        let own = f64::from(g == h) * (top_slope[g] - top * first * lambda[g]);
        let both = lambda[g] * lambda[h] * (2.0 * field[[g, h]] + top * (first * first + second));
        (own + both - first * (top_slope[g] * lambda[h] + top_slope[h] * lambda[g]))
            / (total * (total + 1.0))
    })
}

impl<'a> AggregateHessian<'a> {
    pub fn new(aggregate: Aggregate<'a>, is_free: &[bool], instructions: Instructions) -> Self {
        let Aggregate { layout, memberships, odds, meshes, .. } = &aggregate;
        let (k, n_moments) = (layout.n_groups(), n_cells(layout.n_groups(), false));
        let has_activities = layout.effects.activity;
        let mut jacobian =
            Array3::zeros((is_free.len(), k + usize::from(has_activities), n_moments));
        for (node, mut own) in jacobian.outer_iter_mut().enumerate() {
            if is_free[node] {
                moment_slopes(memberships.posterior.by_group().column(node), own.view_mut());
            }
            let (mean, b) =
                (memberships.mean.column(node), (memberships.total[node] + 1.0).recip());
            for (own, (g, h)) in own.slice_mut(s![k.., ..]).iter_mut().zip(triangle(k)) {
                *own = (mean[g] * ((1.0 - b) * mean[h] + b * f64::from(g == h))) as f32;
            }
        }
        let units = Stack::from_shape_fn((k, n_moments, k), |(g, c, h)| {
            f64::from(cell(k, false, g, h) == c)
        });
        let of_side = |side| {
            aggregate
                .rates(odds)
                .map(|rates| folded(&aggregate.field(side, &rates, units.view())))
                .collect()
        };
        let in_moments = (0..meshes.len()).map(of_side).collect();
        let mut with_cells: Vec<_> = meshes
            .iter()
            .map(|mesh| Array3::zeros((mesh.n_points, n_moments, odds.len())))
            .collect();
        let mut in_cells = Array2::zeros((odds.len(), odds.len()));
        for c in 0..odds.len() {
            let [up, down] = [STEP, -STEP].map(|step| {
                let mut moved = odds.clone();
                moved[c] *= step.exp();
                aggregate.evaluate(&moved)
            });
            for (with_cells, (up, down)) in with_cells.iter_mut().zip(up.1.iter().zip(&down.1)) {
                with_cells
                    .index_axis_mut(Axis(2), c)
                    .assign(&folded(&((up - down) / (2.0 * STEP))));
            }
            in_cells.column_mut(c).assign(&((up.2 - down.2) / (2.0 * STEP)));
        }
        let fields = aggregate.evaluate(odds).1;
        Self { aggregate, instructions, fields, jacobian, in_moments, with_cells, in_cells }
    }

    /// A node's log λ and activities against themselves, while the other nodes' Q holds still.
    pub fn own_block(&self, node: usize) -> Array2<f64> {
        let Aggregate { layout, memberships, meshes, .. } = &self.aggregate;
        let (k, size) = (layout.n_groups(), layout.n_groups() + layout.n_activities());
        let (mut block, mut field) = (Array2::zeros((size, size)), Array2::zeros((k, k)));
        for (side, mesh) in meshes.iter().enumerate() {
            // The node's field, and its first two derivatives in its activity.
            let mut own = Stack::zeros((k, 3, k));
            for (point, weights) in mesh.points_of(node) {
                for (mut own, weight) in own.axis_iter_mut(Axis(1)).zip(weights) {
                    own.scaled_add(weight, &self.fields[side].index_axis(Axis(1), point));
                }
            }
            field += &own.index_axis(Axis(1), 0);
            if layout.effects.activity {
                let (own, jacobian) =
                    (folded(&own), self.jacobian.index_axis(Axis(0), node).mapv(f64::from));
                let across: Array1<f64> = jacobian.slice(s![..k, ..]).dot(&own.row(1));
                block.slice_mut(s![..k, k + side]).assign(&across);
                block.slice_mut(s![k + side, ..k]).assign(&across);
                block[[k + side, k + side]] = jacobian.row(k).dot(&own.row(2));
            }
        }
        block
            .slice_mut(s![..k, ..k])
            .assign(&in_log_lambda(field.view(), memberships.posterior.by_group().column(node)));
        block
    }

    /// A node's Jacobian in double precision: for its log λ, and for an activity.
    fn jacobian_of<'b>(&self, node: usize, scratch: &'b mut Vec<f64>) -> (Small<'b>, &'b [f64]) {
        let (k, n_moments) = (self.aggregate.layout.n_groups(), self.jacobian.dim().2);
        scratch.clear();
        let own = self.jacobian.index_axis(Axis(0), node);
        scratch.extend(
            own.as_slice().expect("the layout is standard").iter().map(|&own| f64::from(own)),
        );
        let (by_lambda, moments) = scratch.split_at(k * n_moments);
        (Small::new(by_lambda, n_moments), moments)
    }

    /// How each mesh's sums change along each column of `vectors`, which has `size` values for a node.
    fn gather(&self, vectors: &[f64], size: usize, width: usize) -> Vec<Array3<f64>> {
        let (Aggregate { layout, meshes, .. }, n_moments) =
            (&self.aggregate, self.jacobian.dim().2);
        let (k, per_point) = (layout.n_groups(), n_moments * width);
        let mut sums: Vec<_> =
            meshes.iter().map(|mesh| vec![0.0; mesh.n_points * per_point]).collect();
        let (mut scratch, mut weights, mut changes) =
            (Vec::new(), Vec::new(), vec![0.0; 2 * per_point]);
        for (node, own) in vectors.chunks_exact(size).enumerate() {
            let (by_lambda, moments) = self.jacobian_of(node, &mut scratch);
            if moments.is_empty() {
                let sums = &mut sums[usize::from(!meshes[0].has(node))];
                self.instructions.add_product(by_lambda.t(), &own[..k * width], sums);
                continue;
            }
            self.instructions.product(by_lambda.t(), &own[..k * width], &mut changes[..per_point]);
            for (side, mesh) in meshes.iter().enumerate().filter(|(_, own)| own.has(node)) {
                let activity = &own[(k + side) * width..][..width];
                self.instructions.product(
                    Small::new(moments, 1),
                    activity,
                    &mut changes[per_point..],
                );
                let points = mesh.weights_and_slopes(node, &mut weights);
                let sums = &mut sums[side][points.start * per_point..points.end * per_point];
                self.instructions.add_product(Small::new(&weights, 2), &changes, sums);
            }
        }
        let shaped = |sums: Vec<f64>| {
            Array3::from_shape_vec((sums.len() / per_point, n_moments, width), sums)
        };
        sums.into_iter().map(|sums| shaped(sums).expect("each point has its sums")).collect()
    }

    /// The transpose of that, from slopes in those sums. `take` gets each node's rows in turn.
    fn scatter(&self, slopes: &[Array3<f64>], mut take: impl FnMut(usize, &[f64])) {
        let (Aggregate { layout, meshes, .. }, (_, n_moments, width)) =
            (&self.aggregate, slopes[0].dim());
        let (k, per_point) = (layout.n_groups(), n_moments * width);
        let (mut scratch, mut weights, mut fields) =
            (Vec::new(), Vec::new(), vec![0.0; 2 * per_point]);
        let mut own = vec![0.0; (k + layout.n_activities()) * width];
        for node in 0..self.jacobian.dim().0 {
            let (by_lambda, moments) = self.jacobian_of(node, &mut scratch);
            let (in_lambda, in_activities) = own.split_at_mut(k * width);
            fields[..if moments.is_empty() { 0 } else { per_point }].fill(0.0);
            for ((mesh, slopes), own) in
                meshes.iter().zip(slopes).zip(in_activities.chunks_exact_mut(width))
            {
                if !mesh.has(node) {
                    own.fill(0.0);
                    continue;
                }
                let points = mesh.weights_and_slopes(node, &mut weights);
                let slopes = &values(slopes)[points.start * per_point..points.end * per_point];
                fields[per_point..].fill(0.0);
                self.instructions.add_product(Small::new(&weights, 2).t(), slopes, &mut fields);
                self.instructions.product(
                    Small::new(moments, n_moments),
                    &fields[per_point..],
                    own,
                );
            }
            let field = if moments.is_empty() {
                values(&slopes[usize::from(!meshes[0].has(node))])
            } else {
                &fields[..per_point]
            };
            self.instructions.product(by_lambda, field, in_lambda);
            take(node, &own);
        }
    }

    /// Subtracts each node's variables against B from the first columns of `across`.
    pub fn subtract_across(&self, across: &mut Array2<f32>) {
        let (n_cells, per_node) = (self.in_cells.ncols(), across.nrows() / self.jacobian.dim().0);
        self.scatter(&self.with_cells, |node, own| {
            for (row, own) in (node * per_node..).zip(own.chunks_exact(n_cells)) {
                across.row_mut(row).iter_mut().zip(own).for_each(|(sum, &own)| *sum -= own as f32);
            }
        });
    }

    /// Subtracts the rest of the Hessian in the nodes' variables, times `vectors`, from `product`.
    pub fn subtract_times(&self, vectors: &[f64], width: usize, product: &mut [f64]) {
        let (meshes, size) = (&self.aggregate.meshes, vectors.len() / self.jacobian.dim().0);
        let sharpened = |side: usize, sums: &Array3<f64>| {
            let (filter, mut product) = (meshes[side].sharpening(), Array3::zeros(sums.dim()));
            let to = product.as_slice_mut().expect("the layout is standard");
            self.instructions.add_product(
                Small::new(values(&filter), filter.ncols()),
                values(sums),
                to,
            );
            product
        };
        let changes = self.gather(vectors, size, width);
        let slopes_on = |side: usize| {
            let other = self.aggregate.other(side);
            let (partners, mut slopes) =
                (sharpened(other, &changes[other]), Array3::zeros(changes[side].dim()));
            for (point, mut slopes) in slopes.outer_iter_mut().enumerate() {
                for (block, partner) in
                    self.in_moments[side][point..].iter().zip(partners.outer_iter())
                {
                    ndarray::linalg::general_mat_mul(1.0, &block.t(), &partner, 1.0, &mut slopes);
                }
            }
            sharpened(side, &slopes)
        };
        self.scatter(&(0..meshes.len()).map(slopes_on).collect::<Vec<_>>(), |node, own| {
            product[node * size..].iter_mut().zip(own).for_each(|(sum, own)| *sum -= own);
        });
    }
}
