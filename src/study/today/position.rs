//! What is held today, in money.

use crate::base::{Code, Error, Result, did_you_mean, index_of, listing, require};
use crate::market::{Dataset, Kind, Market, match_name};
use crate::portfolio::{AN_AMOUNT, MAX_MONEY, Portfolio};
use crate::study::Today;
use crate::study::form::renaming::rename_holding;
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
    let lots: BTreeSet<&String> = given.tax_lots.iter().map(|lot| &lot.asset).collect();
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

/// Each asset's latest price in the account's currency, if it has one, and the money in one lot of it.
pub fn prices_and_lots(
    today: &Today,
    market: &Market,
    dataset: &Dataset,
) -> Result<(Vec<Option<f64>>, Vec<f64>)> {
    let names = &market.assets;
    let mut prices: Vec<Option<f64>> = names.iter().map(|name| last_price(dataset, name)).collect();
    for (name, price) in &today.prices {
        prices[index_of(names, name, "today.prices")?] = Some(require(
            "today.prices",
            *price,
            1e-12..=1e15,
            "a price above zero",
        )?);
    }
    for (price, quote) in prices.iter_mut().zip(&market.quotes) {
        *price = price.map(|price| price * quote.rate);
    }
    let a_lot = |key: &str, shares: f64| {
        require(
            key,
            shares,
            0.0..=1e12,
            "a count of shares, or 0 for any fraction",
        )
    };
    let mut lots = vec![a_lot("today.lot", today.lot.unwrap_or(1.0))?; names.len()];
    for (name, shares) in &today.lots {
        lots[index_of(names, name, "today.lots")?] = a_lot("today.lots", *shares)?;
    }
    let lots = lots
        .iter()
        .zip(&prices)
        .map(|(shares, price)| shares * price.unwrap_or(0.0))
        .collect();
    Ok((prices, lots))
}

pub fn portfolio(today: &Today, names: &[String], prices: &[Option<f64>]) -> Result<Portfolio> {
    let mut holdings = vec![0.0; names.len()];
    for (key, entries) in [
        ("today.money", &today.money),
        ("today.shares", &today.shares),
    ] {
        for (name, amount) in entries {
            let asset = index_of(names, name, key)?;
            let no_price = || {
                Error::at_key(
                    Code::SharesWithoutPrice,
                    key,
                    format!("\"{name}\" has returns and no prices, so its shares have no value"),
                    "Give the holding in money, or give today's price",
                )
            };
            holdings[asset] += require(key, *amount, 0.0..=MAX_MONEY, AN_AMOUNT)?
                * if key == "today.shares" {
                    prices[asset].ok_or_else(no_price)?
                } else {
                    1.0
                };
        }
    }
    let cash = require(
        "today.cash",
        today.cash.unwrap_or(0.0),
        0.0..=MAX_MONEY,
        AN_AMOUNT,
    )?;
    let portfolio = Portfolio {
        holdings,
        cash: cash
            + require(
                "today.deposit",
                today.deposit.unwrap_or(0.0),
                -MAX_MONEY..=MAX_MONEY,
                "an amount of money",
            )?,
    };
    match portfolio.wealth() {
        wealth if wealth > 0.0 && wealth <= MAX_MONEY => Ok(portfolio),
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
