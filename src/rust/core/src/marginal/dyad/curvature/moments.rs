//! The second derivatives of the two-moment approximation, written out.
//!
//! Let L be f + ℓ, with f held at the dyad's mean likelihood. The value depends only on m and s, the
//! mean and mean square of π_p′ ℓ π_q: with D = (f + m)² + s − m², it is 2 log(f + m) − ½ log D.
//! Here m is zero, and s is tr(ℓ′ P ℓ Q), where an end with mean p has P = a p p′ + b diag(p),
//! a = Λ / (1 + Λ) and b = 1 − a. Dual numbers give the same, but take a gradient for each column.

use super::interface::{Curvature, CurvedDyad};
use crate::marginal::dyad::moments::{Moments, Products};
use crate::model::tie::{cell, n_cells};
use crate::numeric::vector::Real;

/// A number for m and one for s: their derivatives in some variable, or the value's in them.
#[derive(Clone, Copy)]
struct Pair<T> {
    mean: T,
    square: T,
}

impl<T: Real> Pair<T> {
    #[inline(always)]
    fn filled(value: T) -> Self {
        Self { mean: value, square: value }
    }

    #[inline(always)]
    fn dot(self, other: Self) -> T {
        self.mean.mul_add(other.mean, self.square * other.square)
    }

    #[inline(always)]
    fn plus(self, factor: T, other: Self) -> Self {
        Self {
            mean: factor.mul_add(other.mean, self.mean),
            square: factor.mul_add(other.square, self.square),
        }
    }
}

/// The dyad as one of its ends sees it.
#[derive(Clone, Copy)]
struct Side<T, const CAP: usize> {
    mean: [T; CAP],
    a: T,
    b: T,
    /// ℓ times the other end's mean.
    sums: [T; CAP],
    /// The derivatives of m and s in each log λ.
    effects: [Pair<T>; CAP],
}

pub struct MomentsCurvature<T, const CAP: usize, const DIRECTED: bool> {
    k: usize,
    sides: [Side<T, CAP>; 2],
    /// For each free cell: ℓ, its two derivatives in the log-odds, and those of m and s in ℓ.
    level: Vec<T>,
    slope: Vec<T>,
    second: Vec<T>,
    effects: Vec<Pair<T>>,
    variance: T,
    gradient: Pair<T>,
    /// With the weight, these give the value's Hessian in m and s: 1 / f, 1 / D and 2 f / D.
    inverses: [T; 3],
    weight: T,
}

impl<T: Real, const CAP: usize, const DIRECTED: bool> MomentsCurvature<T, CAP, DIRECTED> {
    #[inline(always)]
    pub fn new(zero: T, k: usize) -> Self {
        let (cells, pair) = (vec![zero; n_cells(k, DIRECTED)], Pair::filled(zero));
        let side =
            Side { mean: [zero; CAP], a: zero, b: zero, sums: [zero; CAP], effects: [pair; CAP] };
        Self {
            k,
            sides: [side; 2],
            effects: vec![pair; cells.len()],
            level: cells.clone(),
            slope: cells.clone(),
            second: cells,
            variance: zero,
            gradient: pair,
            inverses: [zero; 3],
            weight: zero,
        }
    }

    /// The free cell where group `g` of `end` meets group `h` of the other.
    #[inline(always)]
    fn cell(&self, end: usize, g: usize, h: usize) -> usize {
        let (sender, receiver) = if end == 0 { (g, h) } else { (h, g) };
        cell(self.k, DIRECTED, sender, receiver)
    }

    /// (ℓ Q)_gh over q_h, where Q is the other end's.
    #[inline(always)]
    fn blurred(&self, end: usize, g: usize, h: usize) -> T {
        let (own, other) = (&self.sides[end], &self.sides[1 - end]);
        other.b.mul_add(self.level[self.cell(end, g, h)], other.a * own.sums[g])
    }

    /// The derivatives of m and s in that one place of ℓ.
    #[inline(always)]
    fn place_effect(&self, end: usize, g: usize, h: usize) -> Pair<T> {
        let (own, other) = (&self.sides[end], &self.sides[1 - end]);
        let chance = own.mean[g] * other.mean[h];
        let excess = own.b.mul_add(self.blurred(end, g, h), own.a * other.b * other.sums[h]);
        Pair { mean: chance, square: (chance + chance) * excess }
    }

    #[inline(always)]
    fn node_effect(&self, end: usize, j: usize) -> Pair<T> {
        let (own, other) = (&self.sides[end], &self.sides[1 - end]);
        let mut square = -own.a.mul_add(self.variance, self.variance);
        for h in 0..self.k {
            let met =
                own.b.mul_add(self.level[self.cell(end, j, h)], (own.a + own.a) * other.sums[h]);
            square = (other.mean[h] * self.blurred(end, j, h)).mul_add(met, square);
        }
        Pair { mean: own.mean[j] * own.sums[j], square: own.mean[j] * square }
    }

    /// How the value's gradient in m and s responds to a change in them.
    #[inline(always)]
    fn response(&self, effect: Pair<T>) -> Pair<T> {
        let ([inverse_f, inverse_d, d_by_mean], weight) = (self.inverses, self.weight);
        let by_log_f = weight * weight.constant(-2.0) * (effect.mean * inverse_f);
        let by_log_d = weight
            * weight.constant(0.5)
            * effect.mean.mul_add(d_by_mean, effect.square * inverse_d);
        Pair {
            mean: by_log_f.mul_add(inverse_f, by_log_d * d_by_mean),
            square: by_log_d * inverse_d,
        }
    }

    /// The gradient, with its part in s scaled as that end's total scales P.
    #[inline(always)]
    fn dilution(&self, end: usize) -> Pair<T> {
        let Pair { mean, square } = self.gradient;
        Pair { mean, square: self.sides[end].a.mul_add(square, square) }
    }

    #[inline(always)]
    fn against_cells(&self, response: Pair<T>, by_cell: &mut [T]) {
        for (second, &effect) in by_cell.iter_mut().zip(&self.effects) {
            *second = response.dot(effect);
        }
    }

    #[inline(always)]
    fn to_log_odds(&self, by_cell: &mut [T]) {
        for (second, &slope) in by_cell.iter_mut().zip(&self.slope) {
            *second = *second * slope;
        }
    }
}

impl<T: Real, const CAP: usize, const DIRECTED: bool> Curvature<T, CAP>
    for MomentsCurvature<T, CAP, DIRECTED>
{
    #[inline(always)]
    fn set(&mut self, &CurvedDyad { ends, base, cells, weight }: &CurvedDyad<T, CAP>) {
        let (k, one) = (self.k, weight.constant(1.0));
        for (c, [level, slope]) in cells.iter().enumerate() {
            (self.level[c], self.slope[c], self.second[c]) =
                (level.value, slope.value, slope.slope);
        }
        let mut products = Products::filled(one);
        products.set::<DIRECTED>(k, ends, &self.level);
        let Moments { mean, a, b, variance, inverse, relative, .. } =
            Moments::new(k, ends, &products, base);
        for level in &mut self.level {
            *level = *level - mean;
        }
        for (end, side) in self.sides.iter_mut().enumerate() {
            (side.mean, side.a, side.b) = (ends[end].mean, a[end], b[end]);
            for g in 0..k {
                side.sums[g] = products.sums[end][g] - mean;
            }
        }
        let f_over_d = inverse / (one + relative);
        self.inverses = [inverse, f_over_d * inverse, f_over_d + f_over_d];
        self.gradient = Pair {
            mean: weight * (inverse + inverse - f_over_d),
            square: weight * weight.constant(-0.5) * self.inverses[1],
        };
        (self.variance, self.weight) = (variance, weight);
        self.effects.fill(Pair::filled(weight.constant(0.0)));
        for g in 0..k {
            self.sides[0].effects[g] = self.node_effect(0, g);
            self.sides[1].effects[g] = self.node_effect(1, g);
            for h in 0..k {
                let c = self.cell(0, g, h);
                self.effects[c] = self.effects[c].plus(one, self.place_effect(0, g, h));
            }
        }
    }

    #[inline(always)]
    fn node_column(&mut self, end: usize, j: usize, by_cell: &mut [T]) -> [[T; CAP]; 2] {
        let (k, gradient, variance) = (self.k, self.gradient, self.variance);
        let (own, other) = (&self.sides[end], &self.sides[1 - end]);
        let (share, effect) = (own.mean[j], own.effects[j]);
        let response = self.response(effect).plus(-share, self.dilution(end));
        let by_square = gradient.square * share;
        let by_product = by_square * (own.a + own.a);
        // Row j of ℓ Q.
        let mut row = [share; CAP];
        for h in 0..k {
            row[h] = other.mean[h] * self.blurred(end, j, h);
        }

        self.against_cells(response, by_cell);
        for h in 0..k {
            let moved = by_product * row[h];
            for g in 0..k {
                let c = self.cell(end, g, h);
                by_cell[c] = own.mean[g].mul_add(moved, by_cell[c]);
            }
            let c = self.cell(end, j, h);
            by_cell[c] = by_cell[c] + gradient.dot(self.place_effect(end, j, h));
        }
        self.to_log_odds(by_cell);

        let mut seconds = [[share; CAP]; 2];
        let diluted = self.dilution(end).dot(effect);
        for g in 0..k {
            let mut product = -variance;
            for h in 0..k {
                product = row[h].mul_add(self.level[self.cell(end, g, h)], product);
            }
            let scaled = by_product.mul_add(product, -diluted);
            seconds[0][g] = own.mean[g].mul_add(scaled, response.dot(own.effects[g]));
        }
        seconds[0][j] = seconds[0][j] + gradient.dot(effect);

        let undiluted = share.mul_add(own.a.mul_add(variance, variance), effect.square);
        let diluted = self.dilution(1 - end).dot(Pair { square: undiluted, ..effect });
        let (own_sum, twice) = (own.sums[j] + own.sums[j], own.a + own.a);
        for h in 0..k {
            let level = self.level[self.cell(end, j, h)];
            let through_own = other.b.mul_add(level, other.a * own_sum) * own.b;
            let square =
                level.mul_add(through_own, twice * other.sums[h] * self.blurred(end, j, h));
            let scaled = share.mul_add(gradient.dot(Pair { mean: level, square }), -diluted);
            seconds[1][h] = other.mean[h].mul_add(scaled, response.dot(other.effects[h]));
        }
        seconds
    }

    #[inline(always)]
    fn cell_column(&mut self, g: usize, h: usize, by_cell: &mut [T]) {
        let (c, [p, q]) = (self.cell(0, g, h), &self.sides);
        let (slope, effect) = (self.slope[c], self.effects[c]);
        // The second derivative of s between two places of ℓ is 2 P_gg′ Q_hh′.
        let by_square = self.gradient.square * (slope + slope);
        let mut response =
            self.response(Pair { mean: effect.mean * slope, square: effect.square * slope });
        response.mean = (by_square * p.a * q.a).mul_add(effect.mean, response.mean);
        self.against_cells(response, by_cell);
        let n_places = 1 + usize::from(!DIRECTED && g != h);
        for &(g, h) in &[(g, h), (h, g)][..n_places] {
            let moved = by_square * p.mean[g] * q.mean[h];
            let (along_row, along_column) = (moved * p.b * q.a, moved * p.a * q.b);
            for j in 0..self.k {
                let (beside, above) = (self.cell(0, g, j), self.cell(0, j, h));
                by_cell[beside] = along_row.mul_add(q.mean[j], by_cell[beside]);
                by_cell[above] = along_column.mul_add(p.mean[j], by_cell[above]);
            }
            by_cell[c] = (moved * p.b).mul_add(q.b, by_cell[c]);
        }
        self.to_log_odds(by_cell);
        by_cell[c] = self.gradient.dot(effect).mul_add(self.second[c], by_cell[c]);
    }
}
