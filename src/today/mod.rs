//! From a strategy and today's holdings to a list of orders.

mod holdings;
mod orders;
mod rounding;
mod view;

pub use holdings::{IN_MONEY, read_holdings};
pub use orders::{Order, Orders, Outlook};
