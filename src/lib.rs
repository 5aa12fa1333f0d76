//! Index tracking with floors and trading costs, on scenario trees.
//!
//! Studies, decisions, results and solutions are JSON documents, which the manual describes. The
//! items shown here are the stable interface; the hidden modules serve this package's own programs
//! and may change in any release.
//!
//! [`run`] backtests a study, [`explore`] sweeps its settings, [`trades`] gives today's orders,
//! [`outlook`] looks ahead, and [`solve`] takes one decision. [`transactions`] reads a broker's
//! history, and [`account`] says how it went. [`Options`] has the threads, progress and cancelling.
//!
//! ```
//! let prices = "date,Index,Fund
//! 2024-01-31,100,50
//! 2024-02-29,102,51
//! 2024-03-28,99,49.5
//! 2024-04-30,103,51.5";
//! let study = r#"{"version": 1, "data": {"files": ["prices.csv"], "benchmark": "Index"},
//!                 "strategies": [{"model": "deviation"}]}"#;
//! let files = [("prices.csv", prices.as_bytes())];
//! let result = tracktree::run(study, &files, &tracktree::Options::default())?;
//! assert!(result.contains("tracking_error"));
//! # Ok::<(), tracktree::Error>(())
//! ```

mod api;

#[doc(hidden)]
pub mod base;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod forecast;
#[doc(hidden)]
pub mod market;
#[doc(hidden)]
pub mod optimise;
#[doc(hidden)]
pub mod portfolio;
#[doc(hidden)]
pub mod present;
#[doc(hidden)]
pub mod projects;
#[doc(hidden)]
pub mod study;

#[doc(hidden)]
pub use api::accounts_text;
pub use api::{
    AccountBatch, CancelToken, Exploration, Options, Progress, account, chart, explore, inspect,
    members, outlook, run, run_on_scenarios, solve, trades, transactions,
};
pub use base::{Code, Error, ErrorKind};
pub use optimise::solve::Solver;
