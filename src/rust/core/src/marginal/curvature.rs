//! Standard errors, from differences of the gradient, with the messages settled at each.
//!
//! So they allow for all that is integrated out, and for σ and ρ. The differences are taken along axes in
//! which the curvature is near one, since a ridge's would otherwise be lost in the error of its walls.

use super::climb::{Climber, LONGEST_STEP, MOST_ROUNDS, MOST_TRIES, SLOW};
use super::latent::{Latent, Setting, EFFECTIVE_PER_GROUP, FEW_POINTS};
use crate::error::Result;
use crate::model::{Layout, Model, Uncertainty};
use crate::monitor::Stage;
use crate::numeric::anderson::ROUGHLY;
use crate::numeric::linalg::{largest_magnitude, outer, pseudo_inverse, symmetric_eigen};
use ndarray::{s, Array1, Array2, Array3, ArrayView1, Axis};

/// A difference goes so many standard errors, as far as its largest change is within the next two.
/// Kernels would round a smaller one.
const REACH: f64 = 0.5;
const CHANGES: [f64; 2] = [1e-3, 0.1];
/// Below this, a curvature is too near its own error, and its axis is probed.
const LEAST_CURVATURE: f64 = 0.05;

/// Along each axis: the fall in the gradient, and how the nodes respond.
struct Differences {
    falls: Array2<f64>,
    membership_variance: Array1<f64>,
    /// Node-periods × activities × axes.
    activities: Array3<f32>,
}

/// Groups × node-periods, and node-periods × activities.
fn marginals(
    model: &Model,
    latent: &Latent,
    position: ArrayView1<f64>,
    kappa: &Array2<f64>,
) -> [Array2<f64>; 2] {
    let (k, n, n_activities) =
        (model.layout.n_groups(), model.network.n_node_periods(), model.layout.n_activities());
    let mut means = Array2::zeros((k, n));
    for case in &latent.cases {
        let nodes = model.network.periods[case.period].nodes.clone();
        means.slice_mut(s![.., nodes]).scaled_add(kappa[[case.period, case.state]], &case.means(k));
    }
    let setting = Setting::new(model, position.view(), &latent.effects[..n_activities]);
    [means, Array2::from_shape_fn((n, n_activities), |(node, j)| setting.effects[j].2.mean[node])]
}

/// Messages that lag overstate the curvature. They settle more closely in a small network, and in each later `round`.
fn differences(
    climber: &Climber,
    axes: &Array2<f64>,
    round: usize,
    is_large: bool,
) -> Result<Differences> {
    let mut latent = climber.latent.clone();
    let (model, reduction) =
        (&climber.model, latent.closely() * 0.2_f64.powi(round as i32 + i32::from(!is_large)));
    // With nothing to integrate there is no noise to reach over.
    let finer =
        if model.has_hidden_memberships() || !latent.effects.is_empty() { 1.0 } else { 0.1 };
    let point = latent.evaluate(model, climber.point.position.clone(), reduction)?;
    let of_centre = marginals(model, &latent, point.position.view(), &point.states.kappa);
    let (n_nodes, n_axes) = (model.network.n_node_periods(), axes.ncols());
    let mut all = Differences {
        falls: Array2::zeros(axes.dim()),
        membership_variance: Array1::zeros(n_nodes),
        activities: Array3::zeros((n_nodes, model.layout.n_activities(), n_axes)),
    };
    model.monitor.begin(Stage::StandardErrors, n_axes);
    for (j, axis) in axes.columns().into_iter().enumerate() {
        let longest = largest_magnitude(axis);
        let (reach, mut moved) = (
            (finer * REACH).clamp(CHANGES[0] / longest, finer * CHANGES[1] / longest),
            latent.clone(),
        );
        let ahead = moved.evaluate(model, &point.position + &(&axis * reach), reduction)?;
        let of_ahead = marginals(model, &moved, ahead.position.view(), &ahead.states.kappa);
        // Over a small change the gradient is all but linear. Else the other side starts from the mirror image.
        let mut behind = (point.gradient.clone(), of_centre.clone(), reach);
        if !is_large || reach * longest > CHANGES[1] / 2.0 {
            moved.reflect(&latent, model.layout.n_groups());
            let own = moved.evaluate(model, &point.position - &(&axis * reach), ROUGHLY)?;
            behind = (
                own.gradient,
                marginals(model, &moved, own.position.view(), &own.states.kappa),
                2.0 * reach,
            );
        }
        let fall = (behind.0 - ahead.gradient) / behind.2;
        let [means, activities] =
            [0, 1].map(|which| (&of_ahead[which] - &behind.1[which]) / behind.2);
        all.membership_variance +=
            &(means.pow2().sum_axis(Axis(0)) / fall.dot(&axis).max(LEAST_CURVATURE));
        all.activities.slice_mut(s![.., .., j]).assign(&activities.mapv(|own| own as f32));
        all.falls.column_mut(j).assign(&fall);
        model.monitor.tick();
    }
    Ok(all)
}

impl Latent {
    /// Goes as far from the `centre` the other way.
    fn reflect(&mut self, centre: &Self, k: usize) {
        let reflect = |own: &mut [f32], centre: &[f32]| {
            own.iter_mut().zip(centre).for_each(|(own, centre)| *own = 2.0 * centre - *own)
        };
        let draws = self.cases.iter_mut().flat_map(|case| &mut case.draws);
        for (own, centre) in draws.zip(centre.cases.iter().flat_map(|case| &case.draws)) {
            reflect(&mut own.values, &centre.values);
            own.normalize(k);
        }
        self.effects
            .iter_mut()
            .zip(&centre.effects)
            .for_each(|(own, centre)| reflect(&mut own.values, &centre.values));
    }
}

impl Differences {
    /// From `axes` in which the curvature is one, which `turn` has made of those of the differences.
    fn into_uncertainty(
        self,
        layout: &Layout,
        axes: &Array2<f64>,
        turn: &Array2<f64>,
    ) -> Uncertainty {
        let (of_all, of_dyadic) =
            (axes.slice(s![..layout.n_parameters(), ..]), axes.slice(s![..layout.n_dyadic(), ..]));
        // The regression of a move along the old axes on the dyadic parameters, some of which may be held.
        let inverse = pseudo_inverse(of_dyadic.dot(&of_dyadic.t()).view());
        let regression = turn.dot(&of_dyadic.t()).dot(&inverse).mapv(|own| own as f32);
        let (n_nodes, n_activities, _) = self.activities.dim();
        let response =
            Array3::from_shape_fn((n_nodes, n_activities, layout.n_dyadic()), |(i, j, at)| {
                self.activities.slice(s![i, j, ..]).dot(&regression.column(at))
            });
        Uncertainty {
            membership_variance: Some(self.membership_variance),
            activity_response: (n_activities > 0).then_some(response),
            ..Uncertainty::new(of_all.dot(&of_all.t()), true)
        }
    }
}

/// Goes both ways along an `axis`, until the objective has fallen by half a nat, and returns the curvature that
/// would do that. If it rises instead, the climber goes there.
fn probe(climber: &mut Climber, axis: ArrayView1<f64>) -> Result<Option<f64>> {
    let (stride, mut reach) = (REACH.min(0.5 * LONGEST_STEP / largest_magnitude(axis)), 0.0);
    for sign in [1.0, -1.0] {
        let (mut latent, mut drop) = (climber.latent.clone(), 0.0);
        let mut distance = 0.0;
        for _ in 0..MOST_TRIES {
            distance += stride;
            let point = latent.evaluate(
                &climber.model,
                &climber.point.position + &(&axis * (sign * distance)),
                climber.latent.closely(),
            )?;
            drop = climber.point.value - point.value;
            if drop < -SLOW - climber.point.error {
                (climber.latent, climber.point) = (latent, point);
                return Ok(None);
            }
            if drop >= 0.5 {
                break;
            }
        }
        reach += 0.5 * distance / (2.0 * drop).max(SLOW).sqrt();
    }
    Ok(Some(reach.powi(-2)))
}

/// From the maximum to the posterior's mean, to first order in its skew.
fn to_mean(climber: &Climber, axes: &Array2<f64>) -> Result<Array1<f64>> {
    let (Climber { model, point, latent, .. }, mut shift) = (climber, Array1::zeros(axes.ncols()));
    for axis in axes.columns() {
        let reach = (LONGEST_STEP / largest_magnitude(axis)).min(1.0);
        for by in [reach, -reach] {
            let there = latent.clone().evaluate(model, &point.position + &(&axis * by), ROUGHLY)?;
            shift.scaled_add(0.5 / (reach * reach), &(there.gradient - &point.gradient).dot(axes));
        }
    }
    // With one peak, the two are at most √3 deviations apart.
    shift.mapv_inplace(|own| if own.is_finite() { own } else { 0.0 });
    Ok(axes.dot(&shift) * (3.0 / shift.dot(&shift)).sqrt().min(1.0))
}

/// A climber that `has_ended` at a saddle climbs on.
pub fn measure(climber: &mut Climber, has_ended: bool) -> Result<Uncertainty> {
    let (layout, wanted) = (climber.model.layout, climber.latent.effective);
    let none =
        |is_definite| Uncertainty::new(Array2::zeros([layout.n_parameters(); 2]), is_definite);
    if climber.directions.is_empty() {
        return Ok(none(true));
    }
    let (values, vectors) = symmetric_eigen(climber.region.curvature().view());
    let mut axes = climber.directions.dot(&(vectors / values.abs().sqrt()));
    // A large network is first measured on few points, but twice those with which a fit begins.
    let affordable = (wanted * FEW_POINTS / climber.latent.n_points(&climber.model))
        .max(2 * EFFECTIVE_PER_GROUP * layout.n_groups());
    let is_large = 2 * affordable <= wanted;
    for round in 0..MOST_ROUNDS {
        let found = match round == 0 && is_large && has_ended {
            true => differences(&climber.with_points(affordable)?, &axes, round, true)?,
            false => differences(climber, &axes, round, is_large)?,
        };
        let curvature = axes.t().dot(&found.falls);
        if curvature.iter().any(|own| !own.is_finite()) {
            break;
        }
        let (mut values, vectors) = symmetric_eigen(((&curvature + &curvature.t()) / 2.0).view());
        let (mut is_top, turned) = (true, axes.dot(&vectors));
        // A direction that is all but flat is judged further out, after a second measure if that is cheap.
        let may_move = has_ended && (round > 0 || is_large);
        for (value, axis) in
            values.iter_mut().zip(turned.columns()).rev().filter(|own| *own.0 < LEAST_CURVATURE)
        {
            let curvature = if is_top && may_move { probe(climber, axis)? } else { None };
            is_top &= curvature.is_some();
            *value = curvature.unwrap_or(value.abs().max(LEAST_CURVATURE.powi(3)));
        }
        let turn = vectors / values.sqrt();
        axes = axes.dot(&turn);
        let asymmetry = turn.t().dot(&(&curvature - &curvature.t())).dot(&turn);
        // Differences that are far from symmetric had not settled, or have crossed to other fixed points.
        let tolerated = if is_large { 1.0 } else { (round + 1) as f64 / MOST_ROUNDS as f64 };
        if is_top && largest_magnitude(&asymmetry) < tolerated {
            let mut found = found.into_uncertainty(&layout, &axes, &turn);
            // The estimate is the maximum, so its error includes its distance from the mean.
            if has_ended && !is_large && climber.model.has_hidden_memberships() {
                let to_mean = to_mean(climber, &axes)?.slice_move(s![..layout.n_parameters()]);
                found.covariance += &outer(&to_mean);
            }
            return Ok(found);
        }
        if may_move {
            climber.converge(SLOW / 50.0)?;
        }
    }
    Ok(none(false))
}
