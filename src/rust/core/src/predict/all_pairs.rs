//! Effects over every pair of each period. Without dyad covariates a tie's mean is linear in each
//! end's membership, so a node's partners can be summed first: at each point of a mesh of activities.

use super::effect::{Effects, Sums};
use super::gradient::Regression;
use super::predictor::{membership, Dyads, Nodes, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Family, Linear};
use crate::monitor::Monitor;
use crate::network;
use crate::numeric::mesh::Mesh;
use ndarray::{s, Array2, Array3, ArrayView2, ArrayViewMut2, Axis};
use std::ops::Range;

/// The node-periods of each period, which must be sorted, and their pairs.
pub(super) fn periods(
    (period, mode): (&[u32], Option<&[u32]>),
    directed: bool,
) -> Result<Vec<(Range<usize>, network::Pairs)>> {
    let is_sorted =
        |mode: &[u32]| mode.len() == period.len() && period.iter().zip(mode).is_sorted();
    require(is_sorted(mode.unwrap_or(period)), "node-periods must be sorted by period and mode")?;
    let mut end = 0;
    let next = |own: &[u32]| {
        let nodes = end..end + own.len();
        end = nodes.end;
        let n_senders = mode.map(|mode| mode[nodes.clone()].partition_point(|&own| own == 1));
        (nodes, network::Pairs { n_nodes: own.len(), n_senders, directed })
    };
    Ok(period.chunk_by(PartialEq::eq).map(next).collect())
}

/// One period in one state, at one set of covariates.
struct Pairs<'a, 'b> {
    predictor: &'a Predictor<'b>,
    regression: &'a Regression,
    nodes: Range<usize>,
    state: usize,
    /// The coefficients of the state's β, or none if no gradient is wanted.
    n_beta: usize,
}

impl Predictor<'_> {
    /// The mean in each cell, where there are no dyad covariates and the activities sum to `shift`.
    fn block_means(&self, shift: f64) -> Array2<f64> {
        self.block.mapv(|cell| self.family.mean(Linear::new(cell + shift)))
    }

    /// As [`Self::effects`], but the sums run over both directions of every pair, which for an
    /// undirected network doubles the sums and the counts alike. The activities are taken as known.
    pub fn effects_on_all_pairs(
        &self,
        (nodes, changed): (&Nodes, ArrayView2<f64>),
        dyads: &Dyads,
        Sums { values: sums, with_gradient }: Sums,
        monitor: &Monitor,
    ) -> Result<Effects> {
        require(self.gamma.is_empty(), "absent pairs have no covariates")?;
        let (regressions, kappa) =
            (self.regressions(nodes, changed)?, self.state_probabilities(nodes)?);
        let of_rows = Sums { values: &mut vec![0.0; nodes.period.len()], with_gradient: false };
        let by_dyad =
            self.effects_between((nodes, &regressions), (dyads, None), of_rows, monitor)?.by_dyad;
        // With one mode a node meets itself among its partners, which is taken off first.
        let meetings = f64::from(nodes.mode.is_none());
        let (all, none): (Vec<u32>, _) =
            ((1..=nodes.period.len() as u32).collect(), Array2::zeros((0, nodes.period.len())));
        let activities = dyads.activities.as_ref().map(|own| own.view());
        let itself = Dyads {
            sender: &all,
            receiver: &all,
            d: none.view(),
            offset: None,
            activities,
            response: None,
        };
        let own = Sums { values: sums, with_gradient };
        let mut counts =
            self.effects_between((nodes, &regressions), (&itself, None), own, monitor)?.counts;
        let mut sums = ArrayViewMut2::from_shape((counts.len(), self.width(with_gradient)), sums)
            .expect("their length was checked");
        sums.mapv_inplace(|own| 0.0 - meetings * own);

        let n_beta = usize::from(with_gradient) * self.n_groups() * nodes.x.nrows();
        for (own, pairs) in periods((nodes.period, nodes.mode), true)? {
            for (i, node) in own.clone().enumerate() {
                counts[node] = pairs.n_ends(i) as f64 - 2.0 * meetings;
            }
            let values =
                activities.map_or(none.t(), |all| all.mean).slice_move(s![own.clone(), ..]);
            let meshes = Mesh::for_each_end(&pairs.modes(), values.t());
            let meshes = [&meshes[0], &meshes[meshes.len() - 1]];
            for (state, &kappa) in kappa.row(own.start).indexed_iter().filter(|own| *own.1 > 0.0) {
                monitor.check()?;
                let pairs = regressions.each_ref().map(|regression| Pairs {
                    predictor: self,
                    regression,
                    nodes: own.clone(),
                    state,
                    n_beta,
                });
                let offers = pairs.each_ref().map(|own| own.all_offers(meshes));
                let (width, mut by_role) = (offers[0][0].1.dim().2, vec![0.0; self.n_groups()]);
                let (n_shared, mut both) = (width - n_beta, [vec![0.0; width], vec![0.0; width]]);
                for (i, sums) in
                    sums.slice_mut(s![own.clone(), ..]).rows_mut().into_iter().enumerate()
                {
                    for ((pairs, offers), own) in pairs.iter().zip(&offers).zip(&mut both) {
                        own.fill(0.0);
                        offers.iter().for_each(|(mesh, offers)| {
                            pairs.add_offers(i, (mesh, offers), &mut by_role, own)
                        });
                    }
                    let mut changes = both[0]
                        .iter()
                        .zip(&both[1])
                        .map(|(before, after)| kappa * (after - before));
                    let (shared, by_beta) =
                        sums.into_slice().expect("rows are contiguous").split_at_mut(n_shared);
                    shared.iter_mut().zip(&mut changes).for_each(|(sum, own)| *sum += own);
                    by_beta[state * n_beta..]
                        .iter_mut()
                        .zip(changes)
                        .for_each(|(sum, own)| *sum += own);
                }
            }
        }
        Ok(Effects { by_dyad, counts })
    }
}

impl Pairs<'_, '_> {
    /// The [`Self::offers`] at both ends, each with its mesh, or their sum if those are one.
    fn all_offers<'m>(&self, meshes: [&'m Mesh; 2]) -> Vec<(&'m Mesh, Array3<f64>)> {
        let width = 1 + usize::from(self.n_beta > 0) * self.predictor.block.len() + self.n_beta;
        if std::ptr::eq(meshes[0], meshes[1]) {
            let totals = self.totals(meshes[0]);
            let [sent, received] = [0, 1].map(|end| self.offers(end, meshes, &totals, width));
            return vec![(meshes[0], sent + received)];
        }
        (0..2)
            .map(|end| {
                (meshes[end], self.offers(end, meshes, &self.totals(meshes[1 - end]), width))
            })
            .collect()
    }

    /// Points × groups × the share that is there, and then its gradient in β.
    fn totals(&self, mesh: &Mesh) -> Array3<f64> {
        let k = self.predictor.n_groups();
        let mut totals = Array3::zeros((mesh.n_points, k, 1 + self.n_beta));
        let (mut own, units) = (vec![0.0; k * (1 + self.n_beta)], Array2::<f64>::eye(k));
        for (i, node) in self.nodes.clone().enumerate() {
            own.fill(0.0);
            for (g, own) in own.chunks_exact_mut(1 + self.n_beta).enumerate() {
                own[0] = membership(&self.regression.by_state, node, self.state)[g];
                let unit = units.row(g).to_slice().expect("rows are contiguous");
                self.regression.add_gradient(node, self.state, unit, &mut own[1..]);
            }
            for (point, [weight, ..]) in mesh.points_of(i) {
                let mut total = totals.index_axis_mut(Axis(0), point);
                let total = total.as_slice_mut().expect("the layout is standard");
                total.iter_mut().zip(&own).for_each(|(sum, own)| *sum += weight * own);
            }
        }
        sharpened(mesh, totals)
    }

    /// Points × roles × what a node at this `end` would get of the others' `totals`: its summed means, and
    /// perhaps their gradient in B and in the state's β.
    fn offers(
        &self,
        end: usize,
        meshes: [&Mesh; 2],
        totals: &Array3<f64>,
        width: usize,
    ) -> Array3<f64> {
        let (k, [own, other]) = (self.predictor.n_groups(), [meshes[end], meshes[1 - end]]);
        let mut offers = Array3::zeros((own.n_points, k, width));
        for (i, j) in ndarray::indices((own.n_points, other.n_points)) {
            let means = self.predictor.block_means(own.value_of_pair(other, i + j));
            let means = if end == 0 { means } else { means.reversed_axes() };
            let (mut offer, got) =
                (offers.index_axis_mut(Axis(0), i), means.dot(&totals.index_axis(Axis(0), j)));
            offer.column_mut(0).scaled_add(1.0, &got.column(0));
            offer.slice_mut(s![.., width - self.n_beta..]).scaled_add(1.0, &got.slice(s![.., 1..]));
            for ((g, h), &mean) in means.indexed_iter().filter(|_| self.n_beta > 0) {
                let cell = if end == 0 { g + k * h } else { h + k * g };
                offer[[g, 1 + cell]] += self.predictor.family.mean_slope(mean) * totals[[j, h, 0]];
            }
        }
        sharpened(own, offers)
    }

    /// Adds what the period's node `i` takes of the `offers`. `by_role` is room for a value for each group.
    fn add_offers(
        &self,
        i: usize,
        (mesh, offers): (&Mesh, &Array3<f64>),
        by_role: &mut [f64],
        sums: &mut [f64],
    ) {
        let (node, first_beta) = (self.nodes.start + i, sums.len() - self.n_beta);
        by_role.fill(0.0);
        for (point, [weight, ..]) in mesh.points_of(i) {
            for (g, share) in
                membership(&self.regression.by_state, node, self.state).iter().enumerate()
            {
                let offer = membership(offers, point, g);
                by_role[g] += weight * offer[0];
                sums.iter_mut().zip(offer).for_each(|(sum, own)| *sum += weight * share * own);
            }
        }
        self.regression.add_gradient(node, self.state, by_role, &mut sums[first_beta..]);
    }
}

fn sharpened(mesh: &Mesh, by_point: Array3<f64>) -> Array3<f64> {
    let (n, rows, columns) = by_point.dim();
    let flat = by_point.into_shape_with_order((n, rows * columns)).expect("it is contiguous");
    let flat = mesh.sharpening().dot(&flat).as_standard_layout().into_owned();
    flat.into_shape_with_order((n, rows, columns)).expect("it is contiguous")
}
