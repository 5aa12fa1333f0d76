//! Walks strategies through the dates of a market, and keeps a record of each.

pub mod bookkeeping;
pub mod plan;
pub mod record;
pub mod scores;
pub mod simulator;
pub mod tax_report;
