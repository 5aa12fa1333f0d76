//! Holdings, costs, limits, floors and schedules.

mod amount;
mod costs;
mod floor;
mod holdings;
mod limits;
mod list;
mod mandate;
mod schedule;
mod statement;
mod tax;
mod tax_book;

pub use amount::{AN_AMOUNT, Amount, Floor, MAX_MONEY, PerStage};
pub use costs::{CostRates, Costs};
pub use floor::{FloorBasis, FloorRule, LEAST_LIKELY_FLOOR, MAX_FLOORS, SingleFloor};
pub use holdings::{DUST, Portfolio, Trades, pick};
pub use limits::{Group, Limits, check_names};
pub use list::{HoldingsList, IN_MONEY, TaxLot, read_holdings, read_holdings_file};
pub use mandate::{Limit, Mandate, SLACK};
pub use schedule::{Anchor, CalendarTerm, Rebalance, Triggers};

pub use tax::{Losses, Relief, Tax, TaxRules};
pub use tax_book::{Lot, TaxBook, TaxDay};
