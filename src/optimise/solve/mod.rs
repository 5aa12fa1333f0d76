//! A decision to a solution: one interface, and the solvers behind it.

mod answer;
mod certificate;
mod comply;
mod conflict;
mod conic;
mod hedging;
mod mandated;
mod mps;
mod names;
mod simplex;
mod small_trades;
mod solution;
mod solver;
mod sparse;
mod ties;
mod tree;
mod turnover;

pub(crate) use comply::{Failing, nearest_in_lots};
pub use conflict::explain as explain_conflict;
pub use hedging::Convergence;
pub use mandated::{come_near, solve};
pub use mps::to_mps;
pub use names::subsets;
pub use solution::{Solution, Solved};
pub use solver::Solver;
