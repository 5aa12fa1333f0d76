//! Holdings, costs, limits, floors and schedules.

mod amount;
mod floor;
mod holdings;
mod limits;
mod list;
mod mandate;
mod schedule;

pub use amount::{AN_AMOUNT, Amount, Floor, MAX_MONEY, PerStage};
pub use floor::{FloorBasis, FloorRule, LEAST_LIKELY_FLOOR, SingleFloor};
pub use holdings::{CostRates, Costs, DUST, Portfolio, Trades, pick};
pub use limits::{Group, Limits, check_names};
pub use list::{HoldingsList, IN_MONEY, read_holdings};
pub use mandate::{Limit, Mandate, SLACK};
pub use schedule::{Anchor, Rebalance, Triggers};
