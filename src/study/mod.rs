//! The study format, its validation, presets and examples.

mod examples;
mod format;
mod prepare;
mod presets;
mod rules;

pub use examples::{EXAMPLE_DATA, EXAMPLES, Example};
pub use format::{CashRate, Data, Span, StartingPortfolio, Study};
pub use presets::{Family, Preset, families};
