//! From the holdings that a policy wants to orders that can be placed and paid for.

pub mod balancing;
pub mod checks;
pub mod decide;
pub mod fees;
pub mod flows;
pub mod options;
pub mod repair;
pub mod rounding;
pub mod settlement;
pub mod settling;
