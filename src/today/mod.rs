//! From a strategy and today's holdings to a list of orders.

mod account;
mod doubtful_prices;
mod held;
mod holdings;
mod last_trade;
mod next_visit;
mod orders;
mod outlook;
mod position;
mod rounding;
mod timing;
mod view;
mod warnings;

pub use holdings::{IN_MONEY, read_holdings};
pub use orders::{Order, Orders};
pub use outlook::Outlook;
pub use position::deposit_noun;
