//! The `today` to come back with, once the orders are placed.

use super::live_account::LiveAccount;
use super::{record, tax_lots};
use crate::base::Stamp;
use crate::engine::{Decided, Timing};
use crate::portfolio::FloorRule;
use crate::study::{Start, Today, Visit};
use std::collections::BTreeMap;

/// With less wealth than this, the unit is one in which cents would be coarse.
const LEAST_IN_CENTS: f64 = 100.0;

/// The deposit is in the cash, and typed prices are gone. What has a price is in shares, so that
/// it follows later ones.
pub fn after(live: &LiveAccount, decided: &Decided) -> Today {
    let (today, account, date) = (&live.today, &live.account, live.date());
    let tidy = |amount: f64| {
        if account.wealth() >= LEAST_IN_CENTS {
            (100.0 * amount).round() / 100.0
        } else {
            amount
        }
    };
    let (mut shares, mut money, mut values) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    for (asset, name) in live.market.assets.iter().enumerate() {
        let held = decided.trades.holdings[asset];
        let entry = |amount: f64| (amount > 0.0).then(|| (name.clone(), amount));
        match live.in_shares(asset, held) {
            Some(count) => shares.extend(entry(count)),
            None => money.extend(entry(tidy(held))),
        }
        values.extend(entry(tidy(held * live.to_data_price[asset])));
    }
    let cash = tidy(decided.trades.cash.max(0.0));
    let last_traded = last_traded(live, decided);
    let floors = &live.rule().floors;
    let has_age = floors.iter().any(FloorRule::depends_on_its_age);
    let mut next = Today {
        strategy: today.strategy.clone(),
        shares,
        money,
        cash: Some(cash),
        deposit: None,
        lot: today.lot,
        lots: today.lots.clone(),
        prices: BTreeMap::new(),
        floor_base: Some(tidy(live.base)),
        peak: Some(tidy(account.peak.max(live.base))),
        // The data would have to reach back to it ever after.
        start: today.start.clone().or(has_age.then(|| Start::at(date))),
        last_traded: Some(Start::at(last_traded)),
        last_visit: None,
        // Without tax nothing follows the lots, and old ones would be wrong.
        ..Today::default()
    };
    if let Some(book) = decided.tax_book.as_ref().or(account.tax.as_ref()) {
        tax_lots::write(&mut next, book, live, &decided.trades.holdings);
    }
    let (prices, quiet_decision) = match &today.last_visit {
        Some(visit) if decided.timing == Timing::AlreadyDecided => {
            (visit.prices.clone(), visit.decided.clone())
        }
        _ => {
            let later = last_decided(live, decided).filter(|date| *date > last_traded);
            (today.prices.clone(), later.map(Start::at))
        }
    };
    next.last_visit = Some(Visit {
        date: Start::at(date),
        money: values,
        cash,
        unfilled: None,
        prices,
        settings: Some(record::settings(live, &next)),
        decided: quiet_decision,
    });
    next
}

/// A visit without orders, or on older prices, keeps the date of the last.
fn last_traded(live: &LiveAccount, decided: &Decided) -> Stamp {
    let (date, has_orders) = (live.date(), decided.trades.traded() > 0.0);
    let earlier = live.last_trade.as_ref().map(|last| last.date);
    let kept = earlier.filter(|last| !has_orders || *last > date);
    kept.unwrap_or(date)
}

/// The date that a schedule or triggers count from. As in a backtest, a decision to keep what is
/// held restarts the count, and a date on which the strategy waits does not.
fn last_decided(live: &LiveAccount, decided: &Decided) -> Option<Stamp> {
    if !live.rule().may_wait() {
        None
    } else if decided.timing.decides() {
        Some(live.date())
    } else {
        live.last_trade.as_ref().map(|last| last.decided)
    }
}
