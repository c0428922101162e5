//! A period's density when its memberships hold still, and every role is summed out. This frees B from
//! the roles, and frees β and the states where the dyads pin the memberships down.

use crate::model::dirichlet::{alpha_slope, Dirichlets};
use crate::model::Model;
use ndarray::{s, Array2, ArrayView2};

/// The log density of the `log_shares`, and its gradient in log α.
pub fn of_memberships(
    model: &Model,
    alpha: ArrayView2<f64>,
    log_shares: ArrayView2<f64>,
) -> (f64, Array2<f64>) {
    let prior = Dirichlets::new(model.instructions, alpha);
    let k = prior.n_groups();
    let surprise = &log_shares - &prior.digamma.slice(s![..k, ..]) + prior.digamma.row(k);
    ((&alpha * &log_shares).sum() - prior.log_normalizer(), surprise * alpha.mapv(alpha_slope))
}
