//! From a study's `today` to a list of orders.

mod doubtful_prices;
mod expectation;
mod held;
mod last_trade;
mod live_account;
mod next_visit;
mod orders;
mod position;
mod record;
mod survival;
mod tax_lots;
mod tax_orders;
mod timing;
mod warnings;

pub use expectation::Expectation;
pub(super) use live_account::LiveAccount;
pub use orders::{Order, Orders};
pub use position::deposit_noun;
pub use survival::{planned_floor, survival};
pub use tax_orders::{SoldLot, TaxOfSale, Transition};
