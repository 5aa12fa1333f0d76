//! Forms, tables, charts, sentences and exports.

mod chart;
pub mod draw;
pub mod embedding;
pub mod export;
mod partial;
pub mod sweep;
mod table;
pub mod views;
mod wording;

pub use chart::{Axis, Chart, Colour, Grid, Mark, Point, Trace};
pub use table::{Block, Cell, Table, first_notes, grouped};
pub use wording::{error_at_field, error_on_page, is_about, note_on_page};
