//! The names and the sizes of what is held today.

use crate::base::{Code, Error, Note, Result, did_you_mean, index_of, listing, note};
use crate::market::{Dataset, Kind, Market, NameMatch};
use crate::portfolio::{MAX_MONEY, Portfolio};
use crate::study::form::renaming::rename_holding;
use crate::study::prepare::backtest::check_lot;
use crate::study::{Study, Today};
use std::collections::BTreeMap;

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

/// Every name that `today` has, each with the key under which it is held, if it is.
fn mentioned(today: &Today) -> (Vec<String>, Vec<Option<&'static str>>) {
    let mut all = BTreeMap::<&String, Option<&str>>::new();
    let lots = today.tax_lots.iter().map(|lot| &lot.asset);
    all.extend(
        lots.chain(today.loss_sales.keys())
            .chain(today.splits.keys())
            .map(|name| (name, None)),
    );
    for (key, amounts) in [
        ("today.shares", &today.shares),
        ("today.money", &today.money),
    ] {
        for (name, amount) in amounts {
            let held = all.entry(name).or_default();
            *held = held.or((*amount != 0.0).then_some(key));
        }
    }
    all.into_iter()
        .map(|(name, key)| (name.clone(), key))
        .unzip()
}

/// What to know of how `matched` takes the names.
pub fn on_names(given: &Today, market: &Market) -> Vec<Note> {
    let (names, _) = mentioned(given);
    let found = market.labels.names.find_all(&names);
    let others = names
        .iter()
        .zip(&found)
        .filter(|it| *it.1 == NameMatch::Other);
    let others: Vec<&String> = others.map(|it| it.0).collect();
    let left = (!others.is_empty()).then(|| {
        note!(
            RowsLeftOut,
            "As you said, these are no part of the account: {}.",
            listing(&others)
        )
    });
    market
        .labels
        .names
        .note(&names, &found)
        .into_iter()
        .chain(left)
        .collect()
}

/// Today's holdings under the assets' own names. Brokers write tickers otherwise, or give ISINs.
pub fn matched(given: &Today, market: &Market) -> Result<Today> {
    let mut today = given.clone();
    if today.shares.is_empty() && today.money.is_empty() {
        for lot in &given.tax_lots {
            *today.shares.entry(lot.asset.clone()).or_default() += lot.shares;
        }
    }
    let (names, keys) = mentioned(&today);
    let mut unknown = Vec::new();
    for ((name, key), found) in names
        .iter()
        .zip(keys)
        .zip(market.labels.names.find_all(&names))
    {
        match (found.place(), key) {
            (Some(asset), _) => rename_holding(&mut today, name, Some(&market.assets[asset])),
            _ if found == NameMatch::Other => rename_holding(&mut today, name, None),
            (None, Some(key)) => unknown.push((name, key)),
            (None, None) => _ = (today.shares.remove(name), today.money.remove(name)),
        }
    }
    for by_asset in [&mut today.prices, &mut today.lots] {
        let own = |name: String| {
            market
                .labels
                .names
                .find(&name)
                .place()
                .map_or(name, |it| market.assets[it].clone())
        };
        *by_asset = std::mem::take(by_asset)
            .into_iter()
            .map(|(name, value)| (own(name), value))
            .collect();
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
    let left = if market.has_history() {
        ""
    } else {
        "If it has left the index, give its price (today.prices) or the fund's earlier file too. "
    };
    let remedy = format!(
        "{hint}{left}Match each to an asset (data.names), after adding its prices if the data lacks them, or take it \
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
