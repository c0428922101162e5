//! The dyads' second derivatives, by running their gradient on dual numbers.

use crate::error::Result;
use crate::marginal::dyad::{Cells, End};
use crate::marginal::pass::{expectation, extend_to_gamma, gather_ends, n_terms, term};
use crate::model::layout::n_cells;
use crate::model::likelihood::{Observed, TieModel};
use crate::monitor::Monitor;
use crate::network::ends::{NodeSums, NodeTable};
use crate::network::tiles::{Chunk, Pack, COVARIATES, LANES};
use crate::vector::{Dual, GroupKernel, Lanes, Real, Sums};
use ndarray::Array2;

pub struct Hessian<'a> {
    pub chunk: &'a Chunk,
    pub nodes: &'a NodeTable,
    pub ties: &'a TieModel,
    pub monitor: &'a Monitor,
    /// Leaves out all but `between_ends`.
    pub between_ends_only: bool,
}

pub struct SecondDerivatives {
    /// For each tile: the sender's log λ_g against the receiver's log λ_h, at g K + h.
    pub between_ends: Vec<Pack>,
    /// For each group, rows for its log λ against each log λ of the same node and then against
    /// B and γ; a column for each node.
    pub by_node: Array2<f32>,
    /// B and γ against themselves.
    pub dyadic: Array2<f64>,
}

impl GroupKernel for Hessian<'_> {
    type Output = Result<SecondDerivatives>;

    #[inline(always)]
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output {
        let Self { chunk, nodes, ties, monitor, between_ends_only } = self;
        let n_cells = n_cells(k, DIRECTED);
        let size = n_cells + chunk.width - COVARIATES;
        let n_directions = if between_ends_only { k } else { 2 * k + n_cells };
        let (one, fixed_zero) = (zero.constant(1.0), Dual::fixed(zero));
        let mut between_ends = vec![Pack::default(); chunk.tiles.len() * k * k];
        let n_rows = if between_ends_only { 0 } else { k * (k + size) };
        let mut by_node = NodeSums::new(zero, n_rows, nodes.n_nodes);
        let mut dyadic = Sums::new(zero, size * size);
        let (mut level, mut slope, mut by_cell) =
            (vec![fixed_zero; n_cells], vec![fixed_zero; n_cells], vec![fixed_zero; n_cells]);
        let mut seeded = vec![[fixed_zero; 2]; n_cells];
        // The columns of this tile's Hessian for each end's directions, and the latest for B.
        let mut node_columns = vec![[zero; 2]; k * (k + size)];
        let (mut column, mut by_shift) = (vec![zero; size], vec![zero; size]);

        for ((tile, columns), between_ends) in
            chunk.iter().zip(between_ends.chunks_exact_mut(k * k))
        {
            // A chunk of a large network takes seconds here.
            monitor.check()?;
            by_node.enter(tile);
            for index in 0..n_terms(chunk) * LANES / V::WIDTH {
                let (number, lane) = (index * V::WIDTH / LANES, index * V::WIDTH % LANES);
                let (kind, dyad, base) =
                    term(chunk, ties, ties.observe(zero, columns, lane), number);
                let base = Dual::fixed(base);
                let (weight, outcome) = (Dual::fixed(dyad.weight), Dual::fixed(dyad.outcome));
                let shifted = Observed {
                    weight,
                    outcome,
                    shift: Dual::new(dyad.shift, one),
                    factor: Dual::new(dyad.factor, dyad.factor),
                };
                for c in 0..n_cells {
                    let (log_odds, odds) = (
                        Dual::fixed(zero.splat(ties.log_odds[c])),
                        Dual::fixed(zero.splat(ties.odds[c])),
                    );
                    seeded[c] = shifted.likelihood(kind.is_binary, base, log_odds, odds);
                    (level[c], slope[c]) =
                        (Dual::fixed(seeded[c][0].value), Dual::fixed(seeded[c][1].value));
                }
                let plain = gather_ends::<V, CAP>(zero, k, nodes, tile, lane);
                by_shift.fill(zero);
                for direction in 0..n_directions {
                    let (end, j) = (direction / k, direction % k);
                    let ends = [
                        along_group(k, &plain[0], j, end == 0),
                        along_group(k, &plain[1], j, end == 1),
                    ];
                    let moved_cell = direction.checked_sub(2 * k);
                    if let Some(c) = moved_cell {
                        [level[c], slope[c]] = seeded[c];
                    }
                    let cells = Cells { base, level: &level[..n_cells], slope: &slope[..n_cells] };
                    let (_, gradient) = expectation::<_, CAP, DIRECTED>(
                        kind,
                        k,
                        &ends,
                        &cells,
                        weight,
                        &mut by_cell[..n_cells],
                    );
                    for c in 0..n_cells {
                        column[c] = by_cell[c].slope;
                    }
                    extend_to_gamma(&mut column, n_cells, columns, lane);
                    if let Some(c) = moved_cell {
                        (level[c].slope, slope[c].slope) = (zero, zero);
                        for (a, &second) in column.iter().enumerate() {
                            dyadic.partial[c * size + a] = dyadic.partial[c * size + a] + second;
                            by_shift[a] = by_shift[a] + second;
                        }
                        continue;
                    }
                    let own = in_log_lambda(k, &ends[end], &gradient[end]);
                    for (slot, &second) in node_columns[j * (k + size)..]
                        .iter_mut()
                        .zip(own[..k].iter().chain(&column))
                    {
                        slot[end] = second;
                    }
                    if end == 0 {
                        let other = in_log_lambda(k, &ends[1], &gradient[1]);
                        for h in 0..k {
                            let sums = &mut between_ends[j * k + h].0[lane..];
                            (other[h] + zero.load(sums)).store(sums);
                        }
                    }
                }
                by_node.add(tile, lane, &node_columns[..n_rows]);
                // γ moves every cell at once.
                for (row, covariate) in dyadic.partial[n_cells * size..]
                    .chunks_exact_mut(size)
                    .zip(&columns[COVARIATES..])
                {
                    for (sum, &second) in row.iter_mut().zip(&by_shift) {
                        *sum = zero.load(&covariate.0[lane..]).mul_add(second, *sum);
                    }
                }
                dyadic.end_term();
            }
        }
        let dyadic = dyadic.finish().into_shape_with_order((size, size)).expect("it is square");
        Ok(SecondDerivatives { between_ends, by_node: by_node.finish(), dyadic })
    }
}

/// An end with its derivative in log λ_j, or with none.
#[inline(always)]
fn along_group<V: Real, const CAP: usize>(
    k: usize,
    end: &End<V, CAP>,
    j: usize,
    moves: bool,
) -> End<Dual<V>, CAP> {
    let share = if moves { end.mean[j] } else { end.total.constant(0.0) };
    let mut dual = End::filled(Dual::new(end.total, end.total * share));
    for g in 0..k {
        dual.mean[g] = Dual::new(end.mean[g], -(end.mean[g] * share));
    }
    dual.mean[j].slope = dual.mean[j].slope + share;
    dual
}

/// The slopes of an end's gradient in log λ, from its gradient in the mean and the total.
#[inline(always)]
fn in_log_lambda<V: Real, const CAP: usize>(
    k: usize,
    end: &End<Dual<V>, CAP>,
    gradient: &End<Dual<V>, CAP>,
) -> [V; CAP] {
    let common = gradient.total - end.average(k, &gradient.mean);
    let mut slopes = [common.slope; CAP];
    for g in 0..k {
        slopes[g] = (end.mean[g] * (gradient.mean[g] + common)).slope;
    }
    slopes
}
