//! Gives transactions what they leave to the data: an exchange rate, or a spin-off's share of the cost.
use super::journal::Journal;
use super::listings::Listings;
use crate::base::{Code, Day, Error, Result};
use crate::study::format::transactions::{TransactionFile, TransactionKind as Kind};

/// Shares that are spun off have their first price within so many days.
const FIRST_PRICE_DAYS: i32 = 7;

/// Errors name their place under `key`.
pub fn completed(
    entries: &[TransactionFile],
    listings: &Listings,
    journal: &mut Journal,
    key: &str,
) -> Result<Vec<TransactionFile>> {
    let mut entries = entries.to_vec();
    for (index, entry) in entries.iter_mut().enumerate() {
        let at_its_place = |error: Error| error.under(&format!("{key}[{index}]"));
        convert(entry, listings).map_err(at_its_place)?;
        if entry.kind == Kind::SpinOff && entry.cost_share.is_none() {
            share_the_cost(entry, listings, journal).map_err(at_its_place)?;
        }
    }
    Ok(entries)
}

fn convert(entry: &mut TransactionFile, listings: &Listings) -> Result<()> {
    let (market, own) = (listings.market, entry.currency.take());
    let Some(currency) = own.filter(|it| Some(it) != market.currency.as_ref()) else {
        return Ok(());
    };
    let day = entry.day()?;
    // An asset's price in the account's currency, over its price as quoted, is the rate.
    let rate_of = |asset: usize| {
        let quoted = listings
            .quoted
            .named(&market.assets[asset])?
            .close_by(day)?;
        Some(listings.series(asset).close_by(day)? / quoted)
    };
    let is_quoted_so = |asset: &usize| {
        market.quotes[*asset]
            .currency
            .as_ref()
            .is_some_and(|it| *it == currency || it == "GBX" && currency == "GBP")
    };
    let Some(rate) = (0..market.assets.len())
        .filter(is_quoted_so)
        .find_map(rate_of)
    else {
        let cause = format!(
            "a transaction of {day} is in {currency:.10}, and the data has no rate for that"
        );
        let remedy =
            "Give the account's currency, the currency of the prices, and a file of exchange rates";
        return Err(Error::at_key(
            Code::NoExchangeRate,
            "currency",
            cause,
            remedy,
        ));
    };
    entry.rate = entry.price.map(|_| rate);
    [&mut entry.amount, &mut entry.fee]
        .into_iter()
        .flatten()
        .for_each(|money| *money *= rate);
    Ok(())
}

/// By what the two are worth just after it. Without their prices, the new shares have no known cost.
fn share_the_cost(
    entry: &mut TransactionFile,
    listings: &Listings,
    journal: &mut Journal,
) -> Result<()> {
    let day = entry.day()?;
    let mut price = |name: &Option<String>| {
        let asset = Some(journal.place(name.as_ref()?)).filter(|it| *it < listings.prices.len())?;
        (0..=FIRST_PRICE_DAYS).find_map(|later| listings.close_by(asset, Day(day.0 + later)))
    };
    match (price(&entry.asset), price(&entry.into), entry.ratio) {
        (Some(parent), Some(child), Some(ratio)) => {
            entry.cost_share = Some(ratio * child / (parent + ratio * child))
        }
        _ if entry.shares.is_some() => {
            (entry.kind, entry.asset, entry.ratio) = (Kind::TransferIn, entry.into.take(), None)
        }
        _ => {}
    }
    Ok(())
}
