//! Where the node effects start.

use super::baseline::Baseline;
use super::given::Given;
use crate::model::effects::{Chains, Dynamics, NodeEffects};
use crate::model::tie::{Bernoulli, Family};
use crate::model::Model;
use ndarray::{Array1, Array2, Axis};

const LEANINGS: Dynamics = Dynamics { sd: 0.5, rho: 0.8 };
const DRIFTING_ACTIVITY: f64 = 0.9;
/// Activities that start all alike must still have room to differ.
const LEAST_SD: f64 = 0.1;

/// Each node's rate of ties at one `end`, against that of the nodes with its label. The blockmodel
/// starts from the rates between labels, and so already has the rest.
fn activities(model: &Model, labels: &[usize], end: usize) -> Array1<f64> {
    let (Model { network, layout, .. }, n_ends) =
        (model, model.layout.n_activities() / model.layout.modes().len());
    let (mut by_node, mut by_label) =
        (Array2::<f64>::zeros((network.n_ids(), 2)), Array2::<f64>::zeros((layout.n_labels(), 2)));
    let mut all = Vec::with_capacity(labels.len());
    for period in &network.periods {
        let mut ties = vec![0.0; period.n_nodes()];
        for tie in &period.ties {
            let ends = [tie.sender, tie.receiver];
            let own = if layout.block.directed { &ends[end..=end] } else { &ends };
            own.iter().for_each(|&node| ties[node as usize] += f64::from(tie.strength));
        }
        for (i, node) in period.nodes.clone().enumerate() {
            let has_end = layout.two_modes.is_none() || period.pairs.mode_of(i) == end;
            let own =
                [ties[i], (f64::from(has_end) * period.n_dyads[i] / n_ends as f64).max(ties[i])];
            (0..2).for_each(|j| by_label[[labels[node], j]] += own[j]);
            all.push((period.node_id[i] as usize, labels[node], own));
        }
    }
    let rate = |label: usize| (by_label[[label, 0]] + 0.5) / (by_label[[label, 1]] + 1.0);
    let mut expected = Array1::<f64>::zeros(network.n_ids());
    for &(id, label, own) in &all {
        (0..2).for_each(|j| by_node[[id, j]] += own[j]);
        expected[id] += rate(label) * own[1];
    }
    // One more of each outcome keeps both rates off 0 and 1.
    let link = |ties: f64, id: usize| Bernoulli.link((ties + 1.0) / (by_node[[id, 1]] + 2.0));
    all.iter().map(|&(id, ..)| link(by_node[[id, 0]], id) - link(expected[id], id)).collect()
}

/// From the baseline's activities or else the nodes' degrees, unless an earlier fit knows the node.
pub fn start(
    model: &Model,
    (given, baseline): (&Given, &Baseline),
    labels: &[usize],
) -> Option<NodeEffects> {
    let (layout, processes) = (model.layout, model.layout.processes());
    if processes.is_empty() {
        return None;
    }
    let mut values = Array2::zeros((labels.len(), layout.n_effects()));
    let mut dynamics = vec![LEANINGS; processes.len()];
    for end in 0..layout.n_activities() {
        let own = match &baseline.estimate.effects {
            Some(known) => known.values.column(end).to_owned(),
            None => activities(&baseline.as_ties(model), labels, end) * baseline.unit,
        };
        let n_nodes =
            model.network.modes().iter().filter(|&&own| own == processes[end].mode).count();
        let sd = (own.dot(&own) / n_nodes as f64).sqrt().max(LEAST_SD * baseline.unit);
        dynamics[end] =
            Dynamics { sd, rho: if processes[end].drifts { DRIFTING_ACTIVITY } else { 1.0 } };
        values.column_mut(end).assign(&own);
    }
    let Some(earlier) = &given.effects else { return Some(NodeEffects { values, dynamics }) };
    let links = model.network.histories();
    for history in links.chunk_by(|_, next| next.gap > 0) {
        let known = history.iter().map(|link| earlier.values.index_axis(Axis(0), link.node_period));
        let Some(first) = known.clone().find(|own| !own[0].is_nan()) else { continue };
        history
            .iter()
            .zip(known)
            .for_each(|(link, own)| values.row_mut(link.node_period).assign(&own));
        values.row_mut(history[0].node_period).assign(&first);
    }
    let chains = Chains::new(links.into(), &processes, &earlier.dynamics);
    let carried = chains.values(chains.innovations(values.flatten().to_vec()));
    values.iter_mut().zip(carried).for_each(|(own, carried)| *own = carried);
    Some(NodeEffects { values, dynamics: earlier.dynamics.clone() })
}
