//! What to check about the floor, the limits and the settings before placing the orders.

use super::live_account::LiveAccount;
use super::position::deposit_noun;
use crate::base::{Error, Format, Message, Note, Stamp, fixed, note, setting};
use crate::engine::DecisionContext;
use crate::engine::{Rule, Shortfall};
use crate::portfolio::Trades;
use crate::portfolio::{Anchor, FloorRule, LEAST_LIKELY_FLOOR};
use crate::study::{Strategy, Today, TransactionFile};

/// What the floor needs to know of the portfolio's past, and what to keep of today.
pub fn on_history(live: &LiveAccount) -> impl Iterator<Item = Note> {
    let (today, rule) = (&live.today, live.rule());
    [
        on_default_strategy(today, &live.rules),
        on_missing_history(today, rule),
        on_changed_holdings(live),
        on_high_since_trading(live),
        on_scaled_history(live).or_else(|| on_new_peak(live)),
        on_floor_in_money(live),
    ]
    .into_iter()
    .flatten()
}

/// People come for a floor, and the first strategy of a study often has none.
fn on_default_strategy(today: &Today, rules: &[Rule]) -> Option<Note> {
    let floored = rules.iter().find(|rule| rule.has_floor())?;
    (today.strategy.is_none() && !rules[0].has_floor()).then(|| {
        note!(
            FirstStrategyHasNoFloor,
            "These orders are those of the first strategy, {}, which keeps no floor. To keep one, \
             choose {} as the strategy.",
            rules[0].name,
            floored.name
        )
    })
}

pub fn on_shortfall(loss: &Shortfall) -> Vec<Note> {
    let broken: Vec<String> = loss.lost_to_lots.iter().map(ToString::to_string).collect();
    let mut warnings = Vec::from_iter((!broken.is_empty()).then(|| {
        note!(
            LotsBreakLimits,
            "In whole lots, these orders do not keep: {}. Smaller lots may.",
            broken.join("; ")
        )
    }));
    warnings.extend(
        loss.out_of_reach
            .as_ref()
            .filter(|_| broken.is_empty())
            .map(on_limits_out_of_reach),
    );
    if loss.cuts_margin {
        warnings.push(note!(
            LotsCutMargin,
            "In whole lots that keep the limits, the position survives a smaller fall than the \
             strategy wants. Smaller lots may mend that."
        ));
    }
    warnings
}

fn on_limits_out_of_reach(why: &Error) -> Note {
    note!(
        LimitsOutOfReach,
        "The limits are out of reach today ({}), so the orders only come near them.",
        why.without_remedy()
    )
}

/// A floor that starts afresh at each visit follows wealth down, and protects nothing.
fn on_missing_history(today: &Today, rule: &Rule) -> Option<Note> {
    let any = |needs: fn(&FloorRule) -> bool| rule.floors.iter().any(needs);
    let facts = [
        (
            setting("today.floor_base", "the starting wealth (floor_base)"),
            today.floor_base.is_none() && any(FloorRule::depends_on_its_base),
        ),
        (
            setting("today.peak", "the highest wealth so far (peak)"),
            today.peak.is_none() && any(FloorRule::trails),
        ),
        (
            setting("today.start", "the start date (start)"),
            today.start.is_none() && any(FloorRule::depends_on_its_age),
        ),
    ];
    let missing: Vec<Message> = facts
        .into_iter()
        .filter(|fact| fact.1)
        .map(|fact| fact.0)
        .collect();
    (!missing.is_empty()).then(|| {
        note!(MissingHistory, "Unless you are starting today, give ")
            .and(Message::joined(missing, " and "))
            .and(". Otherwise the floor starts afresh each time, until you record your orders.")
    })
}

/// A list without its cash, new money outside the deposit and a split all show here.
fn on_changed_holdings(live: &LiveAccount) -> Option<Note> {
    let (date, recorded) = live.last_trade.as_ref()?.unexplained?;
    let is_later = |entry: &TransactionFile| {
        entry.source.is_none() && entry.day().is_ok_and(|day| Stamp::Day(day) > date)
    };
    // Without past prices, nothing says what the recorded portfolio would be worth.
    let knows_prices =
        live.market.has_history() || live.market.dates[0] <= date && live.market.weights.is_some();
    if !knows_prices || live.today.transactions.iter().any(is_later) {
        return None;
    }
    Some(
        note!(
            HoldingsChanged,
            "This is not the portfolio that was recorded on {date}. That one would be worth {}, \
             and this is worth {}. Check the shares and the cash, and give money paid in or out \
             as a deposit. If you have traded since, give that date for ",
            Format::rounded(recorded),
            Format::rounded(live.account.wealth() - live.account.flow)
        )
        .and(setting(
            "today.last_traded",
            "your last orders (last_traded)",
        ))
        .and("."),
    )
}

/// A trade that was never recorded would falsify the high.
fn on_high_since_trading(live: &LiveAccount) -> Option<Note> {
    let (date, wealth) = live
        .high
        .filter(|_| live.rule().floors.iter().any(FloorRule::trails))?;
    Some(
        note!(
            HighSinceTrading,
            "Wealth reached {} on {date}, and the floor has risen with that high. If you have \
             traded without recording it, give your present holdings and ",
            Format::rounded(wealth)
        )
        .and(setting(
            "today.last_traded",
            "the date of those orders (last_traded)",
        ))
        .and("."),
    )
}

/// Unless today's wealth is kept, at the next visit a trailing floor would slide back.
fn on_new_peak(live: &LiveAccount) -> Option<Note> {
    let wealth = live.account.wealth();
    let is_higher =
        live.today.peak.is_some_and(|peak| wealth >= peak + 0.01) && live.high.is_none();
    (is_higher && live.rule().floors.iter().any(FloorRule::trails)).then(|| {
        note!(
            NewPeak,
            "Wealth is at a new high, and the floor has risen with it. To keep that floor next \
             time, record today's orders, or give {} as ",
            crate::base::json::plain_number((100.0 * wealth).round() / 100.0)
        )
        .and(setting("today.peak", "the highest wealth so far (peak)"))
        .and(".")
    })
}

fn on_scaled_history(live: &LiveAccount) -> Option<Note> {
    let has_history = live.today.floor_base.or(live.today.peak).is_some() || live.high.is_some();
    (live.account.flow_factor() != 1.0 && has_history && live.rule().has_floor()).then(|| {
        note!(
            HistoryScaled,
            "With this {}, the starting wealth counts as {} and the highest wealth as {}, so that \
             a floor in percent keeps its share. Recording your orders keeps both.",
            deposit_noun(live.account.flow),
            Format::rounded(live.base),
            Format::rounded(live.account.peak)
        )
    })
}

fn on_floor_in_money(live: &LiveAccount) -> Option<Note> {
    (live.account.flow_factor() != 1.0 && live.rule().true_floors().any(|floor| !floor.is_share))
        .then(|| {
            note!(
                FloorInMoneyStays,
                "A floor in money does not move with a {}. To keep it in proportion to wealth, \
             multiply it by {}, if you have not yet.",
                deposit_noun(live.account.flow),
                fixed(live.account.flow_factor(), 4)
            )
        })
}

pub fn on_anchor(strategy: &Strategy) -> Option<Note> {
    (strategy.anchor == Some(Anchor::Inception)).then(|| {
        note!(
            FollowsFromToday,
            "These orders follow the benchmark from today, and do not try to win back an earlier \
             gap."
        )
    })
}

pub fn on_floor_level(floor: f64, wealth: f64, costs: f64) -> Option<Note> {
    if !(LEAST_LIKELY_FLOOR * wealth..wealth).contains(&floor) {
        let (floor, wealth) = (Format::rounded(floor), Format::rounded(wealth));
        return Some(note!(
            FloorUnlikely,
            "The floor is {floor}, and today's wealth is {wealth}. Check that the floor is meant \
             for this portfolio."
        ));
    }
    (wealth - costs < floor).then(|| {
        note!(
            CostsBreakFloor,
            "The cost of these orders itself takes wealth below the floor."
        )
    })
}

pub fn on_budget(context: &DecisionContext, trades: &Trades) -> Option<Note> {
    let beyond = context.gains(&trades.changes()).total() - context.gains_left()?;
    (beyond > 0.005).then(|| {
        note!(
            OverBudget,
            "These orders need sales that take the year's gains {} beyond your budget.",
            Format::Cents.show(beyond)
        )
    })
}
