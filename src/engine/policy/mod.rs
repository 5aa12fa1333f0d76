//! The holdings that each kind of strategy wants on a date, before it is known how to place them.

pub mod choice;
pub mod decision;
pub mod following;
pub mod protecting;
pub mod weights;
