//! Listed dyads, each of which gives its node the factor π·Lm, with m the partner's message.

use super::cells::LEAST_RATIO;
use super::local::Local;
use super::reader::{lanes, pick, Reader};
use crate::model::tie::Linear;
use crate::network::tiles::WEIGHT;
use crate::numeric::vector::groups::{by_group, dot, times};
use crate::numeric::vector::{n_groups, Lanes};

impl<V: Lanes<f32>, const CAP: usize> Reader<'_, V, CAP> {
    /// Each end takes half of −log Z_e, the dyad's term in the Bethe approximation.
    #[inline(always)]
    pub fn add_listed(&mut self, node: usize, local: &mut Local) {
        let (k, zero, rows, list, before) =
            (n_groups::<CAP>(self.k), self.zero, self.rows, self.list, self.before);
        let (listed, one, mut value) = (list.of(node), zero.constant(1.0), zero);
        let mean = by_group!(k, zero, |g| zero.splat(local.mean[g]));
        for at in listed.clone().step_by(V::WIDTH) {
            let n = V::WIDTH.min(listed.end - at);
            let entries = lanes::<V, _>(n, |lane| list.entries[at + lane] as usize);
            let is_whole = entries[n - 1] - entries[0] == n - 1;
            for (to, column) in self.columns.iter_mut().zip(&rows.columns) {
                *to = pick(zero, column, &entries, is_whole);
            }
            let partners = lanes::<V, _>(n, |lane| rows.partners[entries[lane]] as usize);
            let activity = self.activity(
                node,
                #[inline(always)]
                |values| pick(zero, values, &partners, false),
            );
            let dyad =
                self.side.ties.coefficients.observe_by(activity, |column| self.columns[column]);
            let weight = self.first(n, self.columns[WEIGHT]);
            let first_slot = list.slots[node] + (at - listed.start) * k;
            before.gather(
                &lanes::<V, _>(n, |lane| first_slot + lane * k),
                &mut self.partners[..k],
                &mut self.buffer,
            );
            let sent = self.squares(k);
            before.gather(
                &lanes::<V, _>(n, |lane| list.twin_slots[at + lane]),
                &mut self.partners[..k],
                &mut self.buffer,
            );
            let received = self.squares(k);

            let scale = self.cells.fill::<false>(self.side, &dyad, rows.is_binary);
            let level = &self.cells.level[..k * k];
            let mut v = times!(k, &received, |g, h| level[g * k + h]);
            let mut floor = zero.constant(1e-20);
            for g in 0..k {
                floor = floor.at_least(v[g] * zero.constant(LEAST_RATIO));
            }
            for g in 0..k {
                v[g] = v[g].at_least(floor);
            }
            let (at_mean, normalizer) = (dot(k, &mean, &v), dot(k, &sent, &v));
            let (inverse, by) = (one / at_mean, weight / normalizer);
            for g in 0..k {
                zero.if_below(weight, v[g] * inverse, one)
                    .store(&mut local.factors[g][local.n_factors..]);
            }
            zero.if_below(weight, weight, one).store(&mut local.powers[local.n_factors..]);
            local.n_factors += n;
            value = weight.mul_add(scale + (at_mean / normalizer * at_mean).ln(), value);
            let weighted = by_group!(k, zero, |g| sent[g] * by);
            self.credit(
                k,
                #[inline(always)]
                |g, h| weighted[g] * received[h],
            );
            if rows.displaced.is_empty() {
                self.inform(
                    &dyad,
                    #[inline(always)]
                    |g, h, level| weighted[g] * received[h] * level,
                );
                continue;
            }
            before.gather(
                &lanes::<V, _>(n, |lane| before.listing.blocks[partners[lane]]),
                &mut self.partners[..k],
                &mut self.buffer,
            );
            value = value
                + self.take_back(
                    &mean,
                    dyad.shift,
                    self.first(n, pick(zero, &rows.displaced, &entries, is_whole)),
                );
        }
        local.value += 0.5 * value.sum();
    }

    /// Takes out of the aggregate the pairs that are no non-ties, at their means. Returns what that adds.
    #[inline(always)]
    fn take_back(&mut self, mean: &[V; CAP], shift: Linear<V>, weight: V) -> V {
        let (k, zero) = (n_groups::<CAP>(self.k), self.zero);
        if self.activities.is_some() {
            self.cells.absent(self.side, shift);
        }
        let (other, [theta, omega, theta_slope, omega_slope]) =
            (self.squares(k), &self.cells.non_ties);
        let (theta, omega) = (&theta[..k * k], &omega[..k * k]);
        let first = times!(k, &other, |g, h| theta[g * k + h]);
        let second = times!(k, &other, |g, h| omega[g * k + h]);
        let root = dot(k, mean, &second);
        for g in 0..k {
            self.linear[g] = weight.mul_add(root.mul_add(second[g], first[g]), self.linear[g]);
        }
        for (to, (first, second)) in
            self.cells.slopes.iter_mut().zip(theta_slope.iter().zip(omega_slope))
        {
            *to = root.mul_add(*second, *first);
        }
        let weighted = by_group!(k, zero, |g| mean[g] * weight);
        self.credit(
            k,
            #[inline(always)]
            |g, h| weighted[g] * other[h],
        );
        weight * (root * root).mul_add(zero.constant(0.5), dot(k, mean, &first))
    }

    /// Adds all of a node's dyads on this side.
    #[inline(always)]
    pub fn add(&mut self, node: usize, local: &mut Local) {
        let (zero, side) = (self.zero, self.side);
        if self.rows.of(node).is_empty() {
            return;
        }
        if !self.list.weak.is_empty() {
            self.add_weak(node, local);
        }
        self.add_listed(node, local);
        side.fold(
            |at| self.by_cell[at],
            #[inline(always)]
            |at, sum| local.scores[at] += 0.5 * sum.sum(),
        );
        for (at, sum) in side.gamma.clone().chain(side.extras.clone()).zip(&self.by_other) {
            local.scores[at] += 0.5 * sum.sum();
        }
        for (to, sum) in local.linear.iter_mut().zip(&self.linear) {
            *to += sum.sum() as f32;
        }
        for j in 0..2 {
            local.activities[side.index][j] += self.by_activity[j].sum();
        }
        self.by_cell.fill(zero);
        self.by_other.fill(zero);
        (self.linear, self.by_activity) = ([zero; CAP], [zero; 2]);
    }
}
