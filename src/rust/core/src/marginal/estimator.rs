//! The marginal estimator as a fit sees it: an optimizer, and a schedule of moves between its steps.

use super::optimizer::{Optimizer, STARTING_COUNT};
use super::period::is_large;
use super::posterior::PeriodState;
use super::schedule::{Moves, Problem, Schedule};
use super::stochastic::Stochastic;
use super::{moves, resume, uncertainty};
use crate::error::Result;
use crate::estimator::{
    Ending, Estimator, Search, SearchOptions, Step, StepSchedule, Stepper, Window,
};
use crate::model::{Estimate, Model, Uncertainty};
use crate::numeric::lbfgs::Objective;
use ndarray::{s, Array2};

pub struct Marginal<'a> {
    search: Searcher<'a>,
    schedule: Schedule,
}

struct Searcher<'a> {
    optimizer: Optimizer<'a>,
    options: SearchOptions,
    /// Whether each period is moved, and has its states rescored before the fit is nearly still.
    is_open: Vec<bool>,
}

impl<'a> Marginal<'a> {
    fn from_optimizer(optimizer: Optimizer<'a>, options: SearchOptions) -> Self {
        let Model { layout, network, .. } = &optimizer.joint.model;
        let problem = Problem {
            n_groups: layout.n_groups(),
            n_states: layout.n_states,
            n_periods: network.periods.len(),
            n_node_periods: network.n_node_periods(),
            has_patches: (0..network.periods.len())
                .any(|period| is_large(&optimizer.joint.model, period)),
            cost: network.cost,
        };
        let search = Searcher { is_open: vec![true; problem.n_periods], optimizer, options };
        Self { search, schedule: Schedule::new(options, problem) }
    }
}

impl Moves for Searcher<'_> {
    fn optimize_periods(&mut self, tolerance: f64) -> Result<()> {
        let rise = self.optimizer.optimize_periods(tolerance)?;
        self.optimizer.rises.push(rise);
        Ok(())
    }

    fn settle_nodes(&mut self, tolerance: f64) -> Result<()> {
        let rise = self.optimizer.settle_nodes(tolerance)?;
        self.optimizer.rises.push(rise);
        Ok(())
    }

    fn rescore_states(&mut self, everywhere: bool) -> Result<f64> {
        self.optimizer.rescore_states(|period| everywhere || self.is_open[period])
    }

    fn move_periods(&mut self, effort: usize) -> Result<f64> {
        let exchanges = moves::exchanges(&self.optimizer, &self.is_open, &self.options)?;
        self.optimizer.move_periods(&exchanges, &self.is_open, effort)
    }

    fn move_states(&mut self, effort: usize, tolerance: f64) -> Result<f64> {
        self.optimizer.move_states(&self.is_open, &self.options, effort, tolerance)
    }
}

impl<'a> Estimator<'a> for Marginal<'a> {
    fn new(model: Model<'a>, start: &Estimate, options: SearchOptions) -> Result<Self> {
        let (model, parameters) = (model.given(start.effects.clone()), start.parameters.view());
        let log_lambda = |PeriodState { period, state }| {
            let nodes = model.network.periods[period].nodes.clone();
            let counts = &start.membership.slice(s![.., nodes]) * STARTING_COUNT;
            (model.alpha(parameters, period, state) + counts).ln()
        };
        let optimizer = Optimizer::in_likeliest_states(
            model.clone(),
            parameters,
            start.kappa.view(),
            log_lambda,
        )?;
        Ok(Self::from_optimizer(optimizer, options))
    }

    fn resume(
        model: Model<'a>,
        earlier: &Estimate,
        search: Search,
        options: SearchOptions,
    ) -> Result<Self> {
        let (optimizer, mut is_new) =
            resume::restore(model.given(earlier.effects.clone()), earlier, search)?;
        if search == Search::Nowhere {
            is_new.fill(false);
        }
        let mut fit = Self::from_optimizer(optimizer, options);
        if search != Search::Everywhere {
            fit.schedule.confine(is_new.contains(&true));
            fit.search.is_open = is_new;
        }
        Ok(fit)
    }

    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        let Searcher { optimizer, options, .. } = self.search;
        let model = model.given(optimizer.point.extra.effects.clone());
        let parameters = model.in_every_state(optimizer.parameters());
        let log_lambda =
            |period_state: PeriodState| optimizer.likeliest(period_state.period).2.ln();
        let split =
            Optimizer::in_likeliest_states(model, parameters.view(), kappa.view(), log_lambda)?;
        Ok(Self::from_optimizer(split, options))
    }

    fn pass(&mut self) -> Result<f64> {
        let Optimizer { joint, point, .. } = &self.search.optimizer;
        Ok(joint.evaluate(point.position.clone())?.value)
    }

    fn step(&mut self, tolerance: f64) -> Result<Step> {
        let rate = self.search.optimizer.step()?;
        let iteration = self.search.optimizer.steps;
        let latest = self.search.optimizer.rises.latest();
        if self.schedule.run(&mut self.search, iteration, [rate, latest], tolerance)? {
            self.search.optimizer.rises = Window::default();
        }
        let Optimizer { point, rises, forgone, .. } = &self.search.optimizer;
        // The schedule went by `rate`, so its last rescoring was due only if that is slow too.
        let is_still = rate < tolerance && rises.mean() < tolerance;
        let ending =
            if *forgone < tolerance { Ending::Converged } else { Ending::LineSearchFailed };
        Ok(Step { objective: point.value, ending: is_still.then_some(ending) })
    }

    fn stochastic(&mut self, schedule: StepSchedule, seed: u64) -> Result<impl Stepper> {
        Stochastic::new(&mut self.search.optimizer, schedule, seed)
    }

    fn estimate(&self) -> Estimate {
        self.search.optimizer.estimate()
    }

    fn uncertainty(&mut self, _: usize, seed: u64) -> Result<Uncertainty> {
        self.search.optimizer.forget();
        uncertainty::measure(&self.search.optimizer.joint, &self.search.optimizer.point, seed)
    }
}
