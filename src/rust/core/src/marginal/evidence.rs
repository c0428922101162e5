//! The log posterior of the parameters, with all else integrated out: its value, its gradient, and an
//! estimate of its curvature.

use super::latent::{Found, Latent, Setting};
use super::messages::Report;
use super::space;
use crate::error::Result;
use crate::model::chain::Smoothed;
use crate::model::dirichlet::beta_gradient;
use crate::model::Model;
use crate::numeric::parallel::ordered_sum;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

/// Steps in σ and ρ for the first derivative, and for the second.
const STEPS: [f64; 2] = [1e-5, 0.05];

#[derive(Clone)]
pub struct Point {
    pub position: Array1<f64>,
    pub value: f64,
    pub gradient: Array1<f64>,
    /// Each period's evidence in each state.
    pub scores: Array2<f64>,
    pub states: Smoothed,
    /// How far the value may be off for messages that had not quite settled, and for rounding too.
    pub error: f64,
    pub noise: f64,
}

fn moved(coordinates: ArrayView1<f64>, index: usize, by: f64) -> Array1<f64> {
    let mut moved = coordinates.to_owned();
    moved[index] += by;
    moved
}

impl Latent {
    /// Settles the messages at a `position`, until their update has fallen by this `reduction`.
    pub fn evaluate(
        &mut self,
        model: &Model,
        position: Array1<f64>,
        reduction: f64,
    ) -> Result<Point> {
        let (layout, mut setting) =
            (model.layout, Setting::new(model, position.view(), &self.effects));
        let (found, states) = self.settle(&mut setting, reduction)?;
        let mut value = states.log_evidence + model.priors.log_density(setting.parameters);
        let mut gradient = model.priors.gradient(setting.parameters);
        for (case, own) in self.cases.iter().zip(&found) {
            let (kappa, x) = (
                states.kappa[[case.period, case.state]],
                model.network.periods[case.period].x.view(),
            );
            gradient.slice_mut(s![..layout.n_dyadic()]).scaled_add(kappa, &own.swept.gradient);
            gradient
                .slice_mut(s![layout.state(case.state)])
                .scaled_add(kappa, &beta_gradient(model.instructions, x, own.by_log_alpha.view()));
        }
        let mut gradient = gradient.to_vec();
        for (j, place) in space::places(model).into_iter().enumerate() {
            let coordinates = position.slice(s![place]);
            value += setting.effects[j].2.value + space::log_prior(coordinates);
            gradient.extend(self.by_dynamics(
                &setting,
                (&found, states.kappa.view()),
                j,
                coordinates,
            )?);
        }
        let rounding =
            f64::from(f32::EPSILON) * (value.abs() + model.network.n_node_periods() as f64);
        let (scores, error) =
            (self.scores(model, &found), found.iter().map(|own| own.error).sum::<f64>());
        drop(setting);
        let (gradient, noise) = (gradient.into(), error + rounding);
        Ok(Point { position, value, gradient, scores, states, error, noise })
    }

    /// The gradient in the `coordinates` of process `j`, by differences that need no sweep.
    fn by_dynamics(
        &self,
        setting: &Setting,
        (found, kappa): (&[Found], ArrayView2<f64>),
        j: usize,
        coordinates: ArrayView1<f64>,
    ) -> Result<Vec<f64>> {
        let (effect, _, moments) = &setting.effects[j];
        let value =
            |coordinates: ArrayView1<f64>, moments: &super::effects::Moments| -> Result<f64> {
                let of_periods = ordered_sum(self.cases.iter().zip(found), |(case, own)| {
                    let plain = setting.plain(case.period, case.state);
                    Ok(kappa[[case.period, case.state]]
                        * effect.kind.first_order(moments, &plain, own.swept.report.view()))
                })?;
                Ok(of_periods + moments.value + space::log_prior(coordinates))
            };
        let here = value(coordinates, moments)?;
        let slope = |index: usize| {
            let moved = moved(coordinates, index, STEPS[0]);
            let given = effect.condition(setting.model.instructions, space::dynamics(moved.view()));
            Ok((value(moved.view(), &effect.moments(&given))? - here) / STEPS[0])
        };
        (0..coordinates.len()).into_par_iter().map(slope).collect()
    }

    /// Chooses anew all that is frozen: the nodes' points, the listed dyads, and the sites' W. Returns about
    /// minus the Hessian at the `point`.
    pub fn renew(&mut self, model: &Model, point: &Point) -> Result<Array2<f64>> {
        let (setting, kappa) =
            (Setting::new(model, point.position.view(), &self.effects), point.states.kappa.view());
        let found = self.cases.par_iter_mut().with_max_len(1).map(|case| {
            let swept = case.renew(&setting.inputs(case.period, case.state), self.effective)?;
            Ok(setting.found(case, swept))
        });
        let found: Vec<Found> = found.collect::<Result<_>>()?;
        let (n_parameters, size) = (model.layout.n_parameters(), point.position.len());
        let mut metric = Array2::zeros((size, size));
        let of_parameters =
            model.priors.with_precision(0..n_parameters, self.outer_product(model, &found, kappa));
        metric.slice_mut(s![..n_parameters, ..n_parameters]).assign(&of_parameters);
        for ((effect, (_, _, moments)), place) in
            self.effects.iter_mut().zip(&setting.effects).zip(space::places(model))
        {
            let information = self.cases.par_iter().zip(&found).map(|(case, own)| {
                effect.kind.information(
                    moments,
                    &setting.plain(case.period, case.state),
                    own.swept.report.view(),
                )
            });
            let information =
                setting.pooled(&self.cases, kappa, information.collect::<Vec<_>>().iter());
            let coordinates = point.position.slice(s![place.clone()]);
            effect.renew(model.instructions, space::dynamics(coordinates), moments, information);
            for (index, at) in place.enumerate() {
                let at_step = |by: f64| {
                    effect.evidence(
                        model.instructions,
                        space::dynamics(moved(coordinates, index, by * STEPS[1]).view()),
                    )
                };
                metric[[at, at]] = 1.0
                    + (at_step(1.0) - 2.0 * at_step(0.0) + at_step(-1.0)).abs() / STEPS[1].powi(2);
            }
        }
        Ok(metric)
    }

    /// That of the nodes' scores, each with half of its dyads'. This is within a factor of about two of the
    /// information, even along ridges where the memberships make up for the parameters.
    fn outer_product(&self, model: &Model, found: &[Found], kappa: ArrayView2<f64>) -> Array2<f64> {
        let (layout, network) = (model.layout, model.network);
        let (by_id, columns) = (!self.effects.is_empty(), Report::new(&layout, true).scores);
        let n_rows = if by_id { network.n_ids() } else { network.n_node_periods() };
        let mut scores = Array2::<f32>::zeros((n_rows, layout.n_parameters()));
        for (case, own) in self.cases.iter().zip(found) {
            let (period, weight) =
                (&network.periods[case.period], kappa[[case.period, case.state]]);
            for (node, at) in period.nodes.clone().enumerate() {
                let mut row =
                    scores.row_mut(if by_id { period.node_id[node] as usize } else { at });
                row.slice_mut(s![..layout.n_dyadic()])
                    .scaled_add(weight as f32, &own.swept.report.slice(s![node, columns.clone()]));
                let (by_group, x) = (own.by_log_alpha.column(node), period.x.column(node));
                let terms =
                    by_group.iter().flat_map(|score| x.iter().map(move |x| weight * score * x));
                row.slice_mut(s![layout.state(case.state)])
                    .iter_mut()
                    .zip(terms)
                    .for_each(|(to, own)| *to += own as f32);
            }
        }
        let blocks = scores.axis_chunks_iter(Axis(0), 1 << 10);
        let product = ordered_sum(blocks, |block| Ok(block.t().dot(&block).mapv(f64::from)));
        let mut product = product.expect("a product cannot fail");
        // Few nodes leave directions unseen.
        let unseen = (layout.n_parameters() as f64 / n_rows as f64).powi(2) / 10.0;
        product.diag_mut().mapv_inplace(|own| own * (1.0 + 1e-5 + unseen));
        product
    }
}
