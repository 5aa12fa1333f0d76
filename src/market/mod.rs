//! Bytes of files to aligned, dated returns, with a record of what was assumed.

mod align;
mod calendar;
mod plain;
mod returns;
mod series;

pub use align::{Cash, Market, Selection, align};
pub use calendar::{Day, Frequency, Stamp};
pub use plain::read;
pub use returns::{Outcome, Returns};
pub use series::{Dataset, Kind, Note, Series, Summary};
