//! The messages of one period in one state, and the choices that are frozen between renewals.

use super::listing::Listing;
use super::local::{Inputs, Local};
use super::proposal::{self, MOST_CONCENTRATION};
use super::reader::{Before, Reader};
use crate::numeric::vector::groups::{lower, triangle};
use crate::numeric::vector::{GroupKernel, Lanes};
use ndarray::{Array1, Array2, ArrayView2};
use rayon::prelude::*;
use std::sync::Arc;

/// A dyad is listed if its expansion may err by this many nats, over the effective points of an integral.
const TOLERATED: f64 = 0.03;

#[derive(Clone)]
pub struct Messages {
    /// See [`Listing`]. Roots stay valid however they are mixed, and their distances are Hellinger's.
    pub values: Vec<f32>,
    pub(super) listing: Arc<Listing>,
    /// One for each node.
    pub(super) proposals: Arc<Vec<f32>>,
    /// See [`crate::numeric::anderson::Anderson::advance`].
    pub damping: f32,
    /// The effective points that those were made to give.
    effective: usize,
    /// Each renewal takes other points, since those that a proposal was fitted to would bias the integral.
    pub(super) renewals: u64,
}

/// α as the integrals take it: in single precision, and scaled down where its total is too large.
pub(super) fn capped_alpha(inputs: &Inputs) -> Array2<f64> {
    let scale =
        inputs.alpha.sum_axis(ndarray::Axis(0)).mapv(|total| (MOST_CONCENTRATION / total).min(1.0));
    (&inputs.alpha * &scale).mapv(|own| f64::from(own.max(1e-30) as f32))
}

/// Which entries of each side ask to be listed.
struct Sorting<'a>(&'a Inputs<'a>, &'a Before<'a>, f64);

impl GroupKernel for Sorting<'_> {
    type Output = Vec<Vec<bool>>;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        _: usize,
    ) -> Self::Output {
        let (Self(inputs, before, tolerated), mut local, mut all) =
            (self, Local::default(), Vec::new());
        for side in inputs.sides {
            let (mut reader, mut asks) =
                (Reader::<V, CAP>::new(zero, inputs, side, before, false), Vec::new());
            for node in 0..inputs.alpha.ncols() {
                local.reset(inputs, &before.values[before.listing.blocks[node]..], 0);
                reader.sort(node, &local, tolerated, &mut asks);
            }
            all.push(asks);
        }
        all
    }
}

impl Messages {
    /// From a Dirichlet for each node, as groups × nodes. Each `draw` has points of its own.
    pub fn new(inputs: &Inputs, lambda: ArrayView2<f64>, effective: usize, draw: u64) -> Self {
        let (k, n_nodes) = lambda.dim();
        let listing = Self::listing(inputs, None);
        let (mut values, mut proposals) =
            (vec![0.0; listing.blocks[n_nodes]], vec![0.0; n_nodes * proposal::length(k)]);
        let mut means = &lambda / &lambda.sum_axis(ndarray::Axis(0));
        let mut totals = lambda.sum_axis(ndarray::Axis(0));
        for pinned in &inputs.model.pinned[inputs.period] {
            means.column_mut(pinned.node).assign(&pinned.membership);
            totals[pinned.node] = f64::INFINITY;
        }
        for (node, block) in listing.blocks.windows(2).enumerate() {
            let (mean, (belief, messages)) =
                (means.column(node), values[block[0]..block[1]].split_at_mut(k + triangle(k)));
            for g in 0..k {
                belief[g] = mean[g].sqrt() as f32;
                (0..=g).for_each(|h| {
                    belief[k + lower(g, h)] =
                        (mean[g] * (f64::from(g == h) - mean[h]) / (totals[node] + 1.0)) as f32
                });
            }
            messages.chunks_exact_mut(k).for_each(|own| own.copy_from_slice(&belief[..k]));
        }
        let alpha = capped_alpha(inputs);
        proposals.par_chunks_mut(proposal::length(k)).enumerate().for_each(|(node, to)| {
            let alpha: Vec<f32> = alpha.column(node).iter().map(|&own| own as f32).collect();
            let (mean, total) = (means.column(node).to_vec(), totals[node].min(MOST_CONCENTRATION));
            proposal::write(
                to,
                &alpha,
                &mean,
                |j, g| (total * mean[g] - 0.5).max(0.0) + f64::from(g == j),
                [3.0 * effective as f64, 0.0],
            );
        });
        let mut new = Self {
            values,
            listing: listing.into(),
            proposals: proposals.into(),
            effective,
            damping: 1.0,
            renewals: draw << 16,
        };
        new.relist(inputs);
        new
    }

    /// The ties of an edge list are always listed.
    fn listing(inputs: &Inputs, asks: Option<Vec<Vec<bool>>>) -> Listing {
        let mut asks = asks.into_iter().flatten();
        let of_side = |side: &super::Side| {
            let rows = side.rows(inputs.model, inputs.period);
            (
                rows,
                side.opposite,
                asks.next().unwrap_or_else(|| vec![!rows.displaced.is_empty(); rows.twins.len()]),
            )
        };
        let sides: Vec<_> = inputs.sides.iter().map(of_side).collect();
        Listing::new(inputs.alpha.nrows(), inputs.alpha.ncols(), &sides)
    }

    pub(super) fn before(&self, inputs: &Inputs) -> Before<'_> {
        let is_table = inputs.model.network.periods[inputs.period].aggregate.is_none();
        Before::new(inputs.alpha.nrows(), &self.values, &self.listing, is_table)
    }

    pub(super) fn take_proposals(
        &mut self,
        inputs: &Inputs,
        proposals: Vec<f32>,
        effective: usize,
    ) {
        (self.proposals, self.effective, self.renewals) =
            (proposals.into(), effective, self.renewals + 1);
        self.relist(inputs);
    }

    /// Lists the dyads that are now too strong to be expanded. A new message starts at its node's mean.
    fn relist(&mut self, inputs: &Inputs) {
        if inputs.model.network.periods[inputs.period].aggregate.is_some() {
            return;
        }
        let (k, n_nodes) = inputs.alpha.dim();
        let asks = inputs.model.instructions.either_way(
            k,
            Sorting(inputs, &self.before(inputs), TOLERATED / self.effective as f64),
        );
        let listing = Self::listing(inputs, Some(asks));
        let mut values = Vec::with_capacity(listing.blocks[n_nodes]);
        for (node, &block) in self.listing.blocks[..n_nodes].iter().enumerate() {
            values.extend_from_slice(&self.values[block..][..k + triangle(k)]);
            for (new, old) in listing.lists.iter().zip(&self.listing.lists) {
                let mut old = old.messages(node, k).peekable();
                for (entry, _) in new.messages(node, k) {
                    while old.next_if(|own| own.0 < entry).is_some() {}
                    let from = old.next_if(|own| own.0 == entry).map_or(block, |own| own.1);
                    values.extend_from_slice(&self.values[from..][..k]);
                }
            }
        }
        (self.values, self.listing) = (values, listing.into());
    }

    /// After mixing, makes each mean sum to one again, and keeps every root positive.
    pub fn normalize(&mut self, k: usize) {
        for block in self.listing.blocks.windows(2) {
            let (belief, messages) = self.values[block[0]..block[1]].split_at_mut(k + triangle(k));
            let length = belief[..k].iter().map(|root| root * root).sum::<f32>().sqrt();
            belief[..k].iter_mut().for_each(|root| *root = root.abs() / length);
            messages.iter_mut().for_each(|root| *root = root.abs());
        }
    }

    /// Groups × nodes.
    pub fn means(&self, k: usize) -> Array2<f64> {
        let blocks = &self.listing.blocks;
        Array2::from_shape_fn((k, blocks.len() - 1), |(g, node)| {
            f64::from(self.values[blocks[node] + g]).powi(2)
        })
    }

    /// Each node's, summed over the groups.
    pub fn variances(&self, k: usize) -> Array1<f64> {
        let of =
            |block: usize| (0..k).map(move |g| f64::from(self.values[block + k + lower(g, g)]));
        self.listing.blocks.windows(2).map(|block| of(block[0]).sum()).collect()
    }

    pub fn n_points(&self, k: usize) -> usize {
        self.proposals.chunks_exact(proposal::length(k)).map(|own| proposal::n_points(own, k)).sum()
    }
}
