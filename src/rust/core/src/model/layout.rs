//! Where each parameter sits in the one vector that holds B, γ and β.

use super::effects::{EffectKinds, Process};
use super::tie::{BlockShape, Coefficients, Families, TieModel};
use ndarray::{s, Array1, ArrayView1, ArrayView2};
use std::ops::Range;

/// Two kinds of node are laid out as one, with the larger number of groups and the covariates of both.
/// A node has zeros for the other's covariates, and no share in a group that its own mode lacks. The
/// parameters that are left over have no bearing on the data, and stay at their prior.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoModes {
    /// Of the senders, and of the receivers.
    pub n_groups: [usize; 2],
    /// The senders' come first.
    pub n_sender_covariates: usize,
}

/// One kind of node.
#[derive(Clone, Debug)]
pub struct Mode {
    /// Its groups, among those of every mode in turn.
    pub labels: Range<usize>,
    pub covariates: Range<usize>,
}

impl Mode {
    pub fn n_groups(&self) -> usize {
        self.labels.len()
    }
}

/// The free cells of B come first, row by row; then γ; then the log of any dispersion; then β by state,
/// group and covariate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub family: Families,
    pub block: BlockShape,
    pub two_modes: Option<TwoModes>,
    pub n_states: usize,
    pub n_dyad_covariates: usize,
    pub n_node_covariates: usize,
    /// These are no parameters, and have no place in the vector.
    pub effects: EffectKinds,
}

impl Layout {
    pub fn n_groups(&self) -> usize {
        self.block.n_groups
    }

    pub fn n_cells(&self) -> usize {
        self.block.n_cells()
    }

    pub fn modes(&self) -> Vec<Mode> {
        let all = self.n_node_covariates;
        let Some(TwoModes { n_groups: [first, second], n_sender_covariates: own }) = self.two_modes
        else {
            return vec![Mode { labels: 0..self.n_groups(), covariates: 0..all }];
        };
        let receivers = Mode { labels: first..first + second, covariates: own..all };
        vec![Mode { labels: 0..first, covariates: 0..own }, receivers]
    }

    /// The groups of all modes together.
    pub fn n_labels(&self) -> usize {
        self.two_modes.map_or(self.n_groups(), |own| own.n_groups.iter().sum())
    }

    /// The family, with its dispersion among these parameters.
    pub fn family_at(&self, parameters: ArrayView1<f64>) -> Families {
        self.dispersion().map_or(self.family, |at| self.family.with_log_dispersion(parameters[at]))
    }

    /// B and γ among these parameters, ready for the kernels.
    pub fn ties(&self, parameters: ArrayView1<f64>) -> TieModel {
        let (k, family) = (self.n_groups(), self.family_at(parameters));
        let cells = match self.two_modes {
            // A cell that is left over copies a real one, so that it is never a dyad's only best.
            Some(TwoModes { n_groups: [rows, columns], .. }) => Array1::from_shape_fn(k * k, |c| {
                parameters[self.block.cell((c / k).min(rows - 1), (c % k).min(columns - 1))]
            }),
            None => parameters.slice(s![..self.n_cells()]).to_owned(),
        };
        let gamma = parameters.slice(s![self.gamma()]);
        TieModel {
            family,
            coefficients: Coefficients::new(cells.view(), gamma, family.is_linear()),
        }
    }

    pub fn with_one_group(self) -> Self {
        let two_modes = self.two_modes.map(|own| TwoModes { n_groups: [1; 2], ..own });
        Self { block: BlockShape { n_groups: 1, ..self.block }, two_modes, ..self }
    }

    /// The length of B, γ and the dispersion together.
    pub fn n_dyadic(&self) -> usize {
        self.extras().end
    }

    /// The family's own parameters.
    pub fn extras(&self) -> Range<usize> {
        self.gamma().end..self.gamma().end + usize::from(self.dispersion().is_some())
    }

    pub fn dispersion(&self) -> Option<usize> {
        self.family.dispersion().map(|_| self.gamma().end)
    }

    /// The length of one state's β.
    pub fn n_monadic(&self) -> usize {
        self.n_groups() * self.n_node_covariates
    }

    pub fn n_parameters(&self) -> usize {
        self.n_dyadic() + self.n_states * self.n_monadic()
    }

    /// A node-period's activities: none, one, or one as sender and one as receiver.
    pub fn n_activities(&self) -> usize {
        usize::from(self.effects.activity) * (1 + usize::from(self.block.directed))
    }

    /// The deviations of the activities at which the marginal estimator solves each period.
    pub fn activity_draws(&self) -> &'static [f64] {
        if self.effects.activity {
            &[1.0, -1.0]
        } else {
            &[0.0]
        }
    }

    /// The place of a node-period's leanings among its effects, which they end.
    pub fn leanings(&self) -> Range<usize> {
        let has_any = self.effects.persistence && self.n_groups() > 1;
        self.n_activities()..self.n_activities() + usize::from(has_any) * self.n_groups()
    }

    pub fn n_effects(&self) -> usize {
        self.leanings().end
    }

    /// Each activity, and then the leanings of each mode that has a choice of groups.
    pub fn processes(&self) -> Vec<Process> {
        let (first, drifts) = (self.n_activities(), self.effects.persistence);
        let process = |columns, mode| Process { columns, drifts, mode };
        let activities =
            (0..first).map(|end| process(end..end + 1, self.two_modes.map_or(0, |_| end)));
        let modes = self.modes().into_iter().enumerate();
        let leanings = modes
            .filter(|(_, own)| drifts && own.n_groups() > 1)
            .map(|(mode, own)| process(first..first + own.n_groups(), mode));
        activities.chain(leanings).collect()
    }

    pub fn gamma(&self) -> Range<usize> {
        self.n_cells()..self.n_cells() + self.n_dyad_covariates
    }

    pub fn state(&self, m: usize) -> Range<usize> {
        let start = self.n_dyadic() + m * self.n_monadic();
        start..start + self.n_monadic()
    }

    /// The β of group g in state m.
    pub fn group(&self, m: usize, g: usize) -> Range<usize> {
        let start = self.state(m).start + g * self.n_node_covariates;
        start..start + self.n_node_covariates
    }

    /// The dyadic parameters, and each state's β: the parts whose curvature is treated separately.
    pub fn parts(&self) -> impl Iterator<Item = Range<usize>> + '_ {
        std::iter::once(0..self.n_dyadic()).chain((0..self.n_states).map(|m| self.state(m)))
    }

    /// One state's β, as groups × covariates.
    pub fn beta<'a>(&self, parameters: ArrayView1<'a, f64>, m: usize) -> ArrayView2<'a, f64> {
        let beta = parameters.slice_move(s![self.state(m)]);
        beta.into_shape_with_order((self.n_groups(), self.n_node_covariates))
            .expect("β is contiguous")
    }
}
