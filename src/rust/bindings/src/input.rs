//! Reads R's lists into the core's types. R's matrices are by column, so they arrive transposed.

use dynmmsbm_core::{Design, Error, Given, Instructions, Layout, Method, Priors, Problem, Result};
use dynmmsbm_core::{Schedule, Settings, StartOptions};
use extendr_api::prelude::{Conversions, List, Rinternals, Robj};
use ndarray::{Array1, ArrayView2};
use std::collections::HashMap;

/// The elements of a named list, less those that are `NULL`.
pub struct Fields(HashMap<String, Robj>);

fn malformed(name: &str) -> Error {
    Error::Input(format!("`{name}` is missing, or of the wrong type or shape"))
}

fn as_reals(value: &Robj) -> Option<&[f64]> {
    // R gives an empty vector no valid address.
    if extendr_api::Length::is_empty(value) {
        Some(&[])
    } else {
        value.as_real_slice()
    }
}

impl Fields {
    pub fn new(list: List) -> Self {
        let present = list.iter().filter(|(_, value)| !value.is_null());
        Self(present.map(|(name, value)| (name.to_owned(), value)).collect())
    }

    fn read<'a, T>(&'a self, name: &str, convert: impl Fn(&'a Robj) -> Option<T>) -> Result<T> {
        self.0.get(name).and_then(convert).ok_or_else(|| malformed(name))
    }

    fn optional<'a, T>(
        &'a self,
        name: &str,
        read: impl Fn(&'a Self, &str) -> Result<T>,
    ) -> Result<Option<T>> {
        self.0.contains_key(name).then(|| read(self, name)).transpose()
    }

    pub fn reals(&self, name: &str) -> Result<&[f64]> {
        self.read(name, as_reals)
    }

    fn vector(&self, name: &str) -> Result<Array1<f64>> {
        Ok(self.reals(name)?.to_vec().into())
    }

    /// The transpose of an R matrix of the given shape.
    pub fn transposed(
        &self,
        name: &str,
        n_rows: usize,
        n_columns: usize,
    ) -> Result<ArrayView2<'_, f64>> {
        let values = Some(self.reals(name)?).filter(|values| values.len() == n_rows * n_columns);
        values
            .and_then(|values| ArrayView2::from_shape((n_columns, n_rows), values).ok())
            .ok_or_else(|| malformed(name))
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        self.read(name, |value| value.as_real().or(value.as_integer().map(f64::from)))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        self.read(name, Robj::as_bool)
    }

    /// R's indices. Those below one, and `NA`, become values that the core refuses.
    fn indices(&self, name: &str) -> Result<&[u32]> {
        let is_there = |value: &&Robj| !extendr_api::Length::is_empty(*value);
        Ok(bytemuck::cast_slice(
            self.read(name, |value| Some(value).filter(is_there)?.as_integer_slice())?,
        ))
    }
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
    let design = read_design(design, parts)?;
    let layout = Layout {
        n_groups: settings.count("n_blocks")?,
        n_states: settings.count("n_states")?,
        n_dyad_covariates: design.d.len(),
        n_node_covariates: design.x.nrows(),
        directed: design.directed,
    };
    Ok(Problem {
        priors: read_priors(priors, &layout)?,
        given: read_given(start, &layout, &design)?,
        settings: read_settings(settings)?,
        design,
        layout,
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
        x: design.transposed("x", n_nodes, design.reals("x")?.len() / n_nodes.max(1))?,
        sender,
        receiver: design.indices("receiver")?,
        weight: design.optional("weight", Fields::reals)?,
        is_complete: design.optional("complete", Fields::flag)?.unwrap_or(false),
        y: design.reals("y")?,
        offset: design.optional("offset", Fields::reals)?,
        d: d.into_iter().flat_map(|values| values.chunks(sender.len())).collect(),
        d_centre: design.reals("d_centre")?,
        d_scale: design.reals("d_scale")?,
    })
}

fn read_cells(fields: &Fields, name: &str, layout: &Layout) -> Result<Array1<f64>> {
    Ok(layout.cells(fields.transposed(name, layout.n_groups, layout.n_groups)?.t()))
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

fn read_given(start: &Fields, layout: &Layout, design: &Design) -> Result<Given> {
    let n_nodes = design.node_period.len();
    let fixed = start
        .optional("fixed", |start, name| start.read(name, Robj::as_logical_slice))?
        .unwrap_or_default();
    Ok(Given {
        membership: start
            .optional("membership", |start, name| start.transposed(name, layout.n_groups, n_nodes))?
            .map(|membership| membership.t().to_owned()),
        concentration: start.optional("concentration", Fields::vector)?,
        posteriors: start.optional("posteriors", |start, name| {
            let shape = (n_nodes, layout.n_states, layout.n_groups);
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
        is_earlier_fit: start.optional("resume", Fields::flag)?.unwrap_or(false),
    })
}

fn read_settings(settings: &Fields) -> Result<Settings> {
    let method = match settings.read("method", Robj::as_str)? {
        "marginal" => Method::Marginal,
        "collapsed" => Method::Collapsed,
        _ => return Err(malformed("method")),
    };
    let schedule = Schedule {
        batch_size: settings.number("batch_size")?,
        forget_rate: settings.number("forget_rate")?,
        delay: settings.number("delay")?,
    };
    let is_scalar = settings.optional("scalar", Fields::flag)?.unwrap_or(false);
    Ok(Settings {
        method,
        schedule: settings.flag("svi")?.then_some(schedule),
        seed: settings.number("seed")? as i64 as u64,
        n_starts: settings.count("nstart")?,
        start: StartOptions {
            spectral: settings.optional("spectral", Fields::flag)?,
            gibbs_alpha: settings.flag("init_gibbs")?.then_some(settings.number("alpha")?),
            thorough_alignment: settings.flag("permute")?,
        },
        warm_up: settings.count("warm_up")?,
        warm_up_tolerance: settings.number("warm_up_tol")?,
        most_iterations: settings.count("vi_iter")?,
        tolerance: settings.number("conv_tol")?,
        standard_errors: settings.flag("hessian")?,
        n_draws: settings.count("se_sim")?,
        instructions: if is_scalar { Instructions::Scalar } else { Instructions::best() },
    })
}
