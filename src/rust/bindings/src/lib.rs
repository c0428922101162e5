//! The bridge from R: borrows its vectors, calls the core, and returns plain data.
//!
//! Errors travel back as data too. extendr would hand their text to R as a format string.

mod fields;
mod input;
mod memory;
mod output;
mod predict;
mod worker;

use dynmmsbm_core::{
    matching, matching_concentration, Agreement, Error, Problem, Result, LEAST_SD, LOG_ALPHA_BOUND,
    MAX_GROUPS, MAX_STATES,
};
use extendr_api::prelude::{extendr, extendr_module, list, Function, List};
use fields::{malformed, Fields};
use input::Parts;
use rayon::prelude::*;

fn as_data(work: impl FnOnce() -> Result<List>) -> List {
    worker::catching_panics(work).unwrap_or_else(|error| {
        list!(error = error.to_string(), interrupted = error == Error::Interrupted)
    })
}

/// Fits the model. `report(stage, done, total)` is called now and then, and stops the fit by
/// returning anything but `FALSE`.
#[extendr]
fn core_fit(design: List, priors: List, start: List, settings: List, report: Function) -> List {
    let [design, priors, start, settings] = [design, priors, start, settings].map(Fields::new);
    as_data(|| {
        let parts = Parts::new(&design)?;
        let problem = input::problem(&design, &parts, &priors, &start, &settings)?;
        let threads = settings.count("threads")?;
        memory::release();
        let output = match input::sampling(&settings)? {
            Some(own) => {
                let solutions = input::solutions(&start, &problem)?;
                let chains = worker::run(threads, Some(&report), |monitor| {
                    problem.sample(&solutions, &own, monitor)
                })?;
                list!(
                    chains = List::from_values(
                        chains.into_iter().map(|own| output::chain(&problem, own))
                    )
                )
            }
            None => output::fit(
                &problem,
                &worker::run(threads, Some(&report), |monitor| problem.fit(monitor))?,
                None,
            ),
        };
        memory::release();
        Ok(output)
    })
}

/// Fits several small models side by side, which keeps the threads busier than any one of them can. Each of
/// the `problems` has the first four arguments of `core_fit`, and gets its result or its error.
#[extendr]
fn core_fits(problems: List, report: Function) -> List {
    as_data(|| {
        let read = |own| -> Result<[Fields; 4]> {
            let own = Fields::new(List::try_from(own).map_err(|_| malformed("problems"))?);
            Ok([
                own.list("design")?,
                own.list("priors")?,
                own.list("start")?,
                own.list("settings")?,
            ])
        };
        let all: Vec<_> = problems.values().map(read).collect::<Result<_>>()?;
        let parts: Vec<_> = all.iter().map(|own| Parts::new(&own[0])).collect::<Result<_>>()?;
        let problems = all.iter().zip(&parts).map(|([design, priors, start, settings], parts)| {
            input::problem(design, parts, priors, start, settings)
        });
        let problems: Vec<_> = problems.collect::<Result<_>>()?;
        let threads = all.first().map_or(Ok(1), |own| own[3].count("threads"))?;
        let fits = worker::run(threads, Some(&report), |monitor| {
            let fit = |own: &Problem| worker::catching_panics(|| own.fit(monitor));
            Ok(problems.par_iter().with_max_len(1).map(fit).collect::<Vec<_>>())
        })?;
        let output =
            |(problem, fit): (_, Result<_>)| as_data(|| Ok(output::fit(problem, &fit?, None)));
        Ok(list!(fits = List::from_values(problems.iter().zip(fits).map(output))))
    })
}

/// Makes `vi_iter` plain passes, for tests and benchmarks.
#[extendr]
fn core_passes(design: List, priors: List, start: List, settings: List) -> List {
    let [design, priors, start, settings] = [design, priors, start, settings].map(Fields::new);
    as_data(|| {
        let parts = Parts::new(&design)?;
        let problem = input::problem(&design, &parts, &priors, &start, &settings)?;
        let count = problem.settings.most_iterations;
        let (estimate, passes) = worker::run(settings.count("threads")?, None, |monitor| {
            problem.passes(count, monitor)
        })?;
        Ok(output::passes(&problem, &estimate, &passes))
    })
}

/// Answers a `question` about a fit. `report` is as for a fit.
#[extendr]
fn core_predict(question: &str, fit: List, design: List, report: Function) -> List {
    as_data(|| predict::answer(question, &Fields::new(fit), &Fields::new(design), &report))
}

/// What a fit of this size will take.
#[extendr]
fn core_needs(job: List) -> List {
    as_data(|| {
        let fields = Fields::new(job);
        let (job, sampling) = (input::job(&fields)?, input::sampling(&fields)?);
        let bytes =
            |errors| sampling.as_ref().map_or(job.bytes(errors), |own| job.bytes_to_sample(own));
        Ok(list!(
            bytes = bytes(false),
            bytes_with_errors = bytes(true),
            is_huge = job.size.is_huge(job.layout.n_groups())
        ))
    })
}

/// For `first` and `second`, each of `k` labels by cases: the label of `second` that each of `first`
/// is, unless they `are_named`, and how far they then agree.
#[extendr]
fn core_matching(shares: List) -> List {
    as_data(|| {
        let shares = Fields::new(shares);
        let first = shares.with_rows("first", shares.count("k")?)?.reversed_axes();
        let second = shares.transposed("second", first.nrows(), first.ncols())?.reversed_axes();
        let order = match shares.flag("are_named")? {
            true => (0..first.nrows()).collect(),
            false => matching(first, second),
        };
        let Agreement { shared, beyond_chance } = Agreement::in_order(first, second, &order);
        let order: Vec<i32> = order.iter().map(|&g| g as i32 + 1).collect();
        Ok(list!(order = order, agreement = shared, beyond_chance = beyond_chance))
    })
}

/// For each case, the total of the Dirichlet with its `mean`, of `k` groups, and its total `variance`.
#[extendr]
fn core_concentration(moments: List) -> List {
    as_data(|| {
        let moments = Fields::new(moments);
        let mean = moments.with_rows("mean", moments.count("k")?)?;
        let cases = mean.rows().into_iter().zip(moments.reals("variance")?);
        let totals = cases.map(|(mean, &variance)| matching_concentration(mean, variance));
        Ok(list!(total = totals.collect::<Vec<_>>()))
    })
}

#[extendr]
fn core_limits() -> List {
    list!(
        groups = MAX_GROUPS as i32,
        states = MAX_STATES as i32,
        log_alpha = LOG_ALPHA_BOUND,
        sd = LEAST_SD
    )
}

extendr_module! {
    mod dynmmsbm;
    fn core_fit;
    fn core_fits;
    fn core_passes;
    fn core_predict;
    fn core_needs;
    fn core_matching;
    fn core_concentration;
    fn core_limits;
}
