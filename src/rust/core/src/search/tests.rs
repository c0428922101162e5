use super::*;
use crate::collapsed::Collapsed;
use crate::model::Uncertainty;
use crate::stochastic::{Schedule, Stepper};
use crate::testing::{Fixture, Shape};
use crate::{Instructions, Method, StartOptions};
use std::cell::Cell;

thread_local! {
    /// Bit n is set if the n-th estimator to be made goes non-finite.
    static FAULTS: Cell<u32> = const { Cell::new(0) };
}

struct Faulty<'a>(Collapsed<'a>, bool);

impl<'a> Estimator<'a> for Faulty<'a> {
    fn new(model: Model<'a>, start: &Estimate) -> Result<Self> {
        Ok(Self(Collapsed::new(model, start)?, FAULTS.replace(FAULTS.get() >> 1) & 1 > 0))
    }
    fn resume(model: Model<'a>, earlier: &Estimate, search: Search) -> Result<Self> {
        Ok(Self(Collapsed::resume(model, earlier, search)?, false))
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
    fn stochastic(&mut self, schedule: Schedule, seed: u64) -> Result<impl Stepper> {
        self.0.stochastic(schedule, seed)
    }
    fn estimate(&self) -> Estimate {
        self.0.estimate()
    }
    fn uncertainty(&mut self, settings: &Settings) -> Result<Uncertainty> {
        self.0.uncertainty(settings)
    }
}

/// Three starts, of which `faults` fail at once, and the first `late_faults` winners later.
fn race(faults: u32, mut late_faults: usize) -> Result<Race> {
    let fixture = Fixture::new(Shape::all(2, 8).next().unwrap(), 1.0);
    let settings = Settings {
        method: Method::Collapsed,
        schedule: None,
        seed: 1,
        n_starts: 3,
        start: StartOptions { spectral: None, gibbs_alpha: None, thorough_alignment: true },
        warm_up: 5,
        warm_up_tolerance: 0.01,
        most_iterations: 10,
        tolerance: 0.01,
        standard_errors: false,
        n_draws: 1,
        instructions: Instructions::best(),
    };
    FAULTS.set(faults);
    let model = fixture.model(settings.instructions);
    from_best_start(&model, &Given::default(), &settings, |_: Faulty, race| {
        late_faults = match late_faults.checked_sub(1) {
            Some(left) => left,
            None => return Ok(race),
        };
        Err(Error::NotFinite)
    })
}

#[test]
fn a_start_that_goes_non_finite_leaves_the_others_as_they_were() {
    let sound = race(0, 0).unwrap();
    for number in 0..3 {
        let mut expected = sound.objectives.clone();
        expected[number] = f64::NAN;
        let found = race(1 << number, 0).unwrap();
        assert_eq!(format!("{:?}", found.objectives), format!("{expected:?}"));
        assert_eq!(found.trace.last(), Some(&expected[found.winner()]));
    }
    assert_eq!(race(0b111, 0).err(), Some(Error::NotFinite));
}

#[test]
fn a_winner_that_goes_non_finite_gives_way_to_the_next_best() {
    let mut objectives = race(0, 0).unwrap().objectives;
    objectives.sort_by(f64::total_cmp);
    assert_eq!(race(0, 1).unwrap().trace.last(), Some(&objectives[1]));
    assert_eq!(race(0, 3).err(), Some(Error::NotFinite));
}
