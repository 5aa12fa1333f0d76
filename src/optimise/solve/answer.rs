//! What a solver hands back, and how that becomes a plan that keeps the books exactly.

use super::hedging::Convergence;
use crate::base::{Code, Error};
use crate::optimise::program::{Program, TermKind};
use crate::optimise::{Decision, Plan};
use crate::portfolio::Portfolio;

#[derive(Clone, Debug, Default)]
pub struct SolverAnswer {
    /// The position y of each node of the program, one after another.
    pub positions: Vec<f64>,
    /// No plan has a lower objective than this, in the program's units.
    pub bound: Option<f64>,
    pub iterations: usize,
    /// Whether the solver saw that no other optimum trades less.
    pub is_unique: bool,
    pub convergence: Option<Convergence>,
}

/// What a general solver says when no plan keeps the constraints.
pub fn infeasible() -> Error {
    Error::no_solution(
        Code::Infeasible,
        "no portfolio keeps all the limits",
        "Lower the least expected return, or loosen a limit",
    )
}

pub fn gave_up(solver: &str, why: impl std::fmt::Display) -> Error {
    gave_up_with(Code::SolverGaveUp, solver, why)
}

pub fn gave_up_with(code: Code, solver: &str, why: impl std::fmt::Display) -> Error {
    Error::no_solution(
        code,
        format!("the {solver} solver gave up ({why})"),
        "Try another solver, or less extreme penalties",
    )
}

/// Moves positions by the solver's tolerance, so that nothing is negative and no money appears.
pub fn make_feasible(program: &Program, positions: &mut [f64]) {
    let (assets, width) = (program.assets, program.width());
    let can_burn = !program.costly_assets().is_empty();
    let mut arrival = vec![0.0; assets];
    for node in 0..program.nodes.len() {
        let arrival_wealth = program.arrive(node, positions, &mut arrival);
        let (holdings, rest) = positions[node * width..][..width].split_at_mut(assets);
        holdings.iter_mut().for_each(|held| *held = held.max(0.0));
        let mut invested: f64 = holdings.iter().sum();
        let Some(costs) = program.costs() else {
            holdings.iter_mut().for_each(|weight| *weight /= invested);
            rest[0] = 1.0;
            continue;
        };
        let mut most = arrival_wealth - costs.between(&arrival, holdings);
        for _ in 0..60 {
            if invested <= most {
                break;
            }
            let shrink = (most / invested).max(0.0) * (1.0 - 4.0 * f64::EPSILON);
            holdings.iter_mut().for_each(|held| *held *= shrink);
            invested = holdings.iter().sum();
            most = arrival_wealth - costs.between(&arrival, holdings);
        }
        rest[0] = if can_burn {
            rest[0].min(most).max(invested)
        } else {
            most
        };
    }
}

/// The most by which positions break a limit, as a share of today's wealth.
pub fn violation(program: &Program, positions: &[f64]) -> f64 {
    let mut worst: f64 = 0.0;
    for (node, y) in program
        .nodes
        .iter()
        .zip(positions.chunks_exact(program.width()))
    {
        // A threshold is no part of a plan: the objective is recomputed without it.
        let is_limit =
            |form: usize| !program.has_threshold || node.form(form)[program.assets + 1] == 0.0;
        let limits = node
            .terms
            .iter()
            .filter(|term| term.kind == TermKind::AtMostZero && is_limit(term.form));
        let shares = program
            .shares
            .iter()
            .map(|share| share.excess(y, y[program.assets]));
        worst = limits
            .map(|term| node.argument(term, y))
            .chain(shares)
            .fold(worst, f64::max);
    }
    if positions.iter().all(|value| value.is_finite()) {
        worst
    } else {
        f64::INFINITY
    }
}

pub fn to_plan(decision: &Decision, program: &Program, positions: &[f64]) -> Plan {
    let scale = if decision.model.is_fully_invested() {
        1.0
    } else {
        decision.portfolio.wealth()
    };
    let mut plan = Plan {
        positions: vec![None; decision.tree.nodes()],
    };
    for (node, y) in program
        .nodes
        .iter()
        .zip(positions.chunks_exact(program.width()))
    {
        let holdings = &y[..program.assets];
        let cash = scale * (y[program.assets] - holdings.iter().sum::<f64>()).max(0.0);
        plan.positions[node.tree_node] = Some(Portfolio {
            holdings: holdings.iter().map(|held| held * scale).collect(),
            cash,
        });
    }
    plan
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_is_brought_within_the_money_that_there_is() {
        let (program, mut positions) = (Program::of_a_coin(), [1.25, 1.0]);
        assert!((violation(&program, &positions) - 0.25).abs() < 1e-12);
        make_feasible(&program, &mut positions);
        assert_eq!(violation(&program, &positions), 0.0);
        assert!(positions[0] > 1.0 - 1e-12);
        assert_eq!(violation(&program, &[f64::NAN, 1.0]), f64::INFINITY);
    }
}
