//! What to check before placing the orders.

use super::position::last_price;
use super::rounding::Rounding;
use crate::backtest::{Backtest, Rule};
use crate::error::{Error, listing};
use crate::market::{Dataset, Day, FROZEN_PERIODS, Frequency, Market, Stamp};
use crate::model::{Anchor, FloorRule, LEAST_LIKELY_FLOOR, Limit, Rebalance, SLACK, Strategy, Trades};
use crate::report::{Format, counted, fixed};
use crate::study::Today;

/// A typed price that differs from the data's by more than this is a move that the scenarios should know of.
const NOTABLE_MOVE: f64 = 0.02;
const RECENT_PERIODS: usize = 4;

pub fn on_data(
    backtest: &Backtest,
    dataset: &Dataset,
    prices: &[Option<f64>],
    trades: &Trades,
    now: Option<Day>,
) -> Vec<String> {
    let (market, date) = (&backtest.market, backtest.dates()[0]);
    let involved =
        || market.assets.iter().enumerate().filter(|(asset, _)| trades.holdings[*asset] + trades.sells[*asset] > 0.0);
    let last_day = |name: &String| dataset.series.iter().find(|series| series.name == *name)?.days.last().copied();
    let mut warnings = Vec::new();
    let patience = if market.frequency == Frequency::Monthly { 35 } else { 7 };
    if let Some(age) = now.map(|now| now.0 - date.number()).filter(|age| dataset.dated && *age > patience) {
        warnings
            .push(format!("The data ends on {date}, {} ago, so its prices are stale.", counted(age as usize, "day")));
    }
    let behind = involved().filter_map(|(_, name)| Some((name, last_day(name).filter(|day| day.0 < date.number())?)));
    let behind: Vec<String> =
        behind.map(|(name, day)| format!("{name} ({})", Stamp::new(day, dataset.dated))).collect();
    warnings.extend(
        (!behind.is_empty()).then(|| format!("These prices are stale, older than {date}: {}.", listing(&behind))),
    );
    let ahead: Vec<&String> = involved()
        .map(|found| found.1)
        .filter(|name| last_day(name).is_some_and(|day| day.0 > date.number()))
        .collect();
    warnings.extend((!ahead.is_empty()).then(|| {
        format!(
            "The benchmark ends on {date}, and these have later prices: {}. The scenarios do not see those, so after a large move these orders can take far too much risk. Bring the benchmark up to date first.",
            listing(&ahead)
        )
    }));
    let recent = || (0..market.returns.count()).rev().take(FROZEN_PERIODS).map(|row| market.returns.row(row));
    let frozen: Vec<&String> =
        involved().filter(|(asset, _)| recent().all(|row| row[*asset] == 0.0)).map(|found| found.1).collect();
    warnings.extend((!frozen.is_empty()).then(|| {
        let periods = counted(FROZEN_PERIODS, market.frequency.period_name());
        format!("These have not moved for {periods} or more, so their prices may be stale: {}.", listing(&frozen))
    }));
    let unpriced: Vec<&String> =
        involved().filter(|(asset, _)| prices[*asset].is_none()).map(|found| found.1).collect();
    warnings.extend(
        (!unpriced.is_empty()).then(|| {
            format!("These have returns and no prices, so their orders are in money: {}.", listing(&unpriced))
        }),
    );
    warnings
}

/// What reading noticed in the latest periods. A bad last price falsifies wealth, and with it every order.
pub fn on_latest_prices(market: &Market, dataset: &Dataset, trades: &Trades) -> Vec<String> {
    let since = market.dates[market.dates.len().saturating_sub(RECENT_PERIODS + 1)];
    let is_involved = |name: &String| {
        let asset = market.assets.iter().position(|asset| asset == name);
        *name == market.benchmark || asset.is_some_and(|asset| trades.holdings[asset] + trades.sells[asset] > 0.0)
    };
    let recent =
        dataset.notes.iter().filter(|note| note.date > Some(since) && note.series.as_ref().is_some_and(is_involved));
    recent.map(|note| format!("{note} Check that price before you trade.")).collect()
}

/// Such a difference is not taken as a return, since it may be only that of an adjusted price from a quoted one.
pub fn on_typed_prices(today: &Today, dataset: &Dataset) -> Option<String> {
    let moves = today.prices.iter().filter_map(|(name, price)| Some((name, price / last_price(dataset, name)? - 1.0)));
    let moves: Vec<String> = moves
        .filter(|(_, change)| change.abs() > NOTABLE_MOVE)
        .map(|(name, change)| format!("{name} by {}", Format::Percent.show(change)))
        .collect();
    (!moves.is_empty()).then(|| {
        format!(
            "Today's prices differ from the data's latest: {}. The scenarios see only the data, so after a real move these orders can take far too much risk. Add the new prices to the file first.",
            listing(&moves)
        )
    })
}

/// People come for a floor, and the first strategy of a study often has none.
pub fn on_default_strategy(today: &Today, rules: &[Rule]) -> Option<String> {
    let floored = rules.iter().find(|rule| rule.first_floor().is_some())?;
    (today.strategy.is_none() && rules[0].first_floor().is_none()).then(|| {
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
            if wealth > before { "deposit" } else { "withdrawal" },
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
