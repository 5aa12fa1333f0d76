//! The files that users write, a study and a decision, as typed settings.

pub mod accounts;
pub mod benchmark;
pub mod cppi;
pub mod data;
pub mod decision_file;
pub mod document;
pub mod flows;
pub mod models;
pub mod protect;
pub mod start;
pub mod strategy;
pub mod strategy_file;
pub mod tasks;
pub mod track;
pub mod transactions;
