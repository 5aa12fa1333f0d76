//! The `today` to come back with, once the orders are placed.

use super::account::Account;
use crate::portfolio::{FloorRule, Trades};
use crate::study::{Start, Today, Visit};
use std::collections::BTreeMap;

/// With less wealth than this, the unit is one in which cents would be coarse.
const LEAST_IN_CENTS: f64 = 100.0;

/// The deposit is in the cash, and typed prices are gone. What has a price is in shares, so that it follows later ones.
pub fn after(account: &Account, trades: &Trades, has_orders: bool) -> Today {
    let Account {
        today, backtest, ..
    } = account;
    let is_in_cents = account.wealth() >= LEAST_IN_CENTS;
    let tidy = |amount: f64| {
        if is_in_cents {
            (100.0 * amount).round() / 100.0
        } else {
            amount
        }
    };
    let (mut shares, mut money, mut values) = (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
    for (asset, (name, held)) in backtest
        .market
        .assets
        .iter()
        .zip(&trades.holdings)
        .enumerate()
    {
        let entry = |amount: f64| (amount > 0.0).then(|| (name.clone(), amount));
        match account.in_shares(asset, *held) {
            Some(count) => shares.extend(entry(count)),
            None => money.extend(entry(tidy(*held))),
        }
        values.extend(entry(tidy(held * account.to_data_price[asset])));
    }
    let (date, cash) = (account.date(), tidy(trades.cash.max(0.0)));
    // A visit without orders must not restart a schedule.
    let kept = account
        .last_trade
        .as_ref()
        .map(|last| last.date)
        .filter(|last| !has_orders || *last > date);
    let has_age = account
        .rule()
        .floors
        .iter()
        .any(FloorRule::depends_on_its_age);
    Today {
        strategy: today.strategy.clone(),
        shares,
        money,
        cash: Some(cash),
        deposit: None,
        lot: today.lot,
        lots: today.lots.clone(),
        prices: BTreeMap::new(),
        floor_base: Some(tidy(account.base)),
        peak: Some(tidy(account.peak.max(account.base))),
        // The data would have to reach back to it ever after.
        start: today.start.clone().or(has_age.then(|| Start::at(date))),
        last_traded: Some(Start::at(kept.unwrap_or(date))),
        last_visit: Some(Visit {
            date: Start::at(date),
            money: values,
            cash,
            unfilled: None,
            prices: BTreeMap::new(),
            settings: None,
            decided: None,
        }),
    }
}
