//! Plain passes from the first start, with no warm-up or acceleration, for tests and benchmarks.

use super::one_group;
use super::problem::{Method, Problem};
use crate::collapsed::{Collapsed, Stochastic};
use crate::error::{require, Result};
use crate::estimator::Estimator;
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
        let (search, schedule) = (self.settings.search, self.settings.schedule);
        if self.settings.method == Method::Marginal {
            let mut estimator = Marginal::new(model, &start, search)?;
            return timed(count, || estimator.pass()).map(|passes| (estimator.estimate(), passes));
        }
        let mut estimator = Collapsed::new(model, &start, search)?;
        let passes = match schedule {
            Some(schedule) => {
                let mut steps = Stochastic::new(&mut estimator, schedule, self.settings.seed);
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
