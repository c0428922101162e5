//! Node effects, integrated out by Gaussian messages along each node's periods.

mod activity;
mod kind;
mod leaning;
mod sites;

pub use kind::Moments;
pub use sites::{Conditioned, Effect};

use crate::model::effects::{NodeEffects, Process};
use crate::model::Model;
use std::sync::Arc;

/// One for each of the model's processes, from these starting values.
pub fn all(model: &Model, start: Option<&NodeEffects>) -> Vec<Effect> {
    let Some(start) = start else { return Vec::new() };
    let links = Arc::new(model.network.histories());
    let effect = |process: Process| {
        let kind: Arc<dyn kind::Kind> = match process.columns.start < model.layout.n_activities() {
            true => Arc::new(activity::Activity { side: process.columns.start }),
            false => Arc::new(leaning::Leaning { mode: process.mode }),
        };
        Effect::new(kind, process, links.clone(), start.values.view())
    };
    model.layout.processes().into_iter().map(effect).collect()
}
