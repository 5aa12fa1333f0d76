//! The names and the sizes of what is held today.

use crate::base::{Code, Error, Result, did_you_mean, index_of, listing};
use crate::market::{Dataset, Kind, Market, match_name};
use crate::portfolio::{MAX_MONEY, Portfolio};
use crate::study::form::renaming::rename_holding;
use crate::study::prepare::backtest::check_lot;
use crate::study::{Study, Today};
use std::collections::BTreeSet;

pub fn deposit_noun(amount: f64) -> &'static str {
    if amount > 0.0 {
        "deposit"
    } else {
        "withdrawal"
    }
}

pub fn last_price(dataset: &Dataset, name: &str) -> Option<f64> {
    dataset
        .named(name)
        .filter(|series| series.kind == Kind::Prices)?
        .values
        .last()
        .copied()
}

/// Today's holdings under the assets' own names. Brokers write tickers otherwise, or give ISINs.
pub fn matched(given: &Today, market: &Market) -> Result<Today> {
    let mut today = given.clone();
    if today.shares.is_empty() && today.money.is_empty() {
        for lot in &given.tax_lots {
            *today.shares.entry(lot.asset.clone()).or_default() += lot.shares;
        }
    }
    let isins = market.labels.of_each("isin", market.assets.len());
    let assets = market
        .assets
        .iter()
        .map(String::as_str)
        .zip(isins.iter().copied());
    let mut held: Vec<(String, f64, &str)> = Vec::new();
    for (key, amounts) in [
        ("today.money", &today.money),
        ("today.shares", &today.shares),
    ] {
        held.extend(
            amounts
                .iter()
                .map(|(name, amount)| (name.clone(), *amount, key)),
        );
    }
    let lots: BTreeSet<&String> = given
        .tax_lots
        .iter()
        .map(|lot| &lot.asset)
        .chain(given.loss_sales.keys())
        .chain(given.splits.keys())
        .collect();
    held.extend(lots.into_iter().map(|name| (name.clone(), 0.0, "")));
    let mut unknown = Vec::new();
    for (name, amount, key) in held {
        match match_name(&name, assets.clone()) {
            Some(asset) => rename_holding(&mut today, &name, Some(&market.assets[asset])),
            None if amount != 0.0 => unknown.push((name, key)),
            None if key.is_empty() => {}
            None => rename_holding(&mut today, &name, None),
        }
    }
    let Some((first, key)) = unknown.first() else {
        return Ok(today);
    };
    let quoted: Vec<String> = unknown
        .iter()
        .take(200)
        .map(|it| format!("\"{:.60}\"", it.0))
        .collect();
    let (cause, hint) = match &quoted[..] {
        [only] => (
            format!("{only} is not one of the assets"),
            did_you_mean(first, market.assets.iter().map(String::as_str)),
        ),
        all => (
            format!(
                "{} names are not among the assets: {}",
                unknown.len(),
                all.join(", ")
            ),
            String::new(),
        ),
    };
    let remedy = format!(
        "{hint}Match each to an asset, after adding its prices if the data lacks them, or take it \
         off the list. The assets are {}",
        listing(&market.assets)
    );
    Err(Error::at_key(Code::UnknownAsset, *key, cause, remedy))
}

/// For each asset, the shares that an order is a multiple of: zero for any amount.
pub fn lots(
    study: &Study,
    today: &Today,
    names: &[String],
    prices: &[Option<f64>],
) -> Result<Vec<f64>> {
    let mut lots = vec![check_lot("today.lot", usual_lot(study, today))?; names.len()];
    for (name, shares) in &today.lots {
        lots[index_of(names, name, "today.lots")?] = check_lot("today.lots", *shares)?;
    }
    Ok(lots
        .iter()
        .zip(prices)
        .map(|(lot, price)| price.map_or(0.0, |_| *lot))
        .collect())
}

pub fn usual_lot(study: &Study, today: &Today) -> f64 {
    today
        .lot
        .or(study.portfolio.as_ref().and_then(|it| it.lot))
        .unwrap_or(1.0)
}

/// Refuses an account with nothing in it.
pub fn check_wealth(portfolio: &Portfolio) -> Result<()> {
    match portfolio.wealth() {
        wealth if wealth > 0.0 && wealth <= MAX_MONEY => Ok(()),
        _ if portfolio.cash < 0.0 => Err(Error::at_key(
            Code::WithdrawalTooLarge,
            "today.deposit",
            "the withdrawal takes everything, or more",
            "Withdraw less than the portfolio is worth",
        )),
        _ => Err(Error::at_key(
            Code::NothingToInvest,
            "today.cash",
            "there is nothing to invest",
            "Give today's holdings or cash",
        )),
    }
}
