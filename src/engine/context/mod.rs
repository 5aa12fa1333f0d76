//! What a strategy knows on one date: the past, its own rule, and its account.

pub mod account;
pub mod decision_context;
pub mod past;
pub mod rule;
pub mod timing;
