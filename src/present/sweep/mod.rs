//! A sweep as sentences, charts and tables.

mod charts;
mod output;
mod starts;
mod trust;

pub use charts::view;
pub use starts::CURVE_PREFIX;
