//! The `tree` solver: a predictor-corrector interior-point method, with a Riccati recursion over the tree as its
//! linear algebra. The manual derives it. Nothing is allocated in its walks over the tree.

mod advance;
mod ahead;
mod arena;
mod dense;
mod fill;
mod grouping;
mod inbox;
mod iteration;
mod kernels;
mod lanes;
mod newton;
mod pack;
mod pairs;
mod schedule;
mod start;
mod thin;

use super::answer::SolverAnswer;
use crate::base::{Code, Error, Result};
use crate::optimise::program::Program;
use iteration::{Iteration, STRIDE};

const MAX_GIGABYTES: f64 = 1.5;

pub fn solve(program: &Program) -> Result<SolverAnswer> {
    let bytes: f64 = program
        .nodes
        .iter()
        .map(|node| fill::most_bytes(program, node))
        .sum();
    if bytes > 1e9 * MAX_GIGABYTES {
        let (assets, nodes, needed) = (program.assets, program.nodes.len(), 1e-9 * bytes);
        let cause = format!(
            "planning {assets} assets at {nodes} nodes would take {needed:.1} GB, and the limit \
             is {MAX_GIGABYTES}"
        );
        return Err(Error::at_key(
            Code::ProblemTooLarge,
            "scenarios.branching",
            cause,
            "Use fewer stages, children or assets",
        ));
    }
    let mut arena = arena::with_capacity(bytes as usize);
    let mut iteration = Iteration::new(&arena, program, STRIDE);
    if !iteration.run() && iteration.has_strode {
        // Strides have no proof of convergence, and the plain method has.
        let (earlier, count) = (iteration.best.take(), iteration.count);
        drop(iteration);
        arena.reset();
        iteration = Iteration::new(&arena, program, 0.0);
        iteration.count = count;
        iteration.run();
        iteration.best = iteration.best.or(earlier);
    }
    iteration.answer()
}
