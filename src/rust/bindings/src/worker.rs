//! Runs the core on a pool of its own, while R's thread reports progress and hears interrupts.
//!
//! The pool lives for one call only, since a global one would not survive R's `fork`.

use dynmmsbm_core::{Error, Monitor, Progress, Result, Stage};
use extendr_api::prelude::{Function, Pairlist, Robj};
use std::panic::{catch_unwind, AssertUnwindSafe};
use std::sync::mpsc::{channel, RecvTimeoutError};
use std::time::Duration;

const REPORT_INTERVAL: Duration = Duration::from_millis(100);
/// Kernels for the largest number of groups keep their blockmodels on the stack.
const STACK_BYTES: usize = 8 << 20;

/// A panic is a fault of the package. Its text goes into the error, for a report.
pub fn catching_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::Internal(format!("the core panicked ({text}). Please report this")))
    })
}

pub fn run<T: Send>(
    threads: usize,
    report: Option<&Function>,
    work: impl FnOnce(&Monitor) -> Result<T> + Send,
) -> Result<T> {
    let monitor = &Monitor::default();
    let (sender, receiver) = channel();
    let builder =
        rayon::ThreadPoolBuilder::new().num_threads(threads.max(1)).stack_size(STACK_BYTES);
    let outcome = builder.build_scoped(rayon::ThreadBuilder::run, |pool| {
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(catching_panics(|| work(monitor)))));
            loop {
                match receiver.recv_timeout(REPORT_INTERVAL) {
                    Err(RecvTimeoutError::Timeout)
                        if report.is_some_and(|report| must_stop(report, monitor)) =>
                    {
                        monitor.cancel()
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                    finished => return finished.ok(),
                }
            }
        })
    });
    // An interrupt that came as the work ended must not be swallowed.
    monitor.check()?;
    match outcome {
        Ok(Some(result)) => result,
        Ok(None) => Err(Error::Internal("a worker ended without a result".to_owned())),
        Err(error) => {
            Err(Error::Internal(format!("{threads} threads could not be started: {error}")))
        }
    }
}

fn must_stop(report: &Function, monitor: &Monitor) -> bool {
    let Progress { stage, done, total } = monitor.progress();
    let stage = match stage {
        Stage::Starting => "starts",
        Stage::Fitting => "iterations",
        Stage::StandardErrors => "errors",
        Stage::Sampling => "draws",
        Stage::Predicting => "predictions",
    };
    let arguments: [(&str, Robj); 3] =
        [("stage", stage.into()), ("done", done.into()), ("total", total.into())];
    !matches!(
        report.call(Pairlist::from_pairs(arguments)).map(|answer| answer.as_bool()),
        Ok(Some(false))
    )
}
