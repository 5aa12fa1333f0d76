//! Index tracking with floors and trading costs, on scenario trees.
//!
//! Studies, decisions, results and solutions are JSON documents, which the manual describes. The items shown here are
//! the stable interface; the hidden modules serve this package's own programs and may change in any release.
//!
//! ```
//! let prices = "date,Index,Fund\n2024-01-31,100,50\n2024-02-29,102,51\n2024-03-28,99,49.5\n2024-04-30,103,51.5\n";
//! let study = r#"{"version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"},
//!                 "strategies": [{"model": "deviation"}]}"#;
//! let result = tracktree::run(study, &[("prices.csv", prices.as_bytes())], &tracktree::Options::default())?;
//! assert!(result.contains("tracking_error"));
//! # Ok::<(), tracktree::Error>(())
//! ```

mod api;
mod error;
mod sort;
mod threads;

#[doc(hidden)]
pub mod backtest;
#[doc(hidden)]
pub mod explore;
#[doc(hidden)]
pub mod jobs;
#[doc(hidden)]
pub mod json;
#[doc(hidden)]
pub mod market;
#[doc(hidden)]
pub mod model;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod scenario;
#[doc(hidden)]
pub mod solve;
#[doc(hidden)]
pub mod study;
#[doc(hidden)]
pub mod today;

pub use api::{Options, inspect, run, solve};
pub use error::{Error, ErrorKind};
pub use solve::Solver;
