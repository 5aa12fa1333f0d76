//! Runs a prepared study to its result, as `tracktree run` prints it.

pub mod about;
pub mod own_scenarios;
pub mod result;
