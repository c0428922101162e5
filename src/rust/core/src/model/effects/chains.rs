//! Effects as a linear function L of standard normal innovations.
//!
//! Estimators work on the innovations, whose prior stays regular when σ is zero or ρ is one. Vectors
//! here are flat: by node-period, then effect, then any number of columns.

use super::dynamics::Dynamics;
use super::values::Process;
use crate::network::Link;
use ndarray::{s, Array4};
use std::sync::Arc;

#[derive(Clone)]
pub struct Chains {
    pub(super) links: Arc<Vec<Link>>,
    /// For each gap, mode and effect, [`Dynamics::step`]. An effect that the mode lacks stays at zero.
    steps: Vec<[Vec<[f64; 2]>; 2]>,
}

/// All that some values say of σ and ρ. For each gap, mode and effect: their number, and the sums of their
/// squares, of their products with the values before, and of the squares of those.
pub struct LaggedSums(Array4<f64>);

impl LaggedSums {
    /// Of one process's values, up to a constant.
    pub fn log_density(&self, process: &Process, dynamics: Dynamics) -> f64 {
        let n_gaps = if process.drifts { self.0.dim().0 } else { 1 };
        let of_gap = |gap: usize| {
            let sums = self.0.slice(s![gap, process.mode, process.columns.clone(), ..]);
            let [count, now, both, before] = [0, 1, 2, 3].map(|j| sums.column(j).sum());
            let [decay, scale] = dynamics.step(gap);
            -count * scale.ln()
                - (now + decay * (decay * before - 2.0 * both)) / (2.0 * scale * scale)
        };
        (0..n_gaps).map(of_gap).sum()
    }
}

impl Chains {
    pub fn new(links: Arc<Vec<Link>>, processes: &[Process], dynamics: &[Dynamics]) -> Self {
        let n_effects = processes.iter().map(|own| own.columns.end).max().unwrap_or(0);
        let at = |gap: usize| {
            let mut steps = [(); 2].map(|()| vec![[0.0; 2]; n_effects]);
            for (process, own) in processes.iter().zip(dynamics) {
                steps[process.mode][process.columns.clone()].fill(own.step(gap));
            }
            steps
        };
        let longest = links.iter().map(|link| link.gap).max().unwrap_or(0);
        Self { steps: (0..=longest).map(at).collect(), links }
    }

    /// Other effects of the same nodes.
    pub fn with(&self, processes: &[Process], dynamics: &[Dynamics]) -> Self {
        Self::new(self.links.clone(), processes, dynamics)
    }

    /// One of the effects alone.
    pub fn of_one(&self, column: usize) -> Self {
        Self {
            links: self.links.clone(),
            steps: self
                .steps
                .iter()
                .map(|own| own.each_ref().map(|own| vec![own[column]]))
                .collect(),
        }
    }

    pub fn n_effects(&self) -> usize {
        self.steps[0][0].len()
    }

    pub(super) fn steps(&self, link: &Link) -> &[[f64; 2]] {
        &self.steps[link.gap][link.mode]
    }

    /// Replaces each value with `next(its step, a carry along its history, the value)`.
    fn scan<'a>(
        &self,
        links: impl Iterator<Item = &'a Link>,
        mut vector: Vec<f64>,
        next: impl Fn([f64; 2], &mut f64, f64) -> f64,
    ) -> Vec<f64> {
        let size = vector.len() / self.links.len();
        let (mut carry, width) = (vec![0.0; size], size / self.n_effects());
        for link in links {
            let own = vector[link.node_period * size..][..size].chunks_exact_mut(width);
            for ((own, carry), &step) in
                own.zip(carry.chunks_exact_mut(width)).zip(self.steps(link))
            {
                own.iter_mut().zip(carry).for_each(|(own, carry)| *own = next(step, carry, *own));
            }
        }
        vector
    }

    pub fn lagged_sums(&self, values: &[f64]) -> LaggedSums {
        let width = self.n_effects();
        let (mut sums, mut last) = (Array4::zeros((self.steps.len(), 2, width, 4)), 0);
        for link in self.links.iter() {
            for column in 0..width {
                let [now, before] = [link.node_period, last].map(|at| values[at * width + column]);
                for (j, own) in [1.0, now * now, now * before, before * before].iter().enumerate() {
                    sums[[link.gap, link.mode, column, j]] += own;
                }
            }
            last = link.node_period;
        }
        LaggedSums(sums)
    }

    /// L times the `innovations`.
    pub fn values(&self, innovations: Vec<f64>) -> Vec<f64> {
        self.scan(self.links.iter(), innovations, |[decay, scale], value, innovation| {
            *value = decay * *value + scale * innovation;
            *value
        })
    }

    /// L′ times a gradient in the values, which gives that in the innovations.
    pub fn pull_back(&self, gradient: Vec<f64>) -> Vec<f64> {
        self.scan(self.links.iter().rev(), gradient, |[decay, scale], later, own| {
            let total = own + *later;
            *later = decay * total;
            scale * total
        })
    }

    /// The inverse of [`Self::values`]. A value that is NaN, or that a constant effect cannot take,
    /// follows from the one before.
    pub fn innovations(&self, values: Vec<f64>) -> Vec<f64> {
        self.scan(self.links.iter(), values, |[decay, scale], value, wanted| {
            let innovation = Some((wanted - decay * *value) / scale).filter(|own| own.is_finite());
            *value = decay * *value + scale * innovation.unwrap_or(0.0);
            innovation.unwrap_or(0.0)
        })
    }
}
