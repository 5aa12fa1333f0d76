//! Among tied optima, the one that trades least.

use super::solution::Checked;
use super::solver::Solver;
use crate::optimise::Decision;
use crate::optimise::program::Program;

/// Prices on today's trading. A linear program keeps its optimum under any price that is small
/// enough, and the largest such price is the one that a solver resolves best.
const PRICES: [f64; 3] = [1e-3, 1e-5, 1e-7];

pub fn least_trading(
    decision: &Decision,
    program: &Program,
    solver: Solver,
    optimum: Checked,
) -> Checked {
    let traded = optimum.trades(decision).traded();
    // Hedging stops far short of the accuracy at which a tie can be seen.
    if optimum.answer.is_unique || traded == 0.0 || solver == Solver::Hedging {
        return optimum;
    }
    let wealth = decision.portfolio.wealth();
    let today: Vec<f64> = decision
        .portfolio
        .holdings
        .iter()
        .map(|held| held / wealth)
        .collect();
    let best = program.scaled(optimum.value.objective);
    for price in PRICES {
        // The optimum in hand is already checked, so a failure here costs only the preference.
        let Ok(candidate) = Checked::new(decision, &program.preferring(&today, price), solver)
        else {
            continue;
        };
        if program.scaled(candidate.value.objective) <= best + 2e-7 * best.abs() + 1e-10 {
            let trades_less = candidate.trades(decision).traded() < traded * (1.0 - 1e-9);
            return if trades_less { candidate } else { optimum };
        }
    }
    optimum
}
