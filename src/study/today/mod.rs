//! From a study's `today` to a list of orders.

mod account;
mod doubtful_prices;
mod held;
mod last_trade;
mod next_visit;
mod orders;
mod outlook;
mod position;
mod survival;
mod timing;
mod warnings;

pub use orders::{Order, Orders};
pub use position::deposit_noun;
pub use survival::{planned_floor, survival};
