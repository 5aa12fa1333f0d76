//! Solves a program, checks the answer, and turns it into today's trades.

use super::answer::{SolverAnswer, gave_up, make_feasible, to_plan, violation};
use super::hedging::Convergence;
use super::solver::Solver;
use super::ties;
use crate::base::json::spelling;
use crate::base::{ErrorKind, Note, Result, coded_note};
use crate::optimise::program::Program;
use crate::optimise::{Decision, Plan, Valuation};
use crate::portfolio::Trades;
use serde::{Deserialize, Serialize};

/// The most by which a plan may break a limit, as a share of wealth.
const FEASIBILITY: f64 = 1e-7;
/// The largest duality gap: this share of the objective, plus `ABSOLUTE_GAP` in the program's
/// units.
const RELATIVE_GAP: f64 = 4e-6;
const ABSOLUTE_GAP: f64 = 4e-9;

/// What `tracktree solve` prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Solution {
    pub objective: f64,
    #[serde(flatten)]
    pub trades: Trades,
    pub solver: Solver,
    pub seconds: f64,
    /// The objective is at most this far above the optimum. The simplex solver gives no bound.
    pub gap: Option<f64>,
    pub iterations: usize,
    /// False where a search chose the assets or the trades, and could not rule out a better choice.
    pub proven_optimal: bool,
    /// Why `auto` left its first choice of solver.
    #[serde(flatten, with = "fallback", skip_serializing_if = "Option::is_none")]
    pub fallback: Option<Note>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub convergence: Option<Convergence>,
}

coded_note!(fallback: fallback, fallback_code);

impl Solution {
    pub(super) fn give_up_proof(&mut self) {
        (self.proven_optimal, self.gap) = (false, None);
    }
}

pub struct Solved {
    pub solution: Solution,
    pub plan: Plan,
    pub value: Valuation,
}

/// An answer that keeps every limit, with its objective recomputed from the plan.
pub(super) struct Checked {
    pub answer: SolverAnswer,
    pub plan: Plan,
    pub value: Valuation,
}

impl Checked {
    pub fn new(decision: &Decision, program: &Program, solver: Solver) -> Result<Self> {
        let mut answer = solver.answer(program)?;
        make_feasible(program, &mut answer.positions);
        let excess = violation(program, &answer.positions);
        let allowed = if solver == Solver::Hedging {
            super::hedging::FEASIBILITY
        } else {
            FEASIBILITY
        };
        if excess > allowed {
            return Err(gave_up(
                &spelling(&solver),
                format!("its answer breaks a limit by {excess:.1e} of wealth"),
            ));
        }
        let plan = to_plan(decision, program, &answer.positions);
        Ok(Self {
            value: plan.value(decision),
            answer,
            plan,
        })
    }

    pub fn trades(&self, decision: &Decision) -> Trades {
        let root = self.plan.today();
        let (portfolio, costs) = (&decision.portfolio, &decision.costs);
        if decision.model.is_fully_invested() {
            let invested = 1.0 - decision.model.mandate.min_cash();
            portfolio.trade_to(
                &portfolio.fully_invested(
                    &root
                        .iter()
                        .map(|weight| weight * invested)
                        .collect::<Vec<_>>(),
                    costs,
                ),
                costs,
            )
        } else {
            portfolio.trade_to(root, costs)
        }
    }

    fn gap(&self, program: &Program) -> Option<f64> {
        self.answer
            .bound
            .map(|bound| (program.scaled(self.value.objective) - bound).max(0.0) * program.unit)
    }

    fn with_closed_gap(self, program: &Program, solver: Solver) -> Result<Self> {
        let allowed = RELATIVE_GAP * self.value.objective.abs() + ABSOLUTE_GAP * program.unit;
        match self.gap(program) {
            Some(gap) if gap > allowed && solver != Solver::Hedging => Err(gave_up(
                &spelling(&solver),
                format!("a duality gap of {gap:.1e} is left"),
            )),
            _ => Ok(self),
        }
    }
}

pub(super) fn solve_program(
    decision: &Decision,
    program: &Program,
    asked: Solver,
) -> Result<Solved> {
    let (solver, optimum, fallback) = first_that_succeeds(decision, program, asked)?;
    let (objective, gap, iterations) = (
        optimum.value.objective,
        optimum.gap(program),
        optimum.answer.iterations,
    );
    let chosen = ties::least_trading(decision, program, solver, optimum);
    let (trades, convergence) = (chosen.trades(decision), chosen.answer.convergence);
    let proven_optimal = convergence
        .as_ref()
        .is_none_or(|convergence| convergence.converged);
    let solution = Solution {
        objective,
        trades,
        solver,
        seconds: 0.0,
        gap,
        iterations,
        proven_optimal,
        fallback,
        convergence,
    };
    Ok(Solved {
        solution,
        plan: chosen.plan,
        value: chosen.value,
    })
}

fn first_that_succeeds(
    decision: &Decision,
    program: &Program,
    asked: Solver,
) -> Result<(Solver, Checked, Option<Note>)> {
    let mut attempts = asked.attempts(&decision.model).into_iter().peekable();
    let mut fallback = None;
    loop {
        let solver = attempts.next().expect("the last attempt returns");
        match Checked::new(decision, program, solver)
            .and_then(|checked| checked.with_closed_gap(program, solver))
        {
            Ok(checked) => return Ok((solver, checked, fallback)),
            Err(error) if attempts.peek().is_none() || error.kind() != ErrorKind::NoSolution => {
                return Err(error);
            }
            Err(error) => {
                fallback.get_or_insert(Note::general(error.code(), error.without_remedy()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::note;
    use serde_json::json;

    #[test]
    fn a_fallback_is_written_as_text_beside_its_code_or_not_at_all() {
        let mut written = json!({
            "objective": 1.0, "buys": [], "sells": [], "holdings": [], "cash": 0.0, "costs": 0.0,
            "solver": "conic", "seconds": 0.0, "gap": null, "iterations": 1, "proven_optimal": true,
        });
        let mut solution: Solution = serde_json::from_value(written.clone()).unwrap();
        assert_eq!(json!(solution), written);

        solution.fallback = Some(note!(SolverGaveUp, "why"));
        written["fallback"] = json!("why");
        written["fallback_code"] = json!("solver_gave_up");
        assert_eq!(json!(solution), written);
        assert_eq!(
            serde_json::from_value::<Solution>(written).unwrap(),
            solution
        );
    }
}
