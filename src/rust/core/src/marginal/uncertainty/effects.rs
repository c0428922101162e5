//! Node effects tie the periods together, so all their log λ respond at once, with the innovations.
//!
//! The preconditioner keeps what each node's variables do to each other, over all its periods, and
//! leaves out only what one node does to another.

use super::blocks::{blocks, Blocks, Scope};
use super::nodes::{times_blocks, NodeCurvature};
use super::parts::{own_parameters, Information, Part, Response, Solved};
use super::schur::{complement, Budget};
use super::solve::{values, values_mut, System};
use crate::error::Result;
use crate::model::effects::{Chains, Smoother};
use crate::model::tie::TieModel;
use crate::model::{Model, Shortfalls};
use crate::network::tiles::LANES;
use crate::numeric::parallel::Merge;
use crate::numeric::vector::Small;
use ndarray::{s, Array1, Array2, Array3, ArrayViewMut2, Axis};
use rayon::prelude::*;
use std::ops::Range;

/// The error allowed in C′H⁻¹C, as a share of what is left of A.
const TOLERANCE: f64 = 1e-3;
/// A period-state's rows are scaled by its probability, which must not vanish.
const LEAST_KAPPA: f64 = 1e-6;

struct Member<'a> {
    curvature: NodeCurvature<'a>,
    kappa: f64,
    /// Its node-periods, and its rows of the whole system.
    nodes: Range<usize>,
    rows: Range<usize>,
    /// For each node, minus the response of its log λ to its own effects.
    following: Array3<f64>,
}

/// Its rows are the log λ of each period-state, and then the innovations.
struct Coupled<'a> {
    model: &'a Model<'a>,
    members: Vec<Member<'a>>,
    chains: &'a Chains,
    smoother: Smoother,
}

impl<'a> Member<'a> {
    /// Adds its nodes' `information` about their effects, once their own log λ respond.
    fn new(
        curvature: NodeCurvature<'a>,
        part: &Part,
        first_row: usize,
        information: &mut Array3<f64>,
    ) -> Self {
        let (layout, kappa) = (curvature.model.layout, part.kappa.max(LEAST_KAPPA));
        let (k, nodes) = (
            layout.n_groups(),
            curvature.model.network.periods[part.period_state.period].nodes.clone(),
        );
        let mut following = Array3::zeros((nodes.len(), k, layout.n_effects()));
        for (i, mut following) in following.outer_iter_mut().enumerate() {
            let own = curvature.own.index_axis(Axis(0), i);
            following.assign(
                &curvature.own_inverse.index_axis(Axis(0), i).dot(&own.slice(s![..k, k..])),
            );
            let left = &own.slice(s![k.., k..]) - own.slice(s![k.., ..k]).dot(&following);
            information.index_axis_mut(Axis(0), nodes.start + i).scaled_add(kappa, &left);
        }
        Self { curvature, kappa, rows: first_row..first_row + nodes.len() * k, nodes, following }
    }
}

impl Coupled<'_> {
    /// Each member's rows of a flat matrix, and the innovations'.
    fn split<'b>(
        &self,
        mut all: &'b mut [f64],
        width: usize,
    ) -> (Vec<&'b mut [f64]>, &'b mut [f64]) {
        let mut parts = Vec::new();
        for member in &self.members {
            let (own, rest) = all.split_at_mut(member.rows.len() * width);
            parts.push(own);
            all = rest;
        }
        (parts, all)
    }

    fn first_innovation(&self) -> usize {
        self.members.last().map_or(0, |last| last.rows.end)
    }

    /// Sums what each member has for its nodes' effects, and carries that over to the innovations.
    fn pulled_back(&self, by_member: Vec<Vec<f64>>, width: usize) -> Vec<f64> {
        let size = self.chains.n_effects() * width;
        let mut sums = vec![0.0; self.model.network.n_node_periods() * size];
        for (member, own) in self.members.iter().zip(by_member) {
            sums[member.nodes.start * size..]
                .iter_mut()
                .zip(own)
                .for_each(|(sum, own)| *sum += own);
        }
        self.chains.pull_back(sums)
    }

    /// The variance that each node-period's effects give its mean memberships.
    fn membership_variance(&self, parts: &[Part]) -> Array1<f64> {
        let (k, d) = (self.model.layout.n_groups(), self.chains.n_effects());
        let mut weights = Array3::<f64>::zeros((self.model.network.n_node_periods(), d, d));
        for (member, part) in self.members.iter().zip(parts) {
            let following = member
                .following
                .mapv(|own| own as f32)
                .into_shape_with_order((member.rows.len(), d));
            let of_means =
                part.response_of_means(following.expect("it is contiguous")).mapv(f64::from);
            for (node, own) in member.nodes.clone().zip(of_means.axis_chunks_iter(Axis(0), k)) {
                weights.index_axis_mut(Axis(0), node).scaled_add(part.kappa, &own.t().dot(&own));
            }
        }
        let mut variance = Array1::zeros(weights.dim().0);
        self.smoother.covariances(|node, covariance| {
            variance[node] =
                weights.index_axis(Axis(0), node).iter().zip(covariance).map(|(a, b)| a * b).sum();
        });
        variance
    }
}

impl System for Coupled<'_> {
    fn times(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) -> Result<()> {
        let (width, vectors) = (vectors.ncols(), values(vectors));
        let (k, d) = (self.model.layout.n_groups() * width, self.chains.n_effects() * width);
        let innovations = &vectors[self.first_innovation() * width..];
        let effects = self.chains.values(innovations.to_vec());
        let (by_lambda, by_innovation) = self.split(values_mut(product), width);
        let of_member = |(member, by_lambda): (&Member, &mut [f64])| {
            let in_lambda =
                vectors[member.rows.start * width..member.rows.end * width].chunks_exact(k);
            let mut own = Vec::with_capacity(member.nodes.len() * (k + d));
            for (in_lambda, in_effects) in
                in_lambda.zip(effects[member.nodes.start * d..].chunks_exact(d))
            {
                own.extend_from_slice(in_lambda);
                own.extend_from_slice(in_effects);
            }
            let (mut image, mut by_effect) =
                (vec![0.0; own.len()], Vec::with_capacity(member.nodes.len() * d));
            member.curvature.times_flat(&own, width, &mut image)?;
            for (image, by_lambda) in image.chunks_exact(k + d).zip(by_lambda.chunks_exact_mut(k)) {
                by_lambda.iter_mut().zip(image).for_each(|(to, own)| *to = member.kappa * own);
                by_effect.extend(image[k..].iter().map(|own| member.kappa * own));
            }
            Ok(by_effect)
        };
        let by_member =
            self.members.par_iter().zip(by_lambda).map(of_member).collect::<Result<_>>()?;
        for ((to, of_data), of_prior) in
            by_innovation.iter_mut().zip(self.pulled_back(by_member, width)).zip(innovations)
        {
            *to = of_data + of_prior;
        }
        Ok(())
    }

    fn precondition(&self, vectors: &Array2<f64>, product: &mut Array2<f64>) {
        let (width, vectors, instructions) =
            (vectors.ncols(), values(vectors), self.model.instructions);
        let (k, d) = (self.model.layout.n_groups(), self.chains.n_effects());
        let rows_of =
            |member: &Member| &vectors[member.rows.start * width..member.rows.end * width];
        let carried = |member: &Member| {
            let mut carried = vec![0.0; member.nodes.len() * d * width];
            let nodes = values(&member.following)
                .chunks_exact(k * d)
                .zip(rows_of(member).chunks_exact(k * width));
            for (to, (following, own)) in carried.chunks_exact_mut(d * width).zip(nodes) {
                instructions.add_product(Small::new(following, d).t(), own, to);
            }
            carried
        };
        // All is negated here, so that the log λ can add their response.
        let mut slopes = self.pulled_back(self.members.par_iter().map(carried).collect(), width);
        slopes
            .iter_mut()
            .zip(&vectors[self.first_innovation() * width..])
            .for_each(|(sum, own)| *sum -= own);
        let (in_lambda, in_innovations) = self.split(values_mut(product), width);
        let solved = self.smoother.solve(slopes);
        in_innovations.iter_mut().zip(&solved).for_each(|(to, own)| *to = -own);
        let effects = self.chains.values(solved);
        self.members.par_iter().zip(in_lambda).for_each(|(member, in_lambda)| {
            times_blocks(instructions, &member.curvature.own_inverse, rows_of(member), in_lambda);
            in_lambda.iter_mut().for_each(|own| *own /= member.kappa);
            let nodes = values(&member.following)
                .chunks_exact(k * d)
                .zip(effects[member.nodes.start * d * width..].chunks_exact(d * width));
            for (to, (following, effects)) in in_lambda.chunks_exact_mut(k * width).zip(nodes) {
                instructions.add_product(Small::new(following, d), effects, to);
            }
        });
    }

    fn tolerance(&self, left: f64) -> f64 {
        TOLERANCE * (left + 1.0)
    }
}

/// Applies `map` to a few columns at a time, so that only those are held in double precision.
fn map_columns(mut matrix: ArrayViewMut2<f32>, map: impl Fn(Vec<f64>) -> Vec<f64> + Sync) {
    let batches: Vec<_> = matrix.axis_chunks_iter_mut(Axis(1), LANES).collect();
    batches.into_par_iter().for_each(|mut columns| {
        let mapped = map(columns.iter().map(|&own| own.into()).collect());
        columns.iter_mut().zip(mapped).for_each(|(to, own)| *to = own as f32);
    });
}

/// A, C and H of the whole system.
fn assemble<'a>(
    model: &'a Model,
    ties: &'a TieModel,
    parts: &'a [Part],
    chains: &'a Chains,
) -> Result<(Array2<f64>, Array2<f32>, Coupled<'a>)> {
    let (layout, n_nodes) = (model.layout, model.network.n_node_periods());
    let (k, d, size) = (layout.n_groups(), layout.n_effects(), layout.n_parameters());
    let of_part = |part: &'a Part| {
        // Every iteration needs them all.
        let own = blocks(
            model,
            part.period_state,
            (part.parameters.view(), ties),
            Scope::whole(model, part.period_state.period, ties, &part.memberships),
            usize::MAX,
        );
        model.monitor.tick();
        own
    };
    let all: Vec<Blocks> = parts.par_iter().with_max_len(1).map(of_part).collect::<Result<_>>()?;
    let first_innovation: usize = parts.iter().map(|part| part.memberships.mean.len()).sum();
    let (mut matrix, mut whole) =
        (Array2::zeros((size, size)), Array2::zeros((first_innovation + n_nodes * d, size)));
    let (mut members, mut information) = (Vec::<Member>::new(), Array3::zeros((n_nodes, d, d)));
    for (part, Blocks { in_parameters, across, in_nodes }) in parts.iter().zip(all) {
        model.monitor.check()?;
        part.add_information(&layout, in_parameters.view(), &mut matrix);
        let member = Member::new(
            in_nodes,
            part,
            members.last().map_or(0, |last| last.rows.end),
            &mut information,
        );
        let columns = own_parameters(&layout, part.period_state);
        for (index, own) in across.rows().into_iter().enumerate() {
            let (node, i) = (index / (k + d), index % (k + d));
            let mut row = whole.row_mut(match i.checked_sub(k) {
                None => member.rows.start + node * k + i,
                Some(i) => first_innovation + (member.nodes.start + node) * d + i,
            });
            columns
                .iter()
                .zip(own)
                .for_each(|(&column, own)| row[column] += member.kappa as f32 * own);
        }
        members.push(member);
    }
    map_columns(whole.slice_mut(s![first_innovation.., ..]), |columns| chains.pull_back(columns));
    let smoother = Smoother::new(chains, model.instructions, values(&information));
    Ok((matrix, whole, Coupled { model, members, chains, smoother }))
}

pub fn with_effects(
    model: &Model,
    ties: &TieModel,
    parts: &[Part],
    chains: &Chains,
    (budget, keeps_responses): (Budget, bool),
) -> Result<Information> {
    let (in_parameters, across, system) = assemble(model, ties, parts, chains)?;
    // One solve stands for those of all the periods, and has further to go.
    let mut solved = complement(
        (in_parameters, across),
        &system,
        Budget { most_iterations: 3 * budget.most_iterations, ..budget },
    )?;
    let (d, size) = (chains.n_effects(), model.layout.n_parameters());
    map_columns(solved.response.slice_mut(s![system.first_innovation().., ..]), |columns| {
        chains.values(columns)
    });
    let of_effects = solved.response.slice(s![system.first_innovation().., ..]);
    let (mut gradients, mut responses, mut shortfalls) =
        (Array2::zeros((parts.len(), size)), Vec::new(), Shortfalls::default());
    for ((part, member), mut gradient) in
        parts.iter().zip(&system.members).zip(gradients.rows_mut())
    {
        let own = of_effects.slice(s![member.nodes.start * d..member.nodes.end * d, ..]);
        gradient.assign(
            &(part.by_effect.flatten().mapv(|own| own as f32).dot(&own).mapv(f64::from)
                + &part.gradient),
        );
        shortfalls.merge(part.shortfalls(&Solved::new(&solved, member.curvature.held_still.len())));
        let of_log_lambda = || solved.response.slice(s![member.rows.clone(), ..]).to_owned();
        responses.extend(
            keeps_responses.then(|| Response::new(part, (0..size).collect(), of_log_lambda())),
        );
    }
    let membership_variance = system.membership_variance(parts);
    let layout = model.layout;
    let shape = (model.network.n_node_periods(), layout.n_activities(), layout.n_dyadic());
    let activity_response = layout
        .effects
        .activity
        .then(|| Array3::from_shape_fn(shape, |(node, end, by)| of_effects[[node * d + end, by]]));
    Ok(Information {
        matrix: solved.information,
        gradients,
        responses,
        membership_variance,
        activity_response,
        shortfalls,
    })
}
