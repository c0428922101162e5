//! A period's density when its memberships hold still, and every role is summed out. This frees B from
//! the roles, and frees β and the states where the dyads pin the memberships down.

use crate::error::Result;
use crate::marginal::pass_at;
use crate::model::dirichlet::{alpha_slope, beta_gradient, Dirichlets};
use crate::model::tie::TieModel;
use crate::model::Model;
use ndarray::{s, Array1, ArrayView1, ArrayView2};

/// The log density of the `log_shares` of period `t` in state `m`, and its gradient in that state's β.
pub fn of_memberships(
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

/// The log-likelihood of the dyads of period `t`, and its gradient in the dyadic parameters.
pub fn of_dyads(
    (model, ties): (&Model, &TieModel),
    t: usize,
    log_shares: ArrayView2<f64>,
) -> Result<(f64, Array1<f64>)> {
    let shares = model.instructions.bounded_exp(log_shares, 100.0);
    let dyads = pass_at((model, ties), t, shares.view(), |_| true)?.1;
    Ok((dyads.objective, dyads.gradient))
}
