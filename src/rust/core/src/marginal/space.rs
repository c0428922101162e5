//! What the optimizer sees: the parameters, and then each process's log σ and the log-odds of any ρ.

use crate::model::dirichlet::LOG_ALPHA_BOUND;
use crate::model::effects::Dynamics;
use crate::model::tie::{Bernoulli, Family, Linear};
use crate::model::Model;
use ndarray::{s, Array1, Array2, ArrayView1};
use std::ops::Range;

/// Each process's coordinates.
pub fn places(model: &Model) -> Vec<Range<usize>> {
    let mut end = model.layout.n_parameters();
    let place = |drifts: bool| {
        let start = end;
        end += 1 + usize::from(drifts);
        start..end
    };
    model.layout.processes().iter().map(|own| own.drifts).map(place).collect()
}

pub fn position(model: &Model, parameters: ArrayView1<f64>, dynamics: &[Dynamics]) -> Array1<f64> {
    let of_process = |(own, place): (&Dynamics, Range<usize>)| {
        [own.sd.ln(), Bernoulli.link(own.rho.min(0.9999))].into_iter().take(place.len())
    };
    parameters
        .iter()
        .copied()
        .chain(dynamics.iter().zip(places(model)).flat_map(of_process))
        .collect()
}

/// From a process's own `coordinates`. An effect wider than the bound on log α could not be told from one as wide.
pub fn dynamics(coordinates: ArrayView1<f64>) -> Dynamics {
    let rho =
        coordinates.get(1).map_or(1.0, |own| Bernoulli.mean(Linear::new(own.clamp(-20.0, 20.0))));
    Dynamics { sd: coordinates[0].exp().min(LOG_ALPHA_BOUND), rho }
}

/// The prior's density is that of log σ, which keeps an estimate off zero (Chung and others, 2013).
pub fn log_prior(coordinates: ArrayView1<f64>) -> f64 {
    Dynamics { sd: coordinates[0].exp(), ..dynamics(coordinates) }.log_prior() + coordinates[0]
}

/// How a position moves with each coordinate that is not held.
pub fn directions(model: &Model, size: usize) -> Array2<f64> {
    let n_parameters = model.layout.n_parameters();
    let free = model.held.directions(0..n_parameters).unwrap_or_else(|| Array2::eye(n_parameters));
    let mut all = Array2::zeros((size, free.ncols() + size - n_parameters));
    all.slice_mut(s![..n_parameters, ..free.ncols()]).assign(&free);
    all.slice_mut(s![n_parameters.., free.ncols()..]).diag_mut().fill(1.0);
    all
}
