//! Starting values of β.

use crate::model::{Estimate, Model};
use crate::numeric::linalg::Curvature;
use ndarray::{s, Array1, Array2};

/// The β under which α is about the starting memberships: as pure as the clusters that B starts from.
pub fn from_memberships(model: &Model, start: &Estimate, parameters: &mut Array1<f64>) {
    let (layout, q) = (model.layout, model.layout.n_node_covariates);
    let (mut xx, mut xy) = (Array2::eye(q), Array2::zeros((q, layout.n_groups())));
    for (t, period) in model.network.periods.iter().enumerate() {
        let logs = start
            .membership
            .slice(s![.., period.nodes.clone()])
            .mapv(|own| (2.0 * own).max(0.02).ln());
        xx += &period.x.dot(&period.x.t());
        xy += &period.x.dot(&model.fill_absent(t, logs, 0.0).t());
    }
    let beta = Curvature::new(xx.view()).inverse().dot(&xy);
    (0..layout.n_states)
        .for_each(|m| parameters.slice_mut(s![layout.state(m)]).assign(&beta.t().flatten()));
}
