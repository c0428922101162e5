//! Stochastic steps for the collapsed estimator: a sweep over the dyads of a few nodes.

use super::iteration::Collapsed;
use super::states;
use super::sweep::{self, Sweep};
use crate::error::Result;
use crate::estimator::StepSchedule;
use crate::model::dirichlet::shares;
use crate::model::{chain, DyadTotals};
use crate::network::tiles::{self, Chunk, Kind, Pack, Pair, Plan, LANES};
use crate::network::Period;
use crate::numeric::parallel::ordered_sum;
use crate::numeric::random::{stream, Purpose, Random};
use ndarray::{Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;

/// Finds the dyads of a node without reading those of the others.
struct Sampler {
    /// For each node, its dyads. Their source is their place among all slots of the period.
    dyads_of: Vec<Vec<Pair>>,
    /// The first slot of each chunk.
    first_slots: Vec<usize>,
    random: Random,
}

impl Sampler {
    fn new(period: &Period, random: Random) -> Self {
        let mut dyads_of = vec![Vec::new(); period.n_nodes()];
        let (mut first_slots, mut first) = (Vec::new(), 0);
        for chunk in &period.chunks {
            first_slots.push(first);
            for dyad in chunk.dyads() {
                let source = (first + dyad.slot) as u32;
                let pair =
                    Pair { sender: dyad.sender as u32, receiver: dyad.receiver as u32, source };
                dyads_of[dyad.sender].push(pair);
                dyads_of[dyad.receiver].push(pair);
            }
            first += chunk.tiles.len() * LANES;
        }
        dyads_of.iter_mut().for_each(Vec::shrink_to_fit);
        Self { dyads_of, first_slots, random }
    }

    /// Some nodes, and every dyad that touches one of them, once.
    fn draw(&mut self, share: f64) -> (Vec<usize>, Vec<Plan>) {
        let n_nodes = self.dyads_of.len();
        let n_drawn = ((share * n_nodes as f64).round() as usize).max(1).min(n_nodes);
        let drawn = rand::seq::index::sample(&mut self.random, n_nodes, n_drawn).into_vec();
        let mut is_done = vec![false; n_nodes];
        let mut pairs = Vec::new();
        for &node in &drawn {
            let is_new =
                |pair: &&Pair| !is_done[pair.sender as usize] && !is_done[pair.receiver as usize];
            pairs.extend(self.dyads_of[node].iter().filter(is_new));
            is_done[node] = true;
        }
        (drawn, pairs.chunks(LANES).map(tiles::scattered).collect())
    }

    /// The chunk of a source, and its slot there.
    fn locate(&self, source: usize) -> (usize, usize) {
        let chunk = self.first_slots.partition_point(|&first| first <= source) - 1;
        (chunk, source - self.first_slots[chunk])
    }
}

/// The chance that a dyad touches one of `n_drawn` nodes out of `n_nodes`.
fn inclusion_probability(n_drawn: usize, n_nodes: usize) -> f64 {
    let (n, left) = (n_nodes as f64, (n_nodes - n_drawn) as f64);
    if n_nodes < 2 {
        1.0
    } else {
        1.0 - left * (left - 1.0) / (n * (n - 1.0))
    }
}

/// Updates the roles of a batch in place. Returns its counts, and totals scaled to the period.
fn sweep_batch(
    sweep: &Sweep,
    t: usize,
    (sampler, plans): (&Sampler, &[Plan]),
    roles: &mut [Vec<Pack>],
    (counts, alphas): (ArrayView2<f64>, &[Array2<f64>]),
) -> Result<(Array2<f64>, DyadTotals)> {
    let chunks = &sweep.model.network.periods[t].chunks;
    let width = 2 * sweep.model.layout.n_groups();
    let sources = plans.iter().flat_map(|(_, sources)| sources.iter().flatten());
    let places: Vec<_> = sources.map(|&source| sampler.locate(source as usize)).collect();
    let number = |(index, (tile, sources)): (usize, &Plan)| {
        (*tile, std::array::from_fn(|lane| sources[lane].map(|_| (index * LANES + lane) as u32)))
    };
    let plans: Vec<Plan> = plans.iter().enumerate().map(number).collect();
    let batch = Chunk::new(&plans, chunks[0].width, Kind::default(), |i, column| {
        chunks[places[i].0].value(places[i].1, column)
    });
    let mut batch_roles = [tiles::pack(&plans, width, |i, column| {
        let (chunk, slot) = places[i];
        roles[chunk][slot / LANES * width + column].0[slot % LANES]
    })];
    let updated = sweep.update_roles(t, (&[batch], &mut batch_roles), counts, alphas)?;
    for (i, &(chunk, slot)) in places.iter().enumerate() {
        let new = &batch_roles[0][i / LANES * width..][..width];
        for (old, new) in roles[chunk][slot / LANES * width..].iter_mut().zip(new) {
            old.0[slot % LANES] = new.0[i % LANES];
        }
    }
    Ok(updated)
}

pub struct Stochastic<'a, 'b> {
    estimator: &'b mut Collapsed<'a>,
    schedule: StepSchedule,
    samplers: Vec<Sampler>,
    steps: usize,
}

impl<'a, 'b> Stochastic<'a, 'b> {
    pub fn new(estimator: &'b mut Collapsed<'a>, schedule: StepSchedule, seed: u64) -> Self {
        let periods = estimator.model.network.periods.par_iter().enumerate();
        let samplers = periods
            .map(|(t, period)| Sampler::new(period, stream(seed, Purpose::Batches, t)))
            .collect();
        Self { estimator, schedule, samplers, steps: 0 }
    }

    /// One step. Returns an estimate of the objective, on the scale of the whole data.
    pub fn advance(&mut self) -> Result<f64> {
        self.steps += 1;
        self.estimator.rescore_if_due(false)?;
        let (rho, share) = (self.schedule.step_size(self.steps), self.schedule.batch_size);
        let Collapsed { model, parameters, kappa, transition_counts, roles, counts, .. } =
            self.estimator;
        let sweep = Sweep::new(model, parameters.view(), kappa.view(), true);
        let periods = roles.iter_mut().zip(counts).zip(&mut self.samplers).enumerate();
        let totals = ordered_sum(periods, |(t, ((roles, counts), sampler))| {
            let (alphas, (drawn, plans)) = (sweep.alphas(t), sampler.draw(share));
            let (batch_counts, mut dyads) =
                sweep_batch(&sweep, t, (sampler, &plans), roles, (counts.view(), &alphas))?;
            let scale = 1.0 / inclusion_probability(drawn.len(), counts.ncols());
            dyads.objective *= scale;
            dyads.gradient *= scale;
            dyads.information.iter_mut().for_each(|information| *information *= scale);
            // The batch holds every dyad of a drawn node, so its counts need no scaling.
            for node in drawn {
                counts.column_mut(node).zip_mut_with(&batch_counts.column(node), |old, new| {
                    *old += rho * (new - *old)
                });
            }
            sweep.pin(t, counts);
            // The batch reaches every node, so their exact terms cost no more than it does.
            Ok((dyads, sweep.score_nodes(t, counts.view(), &alphas)))
        })?;
        states::update(
            model,
            kappa,
            &mut chain::independent_counts(kappa.view()),
            totals.1.evidence().view(),
        );
        let new_counts = chain::independent_counts(kappa.view());
        transition_counts.zip_mut_with(&new_counts, |old, new| *old += rho * (new - *old));
        let (objective, gradient) = sweep::objective(
            model,
            parameters.view(),
            (kappa.view(), transition_counts.view()),
            &totals,
        );
        let newton = sweep::newton(model, &totals).unwrap_or_default();
        parameters.scaled_add(rho, &newton.step(gradient.view(), sweep::LONGEST_STEP));
        Ok(objective)
    }

    /// Leaves the fit where the steps ended, and returns its objective from a whole pass.
    pub fn finish(&mut self) -> Result<f64> {
        // Without a curvature the sweep takes no step in the parameters.
        self.estimator.newton = Default::default();
        Ok(self.estimator.sweep(false)?.0)
    }

    pub fn parameters(&self) -> ArrayView1<'_, f64> {
        self.estimator.parameters.view()
    }

    /// Groups × nodes.
    pub fn membership(&self, period: usize) -> Array2<f64> {
        let Collapsed { model, kappa, counts, .. } = &*self.estimator;
        let mut mean = Array2::zeros(counts[period].dim());
        for (state, &kappa) in kappa.row(period).indexed_iter() {
            let lambda = model.alpha(self.parameters(), period, state) + &counts[period];
            mean.scaled_add(kappa, &shares(lambda.view()));
        }
        mean
    }
}
