//! An account's state, the policies that decide for it from the past alone, and the measures.

mod ledger;
mod metrics;
mod past;
mod policy;
mod protecting;
mod rounding;
mod scores;
mod simulator;
mod triggers;

pub use ledger::{Failure, Ledger, Step};
pub use metrics::{ByDate, FloorMetrics, Metrics, ROUNDING};
pub use past::Past;
pub use policy::{Policy, Rule, Situation};
pub use rounding::{Margin, Rounding};
pub use scores::{Score, Scores};
pub use simulator::{Backtest, Simulator};
pub use triggers::Mark;
