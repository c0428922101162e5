//! An activity adds to the linear predictor of its node's dyads on one side.

use super::kind::{Kind, Moments};
use crate::marginal::messages::{Inputs, Report};
use ndarray::{aview1, s, Array2, ArrayView2};

pub struct Activity {
    pub side: usize,
}

impl Activity {
    fn of(&self, report: ArrayView2<f32>, first: usize) -> Array2<f64> {
        report.slice(s![.., first + self.side..=first + self.side]).mapv(f64::from)
    }
}

impl Kind for Activity {
    fn takes_cavity(&self) -> bool {
        false
    }

    fn apply(&self, moments: &Moments, sign: f64, inputs: &mut Inputs) {
        for (at, to) in inputs.nodes().zip(&mut inputs.activities[self.side]) {
            *to = (moments.centre[at] + sign * moments.spread[at]) as f32;
        }
    }

    fn gradient(
        &self,
        _: &Moments,
        inputs: &Inputs,
        report: ArrayView2<f32>,
        _: &mut Array2<f64>,
    ) -> Array2<f64> {
        self.of(report, Report::new(&inputs.model.layout, false).by_activity.start)
    }

    fn first_order(&self, moments: &Moments, inputs: &Inputs, report: ArrayView2<f32>) -> f64 {
        self.gradient(moments, inputs, report, &mut Array2::default((0, 0)))
            .column(0)
            .dot(&aview1(&moments.centre[inputs.nodes()]))
    }

    fn information(&self, _: &Moments, inputs: &Inputs, report: ArrayView2<f32>) -> Array2<f64> {
        self.of(report, Report::new(&inputs.model.layout, true).activity_information.start)
            .mapv(|own| own.max(0.0))
    }
}
