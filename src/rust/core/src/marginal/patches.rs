//! Refits a few nodes of a large edge list, while all else holds still.
//!
//! There most nodes settle in a few steps, and a few take dozens, or lie in the wrong corner. A node hardly
//! feels its partners' small changes, so those few are fitted in patches, each for as long as it needs.

use super::aggregate::{Aggregate, Fields};
use super::kernel::Wanted;
use super::local::{climb, smoothed_guess, HOPE};
use super::nodes::{assess, Response};
use super::pass::pass_over;
use super::posterior::{Memberships, PeriodState, LOG_LAMBDA_BOUND};
use crate::error::Result;
use crate::model::dirichlet::{Dirichlets, ABSENT};
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::network::Patch;
use crate::numeric::lbfgs::{Objective, Point};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;

const NODES_PER_PATCH: usize = 16;
/// The share of the nodes that are taken to lag.
const LAGGING: f64 = 0.02;
/// The share of the nodes that are tried out of their corners.
const DOUBTFUL: f64 = 0.1;
/// The rise of a step, in nats, at which such a trial ends.
const TRIAL_TOLERANCE: f64 = 0.01;
/// The rounding error of a tie's term.
const NOISE_PER_DYAD: f64 = 1e-7;

/// The objective, up to a constant, as a function of a patch's own log λ.
struct Patched<'a> {
    model: &'a Model<'a>,
    ties: &'a TieModel,
    patch: &'a Patch,
    /// As they were.
    memberships: Memberships,
    fields: &'a Fields<'a>,
}

impl Patched<'_> {
    fn by_group<'b>(&self, vector: ArrayView1<'b, f64>) -> ArrayView2<'b, f64> {
        vector
            .into_shape_with_order(self.memberships.mean.dim())
            .expect("there is a value for each α")
    }
}

impl Objective for Patched<'_> {
    type Extra = (Response, f64);

    fn evaluate(&self, position: Array1<f64>) -> Result<Point<Self::Extra>> {
        let (Self { model, patch, .. }, Memberships { prior, table, .. }) =
            (self, &self.memberships);
        let (instructions, k, mut table) = (model.instructions, prior.n_groups(), table.clone());
        let mut lambda = instructions.bounded_exp(self.by_group(position.view()), LOG_LAMBDA_BOUND);
        lambda.zip_mut_with(&prior.by_group(), |own, &alpha| {
            *own = if alpha > ABSENT { *own } else { ABSENT }
        });
        let posterior = Dirichlets::new(instructions, lambda.view());
        let (mean, total) = (posterior.means(instructions), posterior.total());
        for ((g, node), &own) in mean.indexed_iter() {
            table.set(g, node, if lambda[[g, node]] > ABSENT { own } else { 0.0 });
        }
        total.indexed_iter().for_each(|(node, &own)| table.set(k, node, own));
        let (by_node, dyads) =
            pass_over(model, &patch.chunks, (&table, patch.n_own), self.ties, Wanted::Memberships)?;
        let mut by_node = by_node.mapv(f64::from);
        let in_fields = self.fields.add_to(
            |i| patch.nodes[i] as usize,
            (mean.view(), total),
            by_node.view_mut(),
        );
        let own = assess(instructions, [prior, &posterior], &[], by_node.view());
        let (value, gradient) =
            (dyads.objective + in_fields + own.closeness, own.by_lambda.into_flat());
        Ok(Point { position, value, gradient, extra: (own.response, dyads.squared_noise) })
    }

    fn precondition(&self, (response, _): &Self::Extra, vector: ArrayView1<f64>) -> Array1<f64> {
        response.natural(self.model.instructions, self.by_group(vector)).into_flat()
    }

    fn noise(&self, (_, squared_noise): &Self::Extra) -> f64 {
        NOISE_PER_DYAD * self.patch.nodes.len() as f64 + squared_noise.sqrt()
    }
}

/// The period-state's log λ, with those of each patch of some `nodes` replaced by what `refit` makes of them.
fn in_patches(
    (model, parameters): (&Model, ArrayView1<f64>),
    (period_state, log_lambda): (PeriodState, ArrayView2<f64>),
    (memberships, mut nodes): (&Memberships, Vec<u32>),
    refit: impl Fn(&Patched, Array2<f64>) -> Result<Array1<f64>> + Sync,
) -> Result<Array2<f64>> {
    let (period, ties) =
        (&model.network.periods[period_state.period], &model.layout.ties(parameters));
    let mut is_pinned = vec![false; period.n_nodes()];
    model.pinned[period_state.period].iter().for_each(|pinned| is_pinned[pinned.node] = true);
    nodes.retain(|&node| !is_pinned[node as usize]);
    let aggregate =
        Aggregate::new(model.layout, period, ties, memberships).expect("the period suits patches");
    let (fields, patches) = (
        &aggregate.fields().0,
        Patch::all(period, &nodes.chunks(NODES_PER_PATCH).collect::<Vec<_>>()),
    );
    let of_patch = |patch: &Patch| {
        let own = Array2::from_shape_fn((log_lambda.nrows(), patch.n_own), |(g, i)| {
            log_lambda[[g, patch.nodes[i] as usize]]
        });
        refit(
            &Patched {
                model,
                ties,
                patch,
                memberships: memberships.of_patch(model, patch),
                fields,
            },
            own,
        )
    };
    let refitted: Vec<_> =
        patches.par_iter().with_max_len(1).map(of_patch).collect::<Result<_>>()?;
    let mut all = log_lambda.to_owned();
    for (patch, own) in patches.iter().zip(refitted) {
        for (i, &node) in patch.own().iter().enumerate() {
            all.column_mut(node as usize).assign(&own.slice(s![i..;patch.n_own]));
        }
    }
    Ok(all)
}

/// The nodes with the highest `scores`, in order, up to this `share` of all.
fn highest(scores: ArrayView1<f64>, share: f64) -> Vec<u32> {
    let mut nodes: Vec<u32> = (0..scores.len() as u32).collect();
    let order =
        |a: &u32, b: &u32| scores[*b as usize].total_cmp(&scores[*a as usize]).then(a.cmp(b));
    let n_kept = (share * scores.len() as f64) as usize;
    nodes.select_nth_unstable_by(n_kept, order);
    nodes.truncate(n_kept);
    nodes.sort_unstable_by(order);
    nodes
}

/// Refits the nodes whose gradients have `promised` most, until they rise by less than `tolerance` in all.
pub fn settle(
    model: &Model,
    parameters: ArrayView1<f64>,
    fitted @ (period_state, log_lambda): (PeriodState, ArrayView2<f64>),
    promised: ArrayView1<f64>,
    tolerance: f64,
) -> Result<Array2<f64>> {
    let nodes = highest(promised, LAGGING);
    let tolerance = tolerance / nodes.len().div_ceil(NODES_PER_PATCH) as f64;
    let memberships =
        &period_state.memberships(model, period_state.prior(model, parameters), log_lambda);
    in_patches((model, parameters), fitted, (memberships, nodes), |patched, own| {
        Ok(climb(patched, own.into_flat(), |ascent| ascent.is_slower_than(tolerance))?.position)
    })
}

/// Frees from their corners the nodes that the data draw most towards a group in which they have next to
/// no share. A patch is left as it was unless that gains.
pub fn free(
    model: &Model,
    parameters: ArrayView1<f64>,
    fitted @ (period_state, log_lambda): (PeriodState, ArrayView2<f64>),
) -> Result<Array2<f64>> {
    let memberships =
        &period_state.memberships(model, period_state.prior(model, parameters), log_lambda);
    let (by_node, _) = period_state.dyads(
        model,
        &model.layout.ties(parameters),
        memberships,
        Wanted::Memberships,
    )?;
    let (Memberships { mean, total, posterior, .. }, k) = (memberships, log_lambda.nrows());
    let pulls = Array1::from_shape_fn(total.len(), |node| {
        let common = by_node[[k, node]] - mean.column(node).dot(&by_node.slice(s![..k, node]));
        let in_corners =
            (0..k).filter(|&g| mean[[g, node]] > 0.0 && posterior.parameter[[g, node]] < 1.0);
        in_corners.map(|g| (by_node[[g, node]] + common) / total[node]).fold(f64::MIN, f64::max)
    });
    in_patches(
        (model, parameters),
        fitted,
        (memberships, highest(pulls.view(), DOUBTFUL)),
        |patched, own| {
            let (guess, old) = (smoothed_guess(&own.exp()), patched.evaluate(own.into_flat())?);
            let new = climb(patched, guess.into_flat(), |ascent| {
                ascent.is_slower_than(TRIAL_TOLERANCE) || ascent.cannot_reach(old.value, HOPE)
            })?;
            Ok(if new.value > old.value { new.position } else { old.position })
        },
    )
}
