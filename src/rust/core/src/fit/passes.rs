//! Plain passes from the first start, with no warm-up or acceleration, for tests and benchmarks.

use super::one_group;
use super::problem::{Method, Problem};
use crate::collapsed::Collapsed;
use crate::error::{require, Result};
use crate::estimator::{Estimator, Stepper};
use crate::marginal::Marginal;
use crate::model::Estimate;
use crate::monitor::Monitor;
use std::time::{Duration, Instant};

/// The estimate reached, and the objective and duration of each pass.
type Passes = (Estimate, Vec<(f64, Duration)>);

impl Problem<'_> {
    pub fn passes(&self, count: usize, monitor: &Monitor) -> Result<Passes> {
        let prepared = self.prepare(monitor)?;
        let model = self.model(&prepared, monitor);
        let start = self.multistart(&model, &one_group::fit(&model)?).starts().draw()?;
        require(start.kappa.ncols() == self.layout.n_states, "plain passes need starting states")?;
        match self.settings.method {
            Method::Marginal => {
                self.passes_of(Marginal::new(model, &start, self.settings.search)?, count)
            }
            Method::Collapsed => {
                self.passes_of(Collapsed::new(model, &start, self.settings.search)?, count)
            }
        }
    }

    fn passes_of<'a>(&self, mut estimator: impl Estimator<'a>, count: usize) -> Result<Passes> {
        let passes = match self.settings.schedule {
            Some(schedule) => {
                let mut steps = estimator.stochastic(schedule, self.settings.seed)?;
                timed(count, || steps.advance())?
            }
            None => timed(count, || estimator.pass())?,
        };
        Ok((estimator.estimate(), passes))
    }
}

fn timed(count: usize, mut pass: impl FnMut() -> Result<f64>) -> Result<Vec<(f64, Duration)>> {
    let one = |_| {
        let began = Instant::now();
        Ok((pass()?, began.elapsed()))
    };
    (0..count).map(one).collect()
}
