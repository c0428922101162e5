//! What a node's dyads say of its membership, and of the parameters, a vector of dyads at a time.
//!
//! A listed dyad gives the factor π·Lm, with m its partner's message. A weak one is expanded to second
//! order about the two ends' means, so that all of them add up to one linear and one quadratic term.

use super::cells::{Cells, Side, LEAST_RATIO};
use super::listing::{List, Listing};
use super::local::{lower, triangle, Inputs, Local};
use crate::model::tie::{Linear, Observed};
use crate::network::tiles::{COVARIATES, WEIGHT};
use crate::network::{Rows, SPARE};
use crate::numeric::vector::{n_groups, Lanes};

/// A dyad is listed if a role raises its likelihood by this many times. A node that is now sure of its
/// membership might else never find that role.
const SURPRISE: f64 = 3.0;
/// Below this, a likelihood that is found from its deficit has lost too many digits.
const LEAST_WEAK: f64 = 0.01;

/// The messages that a sweep reads.
pub struct Before<'a> {
    pub values: &'a [f32],
    pub listing: &'a Listing,
    /// The beliefs again, with a row for each of a belief's values, for runs of partners.
    columns: Vec<f32>,
}

impl<'a> Before<'a> {
    pub fn new(k: usize, values: &'a [f32], listing: &'a Listing, has_runs: bool) -> Self {
        let blocks = &listing.blocks[..listing.blocks.len() - 1];
        let column =
            |j: usize| blocks.iter().map(move |block| values[block + j]).chain([0.0; SPARE]);
        let columns = (0..(k + triangle(k)) * usize::from(has_runs)).flat_map(column).collect();
        Self { values, listing, columns }
    }

    /// So many values from each of some `places`. The lanes that are left over repeat the last.
    #[inline(always)]
    fn gather<V: Lanes<f32>>(
        &self,
        places: &[usize; SPARE],
        to: &mut [V],
        buffer: &mut [[f32; SPARE]],
    ) {
        for lane in 0..V::WIDTH {
            for (row, &value) in buffer.iter_mut().zip(&self.values[places[lane]..][..to.len()]) {
                row[lane] = value;
            }
        }
        for (to, row) in to.iter_mut().zip(buffer) {
            *to = to.load(row);
        }
    }
}

/// A value for each lane, of which the first `n` are in use.
#[inline(always)]
fn lanes<V: Lanes<f32>, T: Copy + Default>(n: usize, value: impl Fn(usize) -> T) -> [T; SPARE] {
    let mut values = [T::default(); SPARE];
    for lane in 0..V::WIDTH {
        values[lane] = value(lane.min(n - 1));
    }
    values
}

/// The `values` at some `places`, which may be known to be consecutive.
#[inline(always)]
fn pick<V: Lanes<f32>>(zero: V, values: &[f32], places: &[usize; SPARE], is_run: bool) -> V {
    match is_run {
        true => zero.load(&values[places[0]..]),
        false => zero.load(&lanes::<V, _>(V::WIDTH, |lane| values[places[lane]])),
    }
}

#[inline(always)]
fn dot<V: Lanes<f32>, const CAP: usize>(k: usize, first: &[V; CAP], second: &[V; CAP]) -> V {
    let mut sum = first[0] * second[0];
    for g in 1..k {
        sum = first[g].mul_add(second[g], sum);
    }
    sum
}

/// A vector for each of `k` groups. Unlike a closure, this is sure to be compiled for the kernel's instructions.
macro_rules! by_group {
    ($k:expr, $zero:expr, |$g:ident| $value:expr) => {{
        let mut values = [$zero; CAP];
        for $g in 0..$k {
            values[$g] = $value;
        }
        values
    }};
}

/// A matrix times a `vector`.
macro_rules! times {
    ($k:expr, $vector:expr, |$row:ident, $column:ident| $entry:expr) => {{
        let (vector, mut product) = ($vector, [$vector[0].constant(0.0); CAP]);
        for $column in 0..$k {
            for $row in 0..$k {
                product[$row] = $entry.mul_add(vector[$column], product[$row]);
            }
        }
        product
    }};
}

/// Reads the rows of one side.
pub struct Reader<'a, V, const CAP: usize> {
    zero: V,
    k: usize,
    side: &'a Side,
    rows: &'a Rows,
    list: &'a List,
    before: &'a Before<'a>,
    /// Its own, and the other end's.
    activities: Option<[&'a [f32]; 2]>,
    measures: bool,
    cells: Cells<V>,
    dyads: Vec<Observed<V>>,
    /// The present dyads' columns, and their partners' beliefs.
    columns: Vec<V>,
    partners: Vec<V>,
    buffer: Vec<[f32; SPARE]>,
    /// Sums over one node's dyads: the gradient in each place of the matrix, in γ and in the extras.
    by_cell: Vec<V>,
    by_other: Vec<V>,
    by_activity: [V; 2],
    linear: [V; CAP],
    quadratic: Vec<V>,
}

impl<'a, V: Lanes<f32>, const CAP: usize> Reader<'a, V, CAP> {
    #[inline(always)]
    pub fn new(
        zero: V,
        inputs: &'a Inputs,
        side: &'a Side,
        before: &'a Before,
        measures: bool,
    ) -> Self {
        let (k, rows) = (inputs.alpha.nrows(), side.rows(inputs.model, inputs.period));
        let mut cells = Cells::new(zero, k, side);
        if !rows.displaced.is_empty() {
            cells.absent(side, Linear::new(zero));
        }
        let own = inputs.activities.get(side.index);
        Self {
            zero,
            k,
            side,
            rows,
            list: &before.listing.lists[side.index],
            before,
            activities: own.map(|own| [&own[..], &inputs.activities[side.opposite]]),
            measures: measures && own.is_some(),
            cells,
            dyads: Vec::new(),
            columns: vec![zero; rows.columns.len()],
            partners: vec![zero; k + triangle(k)],
            buffer: vec![[0.0; SPARE]; k + triangle(k)],
            by_cell: vec![zero; k * k],
            by_other: vec![zero; side.gamma.len() + side.extras.len()],
            by_activity: [zero; 2],
            linear: [zero; CAP],
            quadratic: vec![zero; triangle(k)],
        }
    }

    /// `value` in the first `n` lanes, and zero in the rest.
    #[inline(always)]
    fn first(&self, n: usize, value: V) -> V {
        self.zero.lane_numbers().if_below(self.zero.splat(n as f32), value, self.zero)
    }

    /// That of both ends together. `other` reads a value of the partners.
    #[inline(always)]
    fn activity(&self, node: usize, other: impl Fn(&[f32]) -> V) -> V {
        match self.activities {
            Some([own, others]) => self.zero.splat(own[node]) + other(others),
            None => self.zero,
        }
    }

    /// Reads all of a node's dyads first, so that no vector waits for its exponential.
    #[inline(always)]
    fn observe_row(&mut self, node: usize) {
        let (zero, rows, row) = (self.zero, self.rows, self.rows.of(node));
        self.dyads.clear();
        for at in row.clone().step_by(V::WIDTH) {
            let activity = self.activity(
                node,
                #[inline(always)]
                |values| match rows.is_run[node] {
                    true => zero.load(&values[rows.partners[at] as usize..]),
                    false => zero.load(&lanes::<V, _>(row.end - at, |lane| {
                        values[rows.partners[at + lane] as usize]
                    })),
                },
            );
            let dyad = self.side.ties.coefficients.observe_by(
                activity,
                #[inline(always)]
                |column| zero.load(&rows.columns[column][at..]),
            );
            self.dyads.push(dyad);
        }
    }

    /// Reads the first `width` values of the beliefs of `n` partners, from entry `at` on.
    #[inline(always)]
    fn read_partners(&mut self, node: usize, (at, n): (usize, usize), width: usize) {
        let (rows, before) = (self.rows, self.before);
        if rows.is_run[node] {
            let columns = before.columns.chunks_exact(before.listing.blocks.len() - 1 + SPARE);
            for (to, column) in self.partners[..width].iter_mut().zip(columns) {
                *to = self.zero.load(&column[rows.partners[at] as usize..]);
            }
        } else {
            let places =
                lanes::<V, _>(n, |lane| before.listing.blocks[rows.partners[at + lane] as usize]);
            before.gather(&places, &mut self.partners[..width], &mut self.buffer);
        }
    }

    /// The squares of the first `partners`.
    #[inline(always)]
    fn squares(&self, k: usize) -> [V; CAP] {
        let roots = &self.partners[..k];
        by_group!(k, self.zero, |g| roots[g] * roots[g])
    }

    /// Adds the gradient of dyads whose log-likelihood has this `slope` in each place of L.
    #[inline(always)]
    fn credit(&mut self, k: usize, slope: impl Fn(usize, usize) -> V) {
        let (by_cell, mut by_shift) = (&mut self.by_cell[..k * k], [self.zero; CAP]);
        let (slopes, n_gamma) = (&self.cells.slopes[..k * k], self.side.gamma.len());
        for g in 0..k {
            for h in 0..k {
                let own = slope(g, h) * slopes[g * k + h];
                by_cell[g * k + h] = by_cell[g * k + h] + own;
                by_shift[h] = by_shift[h] + own;
            }
        }
        let mut total = by_shift[0];
        for h in 1..k {
            total = total + by_shift[h];
        }
        self.by_activity[0] = self.by_activity[0] + total;
        for (sum, column) in self.by_other.iter_mut().zip(&self.columns[COVARIATES..]) {
            *sum = total.mul_add(*column, *sum);
        }
        for (sum, slopes) in
            self.by_other[n_gamma..].iter_mut().zip(self.cells.slopes[k * k..].chunks_exact(k * k))
        {
            for g in 0..k {
                for h in 0..k {
                    *sum = slope(g, h).mul_add(slopes[g * k + h], *sum);
                }
            }
        }
    }

    /// Adds what dyads say of the node's activity, if their pairs of roles have these `weights`.
    #[inline(always)]
    fn inform(&mut self, dyad: &Observed<V>, weights: impl Fn(usize, usize, V) -> V) {
        if self.measures {
            self.cells.inform(self.side, dyad);
            let [mut total, mut slope, mut known] = [self.zero.constant(1e-30); 3];
            for (at, &[score, information]) in self.cells.information.iter().enumerate() {
                let weight = weights(at / self.k, at % self.k, self.cells.level[at]);
                (total, slope) = (total + weight, weight.mul_add(score, slope));
                known = weight.mul_add(information - score * score, known);
            }
            // Less what the roles' uncertainty takes (Louis, 1982).
            self.by_activity[1] =
                self.by_activity[1] + (known + slope / total * slope).at_least(self.zero);
        }
    }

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
    fn add_weak(&mut self, node: usize, local: &mut Local) {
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

    /// Each end takes half of −log Z_e, the dyad's term in the Bethe approximation.
    #[inline(always)]
    fn add_listed(&mut self, node: usize, local: &mut Local) {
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
