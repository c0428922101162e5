//! A problem to fit, from R's lists.

use crate::fields::{as_reals, malformed, Fields};
use dynmmsbm_core::{BlockShape, Design, Families, Given, Held, Instructions, Job, Layout, Method};
use dynmmsbm_core::{Dynamics, EffectKinds, NodeEffects, TwoModes};
use dynmmsbm_core::{
    Priors, Problem, Result, Sampling, SearchOptions, Settings, Size, StartOptions, StepSchedule,
};
use extendr_api::prelude::{Conversions, Robj};
use ndarray::{Array1, Array2};

/// Binary ties unless `family` says otherwise. A fit that is yet to be made has no `dispersion`.
pub fn read_family(fields: &Fields) -> Result<Families> {
    let dispersion = fields.optional("dispersion", Fields::number)?.unwrap_or(1.0);
    match fields.optional("family", |own, name| own.read(name, Robj::as_str))? {
        None | Some("binomial") => Ok(Families::Bernoulli),
        Some("poisson") => Ok(Families::POISSON),
        Some("negbin") => Ok(Families::negative_binomial(dispersion)),
        Some("gaussian") => Ok(Families::gaussian(dispersion)),
        _ => Err(malformed("family")),
    }
}

/// `n_blocks` has a number for each mode. Gives the larger, and both if there are two.
pub fn read_groups(fields: &Fields) -> Result<(usize, Option<[usize; 2]>)> {
    let Ok(&[first, second]) = fields.indices("n_blocks") else {
        return Ok((fields.count("n_blocks")?, None));
    };
    Ok((first.max(second) as usize, Some([first as usize, second as usize])))
}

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
    let n_sender_covariates = design.optional("n_sender_columns", Fields::count)?.unwrap_or(0);
    let design = read_design(design, parts)?;
    let columns = [design.d.len(), design.x.nrows(), n_sender_covariates];
    let layout = read_layout(settings, design.directed, columns)?;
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
    let columns = [job.count("n_dyad_columns")?, job.count("n_node_columns")?, 0];
    Ok(Job {
        size: Size {
            n_rows: job.number("n_rows")?,
            n_node_periods: job.number("n_node_periods")?,
            n_pairs: job.optional("n_pairs", Fields::number)?,
        },
        layout: read_layout(job, job.flag("directed")?, columns)?,
        method: read_method(job)?,
        n_starts: job.optional("nstart", Fields::count)?.unwrap_or(1),
    })
}

fn read_layout(
    settings: &Fields,
    directed: bool,
    [n_dyad_covariates, n_node_covariates, n_sender_covariates]: [usize; 3],
) -> Result<Layout> {
    let (n_groups, mode_groups) = read_groups(settings)?;
    Ok(Layout {
        family: read_family(settings)?,
        block: BlockShape { n_groups, directed },
        two_modes: mode_groups.map(|n_groups| TwoModes { n_groups, n_sender_covariates }),
        n_states: settings.count("n_states")?,
        n_dyad_covariates,
        n_node_covariates,
        effects: EffectKinds {
            activity: settings.is_set("activity")?,
            persistence: settings.is_set("persistence")?,
        },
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
        node_mode: design.optional("node_mode", Fields::indices)?,
        x: design.with_rows("x", n_nodes)?,
        sender,
        receiver: design.indices("receiver")?,
        weight: design.optional("weight", Fields::reals)?,
        is_complete: design.is_set("complete")?,
        y: design.reals("y")?,
        offset: design.optional("offset", Fields::reals)?,
        d: d.into_iter().flat_map(|values| values.chunks(sender.len().max(1))).collect(),
        d_centre: design.reals("d_centre")?,
        d_scale: design.reals("d_scale")?,
        d_basis: design.optional("d_basis", Fields::matrix)?,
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
    let n_dyads = priors.optional("n_dyads", Fields::number)?.unwrap_or(f64::INFINITY);
    Ok(Priors::new(layout, [joined("mean")?, joined("var")?], priors.number("eta")?, n_dyads))
}

/// `held` has the `values` of B, γ and β, and their map `to_user`, and `kappa`.
fn read_held(priors: &Fields, layout: &Layout, design: &Design) -> Result<Held> {
    let Some(fields) = priors.optional("held", Fields::list)? else { return Ok(Held::default()) };
    let (mut held, size) = (Held::default(), layout.n_parameters());
    if let Some(given) = fields.optional("values", Fields::reals)? {
        // A dispersion is always free.
        let at: Vec<usize> = (0..size).filter(|&i| Some(i) != layout.dispersion()).collect();
        let (mut values, mut to_user) = (Array1::from_elem(size, f64::NAN), Array2::eye(size));
        for ((j, i), &own) in fields.transposed("to_user", at.len(), at.len())?.indexed_iter() {
            to_user[[at[i], at[j]]] = own;
            values[at[i]] = *given.get(i).ok_or_else(|| malformed("values"))?;
        }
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
        dispersion: start.optional("dispersion", Fields::number)?,
        beta: start.optional("beta", Fields::vector)?,
        effects: start
            .optional("effects", |start, name| read_effects(&start.list(name)?, layout))?,
        is_earlier_fit: start.is_set("resume")?,
    })
}

/// The `solutions` that the sampler's chains start from.
pub fn solutions(start: &Fields, problem: &Problem) -> Result<Vec<Given>> {
    let all = start.lists("solutions")?;
    all.iter().map(|own| read_given(own, &problem.layout, &problem.design)).collect()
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
        // The sampler starts from the default's fits.
        "marginal" | "mcmc" => Ok(Method::Marginal),
        "collapsed" => Ok(Method::Collapsed),
        _ => Err(malformed("method")),
    }
}

/// None, unless the method is the sampler.
pub fn sampling(settings: &Fields) -> Result<Option<Sampling>> {
    if settings.read("method", Robj::as_str)? != "mcmc" {
        return Ok(None);
    }
    let n_chains = settings.count("chains")?;
    let one = settings.optional("chain", Fields::count)?;
    Ok(Some(Sampling {
        n_chains,
        chains: one.map_or(0..n_chains, |own| own.saturating_sub(1)..own),
        warmup: settings.count("warmup")?,
        n_draws: settings.count("draws")?,
        most_thin: settings.optional("thin", Fields::count)?.unwrap_or(1),
    }))
}

fn read_settings(settings: &Fields) -> Result<Settings> {
    let schedule = StepSchedule {
        batch_size: settings.number("batch_size")?,
        forget_rate: settings.number("forget_rate")?,
        delay: settings.number("delay")?,
    };
    let search = SearchOptions::default();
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
        search: SearchOptions {
            is_rough: settings.is_set("rough")?,
            rounds_per_group: if settings.is_set("settled")? { 0 } else { search.rounds_per_group },
            ..search
        },
        most_iterations: settings.count("vi_iter")?,
        tolerance: settings.number("conv_tol")?,
        standard_errors: settings.flag("hessian")?,
        n_draws: settings.count("se_sim")?,
        instructions: if settings.is_set("scalar")? {
            Instructions::Scalar
        } else {
            Instructions::best()
        },
    })
}
