//! Policies, which decide and can see only the past, and the simulator, which keeps the books.

mod ledger;
mod past;
mod policy;
mod protecting;
mod scores;
mod simulator;
mod triggers;

pub use ledger::{Failure, Ledger, Step};
pub use past::{Outlook, Past};
pub use policy::{Choice, Policy, Rule, Situation};
pub use scores::{Score, Scores};
pub use simulator::{Backtest, Simulator};
pub use triggers::Mark;
