//! The days on which something changes for the account.
use crate::base::{Day, listing};
use crate::engine::Rule;
use crate::market::Market;
use crate::portfolio::{Origin, Rebalance};
use crate::study::Start;
use crate::study::today::OpenAccount;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// A lot that turns long-term within so many days is worth waiting for.
const DAYS_AHEAD: i32 = 90;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reminder {
    pub date: Day,
    pub text: String,
}

/// The next day on which the strategy's schedule comes round, counted from the last orders.
fn next_scheduled(account: &OpenAccount, rule: &Rule, market: &Market) -> Option<Day> {
    let today = account.opened.dates.trade;
    let recorded = account.today.last_traded.as_ref().and_then(|last| {
        if let Start::Date(date) = last {
            Day::from_iso(date)
        } else {
            None
        }
    });
    let last = recorded.unwrap_or(today);
    let due =
        match rule.rebalance {
            Rebalance::Once(_) => return None,
            Rebalance::Calendar(term) => (1..)
                .map(|days| Day(last.0 + days))
                .find(|day| term.has_turned(last, *day))?,
            Rebalance::Every(periods) => Day(last.0
                + (365.25 * periods.min(10_000) as f64 / market.periods_a_year).round() as i32),
        };
    Some(Day(due.max(today).0 - 1).plus_weekdays(1))
}

/// In date order.
pub fn of(account: &OpenAccount, rule: &Rule, market: &Market) -> Vec<Reminder> {
    let (book, today) = (account.opened.journal.book(), account.opened.dates.trade);
    let (rules, mut events) = (
        book.rules(),
        BTreeMap::<(Day, &str), BTreeSet<&String>>::new(),
    );
    for (asset, name) in market.assets.iter().enumerate() {
        if let Some(last) = book.banned_until(asset, today) {
            events
                .entry((Day(last.0 + 1), "The wash-sale rule allows buying again"))
                .or_default()
                .insert(name);
        }
        let gains = |cost: f64| account.listings.prices[asset].is_some_and(|price| price > cost);
        let is_worth_it = rules.rates.long < rules.rates.short;
        for lot in book
            .lots(asset)
            .filter(|lot| is_worth_it && lot.origin != Origin::Unknown && gains(lot.cost))
        {
            let turns = (0..=DAYS_AHEAD)
                .map(|days| Day(today.0 + days))
                .find(|day| rules.is_long(lot.held_since, *day));
            if let Some(day) = turns.filter(|day| *day > today) {
                events
                    .entry((day, "A gain turns long-term"))
                    .or_default()
                    .insert(name);
            }
        }
    }
    let worded = |((date, what), names): ((Day, &str), BTreeSet<&String>)| Reminder {
        date,
        text: format!("{what}: {}", listing(&Vec::from_iter(names))),
    };
    let mut all: Vec<Reminder> = events.into_iter().map(worded).collect();
    if let Some(date) = next_scheduled(account, rule, market) {
        all.insert(
            all.partition_point(|it| it.date < date),
            Reminder {
                date,
                text: format!("{} is due to trade", rule.name),
            },
        );
    }
    all
}
