//! A period in a state. One that is unlikely has no case, and sits out.

use super::messages::{Inputs, Messages, Swept};
use crate::error::Result;
use crate::model::{dirichlet::ABSENT, matching_concentration};
use ndarray::{Array1, Array2, Axis};

#[derive(Clone)]
pub struct Case {
    pub period: usize,
    pub state: usize,
    /// For each of its inputs, over which it averages.
    pub draws: Vec<Messages>,
}

impl Case {
    /// Returns each draw's updated values too.
    pub fn sweep(&self, inputs: &[Inputs]) -> Result<(Swept, Vec<Vec<f32>>)> {
        let each = self.draws.iter().zip(inputs).map(|(own, inputs)| own.sweep(inputs));
        each.collect::<Result<_>>().map(|(swept, images)| (Swept::mean(swept), images))
    }

    pub fn renew(&mut self, inputs: &[Inputs], effective: usize) -> Result<Swept> {
        let each = self.draws.iter_mut().zip(inputs);
        each.map(|(own, inputs)| own.renew(inputs, effective))
            .collect::<Result<_>>()
            .map(Swept::mean)
    }

    /// What Anderson's method moves.
    pub fn pieces(&mut self) -> impl Iterator<Item = (&mut Vec<f32>, &mut f32)> {
        self.draws.iter_mut().map(|own| (&mut own.values, &mut own.damping))
    }

    pub fn normalize(&mut self, k: usize) {
        self.draws.iter_mut().for_each(|own| own.normalize(k));
    }

    /// Groups × nodes.
    pub fn means(&self, k: usize) -> Array2<f64> {
        let sum = self.draws.iter().map(|own| own.means(k)).reduce(|sum, own| sum + own);
        sum.expect("there is a draw") / self.draws.len() as f64
    }

    /// For each node, the Dirichlet with its mean and its total variance.
    pub fn dirichlets(&self, k: usize) -> Array2<f64> {
        let mut lambda = self.means(k);
        let variances = self.draws.iter().fold(Array1::zeros(lambda.ncols()), |sum, own| {
            sum + own.variances(k) + (own.means(k) - &lambda).pow2().sum_axis(Axis(0))
        });
        for (mut own, variance) in lambda.columns_mut().into_iter().zip::<Array1<f64>>(variances) {
            own /= own.sum();
            let total = matching_concentration(own.view(), variance / self.draws.len() as f64);
            own.mapv_inplace(|share| (share * total).max(ABSENT));
        }
        lambda
    }
}
