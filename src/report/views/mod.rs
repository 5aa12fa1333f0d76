//! A result as sentences, charts and tables.

mod backtest;
mod holdings;
mod measures;
mod story;
mod survival;

pub use backtest::{backtest, convergence_chart, deviation_chart, wealth_chart};
pub use holdings::{holdings, holdings_by_date, holdings_chart, trades_table};
pub use measures::{MEASURES, MeasureInfo, floors_table, headline_table};
pub use story::story;
pub use survival::{planned_floor, survival};
