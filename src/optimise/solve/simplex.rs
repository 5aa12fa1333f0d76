//! The `simplex` solver: microlp.

use super::answer::{SolverAnswer, gave_up, infeasible};
use super::sparse::{OBJECTIVE_SCALE, Sparse};
use crate::base::Result;
use crate::optimise::program::Program;
use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOptions, Variable};

const MAX_COEFFICIENTS: usize = 2_000_000;
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(600);

pub fn solve(program: &Program) -> Result<SolverAnswer> {
    crate::base::needs_extras!("general solvers");
    Sparse::check_size(program, "simplex", MAX_COEFFICIENTS)?;
    let (problem, variables) = to_problem(&Sparse::new(program, OBJECTIVE_SCALE));
    let mut options = SolveOptions::default();
    // At the default of 1e-7, a penalty of 10,000 turns the slack into an error that shows.
    options.tolerances.feasibility = 1e-10;
    options.time_limit = Some(PATIENCE);
    let solution = match problem.solve_with(options) {
        Ok(outcome) => outcome
            .into_solution()
            .map_err(|_| gave_up("simplex", "it was not done after ten minutes"))?,
        Err(microlp::Error::Infeasible) => return Err(infeasible()),
        Err(error) => return Err(gave_up("simplex", error)),
    };
    let positions = variables[..program.nodes.len() * program.width()]
        .iter()
        .map(|&variable| solution.var_value(variable));
    Ok(SolverAnswer {
        positions: positions.collect(),
        ..SolverAnswer::default()
    })
}

pub fn to_problem(sparse: &Sparse) -> (Problem, Vec<Variable>) {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let variables: Vec<Variable> = sparse
        .variables
        .iter()
        .map(|variable| problem.add_var(variable.cost, (0.0, f64::INFINITY)))
        .collect();
    // A row whose assets are all left out has nothing to constrain, unless it cannot hold.
    for row in sparse
        .rows
        .iter()
        .filter(|row| !row.entries.is_empty() || row.limit < 0.0)
    {
        let entries: Vec<(Variable, f64)> = row
            .entries
            .iter()
            .map(|&(index, value)| (variables[index], value))
            .collect();
        problem.add_constraint(
            entries,
            if row.is_equality {
                ComparisonOp::Eq
            } else {
                ComparisonOp::Le
            },
            row.limit,
        );
    }
    (problem, variables)
}
