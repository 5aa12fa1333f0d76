//! Splits that the holdings or their costs have not followed. Either would falsify every order, so
//! they are asked about.

use super::listings::Listings;
use crate::base::json::plain_number;
use crate::base::{Code, Day, Error, Format, Note, Result, listing, note};
use crate::market::{restating_split, usual_split};
use crate::portfolio::{Book, Lot};
use crate::study::{LotCosts, Start, Today};

/// A lot may cost this many times its day's price, through dividends and the day's range.
const DEAREST_LOT: f64 = 1.8;
/// Below this share of it, the cost is more likely in pounds beside a price in pence.
const CHEAPEST_LOT: f64 = 0.02;
/// The most that dividends lower an adjusted price by in a year.
const YEARLY_DIVIDENDS: f64 = 0.03;

/// The split that a lot's cost has missed, if the evidence is firm.
fn missed_split(
    lot: &Lot,
    asset: usize,
    book: &Book,
    listings: &Listings,
    day: Day,
) -> Option<f64> {
    let is_same_purchase = |known: &&Lot| {
        known.held_since == lot.held_since && (known.cost / lot.cost - 1.0).abs() < 1e-3
    };
    let (series, ratio) = (
        listings.series(asset),
        lot.cost / listings.close_by(asset, lot.bought)?,
    );
    if series.traded.is_some() {
        let split = series.splits_after(lot.bought) / series.splits_after(day);
        return (libm::log(split).abs() > 0.18
            && libm::log(ratio).abs() < 0.4 * libm::log(split).abs())
        .then_some(split);
    }
    let recounted = book
        .lots(asset)
        .find(is_same_purchase)
        .and_then(|known| usual_split(lot.shares / known.shares, 1e-6));
    if let Some(split) =
        recounted.filter(|split| libm::log(ratio / split).abs() < libm::log(ratio).abs())
    {
        return Some(split);
    }
    let dividends = YEARLY_DIVIDENDS * f64::from(day.0 - lot.bought.0).max(0.0) / 365.0;
    usual_split(ratio / (1.0 + 0.5 * dividends), 0.02 + 0.5 * dividends)
        .filter(|split| *split >= 3.0)
}

/// Asks about lots whose costs are from before a split, or mends them as it was answered.
pub fn checked_costs(
    lots: &mut [Lot],
    asset: usize,
    book: &Book,
    listings: &Listings,
    day: Day,
    answer: Option<LotCosts>,
) -> Result<Option<Note>> {
    let name = &listings.market.assets[asset];
    let mut doubt = None;
    for lot in lots
        .iter_mut()
        .filter(|_| answer != Some(LotCosts::AsGiven))
    {
        let described = format!(
            "{name}'s lot of {} cost {} a share",
            lot.bought,
            Format::Price.show(lot.cost)
        );
        match missed_split(lot, asset, book, listings, day) {
            Some(split) if answer.is_some() => lot.cost /= split,
            Some(split) if book.is_taxed() => {
                let cause = format!(
                    "{described}, which looks like its price before a split into {}",
                    plain_number(split)
                );
                let remedy = "Correct its shares and its cost, or say whether the cost is from before the split: \"before_splits\" or \"as_given\"";
                return Err(Error::at_key(
                    Code::LotCostsDoubtful,
                    "today.lot_costs",
                    cause,
                    remedy,
                ));
            }
            _ => {
                let close = listings.close_by(asset, lot.bought).filter(|close| {
                    book.is_taxed()
                        && lot.cost > 0.0
                        && !(CHEAPEST_LOT..=DEAREST_LOT).contains(&(lot.cost / close))
                });
                let on = |close| {
                    note!(
                        LotCostsDoubtful,
                        "{described}, and the data's price that day is {}. Check that it is of one share, in that unit, and not from before a split.",
                        Format::Price.show(close)
                    )
                };
                doubt = doubt.or(close.map(on));
            }
        }
    }
    Ok(doubt)
}

/// Adjusted prices show a split only in that the last visit's price is no longer what it was.
pub fn check_restated(today: &Today, book: &Book, listings: &Listings) -> Result<()> {
    let Some((visit, Start::Date(date))) =
        today.last_visit.as_ref().map(|visit| (visit, &visit.date))
    else {
        return Ok(());
    };
    let restated = |(asset, name): (usize, &String)| {
        let (then, value) = (*visit.closes.get(name)?, *visit.money.get(name)?);
        let series = listings
            .quoted
            .named(name)
            .filter(|_| !today.splits.contains_key(name))?;
        let day = Day::from_iso(date)?;
        if !listings.market.has_history() && series.splits_after(day) == 1.0 {
            // A fund's file alone shows a split only in a price that has fallen by a whole ratio.
            let split = usual_split(then / series.quoted().last()?, 0.15)
                .filter(|it| !(0.5..2.0).contains(it))?;
            let is_followed = libm::log(book.shares(asset) * listings.prices[asset]? / value).abs()
                < 0.5 * libm::log(split).abs();
            let is_known = listings.market.dates[0].number() <= day.0
                && listings
                    .quoted
                    .weights
                    .iter()
                    .flat_map(|it| &it.dates)
                    .all(|it| it.1[0].quantity.is_some());
            return (!is_followed && !is_known && book.shares(asset) > 0.0)
                .then(|| format!("{name} by {}", plain_number(split)));
        }
        let split = restating_split(then, series.close_by(day)?)?;
        let growth =
            book.shares(asset) * listings.close_by(asset, day)? / series.splits_after(day) / value;
        let is_followed =
            growth == 0.0 || libm::log(growth).abs() < libm::log(growth * split).abs();
        (!is_followed).then(|| format!("{name} by {}", plain_number(split)))
    };
    let found: Vec<String> = listings
        .market
        .assets
        .iter()
        .enumerate()
        .filter_map(restated)
        .collect();
    if found.is_empty() {
        return Ok(());
    }
    let cause = format!(
        "the prices of {date} have been divided since your last visit, as by a split: {}",
        listing(&found)
    );
    let remedy = "Give the new shares for one old share of each, or 1 if it has not split. Your shares and their costs then follow";
    Err(Error::at_key(
        Code::PossibleSplit,
        "today.splits",
        cause,
        remedy,
    ))
}
