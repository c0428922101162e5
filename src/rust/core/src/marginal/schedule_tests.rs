//! The schedule, against moves that only note when they are asked for.

use super::schedule::{Moves, Problem, Schedule};
use crate::error::Result;
use crate::estimator::SearchOptions;

const TOLERANCE: f64 = 1e-4;
const SMALL: Problem = Problem {
    n_groups: 2,
    n_states: 2,
    n_periods: 5,
    n_node_periods: 100,
    has_patches: false,
    cost: 1e3,
};

#[derive(Default)]
struct Log {
    iteration: usize,
    entries: Vec<(usize, &'static str)>,
    period_gain: f64,
    state_gain: f64,
    /// The iterations after which there was new ground to cover.
    restarts: Vec<usize>,
}

impl Log {
    fn note(&mut self, what: &'static str, gain: f64) -> Result<f64> {
        self.entries.push((self.iteration, what));
        Ok(gain)
    }

    fn when(&self, what: &str) -> Vec<usize> {
        self.entries.iter().filter(|entry| entry.1 == what).map(|entry| entry.0).collect()
    }

    /// Runs through iterations with these rates.
    fn follow(mut self, mut schedule: Schedule, rates: &[f64]) -> Self {
        for (iteration, &rate) in (1..).zip(rates) {
            self.iteration = iteration;
            if schedule.run(&mut self, iteration, [rate; 2], TOLERANCE).unwrap() {
                self.restarts.push(iteration);
            }
        }
        self
    }
}

impl Moves for Log {
    fn optimize_periods(&mut self, _: f64) -> Result<()> {
        self.note("local", 0.0).map(drop)
    }
    fn settle_nodes(&mut self, _: f64) -> Result<()> {
        self.note("nodes", 0.0).map(drop)
    }
    fn rescore_states(&mut self, everywhere: bool) -> Result<f64> {
        self.note(if everywhere { "rescore all" } else { "rescore" }, 0.0)
    }
    fn move_periods(&mut self, _: usize) -> Result<f64> {
        self.note("periods", self.period_gain)
    }
    fn move_states(&mut self, _: usize, _: f64) -> Result<f64> {
        self.note("states", self.state_gain)
    }
}

fn schedule(problem: Problem) -> Schedule {
    Schedule::new(SearchOptions::default(), problem)
}

#[test]
fn a_fit_that_is_still_rising_fast_only_rescores_its_states_ever_more_rarely() {
    let log = Log::default().follow(schedule(SMALL), &[1.0; 100]);
    assert_eq!(log.entries, [(20, "rescore"), (40, "rescore"), (80, "rescore")]);
}

#[test]
fn as_it_slows_periods_are_moved_and_then_states_and_a_move_that_fails_is_not_repeated() {
    let log = Log::default().follow(schedule(SMALL), &[1.0, 0.04, 0.04, 5e-4, 5e-4]);
    assert_eq!(log.entries, [(2, "periods"), (4, "rescore all"), (4, "states")]);
    assert!(log.restarts.is_empty());
}

#[test]
fn moves_that_pay_are_repeated_until_their_rounds_run_out() {
    let paying = || Log { period_gain: 10.0, state_gain: 10.0, ..Log::default() };
    let log = paying().follow(schedule(SMALL), &[0.0; 9]);
    assert_eq!((log.when("periods"), log.when("states")), (vec![1, 2, 3, 4], vec![5, 6]));
    assert_eq!(log.restarts, [1, 2, 3, 4, 5, 6]);
    // No fit stops on scores from before its last move.
    assert_eq!(log.when("rescore all").last(), Some(&7));

    let log = paying().follow(schedule(Problem { cost: 1e9, ..SMALL }), &[0.0; 9]);
    assert_eq!((log.when("periods"), log.when("states")), (vec![1], vec![2]));
}

#[test]
fn one_group_has_no_labels_to_move_and_one_state_none_between_states() {
    let log = Log::default().follow(schedule(Problem { n_groups: 1, ..SMALL }), &[0.0; 3]);
    assert_eq!((log.when("periods"), log.when("states")), (vec![], vec![]));
    let log = Log::default().follow(schedule(Problem { n_states: 1, ..SMALL }), &[0.0; 3]);
    assert_eq!((log.when("periods"), log.when("states")), (vec![1], vec![]));
}

#[test]
fn a_large_network_moves_its_periods_sooner_and_a_long_one_optimizes_them_alone() {
    let large = Problem { n_node_periods: 100_000, has_patches: true, ..SMALL };
    let log = Log::default().follow(schedule(large), &[&[600.0; 5][..], &[400.0; 7]].concat());
    assert_eq!((log.when("periods"), log.when("nodes")), (vec![6], vec![6, 8, 10, 12]));
    let long = Problem { n_periods: 20, ..SMALL };
    let rates = [[30.0; 15], [10.0; 15]].concat();
    assert_eq!(Log::default().follow(schedule(long), &rates).when("local"), [20, 30]);
}

#[test]
fn a_resumed_fit_moves_only_new_periods_and_rescores_only_before_it_stops() {
    for has_new_periods in [false, true] {
        let mut confined = schedule(SMALL);
        confined.confine(has_new_periods);
        let log = Log::default().follow(confined, &[&[1.0; 30][..], &[0.0]].concat());
        let expected = [(31, "periods"), (31, "rescore all")];
        assert_eq!(log.entries, expected[usize::from(!has_new_periods)..]);
    }
}
