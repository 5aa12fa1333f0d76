//! Solves a decision under its limits. The program keeps the continuous ones; this adds the rest,
//! and checks them all.

use super::comply::{Failing, nearest};
use super::small_trades::{cautious, with_pattern, without_small};
use super::solution::{Solved, solve_program};
use super::solver::Solver;
use super::{conflict, names};
use crate::base::{Code, Error, ErrorKind, Result, needs_extras};
use crate::optimise::Decision;
use crate::optimise::program::Program;
use crate::portfolio::{DUST, Limit, Mandate, Trades};

/// Up to this many assets, small trades are settled exactly.
const MAX_EXACT_ASSETS: usize = 50;

pub fn solve(decision: &Decision, solver: Solver) -> Result<Solved> {
    let started = web_time::Instant::now();
    solver.check_fit(&decision.model)?;
    let mut solved = match within_limits(decision, solver) {
        Err(error) if error.kind() == ErrorKind::NoSolution && decision.model.has_limits() => {
            return Err(conflict::explain(
                &decision.mandate(),
                &decision.portfolio,
                &decision.costs,
            )?
            .unwrap_or(error));
        }
        solved => solved?,
    };
    solved.solution.seconds = started.elapsed().as_secs_f64();
    Ok(solved)
}

fn optimum(decision: &Decision, solver: Solver) -> Result<Solved> {
    let program = Program::state(decision);
    if decision
        .model
        .max_assets
        .is_some_and(|most| most < program.assets)
        || decision.model.mandate.min_holding().is_some()
    {
        needs_extras!("search for few names");
        return names::solve(decision, program, solver);
    }
    solve_program(decision, &program, solver)
}

fn within_limits(decision: &Decision, solver: Solver) -> Result<Solved> {
    decision.check_min_return()?;
    if !decision.model.has_limits() {
        return optimum(decision, solver);
    }
    needs_extras!("solver for limits");
    let (mandate, portfolio) = (decision.mandate(), &decision.portfolio);
    // Limits on trading that are exactly tight leave an interior-point method no room, and a model
    // in weights knows no costs.
    let may_only_look_too_tight = mandate.limits.iter().any(Limit::is_on_trading)
        && (solver == Solver::Auto || decision.model.is_fully_invested());
    let mut solved = match optimum(decision, solver) {
        Err(error) if error.kind() == ErrorKind::NoSolution && may_only_look_too_tight => {
            let mut looser = optimum(
                &decision.under(
                    decision
                        .model
                        .mandate
                        .keeping(|limit| !limit.is_on_trading()),
                ),
                solver,
            )?;
            looser.solution.give_up_proof();
            looser
        }
        solved => solved?,
    };
    let complying = |trades: &Trades| -> Result<Trades> {
        if mandate.broken(portfolio, trades).next().is_none() {
            return Ok(trades.clone());
        }
        let holdings = nearest(
            &mandate,
            portfolio,
            &decision.costs,
            &trades.holdings,
            Failing::GiveUp,
        )?;
        let trades = holdings.map(|holdings| portfolio.trade_to(&holdings, &decision.costs));
        trades
            .filter(|trades| mandate.broken(portfolio, trades).next().is_none())
            .ok_or_else(|| {
                Error::no_solution(
                    Code::Infeasible,
                    "no trades keep all the limits",
                    "Loosen a limit",
                )
            })
    };
    let has_small_trades = mandate
        .broken(portfolio, &solved.solution.trades)
        .any(|limit| matches!(limit, Limit::MinTrade(_)));
    // Among many assets, branch and bound is slow, and which small trades are made matters little.
    if has_small_trades && decision.assets.len() > MAX_EXACT_ASSETS && !decision.model.has_floors()
    {
        let large = without_small(decision, &solved.solution.trades);
        if mandate.broken(portfolio, &large).next().is_none() {
            solved.solution.trades = large;
            solved.solution.give_up_proof();
            return Ok(solved);
        }
    }
    let mut trades = complying(&solved.solution.trades)?;
    if has_small_trades {
        // The nearest trades settle which assets trade. The model then chooses the amounts again.
        let again =
            |trades: &Trades| optimum(&decision.under(with_pattern(decision, trades)), solver).ok();
        let mut best = again(&trades);
        // The nearest trades ignore the floor, and the sale that keeps it may be one that they drop.
        let risk = solved.value.floor_penalty + DUST * portfolio.wealth();
        if decision.model.has_floors()
            && best
                .as_ref()
                .is_none_or(|best| best.value.floor_penalty > risk)
        {
            let others = cautious(decision, &solved.solution.trades);
            let all = best.into_iter().chain(
                others
                    .iter()
                    .filter_map(|trades| again(&complying(trades).ok()?)),
            );
            best = all.min_by(|a, b| a.solution.objective.total_cmp(&b.solution.objective));
        }
        if let Some(best) = best {
            (trades, solved) = (complying(&best.solution.trades)?, best);
        }
        solved.solution.give_up_proof();
    }
    solved.solution.trades = trades;
    Ok(solved)
}

/// For limits that are out of reach today: the holdings that come nearest to them, on the way to
/// the model's wish.
pub fn come_near(decision: &Decision, solver: Solver) -> Result<Option<(Vec<f64>, Error)>> {
    needs_extras!("solver for limits");
    let (mandate, portfolio) = (decision.mandate(), &decision.portfolio);
    let Some(why) = conflict::explain(&mandate, portfolio, &decision.costs)? else {
        return Ok(None);
    };
    let without = |is_dropped: fn(&Limit) -> bool| {
        solve(
            &decision.under(decision.model.mandate.keeping(|limit| !is_dropped(limit))),
            solver,
        )
    };
    let wish = without(Limit::is_on_pace)
        .or_else(|_| without(Limit::is_on_trading))
        .or_else(|_| without(|_| true))?
        .solution
        .trades
        .holdings;
    let aim = with_names_settled(&mandate, decision)?.unwrap_or(mandate);
    Ok(
        nearest(&aim, portfolio, &decision.costs, &wish, Failing::ComeNear)?
            .map(|holdings| (holdings, why)),
    )
}

/// The limits, with the choice of names made as in the nearest portfolio that keeps them all, if
/// there is one. Selling part of a holding does not lower the count of names, so a count alone
/// would never start a slow sale.
fn with_names_settled(mandate: &Mandate, decision: &Decision) -> Result<Option<Mandate>> {
    let is_on_names = |limit: &Limit| matches!(limit, Limit::Names(_) | Limit::MinHolding(_));
    if !mandate.limits.iter().any(is_on_names) {
        return Ok(None);
    }
    let (portfolio, in_time) = (
        &decision.portfolio,
        mandate.keeping(|limit| !limit.is_on_pace()),
    );
    let Some(goal) = nearest(
        &in_time,
        portfolio,
        &decision.costs,
        &portfolio.holdings,
        Failing::GiveUp,
    )?
    else {
        return Ok(None);
    };
    let mut settled = mandate.keeping(|limit| !is_on_names(limit));
    for (asset, (held, name)) in goal.into_iter().zip(&decision.assets).enumerate() {
        let stays = held > DUST * portfolio.wealth();
        let share = mandate.min_holding().filter(|_| stays).unwrap_or(0.0);
        settled.limits.push(Limit::Weight {
            name: name.clone(),
            assets: vec![asset],
            is_least: stays,
            share,
        });
    }
    Ok(Some(settled))
}
