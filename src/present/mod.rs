//! Forms, tables, charts, sentences and exports.

mod chart;
pub mod draw;
pub mod embedding;
pub mod export;
pub mod sweep;
mod table;
pub mod views;

pub use chart::{Axis, Chart, Colour, Grid, Mark, Point, Trace};
pub use table::{Block, Cell, Table, first_notes};
