//! Which effects a model has, and their values.

use super::dynamics::Dynamics;
use ndarray::Array2;
use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EffectKinds {
    pub activity: bool,
    /// Gives the nodes leanings, and lets their activities drift.
    pub persistence: bool,
}

/// Effects that share their [`Dynamics`].
#[derive(Clone, Debug)]
pub struct Process {
    /// Among a node-period's effects.
    pub columns: Range<usize>,
    /// If not, ρ is one.
    pub drifts: bool,
    /// Of the nodes that have them.
    pub mode: usize,
}

#[derive(Clone, Debug)]
pub struct NodeEffects {
    /// Node-periods × effects: the activity, or that as sender and as receiver; then the leanings.
    pub values: Array2<f64>,
    /// For each process.
    pub dynamics: Vec<Dynamics>,
}
