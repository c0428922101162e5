//! Exchanges of two groups' labels, and how much the dyads of each period mind them.

use crate::error::Result;
use crate::estimator::SearchOptions;
use crate::marginal::optimizer::Optimizer;
use ndarray::{s, Array1, Array2, Axis};
use rayon::prelude::*;

pub struct Exchange {
    pub groups: [usize; 2],
    /// What each period's dyads gain at once, before anything adapts.
    pub gains: Array1<f64>,
}

impl Exchange {
    pub fn labels(&self, k: usize) -> Vec<usize> {
        let mut labels: Vec<usize> = (0..k).collect();
        labels.swap(self.groups[0], self.groups[1]);
        labels
    }
}

/// The exchanges that change B least: the labels that a start is likeliest to confuse.
pub fn exchanges(
    fit: &Optimizer,
    is_open: &[bool],
    options: &SearchOptions,
) -> Result<Vec<Exchange>> {
    let model = &fit.model();
    let (layout, k) = (model.layout, model.layout.n_groups());
    let pairs = (0..k).flat_map(|a| (0..a).map(move |b| [a, b])).filter(|_| model.n_periods() > 1);
    let mut exchanges: Vec<Exchange> =
        pairs.map(|groups| Exchange { groups, gains: Array1::zeros(0) }).collect();
    let block = layout.block.matrix(fit.parameters());
    let exchanged = |exchange: &Exchange| {
        block.select(Axis(0), &exchange.labels(k)).select(Axis(1), &exchange.labels(k))
    };
    let change = |exchange: &Exchange| (exchanged(exchange) - &block).abs().sum();
    exchanges.sort_by(|a, b| change(a).total_cmp(&change(b)));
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
        let score =
            |ties| Ok(period_state.score(model, ties, &memberships, false)?.dyads.objective);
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
