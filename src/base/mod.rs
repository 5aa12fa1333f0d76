//! Diagnostics, dates, numbers and statistics, on which every other folder builds.

mod calendar;
mod checks;
mod code;
mod error;
mod extras;
mod format;
pub mod json;
pub mod linear;
mod message;
mod note;
mod order;
pub mod statistics;
pub mod threads;
pub mod vectors;

pub use calendar::{Day, Frequency, Stamp};
pub use checks::listing;
pub(crate) use checks::{at_most, did_you_mean, index_of, nearest, require, short_name};
pub use code::Code;
pub use error::{Error, ErrorKind, Question, Result};
pub(crate) use extras::{HAS_EXTRAS, needs_extras};
pub use format::{Format, UNDEFINED, counted, fixed};
pub(crate) use message::message;
pub use message::{Message, Term, in_file, in_percent, setting, such_as};
pub use note::Note;
pub(crate) use note::{coded_note, coded_notes, note};
pub(crate) use order::SortByNumber;
