//! The posterior at a position, from a term for each period.

use super::effects::Effects;
use super::pass::Likelihood;
use super::point::Point;
use crate::error::Result;
use crate::model::dirichlet::{beta_gradient, pinned_evidence, ABSENT};
use crate::model::tie::TieModel;
use crate::model::{Model, PINNED_CONCENTRATION};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2};
use rayon::prelude::*;

/// A period's log density, its gradients, and anything else.
pub struct Term<E> {
    pub value: f64,
    pub dyads: Likelihood,
    pub by_log_alpha: Array2<f64>,
    pub extra: E,
}

impl<E> Term<E> {
    pub fn new(dyads: Likelihood, (of_nodes, by_log_alpha): (f64, Array2<f64>), extra: E) -> Self {
        Self { value: dyads.value + of_nodes, dyads, by_log_alpha, extra }
    }
}

/// Each period's value and extra, and their gradient in the values of the node effects.
pub struct Periods<E> {
    pub terms: Vec<(f64, E)>,
    pub by_effect: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub model: &'a Model<'a>,
    pub effects: Option<&'a Effects>,
}

/// The model at a position.
pub struct Given<'a> {
    pub model: Model<'a>,
    pub ties: TieModel,
    pub parameters: Array1<f64>,
}

impl Given<'_> {
    pub fn dyads(&self) -> (&Model<'_>, &TieModel) {
        (&self.model, &self.ties)
    }

    /// That of a pinned node is so concentrated that every step leaves its membership where it is.
    pub fn alpha(&self, t: usize, m: usize) -> Array2<f64> {
        let mut alpha = self.model.alpha(self.parameters.view(), t, m);
        for own in &self.model.pinned[t] {
            alpha.column_mut(own.node).assign(&(&own.membership * PINNED_CONCENTRATION + ABSENT));
        }
        alpha
    }

    /// The log density of the pinned memberships, and each node's gradient in its log α.
    pub fn of_pinned(&self, t: usize, m: usize) -> (f64, Vec<(usize, Array1<f64>)>) {
        let (pinned, mut value) = (&self.model.pinned[t], 0.0);
        if pinned.is_empty() {
            return (value, Vec::new());
        }
        let alpha = self.model.alpha(self.parameters.view(), t, m);
        let gradients = pinned.iter().map(|own| {
            let (alpha, mut slopes) = (alpha.column(own.node), vec![0.0; alpha.nrows()]);
            value +=
                pinned_evidence(PINNED_CONCENTRATION, alpha, own.membership.view(), &mut slopes);
            (own.node, slopes.into_iter().map(f64::from).collect())
        });
        let gradients = gradients.collect();
        (value, gradients)
    }
}

impl<'a> Target<'a> {
    pub fn given(self, position: ArrayView1<f64>) -> Given<'a> {
        let parameters = position.slice(s![..self.model.layout.n_parameters()]).to_owned();
        let model = self.model.given(self.effects.map(|own| own.at(position)));
        Given { ties: model.layout.ties(parameters.view()), model, parameters }
    }

    pub fn admits(self, position: ArrayView1<f64>) -> bool {
        self.model.held.admits(position.slice(s![..self.model.layout.n_parameters()]))
    }

    pub fn log_prior(self, position: ArrayView1<f64>) -> f64 {
        self.model.priors.log_density(position.slice(s![..self.model.layout.n_parameters()]))
            + self.effects.map_or(0.0, |own| own.log_prior(position))
    }

    /// The prior, plus a `term` for each period from its α in these `states`. Held parameters are put
    /// back first, wherever a step has taken them.
    pub fn at<E: Send>(
        self,
        states: &[usize],
        mut position: Array1<f64>,
        term: impl Fn(&Given, usize, ArrayView2<f64>) -> Result<Term<E>> + Sync,
    ) -> Result<Point<Periods<E>>> {
        let Model { layout, network, priors, held, .. } = self.model;
        held.impose(position.slice_mut(s![..layout.n_parameters()]));
        let given = self.given(position.view());
        let of_period = |(t, &m): (usize, &usize)| {
            let mut own = term(&given, t, given.alpha(t, m).view())?;
            let (of_pinned, gradients) = given.of_pinned(t, m);
            own.value += of_pinned;
            gradients
                .iter()
                .for_each(|(node, slopes)| own.by_log_alpha.column_mut(*node).assign(slopes));
            Ok((
                beta_gradient(
                    self.model.instructions,
                    network.periods[t].x.view(),
                    own.by_log_alpha.view(),
                ),
                own,
            ))
        };
        let all: Vec<_> = states.par_iter().enumerate().map(of_period).collect::<Result<_>>()?;
        let (mut value, mut gradient) =
            (self.log_prior(position.view()), priors.gradient(given.parameters.view()));
        let mut by_effect = Array2::zeros((network.n_node_periods(), layout.n_effects()));
        let (mut terms, n_leanings) = (Vec::new(), layout.leanings().len());
        for (((by_beta, own), &m), period) in all.into_iter().zip(states).zip(&network.periods) {
            value += own.value;
            gradient.slice_mut(s![..layout.n_dyadic()]).scaled_add(1.0, &own.dyads.by_dyadic);
            gradient.slice_mut(s![layout.state(m)]).scaled_add(1.0, &by_beta);
            let mut rows = by_effect.slice_mut(s![period.nodes.clone(), ..]).reversed_axes();
            rows.slice_mut(s![..layout.n_activities(), ..]).assign(&own.dyads.by_activity);
            rows.slice_mut(s![layout.leanings(), ..])
                .assign(&own.by_log_alpha.slice(s![..n_leanings, ..]));
            terms.push((own.value, own.extra));
        }
        held.pull_back(gradient.view_mut());
        let by_effect = by_effect.into_raw_vec_and_offset().0;
        if let Some(effects) = self.effects {
            gradient =
                gradient.into_iter().chain(effects.gradient(position.view(), &by_effect)).collect();
        }
        Ok(Point { position, value, gradient, extra: Periods { terms, by_effect } })
    }
}
