//! A decision to a solution: one interface, and the solvers behind it.

mod answer;
mod certificate;
#[cfg(feature = "extras")]
mod conic;
mod hedging;
mod mps;
#[cfg(feature = "extras")]
mod simplex;
mod solution;
mod solver;
mod sparse;
mod ties;
mod tree;

pub use hedging::Convergence;
pub use mps::to_mps;
pub use solution::{Solution, Solved, solve};
pub use solver::Solver;
