//! How an account trades, whatever its strategy.

use crate::optimise::solve::Solver;
use crate::portfolio::Costs;

/// How an account trades, whatever its strategy.
#[derive(Clone, Copy)]
pub struct ExecutionOptions<'a> {
    pub costs: &'a Costs,
    pub solver: Solver,
    /// The money in one lot of each asset, or zero for any amount. `None` rounds nothing.
    pub lots: Option<&'a [f64]>,
    /// Whether to decide even where the schedule or the triggers would wait.
    pub never_waits: bool,
    /// Whether to forecast the tracking error of each decision.
    pub forecasts: bool,
}
