//! The best subset by microlp's branch and bound.

use crate::optimise::Decision;
use crate::optimise::program::Program;
use crate::optimise::solve::simplex::to_problem;
use crate::optimise::solve::sparse::{OBJECTIVE_SCALE, Sparse};
use microlp::ComparisonOp::{Ge, Le};
use microlp::{SolutionStatus, SolveOptions};

const MAX_NODES: u64 = 1500;
/// A node of a program with more variables than this counts as several, by the square of its size.
const SMALL_PROGRAM: f64 = 200.0;

/// The best subset of at most `size` of the `allowed` that was found, and whether it is proven. The
/// search begins from `start`.
pub fn solve(
    program: &Program,
    decision: &Decision,
    size: usize,
    allowed: &[usize],
    start: &[usize],
) -> Option<(Vec<usize>, bool)> {
    let (mut problem, variables) = to_problem(&Sparse::new(program, OBJECTIVE_SCALE));
    let holds: Vec<_> = (0..program.assets)
        .map(|_| problem.add_binary_var(0.0))
        .collect();
    problem.add_constraint(
        holds.iter().map(|holds| (*holds, 1.0)).collect::<Vec<_>>(),
        Le,
        size as f64,
    );
    for (_, holds) in holds
        .iter()
        .enumerate()
        .filter(|(asset, _)| !allowed.contains(asset))
    {
        problem.add_constraint([(*holds, 1.0)], Le, 0.0);
    }
    let invested = if decision.model.is_fully_invested() {
        1.0 - decision.model.mandate.min_cash()
    } else {
        1.0
    };
    // No node's wealth can be more than the best growth on the way to it.
    let mut most = vec![1.0; program.nodes.len()];
    for (index, (node, y)) in program
        .nodes
        .iter()
        .zip(variables.chunks(program.width()))
        .enumerate()
    {
        most[index] = most[node.parent]
            * node
                .growth
                .iter()
                .fold(0.0, |most, growth| growth.max(most));
        for (held, holds) in y.iter().zip(&holds) {
            problem.add_constraint([(*held, 1.0), (*holds, -most[index])], Le, 0.0);
            if let Some(least) = decision
                .model
                .mandate
                .min_holding()
                .map(|least| least / invested)
            {
                problem.add_constraint(
                    [
                        (*held, 1.0),
                        (y[program.assets], -least),
                        (*holds, -least * most[index]),
                    ],
                    Ge,
                    -least * most[index],
                );
            }
        }
    }
    let mut options = SolveOptions::default();
    options.warm_start = Some(
        holds
            .iter()
            .enumerate()
            .map(|(asset, holds)| (*holds, f64::from(start.contains(&asset))))
            .collect(),
    );
    let size = (variables.len() as f64 / SMALL_PROGRAM).max(1.0);
    let nodes = (MAX_NODES as f64 / (size * size)).ceil() as u64;
    (options.node_limit, options.mip_gap) = (Some(nodes), 0.0);
    let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
    Some((
        (0..program.assets)
            .filter(|&asset| solution.var_value(holds[asset]) > 0.5)
            .collect(),
        solution.status() == SolutionStatus::Optimal,
    ))
}
