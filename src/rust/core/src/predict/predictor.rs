//! Parameters on any scale, and the nodes and dyads that they are applied to, in double precision.

use super::carry::Normals;
use crate::error::{require, Result};
use crate::model::dirichlet::{alpha, shares, ABSENT};
use crate::model::tie::{Families, Linear};
use crate::monitor::{Monitor, Stage};
use crate::numeric::quadrature::blur_shares;
use crate::numeric::vector::Instructions;
use ndarray::{s, Array2, Array3, ArrayView2, ArrayView3, Axis};

/// Beyond this, the exponential of a dyad's part of the linear predictor times a cell's may overflow.
const SHIFT_BOUND: f64 = 500.0;
/// Between two reports of progress, and two chances to stop.
const DYADS_PER_TICK: usize = 4096;

pub struct Predictor<'a> {
    pub family: Families,
    /// B, with senders in rows.
    pub block: ArrayView2<'a, f64>,
    /// With two modes, the groups of each. All else is laid out as `TwoModes` says.
    pub mode_groups: Option<[usize; 2]>,
    pub gamma: &'a [f64],
    /// States × groups × covariates.
    pub beta: ArrayView3<'a, f64>,
    /// Periods × states. Later periods follow from the last by the `transition` matrix.
    pub kappa: ArrayView2<'a, f64>,
    pub transition: ArrayView2<'a, f64>,
}

pub struct Nodes<'a> {
    /// Columns × node-periods.
    pub x: ArrayView2<'a, f64>,
    /// Counted from one.
    pub period: &'a [u32],
    /// With two modes: 1 or 2.
    pub mode: Option<&'a [u32]>,
    /// Node-periods × groups: memberships that hold in every state, and NaN for the regression's.
    pub known: Option<ArrayView2<'a, f64>>,
    /// A node-period's leanings share their variance.
    pub leanings: Option<Normals<'a>>,
}

impl Nodes<'_> {
    pub(super) fn is_known(&self, node: usize) -> bool {
        self.known.is_some_and(|known| !known[[node, 0]].is_nan())
    }

    pub(super) fn leaning_variance(&self, node: usize) -> f64 {
        self.leanings.map_or(0.0, |leanings| leanings.variance[[node, 0]])
    }
}

pub struct Dyads<'a> {
    /// Node-periods, counted from one. A row with any other number is passed over.
    pub sender: &'a [u32],
    pub receiver: &'a [u32],
    /// Columns × dyads.
    pub d: ArrayView2<'a, f64>,
    pub offset: Option<&'a [f64]>,
    /// Of the node-periods: one each, or one as sender and one as receiver.
    pub activities: Option<Normals<'a>>,
    /// How their estimates move with B by column and γ: node-periods × those × activities.
    pub response: Option<ArrayView3<'a, f64>>,
}

/// The sum of the sender's and the receiver's value, among node-periods × activities.
pub(super) fn of_both_ends(values: ArrayView2<f64>, [p, q]: [usize; 2]) -> f64 {
    values[[p, 0]] + values[[q, values.ncols() - 1]]
}

/// One row of [`Dyads`], with its ends counted from zero.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub index: usize,
    pub ends: [usize; 2],
    /// d·γ + offset + the activities, and the variance of those.
    pub own: f64,
    pub variance: f64,
    /// Whether that variance leaves the mean as it is.
    pub is_linear: bool,
    /// The same with B's level, and how far that lies beyond what its exponential holds.
    pub shift: Linear<f64>,
    pub excess: f64,
}

impl Predictor<'_> {
    pub fn check(&self) -> Result<()> {
        let (n_states, k, _) = self.beta.dim();
        let shapes = [self.block.dim(), self.transition.dim()];
        let fits = shapes == [(k, k), (n_states, n_states)] && self.kappa.ncols() == n_states;
        require(fits && k > 0 && !self.kappa.is_empty(), "the parameters differ in shape")
    }

    pub fn n_groups(&self) -> usize {
        self.block.nrows()
    }

    /// α for each state, as groups × node-periods.
    pub fn alpha(&self, nodes: &Nodes) -> Result<Vec<Array2<f64>>> {
        require(nodes.x.nrows() == self.beta.dim().2, "each node covariate needs a coefficient")?;
        let shape = (nodes.x.ncols(), self.n_groups());
        let fits = nodes.leanings.is_none_or(|own| own.has_shape(shape));
        require(fits, "each node-period needs a leaning for each group")?;
        let leanings = nodes.leanings.map(|own| own.mean.reversed_axes());
        let n_groups = |&mode: &u32| self.mode_groups?.get(mode.wrapping_sub(1) as usize).copied();
        let modes = nodes.mode.unwrap_or_default().iter();
        let n_groups: Vec<usize> = modes.map_while(n_groups).filter(|&k| k <= shape.1).collect();
        require(
            n_groups.len() == self.mode_groups.map_or(0, |_| shape.0),
            "each node-period needs a mode",
        )?;
        let of_state = |beta| {
            let mut alpha = alpha(Instructions::best(), beta, nodes.x, leanings);
            for (node, &k) in n_groups.iter().enumerate() {
                alpha.slice_mut(s![k.., node]).fill(ABSENT);
            }
            alpha
        };
        Ok(self.beta.outer_iter().map(of_state).collect())
    }

    /// The mean memberships given each state: node-periods × states × groups.
    pub(super) fn memberships_by_state(&self, nodes: &Nodes) -> Result<Array3<f64>> {
        let (n_nodes, k) = (nodes.x.ncols(), self.n_groups());
        let mut by_state = Array3::zeros((n_nodes, self.beta.dim().0, k));
        for (mut own, alpha) in by_state.axis_iter_mut(Axis(1)).zip(self.alpha(nodes)?) {
            own.assign(&shares(alpha.view()).t());
        }
        if let Some(known) = nodes.known {
            require(known.dim() == (n_nodes, k), "known memberships differ in shape")?;
            for (node, known) in known.outer_iter().enumerate().filter(|(_, own)| !own[0].is_nan())
            {
                by_state.slice_mut(s![node, .., ..]).assign(&known);
            }
        }
        for node in
            (0..n_nodes).filter(|&node| nodes.leaning_variance(node) > 0.0 && !nodes.is_known(node))
        {
            let blur = |shares| blur_shares(shares, nodes.leaning_variance(node));
            by_state.index_axis_mut(Axis(0), node).rows_mut().into_iter().for_each(blur);
        }
        Ok(by_state)
    }

    /// The probabilities of the states: node-periods × states.
    pub(super) fn state_probabilities(&self, nodes: &Nodes) -> Result<Array2<f64>> {
        let is_period = |&period: &u32| (1..i32::MAX as u32).contains(&period);
        let fits = nodes.period.len() == nodes.x.ncols() && nodes.period.iter().all(is_period);
        require(fits, "each node-period needs a period")?;
        let mut by_period: Vec<_> = self.kappa.outer_iter().map(|row| row.to_owned()).collect();
        for period in by_period.len()..nodes.period.iter().copied().max().unwrap_or(0) as usize {
            by_period.push(by_period[period - 1].dot(&self.transition));
        }
        let shape = (nodes.period.len(), self.kappa.ncols());
        Ok(Array2::from_shape_fn(shape, |(node, m)| by_period[nodes.period[node] as usize - 1][m]))
    }

    /// Averaged over the states: node-periods × groups.
    pub fn memberships(&self, nodes: &Nodes) -> Result<Array2<f64>> {
        let weights = self.state_probabilities(nodes)?.insert_axis(Axis(2));
        Ok((self.memberships_by_state(nodes)? * weights).sum_axis(Axis(1)))
    }

    /// B's level goes to the dyads, as a covariate far from zero makes both parts of the linear
    /// predictor huge, with opposite signs.
    pub(super) fn level(&self) -> f64 {
        self.block.mean().unwrap_or(0.0)
    }

    /// The cells' part of the linear predictor, row by row.
    pub(super) fn cells(&self) -> Vec<Linear<f64>> {
        self.block.iter().map(|cell| Linear::new(cell - self.level())).collect()
    }

    /// Visits each row that joins two of `n_nodes`.
    pub(super) fn for_each_row(
        &self,
        dyads: &Dyads,
        n_nodes: usize,
        monitor: &Monitor,
        mut visit: impl FnMut(Row),
    ) -> Result<()> {
        let (n, level, is_linear) = (dyads.sender.len(), self.level(), self.family.is_linear());
        let bound = if is_linear { f64::INFINITY } else { SHIFT_BOUND };
        let lengths = [dyads.receiver.len(), dyads.offset.map_or(n, <[f64]>::len)];
        let fits = lengths == [n; 2] && dyads.d.dim() == (self.gamma.len(), n);
        require(fits, "dyad columns differ in length")?;
        let fits = |own: Normals| (1..=2).any(|n_ends| own.has_shape((n_nodes, n_ends)));
        require(dyads.activities.is_none_or(fits), "each node-period needs an activity")?;
        let n_ends = dyads.activities.map_or(0, |own| own.mean.ncols());
        let shape = (n_nodes, self.block.len() + self.gamma.len(), n_ends);
        require(
            dyads.response.is_none_or(|own| own.dim() == shape),
            "each activity needs a response",
        )?;
        monitor.begin(Stage::Predicting, n.div_ceil(DYADS_PER_TICK));
        for index in 0..n {
            if index % DYADS_PER_TICK == 0 {
                monitor.check()?;
                monitor.tick();
            }
            let ends =
                [dyads.sender, dyads.receiver].map(|end| end[index].wrapping_sub(1) as usize);
            if ends.iter().all(|&end| end < n_nodes) {
                let terms = dyads.d.column(index).into_iter().zip(self.gamma);
                let [activity, variance] = dyads.activities.map_or([0.0; 2], |own| {
                    [own.mean, own.variance].map(|own| of_both_ends(own, ends))
                });
                let own = terms.map(|(d, gamma)| d * gamma).sum::<f64>()
                    + activity
                    + dyads.offset.map_or(0.0, |offset| offset[index]);
                let bounded = (level + own).clamp(-bound, bound);
                let (shift, excess) = (Linear::new(bounded), level + own - bounded);
                visit(Row { index, ends, own, variance, is_linear, shift, excess });
            }
        }
        Ok(())
    }
}

/// The groups of one node in one state, from [`Predictor::memberships_by_state`].
pub(super) fn membership(by_state: &Array3<f64>, node: usize, state: usize) -> &[f64] {
    let (_, n_states, k) = by_state.dim();
    &by_state.as_slice().expect("the layout is standard")[(node * n_states + state) * k..][..k]
}
