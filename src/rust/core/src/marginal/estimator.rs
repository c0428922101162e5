//! The marginal estimator as a fit sees it: it climbs, tries moves, and adds points near the maximum.

use super::climb::{Climber, SLOW};
use super::latent::{Latent, Setting, EFFECTIVE_PER_GROUP, FEW_POINTS};
use super::{curvature, effects, space};
use crate::error::Result;
use crate::estimator::{Ending, Estimator, Evidence, Search, SearchOptions, Step};
use crate::model::effects::NodeEffects;
use crate::model::tie::Family;
use crate::model::{Estimate, Model, Uncertainty};
use crate::numeric::anderson::CLOSELY;
use crate::numeric::linalg::arg_max;
use ndarray::{s, Array2, Array3, ArrayView1, Axis};
use rayon::prelude::*;

/// The roles that a starting membership counts for.
const STARTING_COUNT: f64 = 5.0;
/// Near the maximum the points are multiplied in turn by up to the first of each of these, as far as their
/// cost stays within the second.
const REFINEMENTS: [[usize; 2]; 2] = [[4, 1 << 29], [8, FEW_POINTS]];

pub struct Marginal<'a> {
    pub(super) climber: Climber<'a>,
    /// Whether each period may have its labels moved.
    is_open: Vec<bool>,
    /// The steps so far, and the one after which the states are next scored again.
    steps: usize,
    next_rescoring: usize,
    rounds_left: usize,
    /// The refinements that have been made, and whether there will be no more.
    n_refinements: usize,
    is_fine: bool,
    has_ended: bool,
}

impl<'a> Marginal<'a> {
    /// From each period's likeliest state, and those that `is_likely`, with a Dirichlet for each node.
    fn from_dirichlets(
        model: Model<'a>,
        (start, parameters): (&Estimate, ArrayView1<f64>),
        is_likely: impl Fn(usize, usize) -> bool,
        lambda: impl Fn(usize, usize, Array2<f64>) -> Array2<f64> + Sync,
        options: SearchOptions,
    ) -> Result<Self> {
        let effects = effects::all(&model, start.effects.as_ref());
        let position = space::position(
            &model,
            parameters,
            start.effects.as_ref().map_or(&[], |own| &own.dynamics),
        );
        let is_in = |&(t, m): &(usize, usize)| {
            let is_held = model.held.kappa_of(t).is_some() && start.kappa[[t, m]] > 0.0;
            is_held || m == arg_max(start.kappa.row(t).iter().copied()) || is_likely(t, m)
        };
        let cases: Vec<_> = ndarray::indices(start.kappa.dim()).into_iter().filter(is_in).collect();
        let (setting, effective) = (
            Setting::new(&model, position.view(), &effects),
            EFFECTIVE_PER_GROUP * model.layout.n_groups(),
        );
        let cases = cases.into_par_iter().map(|(t, m)| {
            model.monitor.check()?;
            Ok(setting.case(t, m, lambda(t, m, setting.alpha(t, m)).view(), effective))
        });
        let cases = cases.collect::<Result<_>>()?;
        drop(setting);
        let latent = Latent { cases, effects, counts: start.transition_counts.clone(), effective };
        Ok(Self {
            is_open: vec![true; model.n_periods()],
            steps: 0,
            next_rescoring: options.first_rescoring,
            rounds_left: options.rounds_per_group * (model.layout.n_groups() - 1),
            has_ended: false,
            n_refinements: if options.is_rough { REFINEMENTS.len() } else { 0 },
            is_fine: model.layout.n_groups() == 1,
            climber: Climber::new(model, latent, position)?,
        })
    }

    fn rescore(&mut self) -> Result<f64> {
        self.next_rescoring = self.next_rescoring.max(2 * self.steps);
        match self.climber.model.layout.n_states {
            1 => Ok(0.0),
            _ => self.climber.rescore_states(),
        }
    }

    /// As [`Climber::climb`], with the states scored again now and then.
    fn climb(&mut self, slow: f64) -> Result<Option<f64>> {
        let promised = self.climber.climb(slow)?;
        self.steps += 1;
        if self.steps >= self.next_rescoring && !self.is_fine {
            self.rescore()?;
            return Ok(None);
        }
        Ok(promised)
    }

    /// Returns whether any move gained enough to climb again.
    fn try_moves(&mut self) -> Result<bool> {
        let (mut gain, enough) = (self.rescore()?, self.climber.whole_margin());
        if gain < enough && self.is_open.len() > 1 && self.is_open.contains(&true) {
            gain += self.climber.relabel_periods(&self.is_open)?;
        }
        self.rounds_left = if gain < enough { 0 } else { self.rounds_left - 1 };
        Ok(gain >= enough)
    }

    /// Takes more points, if there are to be any.
    fn refine(&mut self) -> Result<()> {
        let climber = &mut self.climber;
        // Node effects take some four times the sweeps to settle.
        let sweeps = if climber.latent.effects.is_empty() { 1 } else { 4 };
        let cost = sweeps * climber.latent.n_points(&climber.model);
        let factor = REFINEMENTS.get(self.n_refinements).map_or(0, |own| own[0].min(own[1] / cost));
        self.is_fine = factor < 2;
        if !self.is_fine {
            self.n_refinements += 1;
            climber.latent.effective *= factor;
            climber.renew()?;
        }
        Ok(())
    }

    fn report(&self, ending: Option<Ending>) -> Step {
        let Climber { model, point, .. } = &self.climber;
        let dynamics = space::places(model).into_iter().map(|place| point.position[place.start]);
        // As the density of σ, and not of its log.
        Step { objective: point.value - dynamics.sum::<f64>(), ending }
    }
}

impl<'a> Estimator<'a> for Marginal<'a> {
    fn new(model: Model<'a>, start: &Estimate, options: SearchOptions) -> Result<Self> {
        let (mut parameters, beta) = (start.parameters.clone(), s![model.layout.n_dyadic()..]);
        // Neither the user nor a prior has said where β is.
        if parameters.slice(beta).iter().all(|&own| own == 0.0) && model.layout.n_groups() > 1 {
            crate::start::beta::from_memberships(&model, start, &mut parameters);
            model.held.impose(parameters.view_mut());
        }
        let periods = &model.network.periods;
        let lambda = |t: usize, _, alpha: Array2<f64>| {
            let own = start.membership.slice(s![.., periods[t].nodes.clone()]);
            &own * (alpha.sum_axis(Axis(0)) + STARTING_COUNT) + alpha.mapv(|own| own.min(1e-3))
        };
        Self::from_dirichlets(model, (start, parameters.view()), |_, _| false, lambda, options)
    }

    fn resume(
        model: Model<'a>,
        earlier: &Estimate,
        search: Search,
        options: SearchOptions,
    ) -> Result<Self> {
        let periods = &model.network.periods;
        let is_new = |t: usize| {
            earlier.concentration.slice(s![periods[t].nodes.clone()]).iter().any(|own| own.is_nan())
        };
        let lambda = |t: usize, m: usize, mut lambda: Array2<f64>| {
            for (mut own, node) in lambda.columns_mut().into_iter().zip(periods[t].nodes.clone()) {
                let total = Some(earlier.concentration[node]).filter(|own| own.is_finite());
                let summary =
                    &earlier.membership.column(node) * total.unwrap_or(own.sum() + STARTING_COUNT);
                match earlier.posteriors.as_ref().map(|all| all.slice(s![node, m, ..])) {
                    Some(kept) if !kept[0].is_nan() => own.assign(&kept),
                    _ => own.zip_mut_with(&summary, |own, summary| *own = summary + own.min(1e-3)),
                }
            }
            lambda
        };
        let is_likely = |t: usize, m: usize| earlier.kappa[[t, m]] > 1e-3;
        let mut new = Self::from_dirichlets(
            model,
            (earlier, earlier.parameters.view()),
            is_likely,
            lambda,
            options,
        )?;
        if !new.is_fine {
            new.refine()?;
            new.climber.settle(CLOSELY)?;
        }
        match search {
            Search::Everywhere => {}
            Search::NewPeriods => new.is_open = (0..periods.len()).map(is_new).collect(),
            Search::Nowhere => new.is_open.fill(false),
        }
        Ok(new)
    }

    fn split_states(self, model: Model<'a>, kappa: Array2<f64>) -> Result<Self> {
        let (Estimate { parameters, membership, effects, .. }, k) =
            (self.estimate(), model.layout.n_groups());
        let start = Estimate {
            effects,
            ..Estimate::start(model.in_every_state(parameters.view()), membership, kappa)
        };
        let lambdas: Vec<_> =
            self.climber.latent.cases.into_iter().map(|case| case.dirichlets(k)).collect();
        Self::from_dirichlets(
            model,
            (&start, start.parameters.view()),
            |_, _| false,
            |t, _, _| lambdas[t].clone(),
            SearchOptions { is_rough: self.n_refinements > 0, ..SearchOptions::default() },
        )
    }

    fn pass(&mut self) -> Result<f64> {
        self.climber.settle(1.0)?;
        Ok(self.report(None).objective)
    }

    fn explore(&mut self, tolerance: f64) -> Result<Step> {
        let slow = tolerance.max(0.1 * self.climber.whole_margin());
        let ending = self.climb(slow)?.map(|_| Ending::Converged);
        Ok(self.report(ending))
    }

    fn step(&mut self, tolerance: f64) -> Result<Step> {
        let slow = if self.is_fine { tolerance } else { 2.0 * tolerance.max(SLOW) };
        let Some(promised) = self.climb(slow)? else { return Ok(self.report(None)) };
        if self.rounds_left > 0 && self.try_moves()? {
            return Ok(self.report(None));
        }
        if !self.is_fine {
            self.refine()?;
            return Ok(self.report(None));
        }
        self.has_ended = true;
        let is_top = promised < tolerance.max(SLOW).max(self.climber.point.noise);
        Ok(self.report(Some(if is_top { Ending::Converged } else { Ending::LineSearchFailed })))
    }

    fn estimate(&self) -> Estimate {
        let Climber { model, latent, point, .. } = &self.climber;
        let (layout, n_nodes) = (model.layout, model.network.n_node_periods());
        let mut posteriors =
            Array3::from_elem((n_nodes, layout.n_states, layout.n_groups()), f64::NAN);
        let nodes = |t: usize| model.network.periods[t].nodes.clone();
        for case in &latent.cases {
            let lambda = model.fill_absent(
                case.period,
                case.dirichlets(layout.n_groups()),
                crate::model::dirichlet::ABSENT,
            );
            posteriors.slice_mut(s![nodes(case.period), case.state, ..]).assign(&lambda.t());
        }
        let setting = Setting::new(model, point.position.view(), &latent.effects);
        let states = (point.states.kappa.view(), point.states.counts.view());
        let mut estimate = Estimate::from_posteriors(model, setting.parameters, states, |t, m| {
            posteriors.slice(s![nodes(t), m, ..]).t().to_owned()
        });
        if !latent.effects.is_empty() {
            let [mut values, mut variances] =
                [(); 2].map(|()| Array2::zeros((n_nodes, layout.n_effects())));
            let skew = layout.family.skew(model.network.density());
            for (effect, given, moments) in &setting.effects {
                for (all, own) in [&mut values, &mut variances]
                    .into_iter()
                    .zip(effect.summary(given, moments, skew))
                {
                    all.slice_mut(s![.., effect.process.columns.clone()]).scaled_add(1.0, &own);
                }
            }
            let dynamics = space::places(model)
                .into_iter()
                .map(|place| space::dynamics(point.position.slice(s![place])));
            (estimate.effects, estimate.effect_variances) =
                (Some(NodeEffects { values, dynamics: dynamics.collect() }), Some(variances));
        }
        Estimate { posteriors: Some(posteriors), ..estimate }
    }

    fn evidence(&self) -> Option<Evidence> {
        let Climber { model, point, region, .. } = &self.climber;
        let error = f64::from(model.has_hidden_memberships()) * self.climber.whole_margin();
        Some(Evidence { log: point.value + region.log_volume(), error })
    }

    fn uncertainty(&mut self, _: usize, _: u64) -> Result<Uncertainty> {
        let before = self.report(None).objective;
        let found = curvature::measure(&mut self.climber, self.has_ended)?;
        Ok(Uncertainty { rise: self.report(None).objective - before, ..found })
    }
}
