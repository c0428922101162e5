//! W: what the data say about each node-period's effects, were those of the others known.

use super::leanings::{average, restore_sizes, Averages};
use super::skew::Skew;
use crate::error::Result;
use crate::marginal::kernel::Wanted;
use crate::marginal::posterior::PeriodState;
use crate::model::dirichlet::{shares, Dirichlets};
use crate::model::effects::Process;
use crate::model::tie::Family;
use crate::model::Model;
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, ArrayView3};
use rayon::prelude::*;
use std::ops::Range;

/// Moving every cell of B by this much moves each of a node's dyads as its activity would. So the
/// change in the gradient is the curvature, for any family and for non-ties in aggregate.
/// It is in units of a dyad's own spread where that is less, as far as single precision allows.
const NUDGE: f64 = 0.02;
const LEAST_NUDGE: f64 = 1e-4;

/// A period-state where the optimizer has it.
pub struct Reached<'a> {
    pub period_state: PeriodState,
    pub kappa: f64,
    pub log_lambda: ArrayView2<'a, f64>,
    /// Of its score, in log λ.
    pub natural_gradient: Array2<f64>,
}

pub struct Measurement {
    /// W, as node-periods × effects × effects.
    pub information: Array3<f64>,
    /// Groups × node-periods.
    pub membership: Array2<f64>,
    /// If there are leanings.
    pub skew: Option<Skew>,
}

/// What one period-state adds to a [`Measurement`].
struct Measured {
    mean: Array2<f64>,
    /// Its gradient in the activities, once B is nudged.
    by_activity: Option<Array2<f64>>,
    /// For each mode that has leanings, with its node-periods.
    averages: Vec<(usize, Range<usize>, Averages)>,
}

impl Reached<'_> {
    fn measure(
        &self,
        model: &Model,
        [parameters, nudged]: [ArrayView1<f64>; 2],
        covariances: ArrayView3<f64>,
    ) -> Result<Measured> {
        let (Self { period_state, .. }, layout) = (self, model.layout);
        let own =
            period_state.memberships(model, period_state.prior(model, parameters), self.log_lambda);
        let scored = layout
            .effects
            .activity
            .then(|| period_state.score(model, &layout.ties(nudged), &own, Wanted::Parameters));
        let (first, period) = (layout.n_activities(), &model.network.periods[period_state.period]);
        let averaged = |Process { columns, mode, .. }: Process| {
            let nodes = period.pairs.modes().swap_remove(mode);
            let part = s![..columns.len(), nodes.clone()];
            let alpha = own.prior.parameter.slice(part);
            // A natural step gives the counts exactly, however far λ has yet to follow a large α.
            let counts = (&self.natural_gradient.slice(part) + 1.0)
                * own.posterior.parameter.slice(part)
                - alpha;
            let nodes = period.nodes.start + nodes.start..period.nodes.start + nodes.end;
            let covariances = covariances.slice(s![nodes.clone(), columns.clone(), columns]);
            let prior = Dirichlets::new(model.instructions, alpha);
            (mode, nodes, average(model.instructions, &prior, counts.view(), covariances))
        };
        let averages = layout.processes().into_iter().skip(first).map(averaged).collect();
        let by_activity = scored.transpose()?.map(|scored| scored.by_activity);
        Ok(Measured { mean: shares(own.posterior.by_group()), by_activity, averages })
    }
}

impl Measurement {
    /// `gradient` is the data's, in the effects, which have these `covariances`.
    pub fn new(
        model: &Model,
        parameters: ArrayView1<f64>,
        reached: &[Reached],
        (gradient, covariances): (ArrayView2<f64>, ArrayView3<f64>),
    ) -> Result<Self> {
        let (layout, leanings) = (model.layout, model.layout.leanings());
        let information = layout.family_at(parameters).information(model.network.density());
        let nudge = (NUDGE / information.sqrt().max(1.0)).max(LEAST_NUDGE);
        let mut nudged = parameters.to_owned();
        nudged.slice_mut(s![..layout.n_cells()]).mapv_inplace(|cell| cell + nudge);
        let measure =
            |own: &Reached| own.measure(model, [parameters.view(), nudged.view()], covariances);
        let measured: Vec<_> =
            reached.par_iter().with_max_len(1).map(measure).collect::<Result<_>>()?;

        let mut all = Self {
            information: Array3::zeros(covariances.dim()),
            membership: Array2::zeros((layout.n_groups(), gradient.nrows())),
            skew: None,
        };
        let (mut value, mut slope) = (0.0, Array2::zeros((gradient.nrows(), leanings.len())));
        let mut probabilities = Array2::zeros((model.n_periods(), layout.n_states));
        let mut all_sizes = [(); 2].map(|()| Array1::zeros(2));
        let mut fall = gradient.slice(s![.., ..leanings.start]).to_owned();
        for (&Reached { period_state, kappa, .. }, Measured { mean, by_activity, averages }) in
            reached.iter().zip(measured)
        {
            let period = &model.network.periods[period_state.period];
            let nodes = || period.nodes.clone();
            all.membership.slice_mut(s![.., nodes()]).scaled_add(kappa, &mean);
            by_activity
                .iter()
                .for_each(|own| fall.slice_mut(s![nodes(), ..]).scaled_add(-kappa, &own.t()));
            probabilities[[period_state.period, period_state.state]] = kappa;
            for (mode, nodes, Averages { excess, skew, information, sizes }) in averages {
                let own = leanings.start..leanings.start + skew.nrows();
                all_sizes[mode].scaled_add(kappa, &sizes);
                value += kappa * excess;
                all.information
                    .slice_mut(s![nodes.clone(), own.clone(), own])
                    .scaled_add(kappa, &information);
                slope.slice_mut(s![nodes, ..skew.nrows()]).scaled_add(kappa, &skew.t());
            }
        }
        // A large count that lies between two cells curves upwards, steeply. To take that for no
        // information would let its huge gradient pass for evidence of a huge σ.
        for ((node, end), fall) in fall.indexed_iter() {
            all.information[[node, end, end]] = fall.abs() / nudge;
        }
        if !leanings.is_empty() {
            let modes = model.network.modes();
            for Process { columns, mode, .. } in layout.processes().into_iter().skip(leanings.start)
            {
                let own = all.information.slice_mut(s![.., columns.clone(), columns]);
                restore_sizes(own, |node| modes[node] == mode, all_sizes[mode].view());
            }
            let own = s![.., leanings.clone(), leanings];
            // The determinant has the quadratic part of what the uncertainty adds.
            value += 0.5 * (&all.information.slice(own) * &covariances.slice(own)).sum();
            all.skew = Some(Skew::new(model, parameters, probabilities, value, slope));
        }
        Ok(all)
    }
}
