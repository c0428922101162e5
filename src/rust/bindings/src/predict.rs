//! Predictions, effects and draws, from a fit's fields and a design as R holds them.

use crate::fields::{malformed, Fields};
use crate::input::{read_family, read_groups};
use crate::output::by_column;
use crate::{memory, worker};
use dynmmsbm_core::predict::{
    average_effects, carry, Dyads, Effects, Nodes, Normals, Onward, Scale, Spread, Sums,
};
use dynmmsbm_core::{Dynamics, Predictor, Result};
use extendr_api::prelude::{list, Attributes, Doubles, Function, List, Robj};
use ndarray::ArrayView2;

fn predictor(fit: &Fields) -> Result<Predictor<'_>> {
    let ((k, mode_groups), n_states) = (read_groups(fit)?, fit.count("n_states")?);
    let n_columns = fit.reals("MonadCoef")?.len() / (k * n_states).max(1);
    let beta = fit.transposed("MonadCoef", n_columns, k * n_states)?;
    let predictor = Predictor {
        family: read_family(fit)?,
        mode_groups,
        block: fit.transposed("BlockModel", k, k)?.reversed_axes(),
        gamma: fit.reals("DyadCoef")?,
        beta: beta
            .into_shape_with_order((n_states, k, n_columns))
            .map_err(|_| malformed("MonadCoef"))?,
        kappa: fit.with_rows("Kappa", n_states)?,
        transition: fit.transposed("TransitionKernel", n_states, n_states)?.reversed_axes(),
    };
    predictor.check().map(|()| predictor)
}

/// One kind of node effect, if the design has it: a list of the matrices `mean` and `variance`, with a
/// column for each node-period.
struct NodeEffect(Option<Fields>);

impl NodeEffect {
    fn matrix(&self, name: &str) -> Result<Option<ArrayView2<'_, f64>>> {
        self.0.as_ref().map(|own| own.matrix(name)).transpose()
    }

    fn normals(&self) -> Result<Option<Normals<'_>>> {
        let both = self.matrix("mean")?.zip(self.matrix("variance")?);
        Ok(both.map(|(mean, variance)| Normals { mean, variance }))
    }
}

/// `effect` also has the `sd` and `rho` of each row.
fn carried(effect: &Fields) -> Result<Robj> {
    let dynamics = effect.reals("sd")?.iter().zip(effect.reals("rho")?);
    let [mean, variance] = carry(
        &dynamics.map(|(&sd, &rho)| Dynamics { sd, rho }).collect::<Vec<_>>(),
        Normals { mean: effect.matrix("mean")?, variance: effect.matrix("variance")? },
        Onward { gap: effect.indices("gap")?, follows: effect.indices("follows")? },
        effect.optional("noise", Fields::matrix)?,
    )?;
    Ok(list!(mean = by_column(mean.t()), variance = by_column(variance.t())).into())
}

fn nodes<'a>(
    design: &'a Fields,
    leaning: &'a NodeEffect,
    predictor: &Predictor,
) -> Result<Nodes<'a>> {
    let period = design.indices("period")?;
    Ok(Nodes {
        x: design.transposed("x", period.len(), predictor.beta.dim().2)?,
        known: design.optional("known", |own, name| own.with_rows(name, predictor.n_groups()))?,
        leanings: leaning.normals()?,
        mode: design.optional("mode", Fields::indices)?,
        period,
    })
}

fn dyads<'a>(
    design: &'a Fields,
    activity: &'a NodeEffect,
    predictor: &Predictor,
) -> Result<Dyads<'a>> {
    let sender = design.indices("sender")?;
    Ok(Dyads {
        receiver: design.indices("receiver")?,
        d: design.transposed("d", sender.len(), predictor.gamma.len())?,
        offset: design.optional("offset", Fields::reals)?,
        activities: activity.normals()?,
        response: design.optional("activity_response", Fields::array)?,
        sender,
    })
}

/// The effects that `find` gives. Its sums go straight into R's vector, as they may be large.
fn effects(
    (predictor, nodes): (&Predictor, &Nodes),
    design: &Fields,
    find: impl FnOnce(Sums) -> Result<Effects>,
) -> Result<Robj> {
    let with_gradient = design.flag("gradient")?;
    let shape = [predictor.width(with_gradient), nodes.period.len()];
    let mut sums = Robj::from(Doubles::new(shape[0] * shape[1]));
    let values = sums.as_real_slice_mut().ok_or_else(|| malformed("sums"))?;
    values.fill(0.0);
    let Effects { by_dyad, counts } = find(Sums { values, with_gradient })?;
    sums.set_attrib("dim", shape.map(|own| own as i32)).map_err(|_| malformed("sums"))?;
    Ok(list!(dyad = by_dyad, sums = sums, count = counts.to_vec()).into())
}

/// The answer to one `question`. Arguments besides the fit's are elements of the `design`.
pub fn answer(question: &str, fit: &Fields, design: &Fields, report: &Function) -> Result<List> {
    let predictor = &predictor(fit)?;
    let effect = |name| design.optional(name, Fields::list).map(NodeEffect);
    let (leaning, activity) = (&effect("leaning")?, &effect("activity")?);
    let (nodes, dyads) =
        (|| nodes(design, leaning, predictor), || dyads(design, activity, predictor));
    let (membership, report) =
        (|| design.with_rows("membership", predictor.n_groups()), Some(report));
    let value: Robj = match question {
        "alpha" => {
            let by_state = predictor.alpha(&nodes()?)?;
            by_state.iter().flat_map(|alpha| by_column(alpha.view())).collect::<Vec<_>>().into()
        }
        "carry" => carried(design)?,
        "mm" => by_column(predictor.memberships(&nodes()?)?.t()).into(),
        "response" | "link" => {
            let (nodes, dyads) = (nodes()?, dyads()?);
            let scale = if question == "link" { Scale::Link } else { Scale::Response };
            worker::run(1, report, |monitor| predictor.means(&nodes, &dyads, scale, monitor))?
                .into()
        }
        "score" => {
            let (nodes, dyads, outcomes) = (nodes()?, dyads()?, design.reals("y")?);
            worker::run(1, report, |monitor| {
                predictor.log_scores(&nodes, (&dyads, outcomes), monitor)
            })?
            .into()
        }
        "effects" | "effects on all pairs" => {
            let (nodes, dyads) = (nodes()?, dyads()?);
            let changed = design.list("changed")?;
            let change = (&nodes, changed.with_rows("x", nodes.period.len())?);
            let weight = design.optional("weight", Fields::reals)?;
            effects((predictor, &nodes), design, |sums| {
                let found = worker::run(1, report, |monitor| match question {
                    "effects" => predictor.effects(change, (&dyads, weight), sums, monitor),
                    _ => predictor.effects_on_all_pairs(change, &dyads, sums, monitor),
                });
                if question != "effects" {
                    memory::release();
                }
                found
            })?
        }
        "dyad effects" => {
            let (nodes, own, changed) = (nodes()?, dyads()?, design.list("changed")?);
            let changed = self::dyads(&changed, activity, predictor)?;
            let rows = (&own, design.optional("weight", Fields::reals)?);
            effects((predictor, &nodes), design, |sums| {
                worker::run(1, report, |monitor| {
                    predictor.dyad_effects(&nodes, rows, &changed, sums, monitor)
                })
            })?
        }
        "average effects" => {
            let sums = (design.matrix("sums")?, design.reals("count")?);
            let (groups, covariance) = (design.indices("group")?, design.matrix("covariance")?);
            let [estimate, error] = worker::run(1, report, |monitor| {
                average_effects(sums, groups, covariance, monitor)
            })?;
            list!(estimate = estimate, error = error).into()
        }
        "link errors" => {
            let (nodes, dyads, links) = (nodes()?, dyads()?, design.reals("link")?);
            let size = design.reals("covariance")?.len().isqrt();
            let spread = Spread {
                covariance: design.transposed("covariance", size, size)?,
                concentration: design.reals("concentration")?,
                activity_variance: design.optional("activity_variance", Fields::matrix)?,
            };
            worker::run(1, report, |monitor| {
                predictor.link_errors(&nodes, (&dyads, links), spread, monitor)
            })?
            .into()
        }
        "block rates" => {
            let (dyads, weight) = (dyads()?, design.optional("weight", Fields::reals)?);
            let rates =
                worker::run(1, report, |monitor| predictor.block_rates(&dyads, weight, monitor))?;
            by_column(rates.view()).into()
        }
        "ties" => {
            let (membership, dyads) = (membership()?, dyads()?);
            let uniforms = design.transposed("uniforms", dyads.sender.len(), 3)?;
            worker::run(1, report, |monitor| predictor.draw(membership, &dyads, uniforms, monitor))?
                .into()
        }
        "edge list" => {
            let (nodes, seed) =
                ((membership()?, activity.matrix("mean")?), design.number("seed")? as u64);
            let mode = design.optional("mode", Fields::indices)?;
            let pairs = (design.indices("period")?, mode, fit.flag("directed")?);
            let ties = worker::run(1, report, |monitor| {
                predictor.draw_edge_list(nodes, pairs, seed, monitor)
            })?;
            let ends =
                |end: usize| ties.iter().map(|tie| tie.0[end] as i32 + 1).collect::<Vec<_>>();
            let y = (!predictor.family.is_binary())
                .then(|| ties.iter().map(|tie| tie.1).collect::<Vec<_>>());
            list!(sender = ends(0), receiver = ends(1), y = y.map_or(Robj::from(()), Robj::from))
                .into()
        }
        _ => return Err(malformed("question")),
    };
    Ok(list!(value = value))
}
