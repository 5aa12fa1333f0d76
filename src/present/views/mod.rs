//! Results as sentences, charts and tables.

mod backtest;
mod basket;
mod data;
mod holdings;
mod measures;
mod orders;
mod scenarios;
mod story;

pub use backtest::{backtest, convergence_chart, deviation_chart, wealth_chart};
pub use data::{DataView, describe};
pub use holdings::{holdings, holdings_by_date, holdings_chart, trades_table};
pub use measures::{MEASURES, MeasureInfo, floors_table, headline_table};
pub use scenarios::{Arrival, look_inside};
pub use story::story;
