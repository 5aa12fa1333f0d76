//! Bytes of files to aligned, dated returns, with a record of what was assumed.

mod align;
mod fine;
mod index;
mod interest;
mod overlap;
mod read;
mod returns;
mod series;
mod swings;

pub use align::{Cash, Market, Selection, align};
pub use index::Labels;
pub use overlap::Overlap;
pub use read::{
    Assumption, Decimal, Evidence, MAX_BYTES, ReadSettings, Reading, Source, check_bytes,
    check_bytes_within, decode_document, evidence, read, read_cells, read_labels, read_number,
    read_weights, stem_and_extension, without_folders,
};
pub use returns::{FROZEN_PERIODS, Outcome, Returns};
pub use series::{Dataset, Kind, Series, Summary};
