//! From a policy's choice to trades that pay their fees and tax, keep the wash-sale rule, and
//! leave the rest in the safe asset.

use super::balancing::{Balancing, Urgency};
use super::checks::{broken_limits, charges, count_orders, excess, finished, is_in_debt};
use super::options::ExecutionOptions;
use super::settling::Settling;
use super::{fees, repair};
use crate::base::{Code, Error, Result, needs_extras};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::policy::choice::{Choice, choose};
use crate::engine::policy::following::why_broken;
use crate::engine::policy::protecting::room_for_risk;
use crate::portfolio::{DUST, Trades};

/// A policy is asked at most this often, each time with the dues of its last answer set aside.
const MAX_CHOICES: usize = 5;
/// An order below this share of its own fee is noise, whoever wants it.
const NOISE: f64 = 0.01;
/// Whether proportional costs are all that there is to pay, so that a policy's trades stand.
fn is_plain(context: &DecisionContext) -> bool {
    let is_taxed = context
        .tax
        .as_ref()
        .is_some_and(|tax| tax.book.rules.has_rates() || tax.book.rules.wash_sale > 0);
    context.costs.fee == 0.0 && !is_taxed && context.rule.safe.is_none()
}

fn plain_trades(context: &DecisionContext, target: &[f64]) -> Trades {
    let held = &context.account.portfolio;
    if target == held.holdings && held.cash >= 0.0 {
        held.hold()
    } else {
        held.trade_to(target, context.costs)
    }
}

/// On a date without a decision, only what has stopped trading is sold.
pub fn without_a_choice(context: &DecisionContext) -> Trades {
    let trades = plain_trades(context, &context.portfolio.holdings);
    if is_plain(context) && context.account.flow == 0.0 {
        return trades;
    }
    let mut changes = trades.changes();
    if trades.traded() > 0.0 || context.account.flow != 0.0 {
        let balancing = Balancing::new(context, &trades.position());
        // With a safe asset, that is where the money is.
        if context.rule.safe.is_some() && balancing.cash(&changes) < 0.0 {
            balancing.close(&mut changes);
        }
        balancing.raise_cash_to(&mut changes, 0.0, Urgency::Must);
    }
    let trades = finished(context, &changes);
    if context.account.flow < 0.0 {
        trades
    } else {
        trades.with_costs_capped()
    }
}

pub fn choose_and_settle(
    context: &DecisionContext,
    execution: ExecutionOptions,
) -> Result<(Choice, Trades)> {
    let is_overdrawn = context.account.portfolio.cash < 0.0 && execution.lots.is_none();
    if is_plain(context) && !is_overdrawn {
        let choice = choose(context, execution.solver)?;
        let trades = plain_trades(context, &choice.target);
        return Ok((choice, trades));
    }
    needs_extras!("fees, flows and tax");
    let (mut choice, mut trades) = choose_with_charges(context, execution)?;
    if is_in_debt(context, &trades) {
        let waiting = without_a_choice(context);
        if !is_in_debt(context, &waiting) {
            let cause = "the fees and the tax of its orders are more than the account can pay";
            let why = Error::no_solution(Code::FeesOutOfReach, cause, "Trade less often");
            (choice.out_of_reach, trades) = (Some(why), waiting);
        }
    }
    if choice.out_of_reach.is_none() && excess(context, &trades) > 0.0 {
        trades = repair::within_limits(context, &trades).unwrap_or(trades);
        let broken = broken_limits(context, &trades);
        choice.out_of_reach = why_broken(broken.iter().map(|it| &it.0));
    }
    // Whole lots start from what was settled.
    choice.target.clone_from(&trades.holdings);
    Ok((choice, trades))
}

fn choose_with_charges(
    context: &DecisionContext,
    execution: ExecutionOptions,
) -> Result<(Choice, Trades)> {
    let wealth = context.account.wealth();
    let (mut set_aside, mut round) = (0.0, 1);
    loop {
        let choice = choose_or_keep(&context.for_choosing(set_aside), execution)?;
        let trades = settle(context, &choice.target, set_aside);
        let charges = charges(context, &trades.changes());
        // A rule is quick to ask again. A model is asked only if paying has broken a limit.
        let is_good = context.rule.limited_model().is_some() && excess(context, &trades) == 0.0;
        let is_steady = (charges - set_aside).abs() <= 1e-12 * wealth;
        if is_good || is_steady || round == MAX_CHOICES || charges > 0.5 * wealth {
            return Ok((choice, trades));
        }
        (set_aside, round) = (charges, round + 1);
    }
}

/// A debt is paid even if the limits on trading leave no way to: settling then sells for it.
fn choose_or_keep(context: &DecisionContext, execution: ExecutionOptions) -> Result<Choice> {
    match choose(context, execution.solver) {
        Err(why) if why.code() == Code::LimitsConflict && context.portfolio.cash < 0.0 => {
            Ok(Choice {
                target: context.portfolio.holdings.clone(),
                solved: None,
                out_of_reach: Some(why.within("with money to pay out")),
            })
        }
        choice => choice,
    }
}

/// The trades that come nearest to a `target`, which was chosen with some money `set_aside`.
fn settle(context: &DecisionContext, target: &[f64], set_aside: f64) -> Trades {
    let (held, wealth) = (&context.account.portfolio, context.account.wealth());
    let change = |(held, wanted): (&f64, &f64)| match wanted - held {
        _ if *wanted < DUST * wealth => -held,
        change if change.abs() < (DUST * wealth).max(NOISE * context.costs.fee) => 0.0,
        change => change,
    };
    let mut changes: Vec<f64> = held.holdings.iter().zip(target).map(change).collect();
    let mut wish = held.changed_by(&changes, context.costs).position();
    wish.cash += context.costs.fee * count_orders(&changes) as f64 - set_aside;
    let balancing = Balancing::new(context, &wish);
    // Dues come from cash first, so what the policy keeps in cash is less by as much.
    let spare = context.trades(&changes).cash;
    let is_invested =
        wish.cash <= balancing.least_cash + 1e-6 * wealth && context.rule.safe.is_none();
    balancing.make_lawful(&mut changes);
    if context.rule.safe.is_none() {
        let wanted = if is_invested {
            balancing.least_cash
        } else {
            spare.max(balancing.least_cash)
        };
        balancing.raise_cash_to(&mut changes, wanted, Urgency::Wish);
    }
    if is_invested {
        balancing.spend_credit(&mut changes);
    }
    if is_invested && context.has_wash_rule() {
        balancing.raise_cash_to(&mut changes, 0.0, Urgency::Must);
        balancing.reinvest(&mut changes, target);
    }
    // Where limits keep the policy from its floor, settling does not overrule them.
    let own_room = room_for_risk(context, &wish.select(&context.eligible), 0.0, None);
    let settling = Settling {
        balancing,
        room: own_room.map_or(1.0, |room| room.min(1.0)),
    };
    settling.complete(&mut changes);
    if context.costs.fee > 0.0 && context.rule.weighs_fees() {
        changes = fees::worth_placing(&settling, changes);
    }
    finished(context, &changes)
}
