//! How an account trades, whatever its strategy.

use crate::optimise::solve::Solver;
use crate::portfolio::Costs;

/// How an account trades, whatever its strategy.
#[derive(Clone, Copy)]
pub struct ExecutionOptions<'a> {
    pub costs: &'a Costs,
    pub solver: Solver,
    /// For each asset, the shares that an order is a multiple of: zero for any amount. It is empty
    /// if all can be traded in any amount.
    pub lots: &'a [f64],
    /// The smallest order, in money, that does not close a position.
    pub least_order: f64,
    /// Whether to decide even where the schedule or the triggers would wait.
    pub never_waits: bool,
    /// Whether to forecast the tracking error of each decision.
    pub forecasts: bool,
}

impl ExecutionOptions<'_> {
    pub fn has_lots(&self) -> bool {
        self.lots.iter().any(|lot| *lot > 0.0)
    }

    pub fn lot(&self, asset: usize) -> f64 {
        self.lots.get(asset).copied().unwrap_or(0.0)
    }
}
