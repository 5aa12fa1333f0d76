//! From a study's `today` to a list of orders.

mod doubtful_prices;
mod expectation;
mod held;
mod last_trade;
mod next_visit;
mod orders;
mod position;
mod record;
mod standing;
mod survival;
mod tax_lots;
mod tax_orders;
mod timing;
mod warnings;

pub use expectation::Expectation;
pub use orders::{Order, Orders};
pub use position::deposit_noun;
pub(super) use standing::Standing;
pub use survival::{planned_floor, survival};
pub use tax_orders::{SoldLot, TaxOfSale, Transition};
