//! Metrics, tables, charts and exports.

mod chart;
pub mod draw;
pub mod export;
mod format;
mod metrics;
mod result;
pub mod statistics;
mod table;
pub mod views;

pub use crate::error::listing;
pub use chart::{Axis, Chart, Colour, Grid, Mark, Point, Trace};
pub use format::{Format, counted, fixed};
pub use metrics::{FloorMetrics, Metrics};
pub use result::{StrategyResult, StudyResult};
pub use table::{Block, Cell, Column, Table, first_notes};
