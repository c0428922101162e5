//! The bridge from R: borrows its vectors, calls the core, and returns plain data.
//!
//! Errors travel back as data too. extendr would hand their text to R as a format string.

mod input;
mod memory;
mod output;
mod worker;

use dynmmsbm_core::{Error, Result};
use extendr_api::prelude::{extendr, extendr_module, list, Function, List};
use input::{Fields, Parts};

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
        let fit =
            worker::run(settings.count("threads")?, Some(&report), |monitor| problem.fit(monitor))?;
        memory::release();
        Ok(output::fit(&problem, &fit))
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

extendr_module! {
    mod dynmmsbm;
    fn core_fit;
    fn core_passes;
}
