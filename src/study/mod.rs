//! The file formats, turned once into typed settings; their checks; sweeps.

mod cash_notes;
pub mod convert;
mod editing;
mod examples;
mod fields;
mod format;
pub mod notes;
pub mod path;
mod prepare;
mod presets;
mod project;
pub mod protect;
mod result;
mod rules;
mod scope;
mod strategy;
mod suggest;
pub mod sweep;
mod tasks;
pub mod today;

pub use editing::change;
pub use examples::{EXAMPLE_DATA, EXAMPLES, Example};
pub use fields::{Field, Input, may_have_thousands};
pub use format::{Data, Start, Study};
pub use presets::{Family, families};
pub use project::{ProjectFile, StoredFile};
pub use result::{FailureReport, StrategyResult, StudyResult};
pub use strategy::{MULTIPLIERS, Strategy};
pub use suggest::{detach, start_in_cash, stress_on, suggest};
pub use tasks::{Analysis, Explore, Today, Visit};
