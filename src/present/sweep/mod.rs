//! A sweep as sentences, charts and tables.

mod charts;
mod items;
mod output;
mod starts;
mod trust;
mod view;

pub use trust::{Verdict, verdict};
pub use view::view;
