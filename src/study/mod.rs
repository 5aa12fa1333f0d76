//! A study, from its file to its answers.
//!
//! `format` reads the file, `prepare` checks it against the data, and `form` edits it. Then
//! `results` backtests it, `sweep` varies it, `today` gives its orders and `outlook` looks ahead.
//! `activity` reads a broker's history, and `account` says how the real account has done.

pub mod account;
pub mod activity;
mod examples;
mod form;
mod format;
pub mod households;
pub mod outlook;
mod prepare;
mod results;
pub mod sweep;
pub mod today;

pub use examples::files::{EXAMPLE_DATA, EXAMPLES, Example};
pub use examples::simulated::{SimulatedMarket, simulated_example};
pub use form::editing::Edit;
pub use form::fields::{Field, Input, may_have_thousands};
pub use form::path;
pub use form::presets::{Family, families};
pub use form::proposal::first_strategy;
pub use form::state::Form;
pub use form::suggest::{detach, start_in_cash, suggest};
pub use form::tax_presets::TAX_PRESETS;
pub use format::accounts::AccountFile;
pub use format::benchmark::Benchmark;
pub use format::cppi::{Cppi, MULTIPLIERS};
pub use format::data::{Data, WeightsSource};
pub use format::decision_file::{DecisionFile, decision_to_json, parse_decision};
pub use format::document::{CashRate, Span, StartingPortfolio, Study};
pub use format::flows::Flow;
pub use format::models::{Floors, ModelSettings};
pub use format::protect;
pub use format::protect::Protect;
pub use format::start::Start;
pub use format::strategy::Strategy;
pub use format::tasks::{Analysis, Explore, LotCosts, OutlookSettings, Today, Visit};
pub use format::transactions::{EntrySource, LotChoice, TransactionFile, TransactionKind};
pub use prepare::notes;
pub use results::own_scenarios;
pub use results::result::{FailureReport, StrategyResult, StudyResult};
