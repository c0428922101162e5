//! One node's new membership, from what its dyads say of each of its roles: their r.

use crate::network::tiles::{Kind, LANES};
use crate::numeric::random::{invert, log_gamma_variate, poisson, Random};
use rand::Rng;
use rand_distr::Binomial;

pub struct Node {
    /// α plus the counts of the dyads that have no roles.
    pub prior: Vec<f64>,
    pub shares: Vec<f64>,
    pub log_shares: Vec<f64>,
    /// The likelihood has the factor exp(−π·`tilt`).
    tilt: Vec<f64>,
    /// r for each informative dyad in turn, and its role.
    by_role: Vec<f64>,
    roles: Vec<usize>,
    /// How often each role is taken. It is kept apart from α, whose digits a subtraction would lose.
    taken: Vec<f64>,
    weights: Vec<f64>,
}

impl Node {
    pub fn new(k: usize) -> Self {
        let [prior, shares, log_shares, tilt, taken, weights] = [(); 6].map(|()| vec![0.0; k]);
        let (by_role, roles) = (Vec::new(), Vec::new());
        Self { prior, shares, log_shares, tilt, by_role, roles, taken, weights }
    }

    /// The dyads at those `slots` that are not `unused`, with the `weights` at every slot.
    #[inline(never)]
    pub fn add(
        &mut self,
        r: &[[f32; LANES]],
        kind: Kind,
        (slots, unused, weights): (&[u32], u32, &[f32]),
        random: &mut Random,
    ) {
        for lane in (0..slots.len()).filter(|&lane| slots[lane] != unused) {
            let r = r.iter().map(|own| f64::from(own[lane]));
            let weight = if kind.is_weighted { weights[slots[lane] as usize].into() } else { 1.0 };
            let has_role = kind.is_informative && weight > 0.0;
            if has_role {
                self.by_role.extend(r.clone());
            }
            if weight != f64::from(has_role) {
                self.add_power(r, weight - f64::from(has_role), random);
            }
        }
    }

    /// The factor (π·r)^`power` is that of n whole dyads over (π·r)^s, with s from 0 to 1. And that
    /// divisor is a mixture of exp(−λ π·r), over a Gamma(s) variate.
    fn add_power(&mut self, r: impl Iterator<Item = f64> + Clone, power: f64, random: &mut Random) {
        let least = r.clone().fold(f64::INFINITY, f64::min);
        let mixed: f64 = r.clone().zip(&self.shares).map(|(r, share)| r * share).sum();
        let (mut left, mut chance) = (power.ceil() as u64, mixed);
        let excess = power.ceil() - power;
        let lambda =
            if excess > 0.0 { log_gamma_variate(excess, random).exp() / mixed } else { 0.0 };
        for (g, r) in r.enumerate() {
            let spoken = self.shares[g] * (r - least);
            let count =
                Binomial::new(left, (spoken / chance).min(1.0)).map_or(0, |own| random.sample(own));
            (left, chance) = (left - count, chance - spoken);
            self.prior[g] += count as f64;
            self.tilt[g] += lambda * r;
        }
    }

    /// The informative dyads' roles, and then new shares.
    #[inline(never)]
    pub fn draw(&mut self, random: &mut Random) {
        let Self { prior, shares, log_shares, tilt, by_role, roles, taken, weights } = self;
        let (k, most) = (prior.len(), tilt.iter().copied().fold(0.0, f64::max));
        if most > 0.0 {
            // The series of exp(π·(most − tilt)) has a Poisson count of each role.
            (0..k).for_each(|g| prior[g] += poisson(shares[g] * (most - tilt[g]), random));
            tilt.fill(0.0);
        }
        taken.fill(0.0);
        for r in by_role.chunks_exact(k) {
            (0..k).for_each(|g| weights[g] = shares[g] * r[g]);
            let role = invert(weights, random.random());
            roles.push(role);
            taken[role] += 1.0;
        }
        // With π summed out, a role can go to a group whose share is all but zero.
        for (role, r) in roles.drain(..).zip(by_role.chunks_exact(k)) {
            taken[role] -= 1.0;
            (0..k).for_each(|g| weights[g] = (prior[g] + taken[g]) * r[g]);
            taken[invert(weights, random.random())] += 1.0;
        }
        by_role.clear();
        (0..k).for_each(|g| log_shares[g] = log_gamma_variate(prior[g] + taken[g], random));
        let top = log_shares.iter().copied().fold(f64::MIN, f64::max);
        (0..k).for_each(|g| shares[g] = (log_shares[g] - top).max(-100.0).exp());
        let total: f64 = shares.iter().sum();
        let log_total = top + total.ln();
        (0..k).for_each(|g| {
            (shares[g], log_shares[g]) = (shares[g] / total, log_shares[g] - log_total)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use rand::SeedableRng;

    #[test]
    fn weighted_dyads_leave_the_posterior_that_quadrature_gives() {
        let (alpha, slots) = ([1.5, 2.0], [0, 1, 2]);
        let r = [[0.9, 0.05, 0.5, 0., 0., 0., 0., 0.], [0.2, 0.6, 0.7, 0., 0., 0., 0., 0.]];
        for (is_informative, weights) in [(true, [0.3, 2.6, 1.0]), (false, [4.5, 0.4, 12.0])] {
            let density = |share: f64| {
                let dyads = (0..3).map(|i| {
                    let mixed = share * f64::from(r[0][i]) + (1.0 - share) * f64::from(r[1][i]);
                    mixed.powf(weights[i].into())
                });
                dyads.product::<f64>()
                    * share.powf(alpha[0] - 1.0)
                    * (1.0 - share).powf(alpha[1] - 1.0)
            };
            let grid = (0..1000).map(|i| (f64::from(i) + 0.5) / 1000.0);
            let moment = |power| grid.clone().map(|at| at.powi(power) * density(at)).sum::<f64>();
            let kind = Kind { is_informative, is_weighted: true, ..Kind::default() };
            let (mut node, random, mut found) =
                (Node::new(2), &mut Random::seed_from_u64(1), [0.0; 2]);
            node.shares.fill(0.5);
            for _ in 0..100_000 {
                node.prior.copy_from_slice(&alpha);
                node.add(&r, kind, (&slots, 3, &weights), random);
                node.draw(random);
                found = [found[0] + node.shares[0] / 1e5, found[1] + node.shares[0].powi(2) / 1e5];
            }
            assert_close(&found, &[1, 2].map(|power| moment(power) / moment(0)), 4e-3, weights);
        }
    }
}
