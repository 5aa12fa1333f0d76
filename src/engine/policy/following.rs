//! What `track` and `largest` want to hold.

use super::protecting::room_for_risk;
use crate::base::SortByNumber;
use crate::base::{Code, Error, Result, listing, needs_extras};
use crate::engine::context::decision_context::{DecisionContext, band_scale};
use crate::optimise::Model;
use crate::optimise::solve::{Failing, nearest};
use crate::optimise::tracking::{TaxStep, Tracking};
use crate::portfolio::{Limit, Losses, Mandate, Portfolio, TaxDay, Trades};

/// Mending a limit may leave this share of wealth in cash, and one smallest trade.
const IDLE_CASH: f64 = 0.005;
/// The exposure is sought until it uses this much of the cushion, and no more than all of it.
const CUSHION_USED: f64 = 0.99;
const MAX_ROUNDS: usize = 8;
/// A loss that is carried pays only if gains follow, so it counts for this share of its tax value.
const CARRIED_LOSS: f64 = 0.25;

/// Holdings of the eligible assets, and why they break a limit if they do.
pub fn track(context: &DecisionContext, model: &Model) -> Result<(Vec<f64>, Option<Error>)> {
    let portfolio = &context.portfolio.select(&context.eligible);
    let costs = &context.costs.select(&context.eligible);
    let index = context.index();
    let tax = tax_steps(context);
    let most = 1.0 - model.mandate.min_cash();
    let least = (1.0 - model.mandate.max_cash()).min(most);
    let attempt = |invested: f64| {
        let model = context.with_limits_today(model, band_scale(model, invested));
        let mandate = model.limits_from(portfolio);
        let tracking = Tracking {
            index: &index,
            assets: &context.eligible,
            portfolio,
            costs,
            mandate: &mandate,
            search_budget: model.search_budget,
            tax: &tax,
        };
        let holdings = tracking.holdings(invested);
        holdings.map(|holdings| (portfolio.trade_to(&holdings, costs), mandate))
    };

    let mut invested = most;
    let (mut trades, mut mandate) = attempt(invested)?;
    for round in 0..MAX_ROUNDS {
        let Some(room) = room_for_risk(context, &trades.position(), 0.0, context.safe_place())
        else {
            break;
        };
        let now = 1.0 - trades.cash / trades.position().wealth();
        let next = (now * room * (1.0 + CUSHION_USED) / 2.0).clamp(least, most);
        let is_content = room >= 1.0 && (room * CUSHION_USED <= 1.0 || round >= MAX_ROUNDS / 2);
        if is_content || (next - invested).abs() < 1e-12 {
            break;
        }
        invested = next;
        (trades, mandate) = attempt(invested)?;
    }
    repaired(context, &mandate, portfolio, trades)
}

/// For each eligible asset, what the tax on selling it counts for. Empty if tax is not minded.
fn tax_steps(context: &DecisionContext) -> Vec<Vec<TaxStep>> {
    let (aversion, portfolio) = (context.rule.tax_aversion, &context.portfolio);
    let is_minded = |tax: &&TaxDay| aversion > 0.0 && tax.book.rules.has_rates();
    let Some(tax) = context.tax.as_ref().filter(is_minded) else {
        return Vec::new();
    };
    let loss_value = if tax.book.rules.losses == Losses::Carry {
        CARRIED_LOSS
    } else {
        1.0
    };
    let wealth = portfolio.wealth();
    let step = |(money, tax): (f64, f64)| TaxStep {
        weight: money / wealth,
        price: aversion * tax * if tax < 0.0 { loss_value } else { 1.0 },
    };
    let steps = |&asset: &usize| match portfolio.holdings[asset] {
        0.0 => Vec::new(),
        _ => tax.schedule(asset).into_iter().map(step).collect(),
    };
    context.eligible.iter().map(steps).collect()
}

fn repaired(
    context: &DecisionContext,
    mandate: &Mandate,
    portfolio: &Portfolio,
    mut trades: Trades,
) -> Result<(Vec<f64>, Option<Error>)> {
    if mandate.broken(portfolio, &trades).next().is_none() {
        return Ok((trades.holdings, None));
    }
    needs_extras!("solver for limits");
    let costs = &context.costs.select(&context.eligible);
    let breaks = |trades: &Trades, is_counted: fn(&Limit) -> bool| {
        mandate.broken(portfolio, trades).any(is_counted)
    };
    let idle = (trades.cash + mandate.min_trade().unwrap_or(0.0)) / portfolio.wealth();
    let mut invested = mandate.clone();
    invested.limits.push(Limit::Invested(idle + IDLE_CASH));
    let mut repair = |is_counted: fn(&Limit) -> bool, mandate: &Mandate, failing| {
        if breaks(&trades, is_counted)
            && let Some(holdings) = nearest(mandate, portfolio, costs, &trades.holdings, failing)?
        {
            trades = portfolio.trade_to(&holdings, costs);
        }
        Ok::<(), Error>(())
    };
    if context.eligible.len() <= MAX_REPAIRED {
        repair(|_| true, &invested, Failing::GiveUp)?;
    }
    // Limits on trading come before those on what is held.
    let on_trading = mandate.keeping(Limit::is_on_trading);
    repair(Limit::is_on_trading, &on_trading, Failing::GiveUp)?;

    let why = why_broken(mandate.broken(portfolio, &trades));
    Ok((trades.holdings, why))
}

/// Weights of the eligible assets: the largest members, in proportion.
pub fn largest(context: &DecisionContext, count: Option<usize>) -> Vec<f64> {
    let mut weights = context.index().weights_of(&context.eligible);
    let mut ranked: Vec<usize> = (0..weights.len()).collect();
    ranked.sort_by_number(|it| -weights[*it]);
    for &asset in ranked.iter().skip(count.unwrap_or(usize::MAX)) {
        weights[asset] = 0.0;
    }
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / sum).collect()
}

/// Up to this many assets, branch and bound looks for trades that keep what was missed.
pub const MAX_REPAIRED: usize = 60;

pub fn why_broken<'a>(broken: impl Iterator<Item = &'a Limit>) -> Option<Error> {
    let mut names: Vec<String> = broken.map(Limit::to_string).collect();
    names.dedup();
    (!names.is_empty()).then(|| {
        let cause = format!("no trades were found that also keep {}", listing(&names));
        Error::no_solution(Code::LimitsConflict, cause, "Loosen a limit")
    })
}
