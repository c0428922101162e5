//! A period's density when its memberships hold still. Where the dyads pin those down, this is what
//! leaves β and the states free.

use crate::model::dirichlet::{alpha_slope, beta_gradient, Dirichlets};
use crate::model::Model;
use ndarray::{s, Array1, ArrayView1, ArrayView2};

/// The log density of the `log_shares` of period `t` in state `m`, and its gradient in that state's β.
pub fn density(
    model: &Model,
    parameters: ArrayView1<f64>,
    (t, m): (usize, usize),
    log_shares: ArrayView2<f64>,
) -> (f64, Array1<f64>) {
    let prior = Dirichlets::new(model.instructions, model.alpha(parameters, t, m).view());
    let k = prior.n_groups();
    let surprise = &log_shares - &prior.digamma.slice(s![..k, ..]) + prior.digamma.row(k);
    let by_alpha = surprise * prior.by_group().mapv(alpha_slope);
    let value = (&prior.by_group() * &log_shares).sum() - prior.log_normalizer();
    (value, beta_gradient(model.network.periods[t].x.view(), by_alpha.view()))
}
