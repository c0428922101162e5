//! A period's density when its memberships follow the parameters.
//!
//! Given its roles, a membership is G / ΣG, with G_k a Gamma(a_k) variate and a = α + the roles' counts.
//! Write G = d (1 + ε / 3√d)³ U^(1/a), with d = a + 2/3 (Marsaglia and Tsang, 2000). U is uniform and ε
//! all but normal whatever a is, so holding those two still leaves β almost free.

use super::pass::{likelihood, without_traces, Gradients};
use super::roles::{self, Roles};
use super::target::Term;
use crate::error::Result;
use crate::model::dirichlet::{alpha_slope, Dirichlets};
use crate::model::tie::TieModel;
use crate::model::Exchange;
use crate::model::{Layout, Model};
use crate::network::Period;
use crate::numeric::random::{log_gamma_variate, Random};
use crate::numeric::vector::{Function, Real};
use ndarray::{s, Array1, Array2, ArrayView2, Axis, Zip};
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

/// From a, log G and an exponential variate, to ε and log U.
struct ToVariates;

impl Function<3, 2> for ToVariates {
    #[inline(always)]
    fn at<V: Real>(&self, [a, log, exponential]: [V; 3]) -> [V; 2] {
        // A Gamma(a) variate and an exponential add up to the Gamma(a + 1) of which it is a share.
        let (ln_whole, ln_d) = ((log.exp() + exponential).ln(), (a + a.constant(2.0 / 3.0)).ln());
        let root = ((ln_whole - ln_d) * a.constant(1.0 / 3.0)).exp_m1();
        [a.constant(3.0) * (a.constant(0.5) * ln_d).exp() * root, a * (log - ln_whole)]
    }
}

/// From a, ε and log U, to log G and the log of Γ(a) times their density, each with its derivative in a.
struct FromVariates;

impl Function<3, 4> for FromVariates {
    #[inline(always)]
    fn at<V: Real>(&self, [a, normal, log_uniform]: [V; 3]) -> [V; 4] {
        let [half, one, three] = [a.constant(0.5), a.constant(1.0), a.constant(3.0)];
        let d = a + a.constant(2.0 / 3.0);
        let (ln_d, by_a, by_d) = (d.ln(), one / a, one / d);
        let root = (normal * a.constant(1.0 / 3.0)).mul_add((-half * ln_d).exp(), one);
        let v = root.at_least(a.constant(f64::EPSILON));
        let (ln_cube, cube, stretch) = (three * v.ln(), v * v * v, three * half * (one / v - one));
        let density = (a + half) * ln_d + d * (ln_cube - cube) - a.ln();
        [
            log_uniform.mul_add(by_a, ln_d + ln_cube),
            (one + stretch) * by_d - log_uniform * by_a * by_a,
            root.if_below(v, a.constant(f64::NEG_INFINITY), density),
            ln_d + (a + half) * by_d + ln_cube - cube + (one - cube) * stretch - by_a,
        ]
    }
}

/// For each parameter, how many roles bear on it, or zero if all do.
pub fn role_counts(layout: &Layout, states: &[usize], variates: &[Variates]) -> Array1<f64> {
    let mut counts = Array1::zeros(layout.n_parameters());
    for (own, &m) in variates.iter().zip(states) {
        own.roles.iter().for_each(|&[g, h]| counts[layout.block.cell(g.into(), h.into())] += 1.0);
        for (g, row) in own.counts.rows().into_iter().enumerate() {
            let mut beta = counts.slice_mut(s![layout.group(m, g)]);
            beta += row.sum();
        }
    }
    counts
}

impl Variates {
    /// Draws them given the memberships of period `t`.
    pub fn draw(
        (model, ties): (&Model, &TieModel),
        t: usize,
        [alpha, log_shares]: [ArrayView2<f64>; 2],
        random: &mut Random,
    ) -> Self {
        let shares = model.instructions.bounded_exp(log_shares, 100.0);
        let (roles, counts) = roles::draw((model, ties), t, shares.view(), random);
        let a = &alpha + &counts;
        let logs =
            &log_shares + &a.sum_axis(Axis(0)).mapv(|total| log_gamma_variate(total, random));
        let exponentials = a.mapv(|_| random.sample(Exp1));
        let [normal, log_uniform] =
            model.instructions.map(ToVariates, [a.view(), logs.view(), exponentials.view()]);
        Self { roles, counts, normal, log_uniform }
    }

    /// The same, with two labels exchanged.
    pub fn exchanged(&self, period: &Period, exchange: Exchange) -> Self {
        let mut new = self.clone();
        for values in [&mut new.counts, &mut new.normal, &mut new.log_uniform] {
            exchange.in_nodes(period, values.view_mut());
        }
        for ((dyad, _), roles) in roles::informative(period).zip(&mut new.roles) {
            for (node, role) in [dyad.sender, dyad.receiver].into_iter().zip(roles) {
                *role = exchange.in_role(period, node, usize::from(*role)) as u8;
            }
        }
        new
    }

    /// The log density of these variates and of the dyads of period `t`, with the log shares. Its
    /// gradient holds only with all the `gradients`.
    pub fn density(
        &self,
        (model, ties): (&Model, &TieModel),
        t: usize,
        alpha: ArrayView2<f64>,
        gradients: Gradients,
    ) -> Result<Term<Array2<f64>>> {
        let (k, instructions) = (model.layout.n_groups(), model.instructions);
        let (prior, a) = (Dirichlets::new(instructions, alpha), &alpha + &self.counts);
        let [mut logs, log_slopes, densities, mut by_alpha] =
            instructions.map(FromVariates, [a.view(), self.normal.view(), self.log_uniform.view()]);
        logs -= &logs.fold_axis(Axis(0), f64::NEG_INFINITY, |top, own| top.max(*own));
        // A trace of a share would multiply the huge slope of its log.
        let mut shares = instructions.bounded_exp(logs.view(), 100.0).mapv_into(without_traces);
        let totals = shares.sum_axis(Axis(0)).insert_axis(Axis(0));
        shares /= &totals;
        logs -= &instructions.ln(totals.view());

        let others = model.network.periods[t].chunks.iter().filter(|own| !own.kind.is_informative);
        let rests = roles::rests(&model.network.periods[t]);
        let mut dyads =
            likelihood((model, ties), t, shares.view(), others.chain(&rests), gradients)?;
        roles::add_likelihood((model, ties), t, &self.roles, &mut dyads);
        let mut by_log = dyads.by_share.mapv(f64::from);
        by_log -= &(&by_log * &shares).sum_axis(Axis(0));
        by_log *= &shares;

        // B(a) / B(α) times the density of the variates. Their Γ(a_k) cancel.
        let [of_totals, by_total, _] =
            instructions.polygamma(a.sum_axis(Axis(0)).insert_axis(Axis(0)).view());
        let value = densities.sum() - prior.log_normalizer() - of_totals.sum();
        #[cfg(test)]
        let value =
            super::tests::with_flaw(value, (a + 2.0 / 3.0).ln().sum() / 2.0, of_totals.sum());
        by_alpha += &(&prior.digamma.row(k) - &by_total);
        by_alpha -= &prior.digamma.slice(s![..k, ..]);
        Zip::from(&mut by_alpha).and(&alpha).and(&by_log).and(&log_slopes).for_each(
            |own, &alpha, by_log, slope| *own = alpha_slope(alpha) * (*own + by_log * slope),
        );
        Ok(Term::new(dyads, (value, by_alpha), logs))
    }
}
