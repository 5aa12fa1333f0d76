//! An account's state, the policies that decide for it from the past alone, and the measures.
//!
//! [`decide`] takes an [`Account`] through one date. A backtest calls it on each of its dates and
//! keeps the books; today's orders call it once, on the latest.
//!
//! The folders depend on each other one way: `context`, `policy`, `execution`, `report`, `backtest`.

mod backtest;
mod context;
mod execution;
mod policy;
mod report;
#[cfg(test)]
mod testing;

pub use backtest::bookkeeping::Dividends;
pub use backtest::plan::Backtest;
pub use backtest::record::{BacktestRecord, Failure};
pub use backtest::scores::{Score, Scores};
pub use backtest::simulator::Simulator;
pub use context::account::{Account, Elsewhere, LastDecision, TaxPayment};
pub use context::decision_context::DecisionContext;
pub use context::past::Past;
pub use context::rule::{Policy, Rule};
pub use context::timing::{Timing, Trigger};
pub use execution::decide::{Decided, Shortfall, decide};
pub use execution::options::ExecutionOptions;
pub use policy::choice::Choice;
pub use report::basket::BasketReport;
pub use report::metrics::{
    BenchmarkSeries, ByDate, FloorMetrics, Metrics, ROUNDING, compounded, money_weighted_rate,
    time_weighted, yearly_return,
};
pub use report::step::Step;

pub use backtest::tax_report::{AfterTax, index_fund};

pub use report::significance::{Difference, differences};
