//! Nesterov's momentum on the sweeps. It keeps their fixed points, and reaches them sooner.
//!
//! A dyad says so little about its roles that plain sweeps close a thousandth of the gap each.

use ndarray::{Array, Array1, Array2, ArrayView1, Dimension, Zip};
use rayon::prelude::*;

#[derive(Default)]
pub struct Momentum {
    /// Where the last sweep arrived, before it was carried further.
    arrived: Option<(Array1<f64>, Vec<Array2<f64>>)>,
    /// Sweeps since the last restart.
    run: usize,
}

impl Momentum {
    /// Carries the parameters and counts on along their last move. A move that has begun to go
    /// against the gradient is dropped (the adaptive restart of O'Donoghue and Candès).
    pub fn carry(
        &mut self,
        parameters: &mut Array1<f64>,
        counts: &mut [Array2<f64>],
        gradient: ArrayView1<f64>,
    ) {
        let (last_parameters, last_counts) =
            self.arrived.get_or_insert_with(|| (parameters.clone(), counts.to_vec()));
        let is_uphill = (&*parameters - &*last_parameters).dot(&gradient) >= 0.0;
        self.run = if is_uphill { self.run + 1 } else { 1 };
        let weight = (self.run - 1) as f64 / (self.run + 2) as f64;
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
