//! One process of node effects, of which each node-period says exp(h′e − e′We / 2): its site.
//!
//! W is frozen between renewals, and h settles along with the messages. The evidence is stationary in h.

use super::kind::{Kind, Moments};
use crate::model::effects::{evidence, invert, Chains, Dynamics, Process, Smoother};
use crate::network::Link;
use crate::numeric::linalg::{dot, largest_magnitude};
use crate::numeric::quasi_random::sequences;
use crate::numeric::vector::Instructions;
use ndarray::{s, Array2, ArrayView2};
use rayon::prelude::*;
use std::sync::Arc;

/// The W that holds the effects at their starting values, until the first is measured.
const STARTING_INFORMATION: f64 = 100.0;

#[derive(Clone)]
pub struct Effect {
    pub kind: Arc<dyn Kind>,
    pub process: Process,
    links: Arc<Vec<Link>>,
    information: Arc<Vec<f64>>,
    /// For a kind that takes no cavity: see [`Moments::spread`]. These are frozen too.
    deviations: Arc<Vec<f64>>,
    /// h, in units in which each has about the same error.
    pub values: Vec<f32>,
    /// The share of its step that each node-period takes, and the whole of the last.
    rates: Vec<f64>,
    last_moves: Vec<f64>,
}

/// What follows from σ and ρ, whatever h is.
pub struct Conditioned {
    chains: Chains,
    smoother: Smoother,
    /// Each node-period's posterior covariance, and that without its own site if the periods take it.
    pub covariances: Vec<f64>,
    cavities: Vec<f64>,
    spread: Arc<Vec<f64>>,
    value: f64,
}

/// Each node-period's matrix times its vector, or zeros if there are no `matrices`.
fn times(matrices: &[f64], vectors: &[f64], d: usize) -> Vec<f64> {
    let mut products = vec![0.0; vectors.len()];
    for ((to, matrix), vector) in
        products.chunks_exact_mut(d).zip(matrices.chunks_exact(d * d)).zip(vectors.chunks_exact(d))
    {
        to.iter_mut().zip(matrix.chunks_exact(d)).for_each(|(to, row)| *to = dot(row, vector));
    }
    products
}

fn plus(mut first: Vec<f64>, factor: f64, second: &[f64]) -> Vec<f64> {
    first.iter_mut().zip(second).for_each(|(own, other)| *own += factor * other);
    first
}

impl Effect {
    pub fn new(
        kind: Arc<dyn Kind>,
        process: Process,
        links: Arc<Vec<Link>>,
        start: ArrayView2<f64>,
    ) -> Self {
        let (n, d) = (links.len(), process.columns.len());
        let information = (0..n * d * d)
            .map(|at| f64::from(at % (d * d) % (d + 1) == 0) * STARTING_INFORMATION)
            .collect();
        let slopes: Vec<f64> = start
            .slice(s![.., process.columns.clone()])
            .iter()
            .map(|own| own * STARTING_INFORMATION)
            .collect();
        let mut new = Self {
            kind,
            process,
            links,
            information: Arc::new(information),
            deviations: Arc::new(vec![0.0; n]),
            values: Vec::new(),
            rates: vec![1.0; n],
            last_moves: vec![0.0; n * d],
        };
        new.values = new.scaled(&slopes);
        new
    }

    pub fn width(&self) -> usize {
        self.process.columns.len()
    }

    fn units(&self) -> impl Iterator<Item = f64> + '_ {
        let d = self.width();
        self.information
            .chunks_exact(d * d)
            .flat_map(move |own| own.iter().step_by(d + 1).map(|own| (own + 1.0).sqrt()))
    }

    fn scaled(&self, slopes: &[f64]) -> Vec<f32> {
        slopes.iter().zip(self.units()).map(|(own, unit)| (own / unit) as f32).collect()
    }

    fn slopes(&self) -> Vec<f64> {
        self.values.iter().zip(self.units()).map(|(&own, unit)| f64::from(own) * unit).collect()
    }

    fn chains(&self, dynamics: Dynamics) -> Chains {
        Chains::new(
            self.links.clone(),
            &[Process { columns: 0..self.width(), ..self.process }],
            &[dynamics],
        )
    }

    pub fn condition(&self, instructions: Instructions, dynamics: Dynamics) -> Conditioned {
        let (chains, d) = (self.chains(dynamics), self.width());
        let smoother = Smoother::new(&chains, instructions, &self.information);
        let mut covariances = vec![0.0; self.information.len()];
        smoother.covariances(|node, own| covariances[node * d * d..][..d * d].copy_from_slice(own));
        let mut cavities = if self.kind.takes_cavity() { covariances.clone() } else { Vec::new() };
        let mut spread = cavities.clone();
        let each = cavities
            .par_chunks_mut(d * d)
            .zip(spread.par_chunks_mut(d * d))
            .zip(self.information.par_chunks(d * d));
        // log det(I + W times the cavity's covariance). A node of the other mode has none.
        let logs = each.map(|((cavity, spread), information)| {
            let (room, mut log) = (&mut [0.0; crate::MAX_GROUPS][..d], 0.0);
            if cavity[0] > 0.0 {
                log -= invert(cavity, room, 1e-12, |_, _| {});
                cavity.iter_mut().zip(information).for_each(|(own, site)| *own -= site);
                log -= invert(cavity, room, 1e-6, |_, _| {});
            }
            self.kind.spread(d, cavity, spread);
            log
        });
        let logs = logs.collect::<Vec<_>>().iter().sum::<f64>() - smoother.log_determinant;
        // The periods' average already has what W takes over those deviations.
        let taken =
            self.deviations.iter().zip(self.information.iter()).map(|(own, w)| own * own * w);
        let value = 0.5 * (logs + taken.sum::<f64>());
        let spread = if spread.is_empty() { self.deviations.clone() } else { spread.into() };
        Conditioned { chains, smoother, covariances, cavities, spread, value }
    }

    pub fn moments(&self, given: &Conditioned) -> Moments {
        let (slopes, d) = (self.slopes(), self.width());
        let innovations = given.smoother.solve(given.chains.pull_back(slopes.clone()));
        let (of_prior, mean) = (dot(&innovations, &innovations), given.chains.values(innovations));
        let pull = plus(slopes, -1.0, &times(&self.information, &mean, d));
        let own_part = times(&given.cavities, &pull, d);
        Moments {
            value: given.value + 0.5 * (dot(&pull, &own_part) - of_prior),
            centre: plus(mean.clone(), -1.0, &own_part),
            spread: given.spread.clone(),
            mean,
            pull,
        }
    }

    /// The values that would give each node-period the mean that its period's `gradient` does. That is a
    /// Newton step on a rough curvature, so no effect goes further than one, and one that swings slows down.
    /// Returns too how far the whole step would move the evidence.
    pub fn image(
        &mut self,
        given: &Conditioned,
        moments: &Moments,
        gradient: Vec<f64>,
    ) -> (Vec<f32>, f64) {
        let (d, gap) = (self.width(), plus(gradient, -1.0, &moments.pull));
        let mut step =
            plus(times(&self.information, &times(&given.cavities, &gap, d), d), 1.0, &gap);
        let moves = given.chains.values(given.smoother.solve(given.chains.pull_back(step.clone())));
        let both = moves.chunks_exact(d).zip(self.last_moves.chunks_exact(d));
        for ((step, rate), (moves, last)) in step.chunks_exact_mut(d).zip(&mut self.rates).zip(both)
        {
            let swings = dot(moves, last) < -0.7 * dot(last, last).max(1e-8);
            *rate = (*rate * if swings { 0.6 } else { 1.05 }).clamp(0.02, 1.0);
            step.iter_mut().for_each(|own| *own *= *rate / largest_magnitude(moves).max(1.0));
        }
        self.last_moves = moves;
        (self.scaled(&plus(self.slopes(), 1.0, &step)), 0.5 * dot(&gap, &self.last_moves).abs())
    }

    /// Takes a new W, and keeps the means.
    pub fn renew(
        &mut self,
        instructions: Instructions,
        dynamics: Dynamics,
        moments: &Moments,
        information: Vec<f64>,
    ) {
        let slopes = plus(times(&information, &moments.mean, self.width()), 1.0, &moments.pull);
        self.information = information.into();
        self.values = self.scaled(&slopes);
        if !self.kind.takes_cavity() {
            let variances = self.condition(instructions, dynamics).covariances;
            let sign = |at| f64::from(sequences(at, self.process.columns.start)[0][0]);
            let each = variances.iter().zip(0..).map(|(own, at)| own.sqrt().copysign(sign(at)));
            self.deviations = Arc::new(each.collect());
        }
    }

    /// The evidence for σ and ρ, were the sites all that the data say.
    pub fn evidence(&self, instructions: Instructions, dynamics: Dynamics) -> f64 {
        evidence(&self.chains(dynamics), instructions, &self.information, &self.slopes())
    }

    /// What a fit reports, and its variance, as node-periods × effects.
    pub fn summary(&self, given: &Conditioned, moments: &Moments, skew: f64) -> [Array2<f64>; 2] {
        let (n, d) = (self.links.len(), self.width());
        // A rare outcome then has its mean rate.
        let shifts: Vec<_> = self.deviations.iter().map(|own| own.cosh().ln()).collect();
        let values = plus(moments.mean.clone(), skew, &shifts);
        [
            Array2::from_shape_vec((n, d), values).expect("each has its row"),
            Array2::from_shape_fn((n, d), |(at, j)| given.covariances[(at * d + j) * d + j]),
        ]
    }
}
