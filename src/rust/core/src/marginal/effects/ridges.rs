//! Directions in which many effects move against a parameter, and the data hardly notice.
//!
//! A group's activities trade off against its cells of B, and a covariate's share of the leanings
//! against its β. A preconditioner that takes effects and parameters apart finds these far stiffer than
//! they are, so they get a step of their own.

use crate::model::effects::Chains;
use crate::model::Model;
use crate::numeric::linalg::{largest_magnitude, Curvature};
use ndarray::{
    concatenate, s, Array1, Array2, ArrayView1, ArrayView2, ArrayView3, ArrayViewMut2, Axis,
};
use std::sync::Arc;

/// The ridges of one column of the effects. Both matrices have a row for each.
pub struct Ridges {
    column: usize,
    innovations: Arc<Array2<f64>>,
    parameters: Array2<f64>,
    curvature: Curvature,
}

impl Ridges {
    /// `of_data` is the curvature that the data add to the priors'.
    fn new(
        model: &Model,
        (column, innovations): (usize, Arc<Array2<f64>>),
        parameters: Array2<f64>,
        of_data: Option<Array2<f64>>,
    ) -> Option<Self> {
        let held = |mut values: Array1<f64>| {
            model.held.impose(values.view_mut());
            values
        };
        let origin = held(Array1::zeros(parameters.ncols()));
        let is_free = |own: ArrayView1<f64>| {
            largest_magnitude(&(held(&origin + &own) - &origin - own)) < 1e-9
        };
        let mut curvature = innovations.dot(&innovations.t())
            + (&parameters / &model.priors.variance).dot(&parameters.t());
        of_data.iter().for_each(|of_data| curvature += of_data);
        let are_free = parameters.rows().into_iter().all(is_free);
        are_free.then(|| Self {
            column,
            innovations,
            parameters,
            curvature: Curvature::new(curvature.view()),
        })
    }

    /// `membership` is groups × node-periods, and `information` is W.
    pub fn all(
        model: &Model,
        chains: &Chains,
        membership: ArrayView2<f64>,
        information: ArrayView3<f64>,
    ) -> Vec<Self> {
        let (layout, k) = (model.layout, model.layout.n_groups());
        let mut all = Vec::new();
        let usual = usual_memberships(model, membership);
        for end in 0..layout.n_activities() {
            let mut parameters = Array2::zeros((k, layout.n_parameters()));
            for (g, h) in (0..k * k).map(|cell| (cell / k, cell % k)) {
                let moved = if layout.block.directed { &[[g, h][end]][..] } else { &[g, h] };
                let share = if layout.block.directed || g == h { 1.0 } else { 0.5 };
                moved
                    .iter()
                    .for_each(|&group| parameters[[group, layout.block.cell(g, h)]] -= share);
            }
            // A dyad notices as far as the node's role differs from its usual membership.
            let weight = information.slice(s![.., end, end]);
            let (weighted, across) =
                (&membership * &weight, (&usual * &weight).dot(&membership.t()));
            let of_data = Array2::from_diag(&weighted.sum_axis(Axis(1))) - &across - across.t()
                + (&usual * &weight).dot(&usual.t());
            let innovations = innovations_of(chains, end, usual.view());
            all.extend(Self::new(model, (end, innovations), parameters, Some(of_data)));
        }
        if let Some(first) = layout.leanings().next() {
            let x: Vec<_> = model.network.periods.iter().map(|period| period.x.view()).collect();
            let x = concatenate(Axis(1), &x).expect("periods share their covariates");
            let innovations = innovations_of(chains, first, x.view());
            for (g, column) in layout.leanings().enumerate() {
                let mut parameters = Array2::zeros((x.nrows(), layout.n_parameters()));
                for state in 0..layout.n_states {
                    parameters.slice_mut(s![.., layout.group(state, g)]).diag_mut().fill(-1.0);
                }
                all.extend(Self::new(model, (column, innovations.clone()), parameters, None));
            }
        }
        all
    }

    /// Adds to a step in the parameters and the innovations, from the gradient in them.
    pub fn add_step(
        &self,
        (by_parameter, by_innovation): (ArrayView1<f64>, ArrayView2<f64>),
        (in_parameters, mut in_innovations): (&mut Array1<f64>, ArrayViewMut2<f64>),
    ) {
        let own = by_innovation.column(self.column).to_owned();
        let slopes = self.parameters.dot(&by_parameter) + self.innovations.dot(&own);
        let mut column = in_innovations.column_mut(self.column);
        for (ridge, &length) in self.curvature.solve(slopes.view()).indexed_iter() {
            in_parameters.scaled_add(length, &self.parameters.row(ridge));
            column.scaled_add(length, &self.innovations.row(ridge));
        }
    }
}

/// For each row of `values`, the innovations that give them to one column of the effects.
fn innovations_of(chains: &Chains, column: usize, values: ArrayView2<f64>) -> Arc<Array2<f64>> {
    let flat = chains.of_one(column).innovations(values.t().iter().copied().collect());
    Arc::new(Array2::from_shape_fn(values.dim(), |(row, node)| flat[node * values.nrows() + row]))
}

/// Each node-period's mean membership over all its node's periods.
fn usual_memberships(model: &Model, membership: ArrayView2<f64>) -> Array2<f64> {
    let periods = model.network.periods.iter();
    let ids: Vec<usize> =
        periods.flat_map(|period| &period.node_id).map(|&id| id as usize).collect();
    let mut sums = Array2::zeros((membership.nrows(), model.network.n_ids()));
    membership.indexed_iter().for_each(|((g, node), share)| sums[[g, ids[node]]] += share);
    let totals: Array1<f64> = sums.sum_axis(Axis(0));
    Array2::from_shape_fn(membership.dim(), |(g, node)| sums[[g, ids[node]]] / totals[ids[node]])
}
