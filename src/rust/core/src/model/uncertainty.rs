//! The covariance of the parameters, from the information that an estimator has gathered.

use super::Model;
use crate::linalg::{symmetric_eigen, Curvature};
use ndarray::{Array1, Array2, Axis};

pub struct Uncertainty {
    /// Of the parameters.
    pub covariance: Array2<f64>,
    /// Whether the estimate is a maximum in every direction.
    pub is_definite: bool,
    /// For each node-period, the variance that the parameters add to its memberships, in all.
    pub membership_variance: Option<Array1<f64>>,
}

impl Uncertainty {
    /// Inverts the data's information plus the prior's. Along a direction in which that sum is
    /// not positive the data are taken to say nothing, which leaves the prior's variance.
    pub fn from_information(model: &Model, information: Array2<f64>) -> Self {
        let spread = model.priors.variance.sqrt();
        let scale = &spread * &spread.view().insert_axis(Axis(1));
        let precision = model.priors.with_precision(0..spread.len(), information);
        let factorized = Curvature::new(precision.view());
        let covariance = match factorized.was_definite {
            true => factorized.inverse(),
            false => {
                let whitened =
                    (precision * &scale).mapv(|value| if value.is_finite() { value } else { 0.0 });
                let (values, vectors) = symmetric_eigen(whitened.view());
                (&vectors / &values.mapv(|value| value.max(1.0))).dot(&vectors.t()) * scale
            }
        };
        Self { covariance, is_definite: factorized.was_definite, membership_variance: None }
    }
}
