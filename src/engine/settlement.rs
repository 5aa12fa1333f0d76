//! From a policy's choice to trades that pay their fees and tax, keep the wash-sale rule, and
//! leave the rest in the safe asset.

use super::balancing::{Balancing, Urgency};
use super::decide::Dealing;
use super::policy::{Choice, choose};
use super::protecting::room_for_risk;
use super::situation::Situation;
use super::{fees, mending};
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
fn is_plain(situation: &Situation) -> bool {
    let is_taxed = situation
        .tax
        .as_ref()
        .is_some_and(|tax| tax.book.rules.has_rates() || tax.book.rules.wash_sale > 0);
    situation.costs.fee == 0.0 && !is_taxed && situation.rule.safe.is_none()
}

fn plain_trades(situation: &Situation, target: &[f64]) -> Trades {
    let held = &situation.account.portfolio;
    if target == held.holdings && held.cash >= 0.0 {
        held.hold()
    } else {
        held.trade_to(target, situation.costs)
    }
}

/// On a date without a decision, only what has stopped trading is sold.
pub fn without_a_choice(situation: &Situation) -> Trades {
    let trades = plain_trades(situation, &situation.portfolio.holdings);
    if is_plain(situation) && situation.account.flow == 0.0 {
        return trades;
    }
    let mut changes = trades.changes();
    if trades.traded() > 0.0 || situation.account.flow != 0.0 {
        let balancing = Balancing::new(situation, &trades.position());
        // With a safe asset, that is where the money is.
        if situation.rule.safe.is_some() && balancing.cash(&changes) < 0.0 {
            balancing.close(&mut changes);
        }
        balancing.raise_cash_to(&mut changes, 0.0, Urgency::Must);
    }
    let trades = finished(situation, &changes);
    if situation.account.flow < 0.0 {
        trades
    } else {
        trades.with_costs_capped()
    }
}

pub fn choose_and_settle(situation: &Situation, dealing: Dealing) -> Result<(Choice, Trades)> {
    let is_overdrawn = situation.account.portfolio.cash < 0.0 && dealing.lots.is_none();
    if is_plain(situation) && !is_overdrawn {
        let choice = choose(situation, dealing.solver)?;
        let trades = plain_trades(situation, &choice.target);
        return Ok((choice, trades));
    }
    needs_extras!("fees, flows and tax");
    let (mut choice, mut trades) = choose_with_dues(situation, dealing)?;
    if is_in_debt(situation, &trades) {
        let waiting = without_a_choice(situation);
        if !is_in_debt(situation, &waiting) {
            let cause = "the fees and the tax of its orders are more than the account can pay";
            let why = Error::no_solution(Code::FeesOutOfReach, cause, "Trade less often");
            (choice.out_of_reach, trades) = (Some(why), waiting);
        }
    }
    if choice.out_of_reach.is_none() && excess(situation, &trades) > 0.0 {
        trades = mending::within_limits(situation, &trades).unwrap_or(trades);
        let broken = broken_limits(situation, &trades);
        choice.out_of_reach = mending::why_broken(broken.iter().map(|it| &it.0));
    }
    // Whole lots start from what was settled.
    choice.target.clone_from(&trades.holdings);
    Ok((choice, trades))
}

fn choose_with_dues(situation: &Situation, dealing: Dealing) -> Result<(Choice, Trades)> {
    let wealth = situation.account.wealth();
    let (mut set_aside, mut round) = (0.0, 1);
    loop {
        let choice = choose_or_keep(&situation.for_choosing(set_aside), dealing)?;
        let trades = settle(situation, &choice.target, set_aside);
        let dues = dues(situation, &trades.changes());
        // A rule is quick to ask again. A model is asked only if paying has broken a limit.
        let is_good = situation.rule.limited_model().is_some() && excess(situation, &trades) == 0.0;
        let is_steady = (dues - set_aside).abs() <= 1e-12 * wealth;
        if is_good || is_steady || round == MAX_CHOICES || dues > 0.5 * wealth {
            return Ok((choice, trades));
        }
        (set_aside, round) = (dues, round + 1);
    }
}

/// A debt is paid even if the limits on trading leave no way to: settling then sells for it.
fn choose_or_keep(situation: &Situation, dealing: Dealing) -> Result<Choice> {
    match choose(situation, dealing.solver) {
        Err(why) if why.code() == Code::LimitsConflict && situation.portfolio.cash < 0.0 => {
            Ok(Choice {
                target: situation.portfolio.holdings.clone(),
                solved: None,
                out_of_reach: Some(why.within("with money to pay out")),
            })
        }
        choice => choice,
    }
}

/// What optimisers do not see: the fees and the tax.
pub(super) fn dues(situation: &Situation, changes: &[f64]) -> f64 {
    situation.costs.fee * fees::count_orders(changes) as f64 + situation.tax_on(changes)
}

pub(super) fn is_in_debt(situation: &Situation, trades: &Trades) -> bool {
    trades.cash < -1e-9 * situation.account.wealth()
}

/// Today's limits that these trades miss, each with the share of wealth by which they do.
fn broken_limits(situation: &Situation, trades: &Trades) -> Vec<(Limit, f64)> {
    let safe = situation.rule.safe;
    let before = situation.account.portfolio.with_as_cash(safe);
    let after = trades.clone().with_as_cash(safe);
    let limits = situation.limits_for(&trades.position()).limits.into_iter();
    // The wash-sale rule allows the sale of a whole holding, which its limit cannot say.
    let users = limits.filter(|limit| !matches!(limit, Limit::Holding { .. }));
    let with_miss = |limit: Limit| {
        let miss = limit.excess(&before, &after);
        (miss > SLACK).then_some((limit, miss))
    };
    users.filter_map(with_miss).collect()
}

/// By how much trades miss today's limits, as a share of wealth.
pub(super) fn excess(situation: &Situation, trades: &Trades) -> f64 {
    let broken = broken_limits(situation, trades);
    broken.iter().fold(0.0, |sum, limit| sum + limit.1)
}

/// Without the crumbs that arithmetic may leave: of debt, of a holding, or as an order with a fee.
pub(super) fn finished(situation: &Situation, changes: &[f64]) -> Trades {
    let crumb = CRUMB * situation.account.wealth();
    let whole = |(held, change): (&f64, &f64)| match change {
        _ if *change < 0.0 && held + change < crumb => -held,
        _ if change.abs() < crumb => 0.0,
        _ => *change,
    };
    let held = &situation.account.portfolio.holdings;
    let mut trades = situation.trades(&Vec::from_iter(held.iter().zip(changes).map(whole)));
    if trades.cash.abs() < crumb {
        trades.cash = 0.0;
    }
    trades
}

/// The trades that come nearest to a `target`, which was chosen with some money `set_aside`.
fn settle(situation: &Situation, target: &[f64], set_aside: f64) -> Trades {
    let (held, wealth) = (&situation.account.portfolio, situation.account.wealth());
    let change = |(held, wanted): (&f64, &f64)| match wanted - held {
        _ if *wanted < DUST * wealth => -held,
        change if change.abs() < (DUST * wealth).max(NOISE * situation.costs.fee) => 0.0,
        change => change,
    };
    let mut changes: Vec<f64> = held.holdings.iter().zip(target).map(change).collect();
    let mut wish = held.changed_by(&changes, situation.costs).position();
    wish.cash += situation.costs.fee * fees::count_orders(&changes) as f64 - set_aside;
    let balancing = Balancing::new(situation, &wish);
    // Dues come from cash first, so what the policy keeps in cash is less by as much.
    let spare = situation.trades(&changes).cash;
    let is_invested =
        wish.cash <= balancing.least_cash + 1e-6 * wealth && situation.rule.safe.is_none();
    balancing.make_lawful(&mut changes);
    if situation.rule.safe.is_none() {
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
    if is_invested && situation.has_wash_rule() {
        balancing.raise_cash_to(&mut changes, 0.0, Urgency::Must);
        balancing.reinvest(&mut changes, target);
    }
    // Where limits keep the policy from its floor, settling does not overrule them.
    let own_room = room_for_risk(situation, &wish.select(&situation.eligible), 0.0, None);
    let settling = Settling {
        balancing,
        room: own_room.map_or(1.0, |room| room.min(1.0)),
    };
    settling.complete(&mut changes);
    if situation.costs.fee > 0.0 && situation.rule.weighs_fees() {
        changes = fees::worth_placing(&settling, changes);
    }
    finished(situation, &changes)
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
        let situation = self.balancing.situation;
        self.balancing.close(changes);
        for _ in 0..MAX_CUTS {
            let Some(kept) = self.share_to_keep(changes) else {
                break;
            };
            let after = situation.trades(changes);
            let at_risk: f64 = after
                .position()
                .with_as_cash(situation.rule.safe)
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
        let situation = self.balancing.situation;
        let position = situation.trades(changes).position();
        let exit = situation
            .rule
            .protects()
            .then(|| self.exit_dues(changes, &position.holdings))?;
        let room = room_for_risk(
            situation,
            &position.select(&situation.eligible),
            exit,
            situation.safe_place(),
        )?;
        let is_at_risk = position
            .with_as_cash(situation.rule.safe)
            .holdings
            .iter()
            .any(|held| *held > 0.0);
        (is_at_risk && room < self.room * (1.0 - 1e-6)).then(|| room / self.room)
    }

    /// After the fall that it plans for it must sell, and the fees and the tax of that must not
    /// break the floor.
    fn exit_dues(&self, changes: &[f64], holdings: &[f64]) -> f64 {
        let situation = self.balancing.situation;
        let fees = situation.costs.fee * fees::count_orders(holdings) as f64;
        let Some(tax) = situation
            .tax
            .as_ref()
            .filter(|_| !situation.rule.ignores_tax)
        else {
            return fees;
        };
        let tree = &situation.past.outlook(situation.rule.recipe).tree;
        let outcomes = tree.children(0).iter().map(|&child| tree.outcome(child));
        let Some(crash) = outcomes.min_by(|a, b| a.benchmark.total_cmp(&b.benchmark)) else {
            return fees;
        };
        let mut fallen = holdings.to_vec();
        for (&asset, gain) in situation.eligible.iter().zip(crash.assets) {
            fallen[asset] *= 1.0 + gain;
        }
        let mut sales: Vec<f64> = fallen.iter().map(|held| -held).collect();
        situation
            .rule
            .safe
            .into_iter()
            .for_each(|safe| sales[safe] = 0.0);
        let due = tax
            .after(changes)
            .on(situation.past.day(), &fallen, situation.costs)
            .due(&sales)
            .0;
        fees + due.max(0.0)
    }
}
