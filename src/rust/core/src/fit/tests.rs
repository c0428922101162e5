use super::multistart::{MultiStart, StartResults};
use super::{one_group, Method, Settings};
use crate::collapsed::Collapsed;
use crate::error::{Error, Result};
use crate::estimator::{Estimator, Search, SearchOptions, Step};
use crate::model::{Estimate, Model, Uncertainty};
use crate::testing::{Fixture, Shape};
use crate::{Given, Instructions, StartOptions};
use ndarray::Array2;
use std::cell::Cell;

thread_local! {
    /// Bit n is set if the n-th estimator to be made goes non-finite.
    static FAULTS: Cell<u32> = const { Cell::new(0) };
}

struct Faulty<'a>(Collapsed<'a>, bool);

impl<'a> Estimator<'a> for Faulty<'a> {
    fn new(model: Model<'a>, start: &Estimate, options: SearchOptions) -> Result<Self> {
        Ok(Self(Collapsed::new(model, start, options)?, FAULTS.replace(FAULTS.get() >> 1) & 1 > 0))
    }
    fn resume(
        model: Model<'a>,
        earlier: &Estimate,
        search: Search,
        options: SearchOptions,
    ) -> Result<Self> {
        Ok(Self(Collapsed::resume(model, earlier, search, options)?, false))
    }
    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        Ok(Self(self.0.split_states(model, kappa)?, self.1))
    }
    fn pass(&mut self) -> Result<f64> {
        self.0.pass()
    }
    fn step(&mut self, tolerance: f64) -> Result<Step> {
        match self.1 {
            true => Ok(Step::new(f64::NAN, false)),
            false => self.0.step(tolerance),
        }
    }
    fn estimate(&self) -> Estimate {
        self.0.estimate()
    }
    fn uncertainty(&mut self, n_draws: usize, seed: u64) -> Result<Uncertainty> {
        self.0.uncertainty(n_draws, seed)
    }
}

/// Three starts, of which `faults` fail at once, and the first `late_faults` of the best later.
fn run_starts(faults: u32, mut late_faults: usize) -> Result<StartResults> {
    let fixture = Fixture::new(Shape::all(2, 8).next().unwrap(), 1.0);
    let settings = Settings {
        method: Method::Collapsed,
        schedule: None,
        seed: 1,
        n_starts: 3,
        start: StartOptions { spectral: None, gibbs_alpha: None, thorough_alignment: true },
        search: SearchOptions::default(),
        most_iterations: 10,
        tolerance: 0.01,
        standard_errors: false,
        n_draws: 1,
        instructions: Instructions::best(),
    };
    FAULTS.set(faults);
    let model = fixture.model(settings.instructions);
    let (given, baseline) = (&Given::default(), &one_group::fit(&model)?.baseline);
    let starts = MultiStart { model: &model, given, settings: &settings, baseline, iterations: 5 };
    starts.finish_best(|_: Faulty, results| {
        late_faults = match late_faults.checked_sub(1) {
            Some(left) => left,
            None => return Ok(results),
        };
        Err(Error::NotFinite)
    })
}

#[test]
fn a_start_that_goes_non_finite_leaves_the_others_as_they_were() {
    let sound = run_starts(0, 0).unwrap();
    for number in 0..3 {
        let mut expected = sound.objectives.clone();
        expected[number] = f64::NAN;
        let found = run_starts(1 << number, 0).unwrap();
        assert_eq!(format!("{:?}", found.objectives), format!("{expected:?}"));
        assert_eq!(found.trace.last(), Some(&expected[found.best()]));
    }
    assert_eq!(run_starts(0b111, 0).err(), Some(Error::NotFinite));
}

#[test]
fn a_best_start_that_goes_non_finite_gives_way_to_the_next_best() {
    let mut objectives = run_starts(0, 0).unwrap().objectives;
    objectives.sort_by(f64::total_cmp);
    assert_eq!(run_starts(0, 1).unwrap().trace.last(), Some(&objectives[1]));
    assert_eq!(run_starts(0, 3).err(), Some(Error::NotFinite));
}
