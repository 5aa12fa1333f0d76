//! What a decision is: objectives, limits and costs, and the value of any plan.

mod decision;
mod objective;
mod portfolio;
pub mod program;
mod statement;
mod strategy;
mod value;

pub use decision::{AN_AMOUNT, Decision, DecisionFile, TreeEntry, check_names};
pub use objective::{Model, Objective, Penalty, StagedFloor};
pub use portfolio::{CostRates, Costs, DUST, Portfolio, Trades, pick};
pub use strategy::{Amount, Anchor, Floor, MAX_MONEY, Measure, ModelName, PerStage, Rebalance, ReturnKind, Strategy};
pub use value::{Plan, Valuation, tracking_errors};
