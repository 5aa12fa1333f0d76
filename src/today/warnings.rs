//! What to check about the floor, the limits and the settings before placing the orders.

use super::position::deposit_noun;
use super::rounding::Rounding;
use crate::backtest::Rule;
use crate::error::Error;
use crate::model::{Anchor, FloorRule, LEAST_LIKELY_FLOOR, Limit, Rebalance, SLACK, Strategy, Trades};
use crate::report::{Format, fixed};
use crate::study::Today;

/// People come for a floor, and the first strategy of a study often has none.
pub fn on_default_strategy(today: &Today, rules: &[Rule]) -> Option<String> {
    let floored = rules.iter().find(|rule| rule.has_floor())?;
    (today.strategy.is_none() && !rules[0].has_floor()).then(|| {
        format!(
            "These orders are those of the first strategy, {}, which keeps no floor. To keep one, choose {} as the strategy.",
            rules[0].name, floored.name
        )
    })
}

/// What the rounded `trades` do not keep. `is_reachable` is false where even the unrounded ones break a limit.
pub fn on_rounding(rounding: &Rounding, unrounded: &Trades, trades: &Trades, is_reachable: bool) -> Vec<String> {
    let Rounding { portfolio, mandate, margin, .. } = rounding;
    let is_new = |limit: &&Limit| is_reachable || limit.excess(portfolio, unrounded) <= SLACK;
    let broken: Vec<String> = mandate.broken(portfolio, trades).filter(is_new).map(ToString::to_string).collect();
    let mut warnings = Vec::from_iter(
        (!broken.is_empty())
            .then(|| format!("In whole lots, these orders do not keep: {}. Smaller lots may.", broken.join("; "))),
    );
    if margin.is_some_and(|margin| margin.lack(&trades.position()) > 0.0) {
        warnings.push("In whole lots that keep the limits, the position survives a smaller fall than the strategy wants. Smaller lots may mend that.".into());
    }
    warnings
}

pub fn on_limits_out_of_reach(why: &Error) -> String {
    format!("The limits are out of reach today ({}), so the orders only come near them.", why.without_remedy())
}

/// A floor that starts afresh at each visit follows wealth down, and protects nothing.
pub fn on_missing_history(today: &Today, rule: &Rule) -> Option<String> {
    let any = |needs: fn(&FloorRule) -> bool| rule.floors.iter().any(needs);
    let facts = [
        // A trailing percentage is a share of the peak, wherever wealth began.
        (
            "the starting wealth (floor_base)",
            today.floor_base.is_none() && any(|floor| floor.is_share != floor.trails()),
        ),
        ("the highest wealth so far (peak)", today.peak.is_none() && any(FloorRule::trails)),
        ("the start date (start)", today.start.is_none() && any(FloorRule::depends_on_its_age)),
    ];
    let missing: Vec<&str> = facts.into_iter().filter(|fact| fact.1).map(|fact| fact.0).collect();
    (!missing.is_empty()).then(|| {
        format!(
            "Unless you are starting today, give {}. Otherwise the floor starts afresh each time.",
            missing.join(" and ")
        )
    })
}

/// Nothing remembers today's wealth, so at the next visit a trailing floor would slide back.
pub fn on_new_peak(today: &Today, rule: &Rule, wealth: f64) -> Option<String> {
    let is_higher = today.peak.is_some_and(|peak| wealth >= peak + 0.005);
    (is_higher && rule.floors.iter().any(FloorRule::trails)).then(|| {
        format!(
            "Wealth is at a new high, and the floor has risen with it. To keep that floor next time, give {} as the highest wealth so far (peak).",
            crate::json::plain_number((100.0 * wealth).round() / 100.0)
        )
    })
}

/// Only scaling all three keeps every kind of floor at its share of wealth.
pub fn on_deposit(today: &Today, rule: &Rule, wealth: f64) -> Option<String> {
    let before = wealth - today.deposit.filter(|deposit| *deposit != 0.0)?;
    let has_history = today.floor_base.or(today.peak).is_some();
    (before > 0.0 && rule.true_floors().any(|floor| has_history || !floor.is_share)).then(|| {
        format!(
            "To keep the floor in proportion to wealth after this {}, multiply the starting wealth, the highest wealth and a floor in money by {}, if you have not yet.",
            deposit_noun(wealth - before),
            fixed(wealth / before, 4)
        )
    })
}

/// Settings that need the trades so far, which today's orders do not know.
pub fn on_backtest_settings(strategy: &Strategy) -> impl Iterator<Item = String> {
    let waits = strategy.triggers.is_some() || strategy.rebalance.is_some_and(|given| given != Rebalance::Every(1));
    [
        (waits, "These orders are for a date on which the strategy trades. Whether its schedule or triggers make today one is for you to check."),
        (strategy.anchor == Some(Anchor::Inception), "These orders follow the benchmark from today, and do not try to win back an earlier gap."),
    ]
    .into_iter()
    .filter(|(applies, _)| *applies)
    .map(|(_, text)| text.into())
}

pub fn on_floor_level(floor: f64, wealth: f64, costs: f64) -> Option<String> {
    if !(LEAST_LIKELY_FLOOR * wealth..wealth).contains(&floor) {
        let (floor, wealth) = (Format::rounded(floor), Format::rounded(wealth));
        return Some(format!(
            "The floor is {floor}, and today's wealth is {wealth}. Check that the floor is meant for this portfolio."
        ));
    }
    (wealth - costs < floor).then(|| "The cost of these orders itself takes wealth below the floor.".into())
}
