//! Longer steps and momentum for the sweeps. They keep the fixed points, and reach them sooner.
//!
//! A dyad says so little about its roles that a plain sweep may close a thousandth of the gap.
//! So β steps by the information that the data hold, and everything gathers momentum.

use super::sweep::NodeTotals;
use crate::model::dirichlet::alpha;
use crate::model::newton::Newton;
use crate::model::Model;
use ndarray::{s, Array, Array1, Array2, ArrayView1, ArrayView2, Axis, Dimension, Zip};
use rayon::prelude::*;

/// The curvature of a long step: this much of the information were the counts known, which bounds
/// its length, and this much of the observed information, which is only an estimate.
const KNOWN_SHARE: f64 = 0.004;
const OBSERVED_MARGIN: f64 = 2.0;
const LONGEST_STEP: f64 = 0.5;
/// The back-off rises by one when a long step overshoots, or momentum turns back within so many sweeps.
const SHORT_RUN: usize = 20;
/// It wears off at this rate in a longer run.
const RECOVERY: f64 = 0.05;
/// Each unit of backoff halves the long steps. Past this many it weakens the momentum as well.
const BACKOFF_FOR_STEPS: f64 = 4.0;
const MOST_BACKOFF: f64 = 8.0;

#[derive(Default)]
pub struct Acceleration {
    newton: Newton,
    /// Where the last sweep arrived, before it was carried further.
    arrived: Option<(Array1<f64>, Vec<Array2<f64>>)>,
    /// Sweeps since momentum last started from rest.
    run: usize,
    backoff: f64,
    /// The last long step, and the slope along it at its start.
    last_step: Option<(Array1<f64>, f64)>,
}

impl Acceleration {
    pub fn learn_curvature(&mut self, model: &Model, nodes: &NodeTotals) {
        if let Some((known, observed)) = &nodes.information {
            let blend = known * KNOWN_SHARE + observed * OBSERVED_MARGIN;
            self.newton = Newton::new(model, model.layout.parts().skip(1).zip(blend.outer_iter()));
        }
    }

    /// Lengthens the step that β took `from` there. The counts go along, as they would have had
    /// to over the many sweeps that the long step stands for.
    pub fn lengthen_step(
        &mut self,
        model: &Model,
        (from, gradient): (ArrayView1<f64>, ArrayView1<f64>),
        kappa: ArrayView2<f64>,
        (parameters, counts): (&mut Array1<f64>, &mut [Array2<f64>]),
    ) {
        let layout = model.layout;
        let step = self.newton.step(gradient, LONGEST_STEP);
        let mut extra = &step + &from - &*parameters;
        let slope = step.dot(&gradient);
        if self
            .last_step
            .replace((step, slope))
            .is_some_and(|(last, slope)| last.dot(&gradient) < -0.5 * slope)
        {
            self.backoff += 1.0;
        }
        extra.slice_mut(s![..layout.n_dyadic()]).fill(0.0);
        extra *= 0.5_f64.powf(self.backoff);
        *parameters += &extra;
        counts.par_iter_mut().zip(&model.network.periods).enumerate().for_each(
            |(t, (counts, period))| {
                let mut beta = Array2::zeros((layout.n_groups(), layout.n_node_covariates));
                (0..layout.n_states)
                    .for_each(|m| beta.scaled_add(kappa[[t, m]], &layout.beta(extra.view(), m)));
                *counts *= &alpha(model.instructions, beta.view(), period.x.view(), None);
                *counts *= &(&period.n_dyads / (counts.sum_axis(Axis(0)) + f64::MIN_POSITIVE));
            },
        );
    }

    /// Nesterov's momentum: carries the parameters and counts on along their last move. A move
    /// that has turned against the gradient is dropped (O'Donoghue and Candès's restart).
    pub fn add_momentum(
        &mut self,
        parameters: &mut Array1<f64>,
        counts: &mut [Array2<f64>],
        gradient: ArrayView1<f64>,
    ) {
        let (last_parameters, last_counts) =
            self.arrived.get_or_insert_with(|| (parameters.clone(), counts.to_vec()));
        let is_uphill = (&*parameters - &*last_parameters).dot(&gradient) >= 0.0;
        match (is_uphill, self.run < SHORT_RUN) {
            (false, true) => self.backoff += 1.0,
            (true, false) => self.backoff = (self.backoff - RECOVERY).max(0.0),
            _ => {}
        }
        self.backoff = self.backoff.min(MOST_BACKOFF);
        self.run = if is_uphill { self.run + 1 } else { 1 };
        let damping = 0.95_f64.powf((self.backoff - BACKOFF_FOR_STEPS).max(0.0));
        let weight = damping * (self.run - 1) as f64 / (self.run + 2) as f64;
        extrapolate(parameters, last_parameters, weight, f64::NEG_INFINITY);
        counts
            .par_iter_mut()
            .zip(last_counts)
            .for_each(|(counts, last)| extrapolate(counts, last, weight, 0.0));
    }
}

fn extrapolate<D: Dimension>(
    values: &mut Array<f64, D>,
    last: &mut Array<f64, D>,
    weight: f64,
    floor: f64,
) {
    Zip::from(values).and(last).for_each(|value, last| {
        let carried = *value + weight * (*value - *last);
        (*last, *value) = (*value, carried.max(floor));
    });
}
