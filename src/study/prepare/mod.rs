//! Checks a study against its data, and turns it into a market, rules and a backtest.

pub mod backtest;
pub mod cash_notes;
pub mod markets;
pub mod notes;
pub mod rules;
pub mod scope;
