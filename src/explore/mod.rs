//! Sweeps: vary part of a study, run each variant, and chart what comes back. Also the views that look inside one date.

mod charts;
mod data;
mod fresh;
mod outcome;
mod output;
mod plan;
mod points;
mod scenarios;
mod start_points;
mod starts;
mod trust;

pub use charts::view;
pub use data::{DataView, describe};
pub use outcome::{Outcome, Summary, run_point};
pub use plan::{ANALYSES, Sweep, SweepPoint};
pub use scenarios::{Arrival, look_inside};
pub use starts::{StartsRow, pool_starts};
