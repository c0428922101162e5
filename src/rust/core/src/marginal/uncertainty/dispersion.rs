//! The dispersion's row of the Hessian, from differences of the gradient. Two passes give all of it.

use crate::error::Result;
use crate::marginal::kernel::Wanted;
use crate::marginal::posterior::{Memberships, PeriodState};
use crate::model::Model;
use ndarray::{concatenate, s, Array2, ArrayView1, Axis};

/// In its log. Rounding and the third derivative then each cost a few parts in 100,000.
const STEP: f64 = 0.01;

/// Fills in its row and column of A, and its column of C, if the family has a dispersion.
pub fn fill_dispersion(
    model: &Model,
    (period_state, parameters): (PeriodState, ArrayView1<f64>),
    memberships: &Memberships,
    in_parameters: &mut Array2<f64>,
    across: &mut Array2<f32>,
) -> Result<()> {
    let layout = model.layout;
    let Some(at) = layout.dispersion() else { return Ok(()) };
    let [down, up] = [-STEP, STEP].map(|step| {
        let mut moved = parameters.to_owned();
        moved[at] += step;
        period_state.score(model, &layout.ties(moved.view()), memberships, Wanted::Parameters)
    });
    let (down, up) = (down?, up?);
    let in_dyadic = (down.dyads.gradient - up.dyads.gradient) / (2.0 * STEP);
    in_parameters[[at, at]] = in_dyadic[at];
    // In a regression, the expected information between the dispersion and the mean is zero.
    if layout.n_groups() == 1 {
        return Ok(());
    }
    in_parameters.slice_mut(s![..=at, at]).assign(&in_dyadic);
    in_parameters.slice_mut(s![at, ..=at]).assign(&in_dyadic);
    let by_node =
        concatenate![Axis(0), down.by_lambda - up.by_lambda, down.by_activity - up.by_activity];
    let per_node = across.nrows() / by_node.ncols();
    for ((variable, node), fall) in by_node.indexed_iter() {
        across[[node * per_node + variable, at]] = (fall / (2.0 * STEP)) as f32;
    }
    Ok(())
}
