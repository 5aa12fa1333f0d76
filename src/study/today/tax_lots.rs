//! Today's tax lots, to an account's book and back.

use super::live_account::LiveAccount;
use crate::base::json::plain_number;
use crate::base::{Code, Day, Error, Result, SortByNumber, at_most, index_of, listing, require};
use crate::market::Market;
use crate::portfolio::{AN_AMOUNT, Losses, Lot, MAX_MONEY, Portfolio, TaxBook, TaxLot, TaxRules};
use crate::study::Today;

const KEY: &str = "today.tax_lots";
const MAX_LOTS: usize = 100_000;
/// Brokers round each lot's shares to about this.
const SHARES_ROUNDED: f64 = 1e-3;

fn past_day(text: &str, key: &str, latest: Day) -> Result<Day> {
    let Some(day) = Day::from_iso(text) else {
        return Err(Error::at_key(
            Code::BadDate,
            key,
            format!("\"{text:.40}\" is not a date"),
            "Write it as 2023-03-01",
        ));
    };
    if day > latest {
        let cause = format!("{day} is in the future: the prices end on {latest}");
        return Err(Error::at_key(
            Code::FutureDate,
            key,
            cause,
            "Correct the date, or bring the prices up to date",
        ));
    }
    Ok(day)
}

pub fn book(
    today: &Today,
    rules: TaxRules,
    market: &Market,
    portfolio: &Portfolio,
    prices: &[Option<f64>],
) -> Result<TaxBook> {
    let (names, latest) = (&market.assets, market.day(market.dates.len() - 1));
    let mut book = TaxBook::opening(rules, &vec![0.0; names.len()], latest);
    at_most(KEY, today.tax_lots.len(), MAX_LOTS)?;
    for (index, given) in today.tax_lots.iter().enumerate() {
        let read = || {
            let units = require(
                "shares",
                given.shares,
                1e-12..=MAX_MONEY,
                "a count of shares above zero",
            )?;
            let basis =
                units * require("price", given.price, 0.0..=1e15, "a price of zero or more")?;
            let day = past_day(&given.date, "date", latest)?;
            Ok((
                index_of(names, &given.asset, "asset")?,
                Lot {
                    units,
                    basis,
                    day,
                    is_purchase: true,
                },
            ))
        };
        let named = |error: Error| {
            error
                .under(&format!("{KEY}[{index}]"))
                .within(&format!("{:.60}", given.asset))
        };
        let (asset, lot) = read().map_err(named)?;
        book.lots[asset].push(lot);
    }
    book.lots
        .iter_mut()
        .for_each(|lots| lots.sort_by_number(|lot| lot.day.0.into()));
    check_sums(&book, names, portfolio, prices)?;
    for (name, date) in &today.loss_sales {
        let key = "today.loss_sales";
        book.loss_sales[index_of(names, name, key)?] = Some(past_day(date, key, latest)?);
    }
    book.carried = require(
        "today.tax_carried",
        today.tax_carried.unwrap_or(0.0),
        0.0..=MAX_MONEY,
        AN_AMOUNT,
    )?;
    Ok(book)
}

fn check_sums(
    book: &TaxBook,
    names: &[String],
    portfolio: &Portfolio,
    prices: &[Option<f64>],
) -> Result<()> {
    let held = &portfolio.holdings;
    let lacks_basis = |&asset: &usize| held[asset] > 0.0 && book.lots[asset].is_empty();
    let lacking: Vec<&String> = (0..names.len())
        .filter(lacks_basis)
        .map(|asset| &names[asset])
        .collect();
    if !lacking.is_empty() {
        let cause = format!(
            "tax needs to know when and at what price these were bought: {}",
            listing(&lacking)
        );
        let remedy =
            "Give their lots, or a broker's file that has the cost basis and the date of each";
        return Err(Error::at_key(Code::NeedsBasis, KEY, cause, remedy));
    }
    let differs = |asset: usize| {
        // A series of returns has no shares, so its lots only share out its money.
        let shares = prices[asset]
            .map(|price| held[asset] / price)
            .or((held[asset] == 0.0).then_some(0.0))?;
        let in_lots = book.units(asset);
        let is_off = (in_lots - shares).abs() > (SHARES_ROUNDED + 1e-6 * shares).min(0.01 * shares);
        is_off.then(|| {
            format!(
                "{} has {} in lots and {} held",
                names[asset],
                plain_number(in_lots),
                plain_number(shares)
            )
        })
    };
    let wrong: Vec<String> = (0..names.len()).filter_map(differs).collect();
    if wrong.is_empty() {
        return Ok(());
    }
    let cause = format!("the lots do not add up to the shares: {}", listing(&wrong));
    Err(Error::at_key(
        Code::LotsDoNotAddUp,
        KEY,
        cause,
        "Correct the lots or the holdings. After a split, both change",
    ))
}

/// Gives the next visit the book, whose lots are parts of these holdings.
pub fn write(next: &mut Today, book: &TaxBook, live: &LiveAccount, holdings: &[f64]) {
    let today = Day(live.date().number());
    for (asset, name) in live.market.assets.iter().enumerate() {
        let units = book.units(asset);
        let shares = live.prices[asset].map_or(units, |price| holdings[asset] / price);
        let written = |lot: &Lot| {
            let shares = (1e10 * shares * lot.units / units).round() / 1e10;
            (shares > 0.0).then(|| TaxLot {
                asset: name.clone(),
                shares,
                price: lot.basis / shares,
                date: lot.day.into(),
            })
        };
        next.tax_lots
            .extend(book.lots[asset].iter().filter_map(written));
        let sold = book.banned_until(asset, today).and(book.loss_sales[asset]);
        next.loss_sales
            .extend(sold.map(|day| (name.clone(), day.into())));
    }
    next.tax_carried = (book.rules.losses == Losses::Carry).then_some(book.carried);
}
