//! The `today` to come back with, once the orders are placed.

use super::account::Account;
use crate::model::{FloorRule, Trades};
use crate::study::{Start, Today};
use std::collections::BTreeMap;

/// With less wealth than this, the unit is one in which cents would be coarse.
const LEAST_IN_CENTS: f64 = 100.0;

/// The deposit is in the cash, and typed prices are gone. What has a price is in shares, so that it follows later ones.
pub fn after(account: &Account, trades: &Trades) -> Today {
    let Account { today, backtest, .. } = account;
    let is_in_cents = account.wealth() >= LEAST_IN_CENTS;
    let tidy = |amount: f64| if is_in_cents { (100.0 * amount).round() / 100.0 } else { amount };
    let (mut shares, mut money) = (BTreeMap::new(), BTreeMap::new());
    for (asset, (name, held)) in backtest.market.assets.iter().zip(&trades.holdings).enumerate() {
        match account.in_shares(asset, *held) {
            Some(count) => shares.extend((count > 0.0).then(|| (name.clone(), count))),
            None => money.extend((tidy(*held) > 0.0).then(|| (name.clone(), tidy(*held)))),
        }
    }
    let needs = |fact: fn(&FloorRule) -> bool| account.rule().floors.iter().any(fact);
    let floor_base = today.floor_base.or(needs(FloorRule::depends_on_its_base).then(|| tidy(account.base)));
    let keeps_peak = today.peak.is_some() || needs(FloorRule::trails);
    Today {
        strategy: today.strategy.clone(),
        shares,
        money,
        cash: Some(tidy(trades.cash.max(0.0))),
        deposit: None,
        lot: today.lot,
        lots: today.lots.clone(),
        prices: BTreeMap::new(),
        floor_base,
        peak: keeps_peak.then(|| tidy(account.peak).max(floor_base.unwrap_or(0.0))),
        start: today.start.clone().or(needs(FloorRule::depends_on_its_age).then(|| Start::at(account.date()))),
        last_traded: Some(Start::at(account.date())),
    }
}
