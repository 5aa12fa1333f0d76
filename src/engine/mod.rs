//! An account's state, the policies that decide for it from the past alone, and the measures.
//!
//! [`decide`] takes an [`Account`] through one date. A backtest calls it on each of its dates and
//! keeps the books; today's orders call it once, on the latest.

mod account;
mod backtest;
mod balancing;
mod basket_report;
mod constant_mix;
mod decide;
mod decision_context;
mod fees;
mod flows;
mod following;
mod metrics;
mod past;
mod policy;
mod protecting;
mod record;
mod repair;
mod rounding;
mod scores;
mod settlement;
mod significance;
mod simulator;
mod tax_report;
#[cfg(test)]
mod testing;
mod timing;

pub use account::{Account, LastDecision};
pub use backtest::Backtest;
pub use basket_report::BasketReport;
pub use decide::{Decided, ExecutionOptions, decide};
pub use decision_context::DecisionContext;
pub use metrics::{
    BenchmarkSeries, ByDate, FloorMetrics, Metrics, ROUNDING, compounded, time_weighted,
    yearly_return,
};
pub use past::Past;
pub use policy::{Choice, Policy, Rule};
pub use record::{BacktestRecord, Failure, Step};
pub use rounding::RoundingLoss;
pub use scores::{Score, Scores};
pub use simulator::Simulator;
pub use timing::{Timing, Trigger};

pub use tax_report::{AfterTax, index_fund};

pub use significance::{Difference, differences};
