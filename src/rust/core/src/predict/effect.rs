//! The change in the means of ties when the node covariates change, and its gradient.
//!
//! With f a dyad's mean and v_g its value when one end acts in group g, that end adds
//! x π_g (v_g − f) to the gradient of f in β_g.

use super::predictor::{dot, membership, Dyads, Nodes, Predictor};
use crate::error::{require, Result};
use crate::model::dirichlet::alpha_slope;
use crate::model::tie::Family;
use crate::monitor::Monitor;
use ndarray::{Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};

pub struct Effects {
    /// For each row.
    pub by_dyad: Vec<f64>,
    /// For each node-period, summed over its dyads: the effect, and then perhaps its gradient in B
    /// by column, γ, and β by state, group and covariate.
    pub sums: Array2<f64>,
    /// The weight of those dyads.
    pub counts: Array1<f64>,
}

/// The membership regression at one set of covariates.
pub(super) struct Regression {
    /// Node-periods × columns.
    x: Array2<f64>,
    pub by_state: Array3<f64>,
    /// The same, and zero where α is held at a bound and so does not respond to β.
    pub responsive: Array3<f64>,
}

impl Regression {
    pub fn new(predictor: &Predictor, nodes: &Nodes) -> Result<Self> {
        let by_state = predictor.memberships_by_state(nodes)?;
        let mut responsive = by_state.clone();
        for (mut own, alpha) in responsive.axis_iter_mut(Axis(1)).zip(predictor.alpha(nodes.x)?) {
            own.zip_mut_with(&alpha.t(), |share, &alpha| *share *= alpha_slope(alpha) / alpha);
        }
        Ok(Self { x: nodes.x.t().as_standard_layout().into_owned(), by_state, responsive })
    }

    /// Adds the gradient of π·`values` in one state's β, for one node.
    pub fn add_gradient(&self, node: usize, state: usize, values: &[f64], gradient: &mut [f64]) {
        let mean = dot(membership(&self.by_state, node, state), values);
        let x = self.x.row(node).to_slice().expect("the layout is standard");
        let groups = membership(&self.responsive, node, state).iter().zip(values);
        for (by_covariate, (share, value)) in gradient.chunks_exact_mut(x.len()).zip(groups) {
            let slope = share * (value - mean);
            by_covariate.iter_mut().zip(x).for_each(|(sum, x)| *sum += x * slope);
        }
    }
}

/// One dyad in one state, at one set of covariates.
struct Terms {
    mean: f64,
    /// The mean given the role of each end.
    by_role: [Vec<f64>; 2],
    by_beta: Vec<f64>,
}

impl Terms {
    /// `means` has each cell's, row by row.
    fn set(&mut self, of: &Regression, means: &[f64], ends: [usize; 2], state: usize) {
        let [p, q] = ends.map(|node| membership(&of.by_state, node, state));
        let [by_sender, by_receiver] = &mut self.by_role;
        by_receiver.fill(0.0);
        for ((own, row), share) in by_sender.iter_mut().zip(means.chunks_exact(q.len())).zip(p) {
            *own = dot(row, q);
            by_receiver.iter_mut().zip(row).for_each(|(sum, mean)| *sum += share * mean);
        }
        self.mean = dot(p, by_sender);
        if self.by_beta.is_empty() {
            return;
        }
        self.by_beta.fill(0.0);
        for (node, values) in ends.into_iter().zip(&self.by_role) {
            of.add_gradient(node, state, values, &mut self.by_beta);
        }
    }
}

impl Predictor<'_> {
    /// The columns of [`Effects::sums`].
    pub(super) fn effect_width(&self, with_gradient: bool) -> usize {
        1 + usize::from(with_gradient) * (self.block.len() + self.gamma.len() + self.beta.len())
    }

    /// The regression before and after the covariates become `changed`.
    pub(super) fn regressions(
        &self,
        nodes: &Nodes,
        changed: ArrayView2<f64>,
    ) -> Result<[Regression; 2]> {
        require(changed.dim() == nodes.x.dim(), "the changed covariates differ in shape")?;
        let at = |x| Regression::new(self, &Nodes { x, period: nodes.period, known: None });
        Ok([at(nodes.x.view())?, at(changed.view())?])
    }

    /// Over the rows of `dyads`, each with its `weight`. No change gives exactly zero.
    pub fn effects(
        &self,
        (nodes, changed): (&Nodes, ArrayView2<f64>),
        (dyads, weight): (&Dyads, Option<&[f64]>),
        with_gradient: bool,
        monitor: &Monitor,
    ) -> Result<Effects> {
        let n_rows = dyads.sender.len();
        require(weight.is_none_or(|weight| weight.len() == n_rows), "each dyad needs a weight")?;
        let (regressions, kappa) =
            (self.regressions(nodes, changed)?, self.state_probabilities(nodes)?);
        let (k, n_nodes, cells) = (self.n_groups(), kappa.nrows(), self.cells());
        let n_beta = if with_gradient { k * nodes.x.nrows() } else { 0 };
        let mut own = vec![0.0; self.effect_width(with_gradient)];
        let mut effects = Effects {
            by_dyad: vec![f64::NAN; n_rows],
            sums: Array2::zeros((n_nodes, own.len())),
            counts: Array1::zeros(n_nodes),
        };
        let mut terms = [(); 2].map(|()| Terms {
            mean: 0.0,
            by_role: [vec![0.0; k], vec![0.0; k]],
            by_beta: vec![0.0; n_beta],
        });
        let mut means = vec![0.0; k * k];
        self.for_each_row(dyads, n_nodes, monitor, |row| {
            for (mean, cell) in means.iter_mut().zip(&cells) {
                *mean = self.family.mean(cell.plus(row.shift));
            }
            own.fill(0.0);
            let (effect, gradient) = own.split_at_mut(1);
            for (state, &kappa) in kappa.row(row.ends[0]).indexed_iter().filter(|own| *own.1 > 0.0)
            {
                for (terms, regression) in terms.iter_mut().zip(&regressions) {
                    terms.set(regression, &means, row.ends, state);
                }
                let [before, after] = &terms;
                effect[0] += kappa * (after.mean - before.mean);
                if with_gradient {
                    add_role_changes(&regressions, row.ends, state, kappa, gradient);
                    let by_beta = &mut gradient[k * k + self.gamma.len() + state * n_beta..];
                    for ((own, after), before) in
                        by_beta.iter_mut().zip(&after.by_beta).zip(&before.by_beta)
                    {
                        *own = kappa * (after - before);
                    }
                }
            }
            if with_gradient {
                self.to_coefficients(&means, dyads.d.column(row.index), gradient);
            }
            effects.by_dyad[row.index] = own[0];
            let weight = weight.map_or(1.0, |weight| weight[row.index]);
            for node in row.ends {
                effects.sums.row_mut(node).scaled_add(weight, &ArrayView1::from(&own));
                effects.counts[node] += weight;
            }
        })?;
        Ok(effects)
    }

    /// Turns the change in each pair of roles' probability into the gradient in B, and in γ.
    fn to_coefficients(&self, means: &[f64], d: ArrayView1<f64>, gradient: &mut [f64]) {
        let k = self.n_groups();
        let (by_cell, by_covariate) = gradient.split_at_mut(k * k);
        for (h, column) in by_cell.chunks_exact_mut(k).enumerate() {
            for (g, own) in column.iter_mut().enumerate() {
                *own *= self.family.mean_slope(means[g * k + h]);
            }
        }
        let by_shift: f64 = by_cell.iter().sum();
        by_covariate.iter_mut().zip(d).for_each(|(own, d)| *own = d * by_shift);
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
