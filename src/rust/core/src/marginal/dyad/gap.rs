//! What a dyad loses to the uncertainty of one end: E log(π·r), where E π·r = 1. With t = s / Λ, it is
//!
//!   ∫ [(1 + t)^(−Λ) − Π_k (1 + t r_k)^(−λ_k)] ds / s.
//!
//! In s, the nodes of the trapezoid rule stay where the integrand is, whatever Λ.

use super::terms::End;
use crate::numeric::vector::Real;

/// The rule in log s: its first node, spacing and number of nodes.
const FIRST_NODE: f64 = -7.5;
const SPACING: f64 = 1.25;
const N_NODES: usize = 17;
/// Below the first node, and while s and every t r are below this, the integrand grows as s².
const QUADRATIC: f64 = 0.1;
/// Once the log of the integrand is below this, the remaining nodes add nothing.
const NEGLIGIBLE: f64 = -15.0;

/// The Euler–Maclaurin correction of [`Logarithm`], in powers of σ (1 − σ). The first two are exact for
/// this spacing, and the others are fitted: it errs by 3 × 10⁻⁶ at most.
const CORRECTION: [f64; 4] =
    [-0.126_938_898_116, -0.017_095_933_940, -0.007_669_531, -0.022_930_587];

/// ln(1 + y) from node to node. Its slope in ln y is σ = y / (1 + y), which the gradient needs anyway,
/// so the trapezoid rule gives it for a third of the work of a logarithm.
#[derive(Clone, Copy)]
struct Logarithm<T> {
    /// The part of the next value that the earlier nodes give.
    so_far: T,
}

impl<T: Real> Logarithm<T> {
    #[inline(always)]
    fn starting_at(y: T) -> Self {
        let mut from_zero = Self { so_far: y.constant(0.0) };
        Self { so_far: y.ln_1p() - from_zero.next(y)[0] }
    }

    /// ln(1 + y), σ and 1 − σ.
    #[inline(always)]
    fn next(&mut self, y: T) -> [T; 3] {
        let inverse = y.constant(1.0) / (y + y.constant(1.0));
        let slope = y * inverse;
        if T::IS_REFERENCE {
            return [y.ln_1p(), slope, inverse];
        }
        let (spread, mut series) = (slope * inverse, y.constant(CORRECTION[3]));
        for n in [2, 1, 0] {
            series = series.mul_add(spread, y.constant(CORRECTION[n]));
        }
        let log = series.mul_add(spread, slope.mul_add(y.constant(SPACING / 2.0), self.so_far));
        self.so_far = slope.mul_add(y.constant(SPACING), self.so_far);
        [log, slope, inverse]
    }
}

/// The integrand's parts at one node.
#[derive(Clone, Copy)]
pub struct Node<T, const CAP: usize> {
    pub s: T,
    /// ln(1 + t r_g), and 1 / (1 + t r_g).
    pub logs: [T; CAP],
    pub inverses: [T; CAP],
    /// Minus the logs of the two terms, and their derivatives in log Λ.
    flat: [T; 2],
    varied: [T; 2],
    /// The second term, times the node's weight.
    pub weight: T,
}

/// The gap, and its derivatives.
#[derive(Clone, Copy)]
pub struct Gap<T, const CAP: usize> {
    pub value: T,
    pub by_end: End<T, CAP>,
    pub by_ratio: [T; CAP],
}

/// Room for the nodes, of which the first `n_used` hold the latest gap.
pub struct Rule<T, const CAP: usize> {
    nodes: Box<[Node<T, CAP>]>,
    n_used: usize,
    /// s at each node.
    places: [f64; N_NODES],
}

impl<T: Real, const CAP: usize> Rule<T, CAP> {
    #[inline(always)]
    pub fn new(zero: T) -> Self {
        let (row, pair) = ([zero; CAP], [zero; 2]);
        let node =
            Node { s: zero, logs: row, inverses: row, flat: pair, varied: pair, weight: zero };
        let places = std::array::from_fn(|j| FIRST_NODE.exp() * SPACING.exp().powi(j as i32));
        Self { nodes: vec![node; N_NODES].into(), n_used: 0, places }
    }

    #[inline(always)]
    pub fn nodes(&self) -> &[Node<T, CAP>] {
        &self.nodes[..self.n_used]
    }

    /// Fills in the nodes that matter, but for their weights. Returns whether they reach the last.
    #[inline(always)]
    fn lay_out(&mut self, k: usize, end: &End<T, CAP>, ratio: &[T; CAP]) -> bool {
        let (one, total) = (end.total.constant(1.0), end.total);
        let (inverse_total, mut top_ratio, mut first) = (one / total, one, 0);
        for g in 0..k {
            top_ratio = top_ratio.at_least(ratio[g]);
        }
        // The ratios' mean is below one only where f is at its floor. The integrand then grows as s.
        let lacking = (one - end.average(k, ratio)) * one.constant(1e4);
        let reach = top_ratio.mul_add(inverse_total, one + lacking);
        while first < N_NODES / 2 && reach.allows_short_cut(QUADRATIC / self.places[first + 1]) {
            first += 1;
        }
        let t = one.constant(self.places[first]) * inverse_total;
        let mut of_flat = Logarithm::starting_at(t);
        let mut of_groups = [of_flat; CAP];
        for g in 0..k {
            of_groups[g] = Logarithm::starting_at(t * ratio[g]);
        }
        self.n_used = 0;
        for (node, &s) in self.nodes.iter_mut().zip(&self.places[first..]) {
            node.s = one.constant(s);
            let (t, mut sums) = (node.s * inverse_total, [one.constant(0.0); 2]);
            for g in 0..k {
                let [log, slope, inverse] = of_groups[g].next(t * ratio[g]);
                (node.logs[g], node.inverses[g]) = (log, inverse);
                sums = [end.mean[g].mul_add(log, sums[0]), end.mean[g].mul_add(slope, sums[1])];
            }
            let ([log, slope, _], varied, stretch) =
                (of_flat.next(t), total * sums[0], total * sums[1]);
            node.flat = [total * log, total * (log - slope)];
            node.varied = [varied, varied - stretch];
            self.n_used += 1;
            // `varied` is convex in log s, with slope `stretch`, which bounds its next value.
            if (-stretch.mul_add(one.constant(SPACING), varied)).allows_short_cut(NEGLIGIBLE) {
                break;
            }
        }
        first + self.n_used == N_NODES
    }

    #[inline(always)]
    pub fn gap(&mut self, k: usize, end: &End<T, CAP>, ratio: &[T; CAP]) -> Gap<T, CAP> {
        let has_tail = self.lay_out(k, end, ratio);
        let (zero, n_used) = (end.total.constant(0.0), self.n_used);
        let mut gap = Gap { value: zero, by_end: End::filled(zero), by_ratio: [zero; CAP] };
        for (j, node) in self.nodes[..n_used].iter_mut().enumerate() {
            let ([flat, by_flat], [varied, by_varied]) = (node.flat, node.varied);
            let decay = (-varied).exp();
            let integrand = decay * (varied - flat).exp_m1();
            // The first node and the last stand for all beyond them, which are geometric series.
            let share = if j == 0 { 1.0 - (-2.0 * SPACING).exp() } else { 1.0 };
            let (mut weight, mut by_total) = (zero.constant(SPACING / share), -by_flat);
            if has_tail && j + 1 == n_used {
                let rate = weight * end.total;
                let fall = -(-rate).exp_m1();
                (weight, by_total) = (weight / fall, by_total - rate * (-rate).exp() / fall);
            }
            gap.value = weight.mul_add(integrand, gap.value);
            by_total = integrand.mul_add(by_total, decay * (by_varied - by_flat));
            gap.by_end.total = weight.mul_add(by_total, gap.by_end.total);
            node.weight = weight * decay;
        }
        let [mut by_mean, mut by_ratio] = [[zero; CAP]; 2];
        for node in self.nodes() {
            for g in 0..k {
                by_mean[g] = node.weight.mul_add(node.logs[g], by_mean[g]);
            }
        }
        for node in self.nodes() {
            let weight = node.weight * node.s;
            for g in 0..k {
                by_ratio[g] = weight.mul_add(node.inverses[g], by_ratio[g]);
            }
        }
        for g in 0..k {
            (gap.by_end.mean[g], gap.by_ratio[g]) =
                (by_mean[g] * end.total, by_ratio[g] * end.mean[g]);
        }
        gap
    }
}
