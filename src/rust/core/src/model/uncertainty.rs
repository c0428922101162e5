//! The covariance of the parameters, from the information that an estimator has gathered.

use super::definition::Model;
use crate::numeric::linalg::{symmetric_eigen, Curvature};
use ndarray::{Array1, Array2, Array3, Axis};

pub struct Uncertainty {
    /// Of the parameters.
    pub covariance: Array2<f64>,
    /// Whether the estimate is a maximum in every direction.
    pub is_definite: bool,
    /// What the objective gained, if the estimate proved to be a saddle and went on.
    pub rise: f64,
    /// For each node-period, the variance that the parameters add to its memberships, in all.
    pub membership_variance: Option<Array1<f64>>,
    /// How the activities move with the dyadic parameters: node-periods × activities × those.
    pub activity_response: Option<Array3<f32>>,
}

impl Uncertainty {
    pub fn new(covariance: Array2<f64>, is_definite: bool) -> Self {
        Self {
            covariance,
            is_definite,
            rise: 0.0,
            membership_variance: None,
            activity_response: None,
        }
    }

    /// Inverts the data's information plus the prior's. Along a direction in which that sum is
    /// not positive the data are taken to say nothing, which leaves the prior's variance.
    /// Held parameters vary only as the free ones carry them.
    pub fn from_information(model: &Model, information: Array2<f64>) -> Self {
        let (all, variance) = (0..information.nrows(), &model.priors.variance);
        let precision = model.priors.with_precision(all.clone(), information);
        let Some(directions) = model.held.directions(all) else {
            return Self::from_precision(precision, variance.sqrt());
        };
        let spread = variance.recip().dot(&directions.pow2()).recip().sqrt();
        let free = Self::from_precision(directions.t().dot(&precision).dot(&directions), spread);
        Self { covariance: directions.dot(&free.covariance).dot(&directions.t()), ..free }
    }

    /// `spread` is the prior's.
    fn from_precision(precision: Array2<f64>, spread: Array1<f64>) -> Self {
        let scale = &spread * &spread.view().insert_axis(Axis(1));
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
        Self::new(covariance, factorized.was_definite)
    }
}
