//! Every pair of an edge list as a non-tie, in time that is linear in the nodes.
//!
//! log(1 − π′θπ) is taken as −π′θπ − (π′ωπ)² / 2, which is exact for pure nodes. Expanded as for a weak
//! dyad, its sum over the pairs needs only the nodes' sums of m, of mm′ and of their covariances C. With
//! activities, there are such sums at each point of a mesh.

use super::cells::Side;
use super::local::{Inputs, Local};
use super::reader::Before;
use crate::error::Result;
use crate::model::tie::non_tie;
use crate::model::tie::Linear;
use crate::numeric::mesh::Mesh;
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::groups::lower;
use crate::numeric::vector::Small;
use ndarray::{Array1, Array2};

/// So many nodes' sums are one thread's task.
const NODES_PER_TASK: usize = 4096;

/// For one side.
pub struct Aggregate {
    mesh: Mesh,
    /// For each point, the derivatives of the sum in a node's m, mm′ and C. Then, to first order, those in
    /// each cell for a node of each group.
    fields: Array2<f64>,
    /// Half of the sum, and of its gradient in each place of the matrix.
    pub value: f64,
    pub by_cell: Vec<f64>,
}

/// A node's m, mm′ and C.
#[inline(always)]
fn moments(k: usize, mean: impl Fn(usize) -> f32, covariance: &[f32], to: &mut [f64]) {
    let (means, rest) = to.split_at_mut(k);
    means.iter_mut().enumerate().for_each(|(g, own)| *own = mean(g).into());
    for g in 0..k {
        for h in 0..k {
            rest[g * k + h] = means[g] * means[h];
            rest[(k + g) * k + h] = covariance[lower(g, h)].into();
        }
    }
}

#[inline(always)]
fn add(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}

#[inline(always)]
fn dot(first: &[f64], second: &[f64]) -> f64 {
    ndarray::aview1(first).dot(&ndarray::aview1(&second[..first.len()]))
}

fn row(matrix: &Array2<f64>, index: usize) -> &[f64] {
    matrix.row(index).to_slice().expect("the layout is standard")
}

/// A side's mesh, and what each of its points stands for.
fn spread(inputs: &Inputs, before: &Before, side: &Side) -> Result<(Mesh, Array2<f64>)> {
    let (k, modes) =
        (inputs.alpha.nrows(), inputs.model.network.periods[inputs.period].pairs.modes());
    let nodes = modes[side.index.min(modes.len() - 1)].clone();
    let values = inputs
        .activities
        .get(side.index)
        .map(|own| own.iter().map(|&own| f64::from(own)).collect::<Array1<f64>>());
    let (mesh, width) =
        (Mesh::new(nodes.clone(), values.as_ref().map(Array1::view)), k + 2 * k * k);
    let sums = ordered_sum((nodes.start..=nodes.end).step_by(NODES_PER_TASK), |first| {
        let (mut sums, mut own) = (vec![0.0; mesh.n_points * width], vec![0.0; width]);
        for node in first..nodes.end.min(first + NODES_PER_TASK) {
            let belief = &before.values[before.listing.blocks[node]..];
            moments(k, |g| belief[g] * belief[g], &belief[k..], &mut own);
            mesh.points_of(node)
                .for_each(|(point, weight)| add(&mut sums[point * width..], weight[0], &own));
        }
        Ok(Array2::from_shape_vec((mesh.n_points, width), sums).expect("each point has its row"))
    })?;
    let sums = mesh.sharpening().dot(&sums).as_standard_layout().into_owned();
    Ok((mesh, sums))
}

impl Aggregate {
    /// One for each side, or none if the period is a table.
    pub fn all(inputs: &Inputs, before: &Before) -> Result<Vec<Self>> {
        let has_any = inputs.model.network.periods[inputs.period].aggregate.is_some();
        let sides = || inputs.sides.iter().filter(move |_| has_any);
        let spread: Vec<_> =
            sides().map(|side| spread(inputs, before, side)).collect::<Result<_>>()?;
        sides()
            .map(|side| Self::new(inputs, side, &spread[side.index], &spread[side.opposite]))
            .collect()
    }

    fn new(
        inputs: &Inputs,
        side: &Side,
        (mesh, sums): &(Mesh, Array2<f64>),
        (other, others): &(Mesh, Array2<f64>),
    ) -> Result<Self> {
        let (k, instructions) = (inputs.alpha.nrows(), inputs.model.instructions);
        let terms_at = |sum: usize| {
            let mut terms = [(); 4].map(|()| vec![0.0; k * k]);
            for (cell, places) in side.ties.coefficients.cells.iter().zip(&side.places) {
                let own = non_tie(
                    side.ties.family,
                    cell.splat(0.0).plus(Linear::new(mesh.value_of_pair(other, sum))),
                );
                (0..4).for_each(|j| places.iter().for_each(|&at| terms[j][at] = own[j]));
            }
            terms
        };
        let terms: Vec<_> = (0..mesh.n_points + other.n_points - 1).map(terms_at).collect();
        let (fields, by_cell) = ordered_sum(0..mesh.n_points, |i| {
            let (mut fields, mut by_cell) =
                (Array2::zeros((mesh.n_points, k + 3 * k * k)), vec![0.0; k * k]);
            let (by_mean, rest) =
                fields.row_mut(i).into_slice().expect("it is new").split_at_mut(k);
            let (mean, own) = row(sums, i).split_at(k);
            let [mut of_means, mut of_all, mut product, mut transposed] =
                [(); 4].map(|()| vec![0.0; k * k]);
            for j in 0..other.n_points {
                let ([theta, omega, theta_slope, omega_slope], (counts, theirs)) =
                    (&terms[i + j], row(others, j).split_at(k));
                // ω times the partners' mm′, and times their Eππ′.
                instructions.product(Small::new(omega, k), &theirs[..k * k], &mut of_means);
                of_all.copy_from_slice(&of_means);
                instructions.add_product(Small::new(omega, k), &theirs[k * k..], &mut of_all);
                instructions.product(Small::new(&own[..k * k], k), &of_all, &mut product);
                instructions.add_product(Small::new(&own[k * k..], k), &of_means, &mut product);
                for (g, h, at) in (0..k).flat_map(|g| (0..k).map(move |h| (g, h, g * k + h))) {
                    by_mean[g] -= theta[at] * counts[h];
                    by_cell[at] -= 0.5
                        * (mean[g] * counts[h] * theta_slope[at] + product[at] * omega_slope[at]);
                    rest[2 * k * k + at] -=
                        counts[h] * (theta_slope[at] + omega[at] * omega_slope[at]);
                    transposed[h * k + g] = -0.5 * omega[at];
                }
                instructions.add_product(Small::new(&of_all, k), &transposed, &mut rest[..k * k]);
                instructions.add_product(
                    Small::new(&of_means, k),
                    &transposed,
                    &mut rest[k * k..2 * k * k],
                );
            }
            Ok((fields, Array1::from(by_cell)))
        })?;
        Ok(Self {
            mesh: mesh.clone(),
            value: 0.5
                * (0..mesh.n_points).map(|i| dot(row(sums, i), row(&fields, i))).sum::<f64>(),
            fields: mesh.sharpening().dot(&fields).as_standard_layout().into_owned(),
            by_cell: by_cell.to_vec(),
        })
    }

    /// Adds to a node's likelihood. `scores` takes about its part of the gradient, if that is wanted.
    #[inline(always)]
    pub fn add_to(
        &self,
        side: &Side,
        node: usize,
        local: &mut Local,
        scores: &mut [f32],
        room: &mut Vec<f64>,
    ) {
        let (k, width) = (local.mean.len(), self.fields.ncols());
        room.clear();
        room.resize(2 * width - k * k, 0.0);
        let (field, own) = room.split_at_mut(width);
        moments(k, |g| local.mean[g], &local.covariance, own);
        for (point, [weight, slope, _]) in self.mesh.points_of(node) {
            add(field, weight, row(&self.fields, point));
            if slope != 0.0 {
                local.activities[side.index][0] += slope * dot(own, row(&self.fields, point));
            }
        }
        let (by_square, rest) = field[k..].split_at(k * k);
        let (by_covariance, by_cell) = rest.split_at(k * k);
        for g in 0..k {
            local.linear[g] += (field[g] + 2.0 * dot(&own[..k], &by_square[g * k..])) as f32;
            (0..=g).for_each(|h| local.quadratic[lower(g, h)] += by_covariance[g * k + h] as f32);
        }
        local.value -= dot(by_covariance, &own[k + k * k..]);
        if !scores.is_empty() {
            side.fold(
                |at| own[at / k] * by_cell[at],
                |at, sum| {
                    scores[at] += 0.5 * sum as f32;
                    local.activities[side.index][1] -= sum;
                },
            );
        }
    }
}
