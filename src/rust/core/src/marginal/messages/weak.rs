//! Weak dyads, which are expanded to second order about the two ends' means. All of a node's then add up to
//! one linear and one quadratic term.

use super::local::Local;
use super::reader::Reader;
use crate::network::tiles::COVARIATES;
use crate::network::SPARE;
use crate::numeric::vector::groups::{by_group, dot, lower, times, triangle};
use crate::numeric::vector::{n_groups, Lanes};

/// A dyad is listed if a role raises its likelihood by this many times. A node that is now sure of its
/// membership might else never find that role.
const SURPRISE: f64 = 3.0;
/// Below this, a likelihood that is found from its deficit has lost too many digits.
const LEAST_WEAK: f64 = 0.01;

impl<V: Lanes<f32>, const CAP: usize> Reader<'_, V, CAP> {
    /// Says which of a node's entries are too strong to be expanded.
    #[inline(always)]
    pub fn sort(&mut self, node: usize, local: &Local, tolerated: f64, asks: &mut Vec<bool>) {
        let (k, zero, row) = (n_groups::<CAP>(self.k), self.zero, self.rows.of(node));
        let mean = by_group!(k, zero, |g| zero.splat(local.mean[g]));
        // A Dirichlet's third moment is at most its second times its range times this.
        let mixing: f32 = local.mean.iter().map(|own| own * (1.0 - own)).sum();
        let variance: f32 = (0..k).map(|g| local.covariance[lower(g, g)]).sum();
        let skew = zero.splat((2.0 * variance / mixing).min(1.0));
        self.observe_row(node);
        for (index, at) in row.clone().step_by(V::WIDTH).enumerate() {
            let (dyad, n) = (self.dyads[index], V::WIDTH.min(row.end - at));
            self.read_partners(node, (at, n), k);
            self.cells.fill::<true>(self.side, &dyad, self.rows.is_binary);
            let deficit = times!(k, &self.squares(k), |g, h| self.cells.level[g * k + h]);
            let lost = dot(k, &mean, &deficit);
            let level = zero.constant(1.0) - lost;
            let u = by_group!(k, zero, |g| (deficit[g] - lost)
                / level.at_least(zero.constant(LEAST_WEAK)));
            let spread = times!(k, &u, |g, h| zero.splat(local.covariance[lower(g, h)]));
            let mut range = zero;
            for g in 0..k {
                range = range.at_least(u[g]).at_least(-u[g]);
            }
            let (variance, one) = (dot(k, &u, &spread), zero.constant(1.0));
            let error = range.if_below(
                zero.constant(SURPRISE),
                variance * range.mul_add(skew, variance),
                one,
            );
            let mut errors = [0.0; SPARE];
            level.if_below(zero.constant(LEAST_WEAK), one, error).store(&mut errors);
            asks.extend(errors[..n].iter().map(|&error| f64::from(error) > tolerated));
        }
    }

    /// With f the likelihood at the means, each dyad adds log f less half the variance of f's relative
    /// change with either end. The partner's part of that is Onsager's reaction term.
    #[inline(always)]
    pub fn add_weak(&mut self, node: usize, local: &mut Local) {
        let (k, zero, row) = (n_groups::<CAP>(self.k), self.zero, self.rows.of(node));
        let (one, mut value) = (zero.constant(1.0), zero);
        let mean = by_group!(k, zero, |g| zero.splat(local.mean[g]));
        let covariance = &local.covariance[..triangle(k)];
        self.observe_row(node);
        for (index, at) in row.clone().step_by(V::WIDTH).enumerate() {
            let (dyad, n) = (self.dyads[index], V::WIDTH.min(row.end - at));
            let weight = self.first(n, zero.load(&self.list.weak[at..]));
            if weight.largest() == 0.0 {
                continue;
            }
            let scale = self.cells.fill::<true>(self.side, &dyad, self.rows.is_binary);
            self.read_partners(node, (at, n), k + triangle(k));
            for (to, column) in self.columns.iter_mut().zip(&self.rows.columns).skip(COVARIATES) {
                *to = zero.load(&column[at..]);
            }
            let (deficit, other) = (&self.cells.level[..k * k], self.squares(k));
            let others = &self.partners[k..][..triangle(k)];
            let v = times!(k, &other, |g, h| deficit[g * k + h]);
            let u = times!(k, &mean, |h, g| deficit[g * k + h]);
            let lost = dot(k, &mean, &v).at_most(zero.constant(1.0 - LEAST_WEAK * LEAST_WEAK));
            let inverse = one / (one - lost);
            let own_pull = times!(k, &v, |g, h| zero.splat(covariance[lower(g, h)]));
            let other_pull = times!(k, &u, |g, h| others[lower(g, h)]);
            let own_variance = dot(k, &v, &own_pull) * inverse * inverse;
            let other_variance = dot(k, &u, &other_pull) * inverse * inverse;
            let by = weight * inverse;
            // The two messages, the partner's less its mean.
            let sent = by_group!(k, zero, |g| own_pull[g]
                .mul_add(inverse, mean[g].mul_add(own_variance, mean[g]))
                * by);
            let reaction = by_group!(k, zero, |h| other_pull[h]
                .mul_add(inverse, other[h] * other_variance)
                * by);
            let felt = times!(k, &reaction, |g, h| deficit[g * k + h]);
            let quadratic = &mut self.quadratic[..triangle(k)];
            for g in 0..k {
                self.linear[g] =
                    self.linear[g] - v[g].mul_add(by.mul_add(own_variance, by), felt[g]);
                let scaled = v[g] * (by * inverse);
                for h in 0..k {
                    if h <= g {
                        quadratic[lower(g, h)] = scaled.mul_add(v[h], quadratic[lower(g, h)]);
                    }
                }
            }
            value = weight.mul_add(scale + (-lost).ln_1p(), value);
            self.credit(
                k,
                #[inline(always)]
                |g, h| sent[g].mul_add(other[h], mean[g] * reaction[h]),
            );
            self.inform(
                &dyad,
                #[inline(always)]
                |g, h, deficit| by * mean[g] * other[h] * (one - deficit),
            );
        }
        local.value += 0.5 * value.sum();
        for (to, sum) in local.quadratic.iter_mut().zip(&mut self.quadratic) {
            *to -= 0.5 * std::mem::replace(sum, zero).sum() as f32;
        }
    }
}
