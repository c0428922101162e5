//! A period's density when its memberships follow the parameters.
//!
//! Given its roles, a membership is G / ΣG, with G_k a Gamma(a_k) variate and a = α + the roles' counts.
//! Write G = d (1 + ε / 3√d)³ U^(1/a), with d = a + 2/3 (Marsaglia and Tsang, 2000). U is uniform and ε
//! all but normal whatever a is, so holding those two still leaves β almost free.

use super::roles::{self, Roles};
use crate::error::Result;
use crate::marginal::pass_at;
use crate::model::dirichlet::{alpha_slope, beta_gradient, Dirichlets};
use crate::model::tie::TieModel;
use crate::model::Model;
use crate::numeric::random::{log_gamma_variate, Random};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};
use rand::Rng;
use rand_distr::Exp1;

/// What is held still in a period. The arrays are groups × nodes.
#[derive(Clone)]
pub struct Variates {
    pub roles: Roles,
    pub counts: Array2<f64>,
    pub normal: Array2<f64>,
    pub log_uniform: Array2<f64>,
}

pub struct Density {
    pub value: f64,
    pub by_dyadic: Array1<f64>,
    pub by_beta: Array1<f64>,
    /// The logs of the G, less each node's largest.
    log_weights: Array2<f64>,
}

impl Density {
    pub fn log_shares(&self) -> Array2<f64> {
        &self.log_weights - self.log_weights.exp().sum_axis(Axis(0)).ln()
    }
}

impl Variates {
    /// Draws them given the memberships of period `t`.
    pub fn draw(
        (model, ties): (&Model, &TieModel),
        t: usize,
        [alpha, log_shares]: [ArrayView2<f64>; 2],
        random: &mut Random,
    ) -> Self {
        let (period, shares) = (&model.network.periods[t], log_shares.exp());
        let (roles, counts) = roles::draw((&model.layout, ties), period, shares.view(), random);
        let a = &alpha + &counts;
        let log_totals = a.sum_axis(Axis(0)).mapv(|total| log_gamma_variate(total, random));
        let (mut normal, mut log_uniform) = (Array2::zeros(a.dim()), &log_shares + &log_totals);
        Zip::from(&mut normal).and(&mut log_uniform).and(&a).for_each(|normal, log, &a| {
            // A Gamma(a) variate and an exponential add up to the Gamma(a + 1) of which it is a share.
            let (whole, d) = (log.exp() + random.sample::<f64, _>(Exp1), a + 2.0 / 3.0);
            *normal = 3.0 * d.sqrt() * ((whole / d).cbrt() - 1.0);
            *log = a * (*log - whole.ln());
        });
        Self { roles, counts, normal, log_uniform }
    }

    /// The log density of these variates and of the dyads of period `t`, in state `m`.
    pub fn density(
        &self,
        (model, ties): (&Model, &TieModel),
        parameters: ArrayView1<f64>,
        (t, m): (usize, usize),
    ) -> Result<Density> {
        let Model { layout, instructions, .. } = model;
        let (k, period) = (layout.n_groups(), &model.network.periods[t]);
        let prior = Dirichlets::new(*instructions, model.alpha(parameters, t, m).view());
        let a = &prior.by_group() + &self.counts;
        let d = &a + 2.0 / 3.0;
        let v = Zip::from(&self.normal).and(&d).map_collect(|e, d| 1.0 + e / (3.0 * d.sqrt()));
        let is_possible = v.iter().all(|&v| v > 0.0);
        let v = v.mapv_into(|v| v.max(f64::EPSILON));
        let [ln_a, ln_d, ln_v] = [&a, &d, &v].map(|own| instructions.ln(own.view()));
        let mut log_weights = Zip::from(&ln_d)
            .and(&ln_v)
            .and(&self.log_uniform)
            .and(&a)
            .map_collect(|ln_d, ln_v, ln_u, a| ln_d + 3.0 * ln_v + ln_u / a);
        log_weights -= &log_weights.fold_axis(Axis(0), f64::NEG_INFINITY, |top, own| top.max(*own));
        let mut shares = instructions.bounded_exp(log_weights.view(), 100.0);
        // One at that bound would multiply the huge slope of its log.
        shares.mapv_inplace(|own| if own < 1e-40 { 0.0 } else { own });
        shares /= &shares.sum_axis(Axis(0));

        let (mut by_share, mut dyads) =
            pass_at((model, ties), t, shares.view(), |kind| !kind.is_informative)?;
        let of_roles =
            roles::log_likelihood((layout, ties), period, &self.roles, &mut dyads.gradient);
        by_share -= &(&by_share * &shares).sum_axis(Axis(0));

        // B(a) / B(α) times the density of ε. Their Γ(a_k) cancel, but for a factor a_k.
        let [of_totals, by_total, _] =
            instructions.polygamma(a.sum_axis(Axis(0)).insert_axis(Axis(0)).view());
        let mut value = -prior.log_normalizer() - of_totals.sum();
        let mut by_alpha = &prior.digamma.row(k) - &by_total - prior.digamma.slice(s![..k, ..]);
        for (at, slope) in by_alpha.indexed_iter_mut() {
            let (a, d, v, ln_d, ln_v) = (a[at], d[at], v[at], ln_d[at], ln_v[at]);
            let (cube, stretch) = (v * v * v, -1.5 * (v - 1.0) / v);
            value += (a + 0.5) * ln_d + d * (3.0 * ln_v - cube) - ln_a[at];
            let of_density =
                ln_d + (a + 0.5) / d + 3.0 * ln_v - cube + (1.0 - cube) * stretch - 1.0 / a;
            let of_weight = (1.0 + stretch) / d - self.log_uniform[at] / (a * a);
            *slope = alpha_slope(prior.parameter[at])
                * (*slope + of_density + shares[at] * by_share[at] * of_weight);
        }
        #[cfg(test)]
        let value = super::tests::with_flaw(value, ln_d.sum() / 2.0, of_totals.sum());
        Ok(Density {
            value: match is_possible {
                true => value + dyads.objective + of_roles,
                false => f64::NEG_INFINITY,
            },
            by_dyadic: dyads.gradient,
            by_beta: beta_gradient(period.x.view(), by_alpha.view()),
            log_weights,
        })
    }
}
