//! The line between a running fit and the thread that watches it.

use crate::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Stage {
    #[default]
    Starting,
    Fitting,
    StandardErrors,
    Sampling,
    Predicting,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    pub stage: Stage,
    pub done: usize,
    pub total: usize,
}

#[derive(Debug, Default)]
pub struct Monitor {
    cancelled: AtomicBool,
    progress: Mutex<Progress>,
}

impl Monitor {
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Every unit of work asks first, so that a fit stops within milliseconds.
    pub fn check(&self) -> Result<()> {
        match self.cancelled.load(Ordering::Relaxed) {
            true => Err(Error::Interrupted),
            false => Ok(()),
        }
    }

    pub fn progress(&self) -> Progress {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn begin(&self, stage: Stage, total: usize) {
        let done = 0;
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) =
            Progress { stage, done, total };
    }

    pub(crate) fn extend(&self, more: usize) {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).total += more;
    }

    pub(crate) fn tick(&self) {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner).done += 1;
    }
}
