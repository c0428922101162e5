//! Changes that no gradient makes: another state for a period, and other labels in it.

use super::case::Case;
use super::climb::Climber;
use super::latent::Setting;
use crate::error::Result;
use crate::model::dirichlet::shares;
use crate::model::Exchange;
use crate::numeric::anderson::CLOSELY;
use crate::numeric::linalg::arg_max;
use ndarray::Array2;
use rayon::prelude::*;

/// A state sits out of a period when its log probability is so far below zero.
const FAR_BEHIND: f64 = 9.0;
/// The exchanges that change B least are tried, since only those can be mistaken for none.
const N_EXCHANGES: usize = 3;

impl Climber<'_> {
    /// About the error of the integrals of so many nodes, below which a gain is none.
    pub fn margin(&self, n_nodes: usize) -> f64 {
        0.1 + (n_nodes as f64 / self.latent.effective as f64).sqrt()
    }

    pub fn whole_margin(&self) -> f64 {
        self.margin(self.model.network.n_node_periods())
    }

    fn exchanges(&self) -> Vec<Exchange> {
        let layout = &self.model.layout;
        let block = layout.block.matrix(self.point.position.view());
        let change = |own: &Exchange| (own.in_block(layout, block.view()) - &block).pow2().sum();
        let mut all = Exchange::all(layout);
        all.sort_by(|a, b| change(a).total_cmp(&change(b)));
        all.truncate(N_EXCHANGES);
        all
    }

    /// Replaces each period's cases by what `change` makes of them and their evidence. Returns the gain.
    fn by_period(
        &mut self,
        change: impl Fn(&Self, &Setting, Vec<(Case, f64)>) -> Result<Vec<Case>> + Sync,
    ) -> Result<f64> {
        let mut periods = vec![Vec::new(); self.model.n_periods()];
        for case in std::mem::take(&mut self.latent.cases) {
            let evidence = self.point.scores[[case.period, case.state]];
            periods[case.period].push((case, evidence));
        }
        let setting = Setting::new(&self.model, self.point.position.view(), &self.latent.effects);
        let changed = periods.into_par_iter().with_max_len(1).map(|mut own| {
            own.sort_by(|a, b| b.1.total_cmp(&a.1));
            change(self, &setting, own)
        });
        let (cases, before) = (changed.collect::<Result<Vec<_>>>()?, self.point.value);
        drop(setting);
        self.latent.cases = cases.into_iter().flatten().collect();
        self.settle(CLOSELY)?;
        Ok(self.point.value - before)
    }

    /// Scores the states that sit out of each period, and lets those that are far behind sit out.
    pub fn rescore_states(&mut self) -> Result<f64> {
        let gain = self.by_period(|climber, setting, mut cases| {
            let (model, period, effective) =
                (setting.model, cases[0].0.period, climber.latent.effective);
            let (lambda, held) =
                (cases[0].0.dirichlets(model.layout.n_groups()), model.held.kappa_of(period));
            for state in 0..model.layout.n_states {
                if cases.iter().all(|own| own.0.state != state)
                    && held.is_none_or(|held| held[state] != 0.0)
                {
                    let mut case = setting.case(period, state, lambda.view(), effective);
                    let evidence = setting.warm(&mut case, effective)?;
                    cases.extend(evidence.is_finite().then_some((case, evidence)));
                }
            }
            Ok(cases.into_iter().map(|own| own.0).collect())
        })?;
        let (kappa, held) = (&self.point.states.kappa, &self.model.held);
        self.latent.cases.retain(|Case { period, state, .. }| {
            kappa[[*period, *state]].ln() > -FAR_BEHIND || held.kappa_of(*period).is_some()
        });
        self.settle(1.0).map(|()| gain)
    }

    /// Starts each period that `is_open` again, from its prior and with labels exchanged.
    pub fn relabel_periods(&mut self, is_open: &[bool]) -> Result<f64> {
        let exchanges = self.exchanges();
        self.by_period(|climber, setting, mut cases| {
            let (&Case { period, state, .. }, effective) = (&cases[0].0, climber.latent.effective);
            let lambda = cases[0].0.dirichlets(setting.model.layout.n_groups());
            let exchanged = |own: &Exchange| {
                let mut lambda = lambda.clone();
                own.in_nodes(&setting.model.network.periods[period], lambda.view_mut());
                lambda
            };
            let states = (0..setting.model.layout.n_states).filter(|_| is_open[period]);
            let priors: Vec<_> = states.map(|m| setting.alpha(period, m)).collect();
            // Other labels may go with another state, unless the states are held.
            let likeliest = |lambda: &Array2<f64>| {
                let fit =
                    |alpha: &Array2<f64>| (shares(lambda.view()) * shares(alpha.view()).ln()).sum();
                let held = setting.model.held.kappa_of(period);
                held.map_or(arg_max(priors.iter().map(fit)), |_| state)
            };
            let starts = exchanges.iter().map(exchanged).map(|own| (likeliest(&own), own));
            for (state, start) in starts
                .chain(priors.get(state).map(|own| (state, own.clone())))
                .filter(|_| is_open[period])
            {
                let mut case = setting.case(period, state, start.view(), effective);
                let evidence = setting.warm(&mut case, effective)?;
                if evidence > cases[0].1 + climber.margin(start.ncols()) {
                    cases.retain(|own| own.0.state != state);
                    cases.insert(0, (case, evidence));
                }
            }
            Ok(cases.into_iter().map(|own| own.0).collect())
        })
    }
}
