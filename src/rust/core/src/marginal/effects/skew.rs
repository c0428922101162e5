//! What the leanings' uncertainty adds to the objective, as a function of log α between measurements.
//!
//! It grows about as the exponential of log α does, so its curvature is taken to be the size of its
//! slope. A slope alone would drive the concentration back and forth.

use crate::model::dirichlet::{beta_gradient, log_alpha};
use crate::model::Model;
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

#[derive(Clone)]
pub struct Skew {
    /// Periods × states, by which log α is averaged.
    kappa: Array2<f64>,
    /// Where it was measured, and its value and slope there. Both are node-periods × groups.
    centre: Array2<f64>,
    value: f64,
    pub slope: Array2<f64>,
    curvature: Array2<f64>,
}

impl Skew {
    /// The `model` has the leanings.
    pub fn new(
        model: &Model,
        parameters: ArrayView1<f64>,
        kappa: Array2<f64>,
        value: f64,
        slope: Array2<f64>,
    ) -> Self {
        Self {
            centre: mean_log_alpha(model, parameters, kappa.view()),
            kappa,
            value,
            curvature: slope.abs(),
            slope,
        }
    }

    /// With a factor for each node-period.
    pub fn times(&self, factors: ArrayView1<f64>) -> Self {
        let by_row = factors.insert_axis(Axis(1));
        let (slope, curvature) = (&self.slope * &by_row, &self.curvature * &by_row);
        Self { value: factors.mean().unwrap_or(1.0) * self.value, slope, curvature, ..self.clone() }
    }

    /// Keeps a `share` of itself, and takes the rest from an `earlier` one.
    pub fn blend(&mut self, earlier: &Self, share: f64) {
        let (value, slope) = earlier.at(self.centre.clone());
        self.value = share * self.value + (1.0 - share) * value;
        self.slope = share * &self.slope + (1.0 - share) * slope;
        self.curvature = share * &self.curvature + (1.0 - share) * &earlier.curvature;
    }

    /// Its value and its gradient.
    fn at(&self, mut log_alpha: Array2<f64>) -> (f64, Array2<f64>) {
        let mut value = self.value;
        Zip::from(&mut log_alpha).and(&self.centre).and(&self.slope).and(&self.curvature).for_each(
            |own, centre, slope, curvature| {
                let change = *own - centre;
                value += change * (slope - 0.5 * curvature * change);
                *own = slope - curvature * change;
            },
        );
        (value, log_alpha)
    }

    /// Returns its value, and adds its gradient to those in the parameters and in the effects.
    pub fn add_to(
        &self,
        model: &Model,
        parameters: ArrayView1<f64>,
        (by_parameter, by_effect): (&mut Array1<f64>, &mut Array2<f64>),
    ) -> f64 {
        let (value, gradient) = self.at(mean_log_alpha(model, parameters, self.kappa.view()));
        by_effect.slice_mut(s![.., model.layout.leanings()]).scaled_add(1.0, &gradient);
        for (period, kappa) in model.network.periods.iter().zip(self.kappa.rows()) {
            let own = beta_gradient(
                model.instructions,
                period.x.view(),
                gradient.slice(s![period.nodes.clone(), ..]).t(),
            );
            for (state, &kappa) in kappa.indexed_iter() {
                by_parameter.slice_mut(s![model.layout.state(state)]).scaled_add(kappa, &own);
            }
        }
        value
    }
}

fn mean_log_alpha(
    model: &Model,
    parameters: ArrayView1<f64>,
    kappa: ArrayView2<f64>,
) -> Array2<f64> {
    let (layout, effects) = (model.layout, model.effects.as_ref().expect("the model has leanings"));
    let mut all = effects.values.slice(s![.., layout.leanings()]).to_owned();
    for (period, kappa) in model.network.periods.iter().zip(kappa.rows()) {
        let mut beta = Array2::zeros((layout.n_groups(), layout.n_node_covariates));
        kappa
            .indexed_iter()
            .for_each(|(state, &kappa)| beta.scaled_add(kappa, &layout.beta(parameters, state)));
        all.slice_mut(s![period.nodes.clone(), ..]).scaled_add(
            1.0,
            &log_alpha(model.instructions, beta.view(), period.x.view(), None).t(),
        );
    }
    all
}
