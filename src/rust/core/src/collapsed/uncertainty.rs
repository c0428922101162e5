//! The published standard errors: the mean Hessian over draws of the roles and states.

use super::iteration::Collapsed;
use super::sweep::Sweep;
use crate::error::Result;
use crate::model::Uncertainty;
use crate::monitor::Stage;
use crate::network::tiles::{Pack, LANES};
use crate::network::Period;
use crate::numeric::parallel::ordered_sum;
use crate::numeric::random::{draw_index, stream, Purpose, Random};
use ndarray::{s, Array2, Array3};

impl Collapsed<'_> {
    /// The Hessian in (B, γ) is linear in the roles, so its mean needs no draws. Nor do the
    /// states, which only weight the periods.
    pub(super) fn simulated_uncertainty(&self, n_draws: usize, seed: u64) -> Result<Uncertainty> {
        let (model, layout) = (&self.model, self.model.layout);
        model.monitor.begin(Stage::StandardErrors, model.n_periods());
        let sweep = Sweep::new(model, self.parameters.view(), self.kappa.view(), true);
        let (dyadic, monadic) =
            ordered_sum(model.network.periods.iter().enumerate(), |(t, period)| {
                let (alphas, mut roles) = (sweep.alphas(t), self.roles[t].clone());
                let (_, dyads) = sweep.update_roles(
                    t,
                    (&period.chunks, &mut roles),
                    self.counts[t].view(),
                    &alphas,
                )?;
                let mut random = stream(seed, Purpose::StandardErrors, t);
                let mut monadic =
                    Array3::zeros((layout.n_states, layout.n_monadic(), layout.n_monadic()));
                for _ in 0..n_draws {
                    model.monitor.check()?;
                    let mut counts = draw_counts(period, &roles, layout.n_groups(), &mut random);
                    sweep.pin(t, &mut counts);
                    if let Some((information, _)) =
                        sweep.score_nodes(t, counts.view(), &alphas).information
                    {
                        monadic.scaled_add(1.0 / n_draws as f64, &information);
                    }
                }
                model.monitor.tick();
                Ok((dyads.information, monadic))
            })?;
        let mut information = Array2::zeros((layout.n_parameters(), layout.n_parameters()));
        let blocks = dyadic.iter().map(Array2::view).chain(monadic.outer_iter());
        for (part, block) in layout.parts().zip(blocks) {
            information.slice_mut(s![part.clone(), part]).assign(&block);
        }
        Ok(Uncertainty::from_information(model, information))
    }
}

fn draw_counts(period: &Period, roles: &[Vec<Pack>], k: usize, random: &mut Random) -> Array2<f64> {
    let mut counts = Array2::zeros((k, period.n_nodes()));
    let mut weights = vec![0.0; k];
    for (chunk, roles) in period.chunks.iter().zip(roles) {
        chunk.dyads().for_each(|dyad| {
            let both_ends = roles[dyad.slot / LANES * 2 * k..].chunks(k);
            for (node, roles) in [dyad.sender, dyad.receiver].into_iter().zip(both_ends) {
                for (weight, role) in weights.iter_mut().zip(roles) {
                    *weight = role.0[dyad.slot % LANES].into();
                }
                counts[[draw_index(&weights, random), node]] += dyad.weight;
            }
        });
    }
    counts
}
