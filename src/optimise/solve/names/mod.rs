//! Few names: which assets to hold, when not all may be.
//!
//! Small problems are settled exactly, by trying every subset or by branch and bound. Otherwise a
//! least-squares stand-in for the model proposes subsets, and the model itself scores them. Work is
//! counted, not timed, so results repeat.

mod exact;
mod local;
mod proxy;
mod search;

use super::solution::{Solved, solve_program};
use super::solver::Solver;
use crate::base::{Code, Error, Result, in_file, message};
use crate::optimise::program::{Program, Share, TermKind};
use crate::optimise::{Decision, Objective};
use crate::portfolio::{DUST, Limit};
use search::Search;

/// Branch and bound is tried up to this many subsets, and this many coefficients and holdings in the
/// program.
const MAX_EXACT_SUBSETS: f64 = 250_000.0;
const MAX_EXACT_COEFFICIENTS: usize = 5_000;
const MAX_EXACT_HOLDINGS: usize = 500;

pub fn subsets(of: usize, size: usize) -> f64 {
    (0..size.min(of))
        .map(|taken| (of - taken) as f64 / (taken + 1) as f64)
        .product()
}

/// The assets of a subset's program. Solvers need one, so holding nothing is holding none of the
/// first.
fn columns(support: &[usize]) -> &[usize] {
    if support.is_empty() { &[0] } else { support }
}

/// The program in which exactly these assets may be held, each with its least weight.
fn on_support(program: &Program, decision: &Decision, support: &[usize]) -> Program {
    let mut restricted = program.restricted(columns(support));
    if support.is_empty() {
        restricted.shares = vec![Share {
            asset: 0,
            sign: 1.0,
            share: 0.0,
        }];
    } else if let Some(least) = decision.model.mandate.min_holding() {
        let share = least
            / if decision.model.is_fully_invested() {
                1.0 - decision.model.mandate.min_cash()
            } else {
                1.0
            };
        restricted
            .shares
            .extend((0..support.len()).map(|asset| Share {
                asset,
                sign: -1.0,
                share,
            }));
    }
    restricted
}

pub fn solve(decision: &Decision, mut program: Program, solver: Solver) -> Result<Solved> {
    let mandate = decision.mandate();
    let relaxed = solve_program(decision, &program, solver)?;
    let is_ever_held = |&asset: &usize| {
        relaxed
            .plan
            .positions
            .iter()
            .flatten()
            .any(|position| position.holdings[asset] > DUST * position.wealth())
    };
    let is_few = decision
        .model
        .max_assets
        .is_none_or(|most| (0..program.assets).filter(is_ever_held).count() <= most);
    let has_small_holdings = mandate
        .broken(&decision.portfolio, &relaxed.solution.trades)
        .any(|limit| matches!(limit, Limit::MinHolding(_)));
    if is_few && !has_small_holdings && !decision.keeps_names {
        return Ok(relaxed);
    }
    let mut search = Search::new(decision, &program, solver);
    let count = subsets(
        search.free.len(),
        search.size - search.forced.len().min(search.size),
    );
    let mut is_proven = mandate.min_holding().is_none() && count <= search.budget as f64;
    if is_proven {
        is_proven = search.try_all();
    } else {
        search.run(&relaxed.solution.trades.holdings)?;
        // Without a least holding, every subset can already hold nothing.
        if mandate.min_holding().is_some() && !decision.model.is_fully_invested() {
            search.try_cash();
        }
        let coefficients = program
            .nodes
            .iter()
            .map(|node| node.forms.len())
            .sum::<usize>();
        let is_linear = program.nodes[0]
            .terms
            .iter()
            .all(|term| term.kind != TermKind::Square);
        let count = if mandate.min_holding().is_some() {
            libm::exp2(search.free.len() as f64)
        } else {
            count
        };
        if is_linear
            && !decision.keeps_names
            && count <= MAX_EXACT_SUBSETS
            && coefficients <= MAX_EXACT_COEFFICIENTS
            && program.nodes.len() * program.assets <= MAX_EXACT_HOLDINGS
        {
            is_proven = search.branch_and_bound()?;
        }
    }
    let no_subset = || {
        Error::no_solution(
            Code::NoSubsetFound,
            "the search found no few assets that keep the limits",
            message!["Allow more assets", in_file(", or raise search_budget")],
        )
    };
    let (best, support) = search.best().ok_or_else(no_subset)?;
    let held: Vec<usize> = (0..program.assets)
        .filter(|&asset| decision.portfolio.holdings[asset] > 0.0)
        .collect();
    let staying = search
        .score(&held)
        .filter(|_| decision.keeps_names && held.len() <= search.size);
    let mut solve_on = |support: Vec<usize>| {
        program.support = Some((
            on_support(&program, decision, &support).shares,
            columns(&support).to_vec(),
        ));
        solve_program(decision, &program, solver)
    };
    let mut solved = solve_on(support)?;
    if staying.is_some_and(|objective| objective > best) {
        let stays = solve_on(held)?;
        if !is_worth_changing(decision, &stays, &solved) {
            (solved, is_proven) = (stays, false);
        }
    }
    if !is_proven {
        solved.solution.give_up_proof();
    }
    Ok(solved)
}

/// A model in money has counted the costs itself. One in weights must win them back, in sample,
/// within one period.
fn is_worth_changing(decision: &Decision, stays: &Solved, changes: &Solved) -> bool {
    let as_return = |solved: &Solved| {
        if decision.model.is_quadratic() {
            solved.solution.objective.sqrt()
        } else {
            solved.solution.objective
        }
    };
    let extra_costs =
        (changes.solution.trades.costs - stays.solution.trades.costs) / decision.portfolio.wealth();
    !matches!(
        decision.model.objective,
        Objective::Static { .. } | Objective::Weights { .. }
    ) || as_return(stays) - as_return(changes) > extra_costs
}
