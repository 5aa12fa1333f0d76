//! Whether the latest date has had its decision: its orders are recorded, and nothing that they
//! depend on has changed since.

use super::account_data::AccountData;
use super::journal::HALF_A_CENT;
use super::live_account::LiveAccount;
use super::position::{last_price, usual_lot};
use crate::base::Result;
use crate::base::json::without_nulls;
use crate::market::Dataset;
use crate::optimise::solve::Solver;
use crate::study::{Start, Study, Today, Visit};
use serde_json::json;
use std::hash::Hasher;

/// A record is rounded to cents, unless wealth is so small that this share of it is less.
const SHARE_OF_WEALTH: f64 = 1e-4;
/// Shares are rounded to this.
const LEAST_SHARE: f64 = 1e-8;

/// Interest, or a correction, of less than this share of wealth is no reason for new orders.
const SMALL_CHANGE: f64 = 1e-3;

/// The account, which knows whether its date has had its decision.
pub fn live_account<'a>(
    study: &'a Study,
    data: &'a AccountData,
    solver: Solver,
) -> Result<LiveAccount<'a>> {
    let mut live = LiveAccount::of(study, data, solver)?;
    live.account.has_decided = still_stands(&live, data.quoted);
    Ok(live)
}

fn still_stands(live: &LiveAccount, dataset: &Dataset) -> bool {
    let Some(visit) = &live.today.last_visit else {
        return false;
    };
    // A record that does not name its settings is taken to have had today's.
    let has_same_settings = |known: &String| *known == settings(live, &live.today);
    visit.date == Start::at(live.date())
        && visit.unfilled != Some(true)
        && live.account.flow == 0.0
        && holds_the_same(live, visit)
        && has_no_new_price(&live.today, visit, dataset)
        && visit.settings.as_ref().is_none_or(has_same_settings)
}

fn holds_the_same(live: &LiveAccount, visit: &Visit) -> bool {
    let (names, now) = (&live.market.assets, live.at_data_prices());
    let wealth = now.wealth();
    let rounding = HALF_A_CENT.min(SHARE_OF_WEALTH * wealth) + 1e-12 * wealth;
    let is_as_recorded = |asset: usize| {
        let recorded = visit.money.get(&names[asset]).copied().unwrap_or(0.0);
        let price = live.prices[asset].unwrap_or(0.0) * live.to_data_price[asset];
        (now.holdings[asset] - recorded).abs() <= rounding + LEAST_SHARE * price
    };
    let is_gone = |(name, amount): (&String, &f64)| *amount > rounding && !names.contains(name);
    (now.cash - visit.cash).abs() <= SMALL_CHANGE * wealth
        && (0..names.len()).all(is_as_recorded)
        && !visit.money.iter().any(is_gone)
}

/// Recording takes the typed prices away, so their absence is no change.
fn has_no_new_price(today: &Today, visit: &Visit, dataset: &Dataset) -> bool {
    today.prices.iter().all(|(name, typed)| {
        let recorded = visit.prices.get(name).copied();
        recorded.or_else(|| last_price(dataset, name)) == Some(*typed)
    })
}

/// A digest of the settings that orders depend on, with the lots and the history of `today`.
/// Names, other strategies and the backtest's own settings are not among them.
pub fn settings(live: &LiveAccount, today: &Today) -> String {
    let (study, market) = (live.study, live.market);
    let mut strategy = without_nulls(&study.strategies[live.strategy]);
    if let Some(keys) = strategy.as_object_mut() {
        keys.shift_remove("name");
    }
    let shared_limits = study
        .limits
        .as_ref()
        .filter(|_| strategy["limits"].is_null());
    let parts = json!({
        "strategy": strategy,
        "limits": shared_limits,
        "costs": [&live.costs.buy, &live.costs.sell],
        "scenarios": study.scenarios,
        "cash_rate": study.cash_rate,
        "market": [json!(market.benchmark), json!(market.assets), json!(market.frequency)],
        "lots": [json!(usual_lot(study, today)), json!(today.lots)],
        "history": [json!(today.floor_base), json!(today.peak), json!(today.start)],
        "fee": study.costs.fixed,
        "tax": study.tax,
        "currency": study.data.currency,
        "quoted_in": study.data.quoted_in,
        "rates": study.data.rates,
    });
    let mut parts = without_nulls(&parts);
    parts.sort_all_objects();
    // The standard library's hash may change between releases, and this one is stored.
    let mut hasher = fnv::FnvHasher::default();
    hasher.write(parts.to_string().as_bytes());
    format!("{:016x}", hasher.finish())
}
