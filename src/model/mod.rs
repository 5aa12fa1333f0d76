//! What a decision is: objectives, limits and costs, and the value of any plan.

mod constraints;
mod decision;
mod floor;
mod limits;
mod mandate;
mod objective;
mod portfolio;
pub mod program;
mod statement;
mod strategy;
mod value;

pub use decision::{AN_AMOUNT, Decision, DecisionFile, TreeEntry, check_names};
pub use floor::{FloorRule, LEAST_LIKELY_FLOOR};
pub use limits::Limits;
pub use mandate::{Limit, Mandate, SLACK};
pub use objective::{Model, Objective, Penalty, StagedFloor};
pub use portfolio::{CostRates, Costs, DUST, Portfolio, Trades, pick};
pub use strategy::{
    Amount, Anchor, Floor, MAX_MONEY, MULTIPLIERS, Measure, ModelName, PerStage, Rebalance, ReturnKind, Strategy,
    Triggers,
};
pub use value::{Plan, Valuation, conditional_value_at_risk, tracking_errors};
