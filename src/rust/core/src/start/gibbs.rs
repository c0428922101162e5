//! A short collapsed Gibbs run of one period's blockmodel, without covariates.

use crate::error::Result;
use crate::model::tie::BlockShape;
use crate::model::Model;
use crate::network::Period;
use crate::numeric::linalg::arg_max;
use crate::numeric::random::{draw_index, Random};
use ndarray::Array2;

const SWEEPS: usize = 20;

/// Draws every role in turn, starting from `labels`, with memberships and block rates summed
/// out. Returns each node's commonest role over the later sweeps. Non-ties in aggregate have
/// no roles to draw, so their period keeps its labels.
pub fn refine(
    model: &Model,
    period: &Period,
    labels: &[usize],
    alpha: f64,
    random: &mut Random,
) -> Result<Vec<usize>> {
    if period.aggregate.is_some() {
        return Ok(labels.to_vec());
    }
    let (modes, k) = (model.layout.modes(), model.layout.n_labels());
    let block = BlockShape { n_groups: k, ..model.layout.block };
    let mut roles: Vec<[u8; 2]> = period
        .dyads()
        .map(|dyad| [labels[dyad.sender] as u8, labels[dyad.receiver] as u8])
        .collect();
    let mut counts = Array2::<f64>::zeros((period.n_nodes(), k));
    // Non-ties and ties of each cell, with a Beta(½, ½) prior.
    let mut cells = vec![[0.5; 2]; block.n_cells()];
    let tally = |cells: &mut [[f64; 2]], [g, h]: [u8; 2], y: f64, weight: f64| {
        let cell = &mut cells[block.cell(g.into(), h.into())];
        *cell = [cell[0] + weight * (1.0 - y), cell[1] + weight * y];
    };
    for (dyad, &role) in period.dyads().zip(&roles) {
        counts[[dyad.sender, role[0].into()]] += 1.0;
        counts[[dyad.receiver, role[1].into()]] += 1.0;
        tally(&mut cells, role, dyad.outcome, dyad.weight);
    }
    let (mut kept, mut weights) = (Array2::zeros(counts.dim()), vec![0.0; k]);
    for sweep in 0..SWEEPS {
        let mut roles = roles.iter_mut();
        for chunk in &period.chunks {
            model.monitor.check()?;
            for (dyad, role) in chunk.dyads().zip(&mut roles) {
                let y = dyad.outcome;
                tally(&mut cells, *role, y, -dyad.weight);
                for (end, node) in [dyad.sender, dyad.receiver].into_iter().enumerate() {
                    counts[[node, role[end].into()]] -= 1.0;
                    let own = modes[period.pairs.mode_of(node)].labels.clone();
                    for (g, weight) in own.clone().zip(&mut weights) {
                        role[end] = g as u8;
                        let [non_ties, ties] = cells[block.cell(role[0].into(), role[1].into())];
                        *weight = (alpha + counts[[node, g]]) * (y * ties + (1.0 - y) * non_ties)
                            / (ties + non_ties);
                    }
                    role[end] = (own.start + draw_index(&weights[..own.len()], random)) as u8;
                    counts[[node, role[end].into()]] += 1.0;
                }
                tally(&mut cells, *role, y, dyad.weight);
            }
        }
        if sweep >= SWEEPS / 2 {
            kept += &counts;
        }
    }
    let commonest = |node: usize| {
        let own = &modes[period.pairs.mode_of(node)].labels;
        own.start + arg_max(own.clone().map(|g| kept[[node, g]]))
    };
    Ok((0..period.n_nodes()).map(commonest).collect())
}
