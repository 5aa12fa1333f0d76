//! From a policy's choice to trades that pay their fees and tax, keep the wash-sale rule, and
//! leave the rest in the safe asset.

use super::balancing::{Balancing, Urgency};
use super::decide::ExecutionOptions;
use super::decision_context::DecisionContext;
use super::policy::{Choice, choose};
use super::protecting::room_for_risk;
use super::{fees, repair};
use crate::base::{Code, Error, Result, needs_extras};
use crate::portfolio::{DUST, Limit, SLACK, Trades};

/// A policy is asked at most this often, each time with the dues of its last answer set aside.
const MAX_CHOICES: usize = 5;
const MAX_CUTS: usize = 12;
/// An order below this share of its own fee is noise, whoever wants it.
const NOISE: f64 = 0.01;
/// Less than this share of wealth is what arithmetic leaves.
const CRUMB: f64 = 1e-11;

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
        choice.out_of_reach = repair::why_broken(broken.iter().map(|it| &it.0));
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

/// What optimisers do not see: the fees and the tax.
pub(super) fn charges(context: &DecisionContext, changes: &[f64]) -> f64 {
    context.costs.fee * fees::count_orders(changes) as f64 + context.tax_on(changes)
}

pub(super) fn is_in_debt(context: &DecisionContext, trades: &Trades) -> bool {
    trades.cash < -1e-9 * context.account.wealth()
}

/// Today's limits that these trades miss, each with the share of wealth by which they do.
fn broken_limits(context: &DecisionContext, trades: &Trades) -> Vec<(Limit, f64)> {
    let safe = context.rule.safe;
    let before = context.account.portfolio.with_as_cash(safe);
    let after = trades.clone().with_as_cash(safe);
    let limits = context.limits_for(&trades.position()).limits.into_iter();
    // The wash-sale rule allows the sale of a whole holding, which its limit cannot say.
    let users = limits.filter(|limit| !matches!(limit, Limit::Holding { .. }));
    let with_miss = |limit: Limit| {
        let distance = limit.excess(&before, &after);
        (distance > SLACK).then_some((limit, distance))
    };
    users.filter_map(with_miss).collect()
}

/// By how much trades miss today's limits, as a share of wealth.
pub(super) fn excess(context: &DecisionContext, trades: &Trades) -> f64 {
    let broken = broken_limits(context, trades);
    broken.iter().fold(0.0, |sum, limit| sum + limit.1)
}

/// Without the crumbs that arithmetic may leave: of debt, of a holding, or as an order with a fee.
pub(super) fn finished(context: &DecisionContext, changes: &[f64]) -> Trades {
    let crumb = CRUMB * context.account.wealth();
    let whole = |(held, change): (&f64, &f64)| match change {
        _ if *change < 0.0 && held + change < crumb => -held,
        _ if change.abs() < crumb => 0.0,
        _ => *change,
    };
    let held = &context.account.portfolio.holdings;
    let mut trades = context.trades(&Vec::from_iter(held.iter().zip(changes).map(whole)));
    if trades.cash.abs() < crumb {
        trades.cash = 0.0;
    }
    trades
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
    wish.cash += context.costs.fee * fees::count_orders(&changes) as f64 - set_aside;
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

/// What every list of orders on one date must come to.
pub(super) struct Settling<'a> {
    pub balancing: Balancing<'a>,
    /// The least room for risk above the floor.
    room: f64,
}

impl Settling<'_> {
    /// Pays for the changes, puts the rest in the safe asset, and cuts risk until the floor holds.
    pub fn complete(&self, changes: &mut [f64]) {
        let context = self.balancing.context;
        self.balancing.close(changes);
        for _ in 0..MAX_CUTS {
            let Some(kept) = self.share_to_keep(changes) else {
                break;
            };
            let after = context.trades(changes);
            let at_risk: f64 = after
                .position()
                .with_as_cash(context.rule.safe)
                .holdings
                .iter()
                .sum();
            // A little more than needed, since selling costs some of the cushion too.
            let cut = at_risk * (1.0 - 0.999 * kept);
            self.balancing
                .raise_cash_to(changes, after.cash + cut, Urgency::Must);
            self.balancing.close(changes);
        }
    }

    /// The share of its risk that a position may keep, if that is not all of it.
    pub fn share_to_keep(&self, changes: &[f64]) -> Option<f64> {
        let context = self.balancing.context;
        let position = context.trades(changes).position();
        let exit = context
            .rule
            .protects()
            .then(|| self.exit_charges(changes, &position.holdings))?;
        let room = room_for_risk(
            context,
            &position.select(&context.eligible),
            exit,
            context.safe_place(),
        )?;
        let is_at_risk = position
            .with_as_cash(context.rule.safe)
            .holdings
            .iter()
            .any(|held| *held > 0.0);
        (is_at_risk && room < self.room * (1.0 - 1e-6)).then(|| room / self.room)
    }

    /// After the fall that it plans for it must sell, and the fees and the tax of that must not
    /// break the floor.
    fn exit_charges(&self, changes: &[f64], holdings: &[f64]) -> f64 {
        let context = self.balancing.context;
        let fees = context.costs.fee * fees::count_orders(holdings) as f64;
        let Some(tax) = context.tax.as_ref().filter(|_| !context.rule.ignores_tax) else {
            return fees;
        };
        let tree = &context.past.outlook(context.rule.scenario_config).tree;
        let outcomes = tree.children(0).iter().map(|&child| tree.outcome(child));
        let Some(crash) = outcomes.min_by(|a, b| a.benchmark.total_cmp(&b.benchmark)) else {
            return fees;
        };
        let mut fallen = holdings.to_vec();
        for (&asset, gain) in context.eligible.iter().zip(crash.assets) {
            fallen[asset] *= 1.0 + gain;
        }
        let mut sales: Vec<f64> = fallen.iter().map(|held| -held).collect();
        context
            .rule
            .safe
            .into_iter()
            .for_each(|safe| sales[safe] = 0.0);
        let due = tax
            .after(changes)
            .on(context.past.day(), &fallen, context.costs)
            .due(&sales)
            .0;
        fees + due.max(0.0)
    }
}
