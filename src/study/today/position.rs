//! What is held today, in money.

use crate::base::{Code, Error, Result, index_of, require};
use crate::market::{Dataset, Kind};
use crate::portfolio::{AN_AMOUNT, MAX_MONEY, Portfolio};
use crate::study::Today;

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

/// Each asset's latest price, if it has one, and the money in one lot of it.
pub fn prices_and_lots(
    today: &Today,
    names: &[String],
    dataset: &Dataset,
) -> Result<(Vec<Option<f64>>, Vec<f64>)> {
    let mut prices: Vec<Option<f64>> = names.iter().map(|name| last_price(dataset, name)).collect();
    for (name, price) in &today.prices {
        prices[index_of(names, name, "today.prices")?] = Some(require(
            "today.prices",
            *price,
            1e-12..=1e15,
            "a price above zero",
        )?);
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
            let asset = index_of(names, name, key).map_err(|error| {
                error.or_first(
                    "Choose it as an asset, after adding its prices if the data lacks them, or \
                     take it off the list",
                )
            })?;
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
