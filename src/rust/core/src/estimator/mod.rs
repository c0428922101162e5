//! What a fit asks of an estimator. The estimators know this floor, and not each other.

mod interface;
mod options;
mod schedule;
mod window;

pub use interface::{Ending, Estimator, Evidence, Search, Step};
pub use options::SearchOptions;
pub use schedule::StepSchedule;
pub use window::Window;
