//! The change in the means of ties when the covariates change, and its gradient.

use super::carry::Normals;
use super::cells::Cells;
use super::gradient::{Gradient, Regression, Terms};
use super::predictor::{membership, Dyads, Nodes, Predictor, Row};
use crate::error::{require, Result};
use crate::monitor::Monitor;
use ndarray::{Array1, ArrayView2};

/// Zeros, to which each node-period's dyads are added in turn: the effect, and then perhaps its gradient in
/// B by column, γ, and β by state, group and covariate. They may be large, so the caller owns them.
pub struct Sums<'a> {
    pub values: &'a mut [f64],
    pub with_gradient: bool,
}

pub struct Effects {
    /// For each row.
    pub by_dyad: Vec<f64>,
    /// The weight of each node-period's dyads.
    pub counts: Array1<f64>,
}

impl Predictor<'_> {
    /// The regression before and after the covariates become `changed`.
    pub(super) fn regressions(
        &self,
        nodes: &Nodes,
        changed: ArrayView2<f64>,
    ) -> Result<[Regression; 2]> {
        require(changed.dim() == nodes.x.dim(), "the changed covariates differ in shape")?;
        let leanings = nodes.leanings.as_ref().map(Normals::view);
        let at = |x| {
            Regression::new(
                self,
                &Nodes { x, period: nodes.period, mode: nodes.mode, known: None, leanings },
            )
        };
        Ok([at(nodes.x.view())?, at(changed.view())?])
    }

    /// Over the rows of `dyads`, each with its `weight`. No change gives exactly zero.
    pub fn effects(
        &self,
        (nodes, changed): (&Nodes, ArrayView2<f64>),
        rows: (&Dyads, Option<&[f64]>),
        sums: Sums,
        monitor: &Monitor,
    ) -> Result<Effects> {
        self.effects_between((nodes, &self.regressions(nodes, changed)?), rows, sums, monitor)
    }

    pub(super) fn effects_between(
        &self,
        (nodes, regressions): (&Nodes, &[Regression; 2]),
        (dyads, weight): (&Dyads, Option<&[f64]>),
        sums: Sums,
        monitor: &Monitor,
    ) -> Result<Effects> {
        let (kappa, with_gradient) = (self.state_probabilities(nodes)?, sums.with_gradient);
        let (k, mut cells) = (self.n_groups(), Cells::new(self));
        let n_beta = if with_gradient { k * nodes.x.nrows() } else { 0 };
        let mut terms = [(); 2].map(|()| Terms::new(k, n_beta));
        self.sum_rows(nodes, (dyads, weight), sums, monitor, |row, own| {
            cells.set(row);
            own.fill(0.0);
            let (effect, gradient) = own.split_at_mut(1);
            for (state, &kappa) in kappa.row(row.ends[0]).indexed_iter().filter(|own| *own.1 > 0.0)
            {
                if !with_gradient {
                    let [before, after] =
                        regressions.each_ref().map(|own| own.mean(&cells.means, row.ends, state));
                    effect[0] += kappa * (after - before);
                    continue;
                }
                for (terms, regression) in terms.iter_mut().zip(regressions) {
                    terms.set(regression, &cells.means, row.ends, state);
                }
                let [before, after] = &terms;
                effect[0] += kappa * (after.mean - before.mean);
                add_role_changes(regressions, row.ends, state, kappa, gradient);
                let by_beta = &mut gradient[k * k + self.gamma.len() + state * n_beta..];
                for ((own, after), before) in
                    by_beta.iter_mut().zip(&after.by_beta).zip(&before.by_beta)
                {
                    *own = kappa * (after - before);
                }
            }
            if with_gradient {
                cells.to_coefficients(dyads.d.column(row.index), gradient);
            }
        })
    }

    /// The same for `changed` covariates of the dyads, with the nodes' memberships as they are.
    pub fn dyad_effects(
        &self,
        nodes: &Nodes,
        (dyads, weight): (&Dyads, Option<&[f64]>),
        changed: &Dyads,
        sums: Sums,
        monitor: &Monitor,
    ) -> Result<Effects> {
        let is_same = changed.sender == dyads.sender && changed.receiver == dyads.receiver;
        require(is_same, "the changed dyads must be the same dyads")?;
        let mut shifts = Vec::new();
        self.for_each_row(changed, nodes.period.len(), monitor, |row| shifts.push(row.shift))?;
        let (mut shifts, mut at) =
            (shifts.into_iter(), Gradient::new(self, nodes, sums.with_gradient)?);
        self.sum_rows(nodes, (dyads, weight), sums, monitor, |row, own| {
            let shift = shifts.next().expect("both visits pass over the same rows");
            at.set(&Row { shift, ..*row }, changed.d.column(row.index));
            own.copy_from_slice(&at.values);
            at.set(row, dyads.d.column(row.index));
            own.iter_mut().zip(&at.values).for_each(|(after, before)| *after -= before);
        })
    }

    /// `write` gives a row's effect, and then perhaps its gradient.
    fn sum_rows(
        &self,
        nodes: &Nodes,
        (dyads, weight): (&Dyads, Option<&[f64]>),
        sums: Sums,
        monitor: &Monitor,
        mut write: impl FnMut(&Row, &mut [f64]),
    ) -> Result<Effects> {
        let (n_rows, n_nodes) = (dyads.sender.len(), nodes.period.len());
        require(weight.is_none_or(|weight| weight.len() == n_rows), "each dyad needs a weight")?;
        let mut own = vec![0.0; self.width(sums.with_gradient)];
        require(sums.values.len() == n_nodes * own.len(), "each node-period needs its sums")?;
        let mut effects =
            Effects { by_dyad: vec![f64::NAN; n_rows], counts: Array1::zeros(n_nodes) };
        self.for_each_row(dyads, n_nodes, monitor, |row| {
            write(&row, &mut own);
            if dyads.response.is_some() {
                self.add_response(dyads, &row, &mut own[1..]);
            }
            effects.by_dyad[row.index] = own[0];
            let weight = weight.map_or(1.0, |weight| weight[row.index]);
            for node in row.ends {
                let sums = &mut sums.values[node * own.len()..];
                sums.iter_mut().zip(&own).for_each(|(sum, own)| *sum += weight * own);
                effects.counts[node] += weight;
            }
        })?;
        Ok(effects)
    }
}

/// Adds the change in the probability of each pair of roles, by column.
fn add_role_changes(
    of: &[Regression; 2],
    [p, q]: [usize; 2],
    state: usize,
    kappa: f64,
    sums: &mut [f64],
) {
    let at = |when: usize, node| membership(&of[when].by_state, node, state);
    let (old_p, new_p) = (at(0, p), at(1, p));
    for ((column, old_q), new_q) in sums.chunks_exact_mut(old_p.len()).zip(at(0, q)).zip(at(1, q)) {
        for ((sum, old_p), new_p) in column.iter_mut().zip(old_p).zip(new_p) {
            *sum += kappa * (new_p * new_q - old_p * old_q);
        }
    }
}
