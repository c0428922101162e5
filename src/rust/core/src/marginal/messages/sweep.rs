//! One update of every node from the messages before, with the Bethe evidence at those.
//!
//! That evidence is stationary in the messages, so its error is of second order in theirs, and at a fixed
//! point its gradient needs nothing more.

use super::aggregate::Aggregate;
use super::local::{Inputs, Local, Report};
use super::points::Points;
use super::proposal;
use super::reader::{Before, Reader};
use super::state::{capped_alpha, Messages};
use crate::error::Result;
use crate::model::dirichlet::{pinned_evidence, Dirichlets};
use crate::model::tie::Family;
use crate::model::PINNED_CONCENTRATION;
use crate::network::tiles::{OUTCOME, WEIGHT};
use crate::numeric::parallel::ordered_sum;
use crate::numeric::vector::groups::{lower, triangle};
use crate::numeric::vector::{GroupKernel, Lanes};
use ndarray::{Array1, Array2};
use std::ops::Range;

const NODES_PER_TASK: usize = 48;

pub struct Swept {
    pub evidence: f64,
    /// In the dyadic parameters.
    pub gradient: Array1<f64>,
    /// Nodes × the columns of a [`Report`].
    pub report: Array2<f32>,
}

impl Swept {
    /// Of one or two.
    pub fn mean(all: Vec<Self>) -> Self {
        let midway = |first: Self, second: Self| Self {
            evidence: (first.evidence + second.evidence) / 2.0,
            gradient: (first.gradient + second.gradient) / 2.0,
            report: (first.report + second.report) / 2.0,
        };
        all.into_iter().reduce(midway).expect("there is a draw")
    }
}

/// What all the tasks of a sweep read.
struct Shared<'a> {
    inputs: &'a Inputs<'a>,
    messages: &'a Messages,
    before: Before<'a>,
    aggregates: Vec<Aggregate>,
    priors: Dirichlets,
    columns: Report,
    /// Whether each node's membership is known.
    is_known: Vec<bool>,
    /// If the sweep measures, the effective points that it makes new proposals for.
    effective: Option<usize>,
}

struct Task<'a> {
    shared: &'a Shared<'a>,
    nodes: Range<usize>,
    values: &'a mut [f32],
    report: &'a mut [f32],
    proposals: &'a mut [f32],
}

impl GroupKernel for Task<'_> {
    type Output = (f64, Array1<f64>);

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let Shared { inputs, messages, before, aggregates, priors, columns, is_known, effective } =
            self.shared;
        let (blocks, mut readers) = (&before.listing.blocks, Vec::new());
        for side in inputs.sides {
            readers.push(Reader::<V, CAP>::new(zero, inputs, side, before, effective.is_some()));
        }
        let (mut local, mut points, mut alpha, mut room) =
            (Local::default(), Points::default(), Vec::new(), Vec::new());
        let (mut evidence, mut gradient) = (0.0, vec![0.0; inputs.model.layout.n_dyadic()]);
        let first_node = inputs.model.network.periods[inputs.period].nodes.start;
        for (node, report) in
            self.nodes.clone().zip(self.report.chunks_exact_mut(columns.scores.end))
        {
            let old = &before.values[blocks[node]..blocks[node + 1]];
            let new = &mut self.values[blocks[node] - blocks[self.nodes.start]..][..old.len()];
            local.reset(inputs, old, (old.len() - k - triangle(k)) / k);
            for reader in &mut readers {
                reader.add(node, &mut local);
            }
            for (aggregate, side) in aggregates.iter().zip(inputs.sides) {
                aggregate.add_to(
                    side,
                    node,
                    &mut local,
                    &mut report[columns.scores.clone()],
                    &mut room,
                );
            }
            gradient.iter_mut().zip(&local.scores).for_each(|(sum, own)| *sum += own);
            evidence += local.value;
            self.shared.report(node, &local, report);
            if is_known[node] {
                new.copy_from_slice(old);
                continue;
            }
            alpha.clear();
            alpha.extend((0..k).map(|g| priors.parameter[[g, node]] as f32));
            local.factors.iter_mut().for_each(|own| own[local.n_factors..][..4].fill(1.0));
            let proposal = &messages.proposals[node * proposal::length(k)..][..proposal::length(k)];
            let key = messages.renewals << 32 | (first_node + node) as u64;
            let (belief, sent) = new.split_at_mut(k + triangle(k));
            points.place::<V, CAP>(zero, proposal, key, &alpha);
            points.weigh::<V, CAP>(zero, &local);
            evidence += points.integrate::<V, CAP>(
                zero,
                (priors, node),
                proposal,
                belief,
                &mut report[..k],
            );
            points.send::<V, CAP>(zero, &local, sent);
            if inputs.alpha[[0, node]] > 1.001 * f64::from(alpha[0]) {
                let along = report[..k].iter().sum::<f32>() / alpha.iter().sum::<f32>();
                report.iter_mut().zip(&alpha).for_each(|(own, alpha)| *own -= along * alpha);
            }
            if let Some(effective) = effective {
                let to = &mut self.proposals[(node - self.nodes.start) * proposal.len()..]
                    [..proposal.len()];
                points.adapt(zero, &alpha, *effective as f64, to);
            }
        }
        (evidence, gradient.into())
    }
}

impl Shared<'_> {
    /// All but the gradient in log α.
    fn report(&self, node: usize, local: &Local, to: &mut [f32]) {
        let Report { by_activity, activity_information, precision, scores, .. } =
            self.columns.clone();
        for (j, columns) in [by_activity, activity_information].into_iter().enumerate() {
            to[columns].iter_mut().zip(&local.activities).for_each(|(to, own)| *to = own[j] as f32);
        }
        for g in (0..local.mean.len()).filter(|_| !precision.is_empty()) {
            // A factor that all but names a role says no more than one that nearly does.
            let change =
                |g: usize| local.factors[g][..local.n_factors].iter().map(|own| own.min(1e3) - 1.0);
            for h in 0..=g {
                let listed: f32 = change(g)
                    .zip(change(h))
                    .zip(&local.powers)
                    .map(|((a, b), power)| a * b * power)
                    .sum();
                to[precision.start + lower(g, h)] = listed - 2.0 * local.quadratic[lower(g, h)];
            }
        }
        let scores = &mut to[scores];
        scores.iter_mut().zip(&local.scores).for_each(|(to, own)| *to += *own as f32);
        for side in self
            .inputs
            .sides
            .iter()
            .filter(|side| !side.extras.is_empty() && self.effective.is_some())
        {
            let rows = side.rows(self.inputs.model, self.inputs.period);
            for entry in rows.of(node) {
                let own = side.ties.family.saturated(rows.columns[OUTCOME][entry].into()).by_extra;
                side.extras.clone().zip(own).for_each(|(at, own)| {
                    scores[at] += 0.5 * rows.columns[WEIGHT][entry] * own as f32
                });
            }
        }
    }
}

impl Messages {
    /// Returns the updated values too.
    pub fn sweep(&self, inputs: &Inputs) -> Result<(Swept, Vec<f32>)> {
        self.run(inputs, None, &mut [])
    }

    /// A sweep that measures, and then moves the points to where it found the posteriors.
    pub fn renew(&mut self, inputs: &Inputs, effective: usize) -> Result<Swept> {
        let mut proposals = self.proposals.to_vec();
        let (swept, _) = self.run(inputs, Some(effective), &mut proposals)?;
        self.take_proposals(inputs, proposals, effective);
        Ok(swept)
    }

    fn run(
        &self,
        inputs: &Inputs,
        effective: Option<usize>,
        mut proposals: &mut [f32],
    ) -> Result<(Swept, Vec<f32>)> {
        let (model, (k, n_nodes), t) = (inputs.model, inputs.alpha.dim(), inputs.period);
        let mut is_known = vec![false; n_nodes];
        model.modes(t).for_each(|(mode, nodes)| is_known[nodes].fill(mode.n_groups() == 1));
        model.pinned[t].iter().for_each(|pinned| is_known[pinned.node] = true);
        let (before, columns) =
            (self.before(inputs), Report::new(&model.layout, effective.is_some()));
        let (width, aggregates) = (columns.scores.end, Aggregate::all(inputs, &before)?);
        let priors = Dirichlets::new(model.instructions, capped_alpha(inputs).view());
        let shared = &Shared {
            inputs,
            messages: self,
            before,
            aggregates,
            priors,
            columns,
            is_known,
            effective,
        };
        let (mut values, mut report) = (vec![0.0; self.values.len()], vec![0.0; n_nodes * width]);
        let (mut values_left, mut report_left) = (&mut values[..], &mut report[..]);
        let n_tasks = n_nodes.div_ceil(NODES_PER_TASK).max(1);
        let task = |index: usize| {
            let nodes = index * n_nodes / n_tasks..(index + 1) * n_nodes / n_tasks;
            Task {
                shared,
                values: take(
                    &mut values_left,
                    self.listing.blocks[nodes.end] - self.listing.blocks[nodes.start],
                ),
                report: take(&mut report_left, nodes.len() * width),
                proposals: take(&mut proposals, nodes.len() * proposal::length(k)),
                nodes,
            }
        };
        let (mut evidence, mut gradient) = ordered_sum((0..n_tasks).map(task), |task| {
            model.monitor.check()?;
            Ok(model.instructions.either_way(k, task))
        })?;
        for (side, aggregate) in inputs.sides.iter().zip(&shared.aggregates) {
            evidence += aggregate.value;
            side.fold(|at| aggregate.by_cell[at], |at, sum| gradient[at] += sum);
        }
        for side in inputs.sides.iter().filter(|side| side.index <= side.opposite) {
            let own = side.ties.saturated(&model.network.periods[t]);
            evidence += own.log;
            side.extras.clone().zip(own.by_extra).for_each(|(at, own)| gradient[at] += own);
        }
        for pinned in &model.pinned[t] {
            let to = &mut report[pinned.node * width..];
            evidence += pinned_evidence(
                PINNED_CONCENTRATION,
                inputs.alpha.column(pinned.node),
                pinned.membership.view(),
                to,
            );
        }
        let report =
            Array2::from_shape_vec((n_nodes, width), report).expect("each node has its row");
        Ok((Swept { evidence, gradient, report }, values))
    }
}

/// Cuts up to `length` values off the front.
fn take<'a>(values: &mut &'a mut [f32], length: usize) -> &'a mut [f32] {
    let (length, own) = (length.min(values.len()), std::mem::take(values));
    let front;
    (front, *values) = own.split_at_mut(length);
    front
}
