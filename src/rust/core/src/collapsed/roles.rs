//! The pass over the dyads: new roles, their counts, and the derivatives in B and γ.

use super::role_prior::RolePrior;
use crate::model::tie::{cell, n_cells};
use crate::model::tie::{Bernoulli, TieModel};
use crate::model::DyadTotals;
use crate::network::sums::NodeSums;
use crate::network::tiles::{Chunk, Pack, COVARIATES, LANES};
use crate::numeric::vector::{each_group, GroupKernel, Lanes, Real, Sums};
use ndarray::{s, Array1, Array2};

/// No role is less likely than e to this, against the likeliest: it keeps floats normal.
const LOWEST_LOG_ROLE: f64 = -40.0;

pub struct RoleUpdate<'a> {
    pub chunk: &'a Chunk,
    /// For each tile, φ and then ψ by group.
    pub roles: &'a mut [Pack],
    pub log_prior: &'a RolePrior,
    pub ties: &'a TieModel,
    pub with_information: bool,
}

impl GroupKernel for RoleUpdate<'_> {
    /// The new counts, as groups × nodes, and the totals.
    type Output = (Array2<f64>, DyadTotals);

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let n_cells = n_cells(k, DIRECTED);
        let p = self.chunk.width - COVARIATES;
        let mut counts = NodeSums::new(zero, k, self.log_prior.n_nodes());
        let mut sums = Sums::new(zero, 1 + n_cells + p);
        let mut second =
            Sums::new(zero, if self.with_information { n_cells * (1 + p) + p * p } else { 0 });
        let (mut cells, mut shares) = ([[[zero; 2]; CAP]; CAP], [[zero; CAP]; CAP]);
        let cells = &mut cells.as_flattened_mut()[..n_cells];
        let shares = &mut shares.as_flattened_mut()[..n_cells];

        for ((tile, columns), roles) in self.chunk.iter().zip(self.roles.chunks_exact_mut(2 * k)) {
            counts.enter(tile);
            for lane in (0..LANES).step_by(V::WIDTH) {
                let dyad = self.ties.coefficients.observe(zero, columns, lane);
                Bernoulli.log_likelihoods(&self.ties.coefficients, &dyad, cells);
                let mut old = [[zero; CAP]; 2];
                for g in 0..k {
                    old[0][g] = zero.load(&roles[g].0[lane..]);
                    old[1][g] = zero.load(&roles[k + g].0[lane..]);
                }
                let log_prior = self.log_prior.at(k, (tile, lane), dyad.weight, &old);
                let ([mut phi, psi], objective) =
                    new_roles::<V, CAP, DIRECTED>(k, log_prior, &old[1], cells);
                let mut weighted = [[zero; 2]; CAP];
                for g in 0..k {
                    phi[g].store(&mut roles[g].0[lane..]);
                    psi[g].store(&mut roles[k + g].0[lane..]);
                    phi[g] = phi[g] * dyad.weight;
                    weighted[g] = [phi[g], psi[g] * dyad.weight];
                }
                counts.add(tile, lane, &weighted[..k]);

                let (total, gradient) = sums.partial.split_at_mut(1);
                let (by_cell, by_covariate) = gradient.split_at_mut(n_cells);
                total[0] = objective.mul_add(dyad.weight, total[0]);
                let mut slope = zero;
                each_group::<CAP>(
                    k,
                    #[inline(always)]
                    |g| {
                        let mut by_sender = zero;
                        for h in if DIRECTED { 0 } else { g }..k {
                            let c = cell(k, DIRECTED, g, h);
                            shares[c] = phi[g] * psi[h];
                            if !DIRECTED && h != g {
                                shares[c] = phi[h].mul_add(psi[g], shares[c]);
                            }
                            by_cell[c] = shares[c].mul_add(cells[c][1], by_cell[c]);
                            by_sender = shares[c].mul_add(cells[c][1], by_sender);
                        }
                        slope = slope + by_sender;
                    },
                );
                for (sum, column) in by_covariate.iter_mut().zip(&columns[COVARIATES..]) {
                    *sum = zero.load(&column.0[lane..]).mul_add(slope, *sum);
                }
                sums.end_term();
                if self.with_information {
                    for c in 0..n_cells {
                        shares[c] = shares[c] * Bernoulli.curvature(&dyad, cells[c][1]);
                    }
                    add_information(&mut second.partial, shares, &columns[COVARIATES..], lane);
                    second.end_term();
                }
            }
        }
        let (sums, second) = (sums.finish(), second.finish());
        let information = self.with_information.then(|| unpack_information(&second, n_cells, p));
        let totals = DyadTotals {
            objective: sums[0],
            gradient: sums.slice(s![1..]).to_owned(),
            information,
        };
        (counts.finish().mapv(f64::from), totals)
    }
}

/// φ given the old ψ, and then ψ given that φ. Returns them, and the dyad's part of the objective.
#[inline(always)]
fn new_roles<V: Real, const CAP: usize, const DIRECTED: bool>(
    k: usize,
    [mut phi, mut psi]: [[V; CAP]; 2],
    old_psi: &[V; CAP],
    cells: &[[V; 2]],
) -> ([[V; CAP]; 2], V) {
    for h in 0..k {
        for g in 0..k {
            phi[g] = old_psi[h].mul_add(cells[cell(k, DIRECTED, g, h)][0], phi[g]);
        }
    }
    let mut objective = normalize(&mut phi[..k]);
    let mut fit = [objective.constant(0.0); CAP];
    for g in 0..k {
        for h in 0..k {
            fit[h] = phi[g].mul_add(cells[cell(k, DIRECTED, g, h)][0], fit[h]);
        }
    }
    for h in 0..k {
        psi[h] = psi[h] + fit[h];
    }
    objective = objective + normalize(&mut psi[..k]);
    for h in 0..k {
        objective = psi[h].mul_add(fit[h], objective);
    }
    ([phi, psi], objective)
}

/// Turns log weights into probabilities, and returns their entropy.
#[inline(always)]
fn normalize<V: Real>(weights: &mut [V]) -> V {
    let zero = weights[0].constant(0.0);
    let mut top = weights[0];
    for &weight in &weights[1..] {
        top = top.at_least(weight);
    }
    let (mut total, mut mean_log) = (zero, zero);
    for weight in weights.iter_mut() {
        let log = (*weight - top).at_least(zero.constant(LOWEST_LOG_ROLE));
        *weight = log.exp();
        total = total + *weight;
        mean_log = weight.mul_add(log, mean_log);
    }
    let inverse = zero.constant(1.0) / total;
    for weight in weights.iter_mut() {
        *weight = *weight * inverse;
    }
    total.ln() - mean_log * inverse
}

/// Sums B's diagonal; then, for each covariate, its row against B and against the covariates.
#[inline(always)]
fn add_information<V: Lanes<f32>>(
    sums: &mut [V],
    variance: &[V],
    covariates: &[Pack],
    lane: usize,
) {
    let (diagonal, rows) = sums.split_at_mut(variance.len());
    let mut total = variance[0].constant(0.0);
    for (sum, &variance) in diagonal.iter_mut().zip(variance) {
        *sum = *sum + variance;
        total = total + variance;
    }
    for (j, row) in rows.chunks_exact_mut(variance.len() + covariates.len()).enumerate() {
        let covariate = total.load(&covariates[j].0[lane..]);
        let (by_cell, by_covariate) = row.split_at_mut(variance.len());
        for (sum, &variance) in by_cell.iter_mut().zip(variance) {
            *sum = covariate.mul_add(variance, *sum);
        }
        for (sum, other) in by_covariate.iter_mut().zip(&covariates[..=j]) {
            *sum = (covariate * total).mul_add(total.load(&other.0[lane..]), *sum);
        }
    }
}

fn unpack_information(sums: &Array1<f64>, n_cells: usize, p: usize) -> Array2<f64> {
    let size = n_cells + p;
    Array2::from_shape_fn((size, size), |(a, b)| match (a.max(b), a.min(b)) {
        (row, column) if row >= n_cells => sums[n_cells + (row - n_cells) * size + column],
        (row, column) if row == column => sums[row],
        _ => 0.0,
    })
}
