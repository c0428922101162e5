//! Runs the chains, each for as long as its slowest parameter needs.

use super::chain::Chain;
use super::effects::Effects;
use super::hamiltonian::Tuning;
use super::neighbours::Neighbours;
use super::record::{Draws, Record};
use super::target::Target;
use crate::error::Result;
use crate::model::{Estimate, Model};
use crate::monitor::Stage;
use ndarray::{s, ArrayView1};
use rayon::prelude::*;
use std::ops::Range;

/// A chain goes on until its draws are worth this share of as many independent ones. Four chains of a
/// thousand then have 160, with which R-hat is seldom above 1.05 by chance.
const WORTH: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Sampling {
    pub n_chains: usize,
    /// Those that are to run here. A chain is the same whichever others run beside it.
    pub chains: Range<usize>,
    pub warmup: usize,
    pub n_draws: usize,
    /// The most iterations for each draw.
    pub most_thin: usize,
}

/// A chain for each of the `starts`.
pub fn sample(
    model: &Model,
    starts: &[Estimate],
    sampling: &Sampling,
    seed: u64,
) -> Result<Vec<Draws>> {
    let periods = model.network.periods.par_iter();
    let neighbours: Vec<_> =
        periods.map(|own| Neighbours::new(own, model.layout.block.directed)).collect();
    let effects = Effects::new(model);
    let target = Target { model, effects: effects.as_ref() };
    model.monitor.begin(Stage::Sampling, starts.len() * (sampling.warmup + sampling.n_draws));
    let run = |(start, number)| {
        let mut chain = Chain::new(target, &neighbours, start, (seed, number));
        warm_up(model, &mut chain, sampling.warmup)?;
        let mut record = Record::new(target, start, [sampling.n_chains, sampling.n_draws]);
        loop {
            for _ in 0..sampling.n_draws {
                let chance = chain.iterate(Tuning::Nothing)?;
                record.add(&chain, chance);
                model.monitor.tick();
            }
            let is_enough = |own| effective_share(own) >= WORTH;
            if record.thin() >= sampling.most_thin
                || record.series().rows().into_iter().all(is_enough)
            {
                return Ok(record.finish());
            }
            model.monitor.extend(sampling.n_draws);
        }
    };
    starts.par_iter().zip(sampling.chains.clone()).with_max_len(1).map(run).collect()
}

/// The curvature is measured at once, and then at ever longer intervals. The last quarter is left for the
/// step to settle.
fn warm_up(model: &Model, chain: &mut Chain, length: usize) -> Result<()> {
    let last = 3 * length / 4;
    for iteration in 0..length {
        let is_due =
            iteration == 0 || (0..4).any(|back| iteration == last >> back) || iteration == 5;
        chain.iterate(if is_due { Tuning::StepAndCurvature } else { Tuning::Step })?;
        model.monitor.tick();
    }
    Ok(())
}

/// The effective size of a `series` over its length, by Geyer's (1992) initial positive sequence.
fn effective_share(series: ArrayView1<f64>) -> f64 {
    let (n, centred) = (series.len(), &series - series.mean().unwrap_or(0.0));
    let product = |lag: usize| centred.slice(s![lag..]).dot(&centred.slice(s![..n - lag]));
    let pairs = (0..n / 2).map(|pair| product(2 * pair) + product(2 * pair + 1));
    let total = 2.0 * pairs.take_while(|&own| own > 0.0).sum::<f64>() - product(0);
    // A held parameter has nothing to learn.
    if total > 0.0 && series.iter().any(|&own| (own - series[0]).abs() > 1e-9) {
        product(0) / total
    } else {
        1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::random::Random;
    use ndarray::Array1;
    use rand::{Rng, SeedableRng};

    #[test]
    fn the_effective_size_of_an_autoregression_is_the_known_one() {
        let (random, mut last) = (&mut Random::seed_from_u64(1), 0.0);
        for rho in [0.0, 0.5, 0.95] {
            let series = Array1::from_shape_simple_fn(100_000, || {
                last = rho * last + random.random::<f64>();
                last
            });
            let ratio = effective_share(series.view()) * (1.0 + rho) / (1.0 - rho);
            assert!((ratio - 1.0).abs() < 0.15, "{ratio} at {rho}");
        }
        assert_eq!(effective_share(Array1::from_elem(50, 0.1).view()), 1.0);
    }
}
