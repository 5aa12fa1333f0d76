//! From the holdings that a policy wants to orders that can be placed and paid for.
//!
//! A policy gives a first answer in fractions, blind to fees and to whole shares. `search` then
//! finds the orders. `sizes` says which orders a broker takes, `bounds` states the limits and the
//! floor in money, and `criterion` is the policy's objective. `check` recomputes the result from the
//! limits as the user stated them, and `decide` takes an account through all of this.

pub mod bounds;
mod budget;
pub mod check;
pub mod criterion;
pub mod decide;
pub mod floor_rule;
pub mod flows;
pub mod options;
pub mod placement;
pub mod search;
pub mod sizes;
pub mod wish;
