//! The effects' prior, and the Gaussian that stands for their posterior.

use super::dynamics::WorkingModel;
use super::information::Measurement;
use super::ridges::Ridges;
use super::skew::Skew;
use crate::model::effects::{log_prior, Chains, Dynamics, NodeEffects, Smoother};
use crate::model::Model;
use ndarray::{s, Array1, Array2, Array3, ArrayView1, ArrayView2, Axis};

pub struct Laplace {
    pub chains: Chains,
    dynamics: Vec<Dynamics>,
    /// `None` until the data have been measured.
    smoother: Option<Smoother>,
    information: Option<Array3<f64>>,
    skew: Option<Skew>,
    ridges: Vec<Ridges>,
}

fn flat<D: ndarray::Dimension>(array: ndarray::ArrayView<f64, D>) -> Vec<f64> {
    array.as_standard_layout().as_slice().expect("the layout is standard").to_vec()
}

fn smoother(model: &Model, chains: &Chains, of: &Measurement) -> Smoother {
    Smoother::new(
        chains,
        model.instructions,
        of.information.as_slice().expect("the layout is standard"),
    )
}

impl Laplace {
    /// For the model's effects, of which the data have yet said nothing. Also returns their innovations.
    pub fn unmeasured(model: &Model) -> Option<(Self, Vec<f64>)> {
        let NodeEffects { values, dynamics } = model.effects.as_deref()?;
        let chains =
            Chains::new(model.network.histories().into(), &model.layout.processes(), dynamics);
        let (innovations, dynamics) = (chains.innovations(flat(values.view())), dynamics.clone());
        Some((
            Self {
                chains,
                dynamics,
                smoother: None,
                information: None,
                skew: None,
                ridges: Vec::new(),
            },
            innovations,
        ))
    }

    pub fn measured(&self, model: &Model, of: &Measurement) -> Self {
        self.with(model, self.dynamics.clone(), of)
    }

    fn with(&self, model: &Model, dynamics: Vec<Dynamics>, of: &Measurement) -> Self {
        let chains = self.chains.with(&model.layout.processes(), &dynamics);
        let (smoother, ridges) = rayon::join(
            || smoother(model, &chains, of),
            || Ridges::all(model, &chains, of.membership.view(), of.information.view()),
        );
        // The skew goes with the variance of the leanings, which come last.
        let mut by_mode = [1.0; 2];
        for ((process, new), old) in
            model.layout.processes().iter().zip(&dynamics).zip(&self.dynamics)
        {
            by_mode[process.mode] = (new.sd / old.sd).powi(2).min(1.0);
        }
        let factors = || Array1::from_iter(model.network.modes().iter().map(|&mode| by_mode[mode]));
        let skew = of.skew.as_ref().map(|skew| skew.times(factors().view()));
        // Only the leanings' measurements need damping.
        let information = skew.is_some().then(|| of.information.clone());
        Self { chains, dynamics, smoother: Some(smoother), information, skew, ridges }
    }

    /// As node-periods × effects.
    pub fn values(&self, innovations: ArrayView1<f64>) -> Array2<f64> {
        let (d, values) = (self.chains.n_effects(), self.chains.values(flat(innovations)));
        Array2::from_shape_vec((values.len() / d, d), values)
            .expect("each node-period has its effects")
    }

    pub fn effects(&self, innovations: ArrayView1<f64>) -> NodeEffects {
        NodeEffects { values: self.values(innovations), dynamics: self.dynamics.clone() }
    }

    /// Carries a gradient in the effects over to the innovations.
    pub fn pull_back(&self, by_effect: ArrayView2<f64>) -> Array1<f64> {
        self.chains.pull_back(flat(by_effect)).into()
    }

    /// What integrating the effects out adds to the objective, and its gradient in the parameters and the
    /// innovations. The latter includes the data's, `by_effect`. The `model` has the effects.
    pub fn log_integral(
        &self,
        model: &Model,
        [parameters, innovations]: [ArrayView1<f64>; 2],
        mut by_effect: Array2<f64>,
    ) -> (f64, [Array1<f64>; 2]) {
        let mut by_parameter = Array1::zeros(parameters.len());
        let skew = self
            .skew
            .as_ref()
            .map(|skew| skew.add_to(model, parameters, (&mut by_parameter, &mut by_effect)));
        model.held.pull_back(by_parameter.view_mut());
        let log_determinant = self.smoother.as_ref().map_or(0.0, |own| own.log_determinant);
        let value = log_prior(&self.dynamics) + skew.unwrap_or(0.0)
            - 0.5 * (innovations.dot(&innovations) + log_determinant);
        (value, [by_parameter, self.pull_back(by_effect.view()) - innovations])
    }

    fn smoother(&self) -> &Smoother {
        self.smoother.as_ref().expect("the data have been measured")
    }

    /// The inverse curvature in the innovations, times a gradient.
    pub fn solve(&self, gradient: Array1<f64>) -> Array1<f64> {
        self.smoother().solve(gradient.into_raw_vec_and_offset().0).into()
    }

    /// Adds the steps along the ridges, from the gradient in the parameters and the innovations.
    pub fn add_ridge_steps(
        &self,
        [by_parameter, by_innovation]: [ArrayView1<f64>; 2],
        [in_parameters, in_innovations]: [&mut Array1<f64>; 2],
    ) {
        let shape = (in_innovations.len() / self.chains.n_effects(), self.chains.n_effects());
        let by_innovation = by_innovation.into_shape_with_order(shape).expect("it is contiguous");
        let mut in_innovations =
            in_innovations.view_mut().into_shape_with_order(shape).expect("it is contiguous");
        for ridges in &self.ridges {
            ridges.add_step(
                (by_parameter, by_innovation),
                (in_parameters, in_innovations.view_mut()),
            );
        }
    }

    /// With better dynamics, given the data's gradient `by_effect`. Also returns the innovations that are
    /// as far from the new mode as these are from the old, and the gain that is expected. The leanings
    /// go only a `share` of the way.
    pub fn adapted(
        &self,
        model: &Model,
        (mut of, share): (Measurement, f64),
        innovations: ArrayView1<f64>,
        by_effect: Array2<f64>,
    ) -> (Self, Array1<f64>, f64) {
        if let (Some(skew), Some(earlier), Some(information)) =
            (&mut of.skew, &self.skew, &self.information)
        {
            skew.blend(earlier, share);
            of.information *= share;
            of.information.scaled_add(1.0 - share, information);
        }
        let of = &of;
        let mut slope = by_effect
            + (&of.information * &self.values(innovations).insert_axis(Axis(1))).sum_axis(Axis(2));
        of.skew.iter().for_each(|skew| {
            slope.slice_mut(s![.., model.layout.leanings()]).scaled_add(1.0, &skew.slope)
        });
        let working = WorkingModel {
            chains: &self.chains,
            instructions: model.instructions,
            information: of.information.view(),
            slope: slope.view(),
        };
        let processes = model.layout.processes();
        let improved = processes
            .iter()
            .zip(&self.dynamics)
            .map(|(process, &own)| working.improve(process, own, share));
        let (dynamics, gains): (Vec<Dynamics>, Vec<f64>) = improved.unzip();
        let (new, old_mode) = rayon::join(
            || self.with(model, dynamics, of),
            || {
                Array1::from(
                    smoother(model, &self.chains, of)
                        .solve(self.chains.pull_back(flat(slope.view()))),
                )
            },
        );
        let moved = new.solve(new.pull_back(slope.view())) + innovations - old_mode;
        (new, moved, gains.iter().sum())
    }

    /// The largest change in the log of an innovation's scale, from one period to the next or at first.
    pub fn distance(&self, other: &Self) -> f64 {
        let pairs = self.dynamics.iter().zip(&other.dynamics);
        let ratios = pairs.flat_map(|(a, b)| [0, 1].map(|gap| a.step(gap)[1] / b.step(gap)[1]));
        ratios.fold(0.0, |largest, ratio| largest.max(ratio.ln().abs()))
    }

    /// Node-periods × effects × effects, and zero until the data have been measured.
    pub fn covariances(&self, model: &Model) -> Array3<f64> {
        let d = self.chains.n_effects();
        let mut all = Array3::zeros((model.network.n_node_periods(), d, d));
        let flat = all.as_slice_mut().expect("the layout is standard");
        if let Some(smoother) = &self.smoother {
            smoother.covariances(|node, own| flat[node * d * d..][..d * d].copy_from_slice(own));
        }
        all
    }

    /// Node-periods × effects. The leanings of a node-period share the variance that gives their
    /// differences the right one on average, since only those move a mean membership.
    pub fn variances(&self, model: &Model) -> Array2<f64> {
        let (d, first) = (self.chains.n_effects(), model.layout.n_activities());
        let mut variances = Array2::zeros((model.network.n_node_periods(), d));
        let (modes, of_nodes) = (model.layout.modes(), model.network.modes());
        self.smoother().covariances(|node, covariance| {
            let leanings = first..d.min(first + modes[of_nodes[node]].n_groups());
            let at = |i: usize, j: usize| covariance[i * d + j];
            let pairs = leanings.clone().flat_map(|i| (i + 1..leanings.end).map(move |j| (i, j)));
            let of_differences: f64 =
                pairs.map(|(i, j)| at(i, i) + at(j, j) - 2.0 * at(i, j)).sum();
            let shared = || of_differences / (leanings.len() * (leanings.len() - 1)).max(1) as f64;
            for (i, own) in variances.row_mut(node).indexed_iter_mut() {
                *own = if leanings.contains(&i) { shared() } else { at(i, i) };
            }
        });
        variances
    }
}
