//! Exchanges of two groups' labels, and how much the dyads of each period mind them.

use crate::error::Result;
use crate::estimator::SearchOptions;
use crate::marginal::kernel::Wanted;
use crate::marginal::optimizer::Optimizer;
use crate::model::Layout;
use ndarray::{s, Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;
use std::ops::Range;

/// For each mode, the present group that each label is given to.
pub type Labels = Vec<Vec<usize>>;

pub struct Exchange {
    /// For each mode. A group that is named twice stays as it is.
    pub groups: Vec<[usize; 2]>,
    /// What each period's dyads gain at once, before anything adapts.
    pub gains: Array1<f64>,
}

impl Exchange {
    pub fn labels(&self, k: usize) -> Labels {
        let swapped = |&[g, h]: &[usize; 2]| {
            let mut labels: Vec<usize> = (0..k).collect();
            labels.swap(g, h);
            labels
        };
        self.groups.iter().map(swapped).collect()
    }
}

/// A matrix with a row for each group, whose columns go by the `labels` of their mode.
pub fn relabelled(
    by_group: ArrayView2<f64>,
    labels: &Labels,
    columns_by_mode: impl IntoIterator<Item = Range<usize>>,
) -> Array2<f64> {
    let mut all = Array2::zeros(by_group.dim());
    for (labels, own) in labels.iter().zip(columns_by_mode) {
        all.slice_mut(s![.., own.clone()])
            .assign(&by_group.slice(s![.., own]).select(Axis(0), labels));
    }
    all
}

/// In each mode two groups or none, and in some mode two.
fn all_exchanges(layout: &Layout) -> Vec<Vec<[usize; 2]>> {
    let mut all = vec![Vec::new()];
    for mode in layout.modes() {
        let pairs = (0..mode.n_groups()).flat_map(|a| (0..a).map(move |b| [a, b]));
        let extended = |pair| all.iter().map(move |own: &Vec<_>| [&own[..], &[pair]].concat());
        all = [[0, 0]].into_iter().chain(pairs).flat_map(extended).collect();
    }
    all.split_off(1)
}

/// The exchanges that change B least: the labels that a start is likeliest to confuse.
pub fn exchanges(
    fit: &Optimizer,
    is_open: &[bool],
    options: &SearchOptions,
) -> Result<Vec<Exchange>> {
    let model = &fit.model();
    let (layout, k) = (model.layout, model.layout.n_groups());
    let (block, modes) = (layout.block.matrix(fit.parameters()), layout.modes());
    let exchanged = |exchange: &Exchange| {
        let labels = exchange.labels(k);
        block.select(Axis(0), &labels[0]).select(Axis(1), &labels[labels.len() - 1])
    };
    let real = s![..modes[0].n_groups(), ..modes[modes.len() - 1].n_groups()];
    let with_change = |groups| {
        let exchange = Exchange { groups, gains: Array1::zeros(0) };
        ((exchanged(&exchange) - &block).slice(real).abs().sum(), exchange)
    };
    let all = if model.n_periods() > 1 { all_exchanges(&layout) } else { Vec::new() };
    let mut ranked: Vec<_> = all.into_iter().map(with_change).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut exchanges: Vec<Exchange> = ranked.into_iter().map(|own| own.1).collect();
    let affordable = (options.exchange_budget / model.network.cost) as usize;
    exchanges.truncate(affordable.clamp(options.least_exchanges, options.most_exchanges));
    // Exchanging the labels of B does to the dyads what exchanging those of the nodes would.
    let tie_model = |block: Array2<f64>| {
        let mut parameters = fit.parameters().to_owned();
        parameters.slice_mut(s![..layout.n_cells()]).assign(&layout.block.cells(block.view()));
        layout.ties(parameters.view())
    };
    let (current, others) = (
        tie_model(block.clone()),
        exchanges.iter().map(exchanged).map(tie_model).collect::<Vec<_>>(),
    );
    let gains_of = |period: usize| -> Result<Vec<f64>> {
        if !is_open[period] {
            return Ok(vec![0.0; others.len()]);
        }
        let (period_state, _, lambda) = fit.likeliest(period);
        let memberships = period_state.memberships(
            model,
            period_state.prior(model, fit.parameters()),
            lambda.ln().view(),
        );
        let score = |ties| {
            Ok(period_state.dyads(model, ties, &memberships, Wanted::Memberships)?.1.objective)
        };
        let now = score(&current)?;
        others.iter().map(|ties| Ok(score(ties)? - now)).collect()
    };
    let gains: Vec<Vec<f64>> = (0..model.n_periods())
        .into_par_iter()
        .with_max_len(1)
        .map(gains_of)
        .collect::<Result<_>>()?;
    for (index, exchange) in exchanges.iter_mut().enumerate() {
        exchange.gains = gains.iter().map(|gains| gains[index]).collect();
    }
    Ok(exchanges)
}
