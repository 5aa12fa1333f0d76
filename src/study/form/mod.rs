//! A study while a user edits it on the page: its fields, its drafts and what is proposed.

pub mod bounds;
pub mod drafts;
pub mod editing;
pub mod field_list;
pub mod fields;
pub mod path;
pub mod presets;
pub mod proposal;
pub mod renaming;
pub mod state;
pub mod suggest;
pub mod tax_presets;
