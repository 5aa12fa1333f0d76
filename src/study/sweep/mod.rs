//! Sweeps: vary part of a study, and run each variant.

mod fresh;
mod outcome;
mod plan;
mod points;
mod start_points;

pub use fresh::Fresh;
pub use outcome::{Outcome, Summary, run_point};
pub use plan::{ANALYSES, Sweep, SweepPoint};
