//! An activity adds to the linear predictor of its node's dyads on one side.

use super::kind::{Kind, Moments};
use crate::marginal::messages::{Inputs, Report};
use crate::model::tie::{Family, Linear};
use crate::model::Model;
use ndarray::{aview1, s, Array2, ArrayView2};

pub struct Activity {
    side: usize,
    skew: f64,
}

impl Activity {
    /// Over a normal with variance V, the mean of a rare outcome's rate is that at V / 2 above its centre.
    /// In general that is times the slope of the log of a dyad's information, here at the mean outcome.
    pub fn new(model: &Model, side: usize) -> Self {
        let family = model.layout.family;
        let at = family.link(model.network.density());
        let log_information = |by: f64| family.information(family.mean(Linear::new(at + by))).ln();
        Self { side, skew: (log_information(0.01) - log_information(-0.01)) / 0.04 }
    }

    fn of(&self, report: ArrayView2<f32>, first: usize) -> Array2<f64> {
        report.slice(s![.., first + self.side..=first + self.side]).mapv(f64::from)
    }
}

fn centres<'a>(moments: &'a Moments, inputs: &Inputs) -> &'a [f64] {
    &moments.centre[inputs.nodes()]
}

impl Kind for Activity {
    fn takes_cavity(&self) -> bool {
        false
    }

    fn skew(&self) -> f64 {
        self.skew
    }

    fn apply(&self, moments: &Moments, inputs: &mut Inputs) {
        let centres = centres(moments, inputs);
        inputs.activities[self.side]
            .iter_mut()
            .zip(centres)
            .for_each(|(to, &own)| *to = own as f32);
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
            .dot(&aview1(centres(moments, inputs)))
    }

    fn information(&self, _: &Moments, inputs: &Inputs, report: ArrayView2<f32>) -> Array2<f64> {
        self.of(report, Report::new(&inputs.model.layout, true).activity_information.start)
            .mapv(|own| own.max(0.0))
    }
}
