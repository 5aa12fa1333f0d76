//! The study format, its validation, presets and examples.

mod cash_notes;
pub mod convert;
mod editing;
mod examples;
mod fields;
mod format;
pub(crate) mod notes;
pub mod path;
mod prepare;
mod presets;
mod project;
pub mod protect;
mod rules;
mod suggest;
mod tasks;

pub use editing::change;
pub use examples::{EXAMPLE_DATA, EXAMPLES, Example};
pub use fields::{Field, Input, may_have_thousands};
pub use format::{CashRate, Data, Span, Start, StartingPortfolio, Study};
pub use presets::{Family, Preset, families};
pub use project::{ProjectFile, StoredFile};
pub use suggest::{detach, start_in_cash, stress_on, suggest};
pub use tasks::{Analysis, Explore, Today, Visit};
