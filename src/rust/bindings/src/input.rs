//! A problem to fit, from R's lists.

use crate::fields::{as_reals, malformed, Fields};
use dynmmsbm_core::{BlockShape, Design, Families, Given, Held, Instructions, Job, Layout, Method};
use dynmmsbm_core::{Dynamics, EffectKinds, NodeEffects};
use dynmmsbm_core::{
    Priors, Problem, Result, SearchOptions, Settings, Size, StartOptions, StepSchedule,
};
use extendr_api::prelude::{Conversions, Robj};
use ndarray::Array1;

/// R does not choose one yet.
pub const FAMILY: Families = Families::Bernoulli;

/// What the core's design borrows, besides R's own vectors.
pub struct Parts {
    node_period: Vec<u32>,
    node_id: Vec<u32>,
    /// The dyad covariates: one matrix, or a vector for each.
    d: Vec<Robj>,
}

impl Parts {
    pub fn new(design: &Fields) -> Result<Self> {
        let from_zero = |name| -> Result<Vec<u32>> {
            Ok(design.indices(name)?.iter().map(|index| index.wrapping_sub(1)).collect())
        };
        let d = design.read("d", |d| {
            Some(d.as_list().map_or_else(|| vec![d.clone()], |columns| columns.values().collect()))
        })?;
        Ok(Self { node_period: from_zero("node_period")?, node_id: from_zero("node_id")?, d })
    }
}

pub fn problem<'a>(
    design: &'a Fields,
    parts: &'a Parts,
    priors: &Fields,
    start: &Fields,
    settings: &Fields,
) -> Result<Problem<'a>> {
    let design = read_design(design, parts)?;
    let layout = read_layout(settings, design.directed, design.d.len(), design.x.nrows())?;
    Ok(Problem {
        priors: read_priors(priors, &layout)?,
        held: read_held(priors, &layout, &design)?,
        given: read_given(start, &layout, &design)?,
        settings: read_settings(settings)?,
        design,
        layout,
    })
}

/// What a fit's memory depends on.
pub fn job(job: &Fields) -> Result<Job> {
    let columns = (job.count("n_dyad_columns")?, job.count("n_node_columns")?);
    Ok(Job {
        size: Size {
            n_rows: job.number("n_rows")?,
            n_node_periods: job.number("n_node_periods")?,
            n_pairs: job.optional("n_pairs", Fields::number)?,
        },
        largest_period: job.number("largest_period")?,
        layout: read_layout(job, job.flag("directed")?, columns.0, columns.1)?,
        method: read_method(job)?,
    })
}

fn read_layout(
    settings: &Fields,
    directed: bool,
    n_dyad_covariates: usize,
    n_node_covariates: usize,
) -> Result<Layout> {
    let is_on = |name| {
        Ok::<_, dynmmsbm_core::Error>(settings.optional(name, Fields::flag)?.unwrap_or(false))
    };
    Ok(Layout {
        family: FAMILY,
        block: BlockShape { n_groups: settings.count("n_blocks")?, directed },
        n_states: settings.count("n_states")?,
        n_dyad_covariates,
        n_node_covariates,
        effects: EffectKinds { activity: is_on("activity")?, persistence: is_on("persistence")? },
    })
}

fn read_design<'a>(design: &'a Fields, parts: &'a Parts) -> Result<Design<'a>> {
    let Parts { node_period, node_id, d } = parts;
    let (n_nodes, sender) = (node_period.len(), design.indices("sender")?);
    let d: Vec<&[f64]> =
        d.iter().map(as_reals).collect::<Option<_>>().ok_or_else(|| malformed("d"))?;
    Ok(Design {
        directed: design.flag("directed")?,
        n_periods: design.count("n_periods")?,
        node_period,
        node_id,
        x: design.with_rows("x", n_nodes)?,
        sender,
        receiver: design.indices("receiver")?,
        weight: design.optional("weight", Fields::reals)?,
        is_complete: design.optional("complete", Fields::flag)?.unwrap_or(false),
        y: design.reals("y")?,
        offset: design.optional("offset", Fields::reals)?,
        d: d.into_iter().flat_map(|values| values.chunks(sender.len().max(1))).collect(),
        d_centre: design.reals("d_centre")?,
        d_scale: design.reals("d_scale")?,
    })
}

fn read_cells(fields: &Fields, name: &str, layout: &Layout) -> Result<Array1<f64>> {
    Ok(layout.block.cells(fields.transposed(name, layout.n_groups(), layout.n_groups())?.t()))
}

fn read_priors(priors: &Fields, layout: &Layout) -> Result<Priors> {
    let joined = |moment: &str| -> Result<Array1<f64>> {
        let cells = read_cells(priors, &format!("block_{moment}"), layout)?;
        let (gamma, beta) =
            (priors.vector(&format!("gamma_{moment}"))?, priors.vector(&format!("beta_{moment}"))?);
        Ok(cells.into_iter().chain(gamma).chain(beta).collect())
    };
    Ok(Priors { mean: joined("mean")?, variance: joined("var")?, eta: priors.number("eta")? })
}

/// `held` has the `values` of the layout's parameters and their map `to_user`, and `kappa`.
fn read_held(priors: &Fields, layout: &Layout, design: &Design) -> Result<Held> {
    let Some(fields) = priors.optional("held", Fields::list)? else { return Ok(Held::default()) };
    let (mut held, size) = (Held::default(), layout.n_parameters());
    if let Some(values) = fields.optional("values", Fields::vector)? {
        let to_user = fields.transposed("to_user", size, size)?.t().to_owned();
        held = held.with_parameters(values, to_user)?;
    }
    let kappa = fields
        .optional("kappa", |own, name| own.transposed(name, layout.n_states, design.n_periods));
    Ok(kappa?.into_iter().fold(held, |held, kappa| held.with_kappa(kappa.to_owned())))
}

fn read_given(start: &Fields, layout: &Layout, design: &Design) -> Result<Given> {
    let n_nodes = design.node_period.len();
    let fixed = start
        .optional("fixed", |start, name| start.read(name, Robj::as_logical_slice))?
        .unwrap_or_default();
    Ok(Given {
        membership: start
            .optional("membership", |start, name| {
                start.transposed(name, layout.n_groups(), n_nodes)
            })?
            .map(|membership| membership.t().to_owned()),
        concentration: start.optional("concentration", Fields::vector)?,
        posteriors: start.optional("posteriors", |start, name| {
            let shape = (n_nodes, layout.n_states, layout.n_groups());
            start.vector(name)?.into_shape_with_order(shape).map_err(|_| malformed(name))
        })?,
        fixed: (0..fixed.len()).filter(|&node| fixed[node].is_true()).collect(),
        kappa: start
            .optional("kappa", |start, name| {
                start.transposed(name, layout.n_states, design.n_periods)
            })?
            .map(|kappa| kappa.to_owned()),
        cells: start.optional("block", |start, name| read_cells(start, name, layout))?,
        gamma: start.optional("gamma", Fields::vector)?,
        beta: start.optional("beta", Fields::vector)?,
        effects: start
            .optional("effects", |start, name| read_effects(&start.list(name)?, layout))?,
        is_earlier_fit: start.optional("resume", Fields::flag)?.unwrap_or(false),
    })
}

/// `values` are effects × node-periods, and each process has its `sd` and `rho`.
fn read_effects(effects: &Fields, layout: &Layout) -> Result<NodeEffects> {
    let dynamics = effects.reals("sd")?.iter().zip(effects.reals("rho")?);
    Ok(NodeEffects {
        values: effects.with_rows("values", layout.n_effects())?.to_owned(),
        dynamics: dynamics.map(|(&sd, &rho)| Dynamics { sd, rho }).collect(),
    })
}

fn read_method(settings: &Fields) -> Result<Method> {
    match settings.read("method", Robj::as_str)? {
        "marginal" => Ok(Method::Marginal),
        "collapsed" => Ok(Method::Collapsed),
        _ => Err(malformed("method")),
    }
}

/// Users get the defaults. The benchmark of the search switches its rules off, one by one.
fn read_search(search: &Fields) -> Result<SearchOptions> {
    let mut options = SearchOptions::default();
    macro_rules! read {
        ($($name:ident)*) => {$(
            if let Some(value) = search.optional(stringify!($name), Fields::number)? {
                options.$name = value as _;
            }
        )*};
    }
    read!(start_budget one_state_iterations first_rescoring move_rate);
    read!(move_rate_per_node early_move_rate_per_node still_share negligible_gain worthwhile_gain);
    read!(rounds_per_group move_budget many_periods exchange_budget);
    Ok(options)
}

fn read_settings(settings: &Fields) -> Result<Settings> {
    let search = settings.optional("search", |own, name| read_search(&own.list(name)?))?;
    let schedule = StepSchedule {
        batch_size: settings.number("batch_size")?,
        forget_rate: settings.number("forget_rate")?,
        delay: settings.number("delay")?,
    };
    let is_scalar = settings.optional("scalar", Fields::flag)?.unwrap_or(false);
    Ok(Settings {
        method: read_method(settings)?,
        schedule: settings.flag("svi")?.then_some(schedule),
        seed: settings.number("seed")? as i64 as u64,
        n_starts: settings.count("nstart")?,
        start: StartOptions {
            spectral: settings.optional("spectral", Fields::flag)?,
            gibbs_alpha: settings.flag("init_gibbs")?.then_some(settings.number("alpha")?),
            thorough_alignment: settings.flag("permute")?,
        },
        search: search.unwrap_or_default(),
        most_iterations: settings.count("vi_iter")?,
        tolerance: settings.number("conv_tol")?,
        standard_errors: settings.flag("hessian")?,
        n_draws: settings.count("se_sim")?,
        instructions: if is_scalar { Instructions::Scalar } else { Instructions::best() },
    })
}
