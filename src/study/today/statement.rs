//! The holdings, lots and cash that a study gives. They are the broker's word, so the book is
//! corrected to them.

use super::dates::AccountDates;
use super::journal::Journal;
use super::listings::Listings;
use super::splits::checked_costs;
use crate::base::json::plain_number;
use crate::base::{Code, Day, Error, Note, Result, at_most, index_of, listing, require};
use crate::portfolio::{AN_AMOUNT, Book, Lot, MAX_MONEY, Origin, TaxLot};
use crate::study::format::transactions::read_day;
use crate::study::{LotCosts, Today};

const KEY: &str = "today.tax_lots";
const MAX_LOTS: usize = 100_000;
/// Brokers round each lot's shares to about this.
const SHARES_ROUNDED: f64 = 1e-3;

#[derive(Clone, Default)]
pub struct StatedHolding {
    pub shares: f64,
    /// Its value today.
    pub money: Option<f64>,
    pub lots: Vec<Lot>,
}

pub struct AccountStatement {
    /// For each asset, unless the holdings follow from the transactions.
    pub holdings: Option<Vec<StatedHolding>>,
    pub cash: Option<f64>,
    /// Without tax, a lot that cannot be used stops nothing. It is kept as it was given.
    pub unused_lots: Vec<TaxLot>,
    lot_costs: Option<LotCosts>,
}

fn read_lot(given: &TaxLot, names: &[String], dates: AccountDates) -> Result<(usize, Lot)> {
    let shares = require(
        "shares",
        given.shares,
        1e-12..=MAX_MONEY,
        "a count of shares above zero",
    )?;
    let cost = require("price", given.price, 0.0..=1e15, "a price of zero or more")?;
    let bought = dates.check(read_day(&given.date, "date")?, "date")?;
    Ok((
        index_of(names, &given.asset, "asset")?,
        Lot::new(shares, cost, bought, Origin::Purchase),
    ))
}

impl AccountStatement {
    pub fn of(
        today: &Today,
        listings: &Listings,
        dates: AccountDates,
        is_taxed: bool,
    ) -> Result<Self> {
        let names = &listings.market.assets;
        let mut holdings = vec![StatedHolding::default(); names.len()];
        for (name, money) in &today.money {
            holdings[index_of(names, name, "today.money")?].money =
                Some(require("today.money", *money, 0.0..=MAX_MONEY, AN_AMOUNT)?);
        }
        for (name, shares) in &today.shares {
            let asset = index_of(names, name, "today.shares")?;
            holdings[asset].shares = require("today.shares", *shares, 0.0..=MAX_MONEY, AN_AMOUNT)?;
            if listings.prices[asset].is_none() {
                let cause = format!("\"{name}\" has no price, so its shares have no value");
                return Err(Error::at_key(
                    Code::SharesWithoutPrice,
                    "today.shares",
                    cause,
                    "Give the holding in money, or give today's price",
                ));
            }
        }
        at_most(KEY, today.tax_lots.len(), MAX_LOTS)?;
        let mut unused_lots = Vec::new();
        for (index, given) in today.tax_lots.iter().enumerate() {
            match read_lot(given, names, dates) {
                Ok((asset, lot)) => holdings[asset].lots.push(lot),
                Err(error) if is_taxed => {
                    return Err(error
                        .under(&format!("{KEY}[{index}]"))
                        .within(&format!("{:.60}", given.asset)));
                }
                Err(_) => unused_lots.push(given.clone()),
            }
        }
        let is_complete = today.transactions.is_empty() || today.has_record();
        let cash = today.cash.or(is_complete.then_some(0.0));
        Ok(Self {
            holdings: (is_complete || today.shares.len() + today.money.len() > 0)
                .then_some(holdings),
            cash: cash
                .map(|cash| require("today.cash", cash, 0.0..=MAX_MONEY, AN_AMOUNT))
                .transpose()?,
            unused_lots,
            lot_costs: today.lot_costs,
        })
    }

    /// Corrects the holdings that are given in money, or else those that are not.
    pub fn correct(
        &self,
        journal: &mut Journal,
        listings: &Listings,
        day: Day,
        in_money: bool,
    ) -> Result<Vec<Note>> {
        let Some(holdings) = &self.holdings else {
            return Ok(Vec::new());
        };
        let (mut notes, mut wrong) = (Vec::new(), Vec::new());
        for (asset, stated) in holdings
            .iter()
            .enumerate()
            .filter(|it| it.1.money.is_some() == in_money)
        {
            let (in_lots, held) = (
                stated.lots.iter().fold(0.0, |sum, lot| sum + lot.shares),
                journal.book().shares(asset),
            );
            let shares = match (stated.money, listings.prices[asset]) {
                (None | Some(0.0), _) => stated.shares,
                (Some(money), Some(price)) => stated.shares + money / price,
                // A series of returns has no shares, so its units only share out its money.
                (Some(money), None) => [in_lots, held]
                    .into_iter()
                    .find(|units| *units > 0.0)
                    .unwrap_or(money),
            };
            let mut lots = stated.lots.clone();
            if !lots.is_empty() && !journal.has_lots(asset, &lots) {
                notes.extend(checked_costs(
                    &mut lots,
                    asset,
                    journal.book(),
                    listings,
                    day,
                    self.lot_costs,
                )?);
            }
            let is_rounding =
                (in_lots - shares).abs() <= (SHARES_ROUNDED + 1e-6 * shares).min(0.01 * shares);
            if is_rounding && (in_lots - shares).abs() > 1e-7 {
                lots.iter_mut().for_each(|lot| {
                    (lot.shares, lot.cost) =
                        (lot.shares * shares / in_lots, lot.cost * in_lots / shares)
                });
            } else if !is_rounding && !lots.is_empty() && journal.book().is_taxed() {
                let [in_lots, shares] = [in_lots, shares].map(plain_number);
                wrong.push(format!(
                    "{} has {in_lots} in lots and {shares} held",
                    listings.market.assets[asset]
                ));
            }
            let shares = if is_rounding {
                lots.iter().fold(0.0, |sum, lot| sum + lot.shares)
            } else {
                shares
            };
            journal.state_holding(day, asset, shares, &lots)?;
        }
        for other in (holdings.len()..journal.names().count()).filter(|_| !in_money) {
            journal.state_holding(day, other, 0.0, &[])?;
        }
        if wrong.is_empty() {
            return Ok(notes);
        }
        let cause = format!("the lots do not add up to the shares: {}", listing(&wrong));
        Err(Error::at_key(
            Code::LotsDoNotAddUp,
            KEY,
            cause,
            "Correct the lots or the holdings. After a split, both change",
        ))
    }
}

/// Refuses a taxed book with shares whose cost is not known.
pub fn check_basis(book: &Book, names: &[String]) -> Result<()> {
    let lacks_basis =
        |(asset, _): &(usize, &String)| book.lots(*asset).any(|lot| lot.origin == Origin::Unknown);
    let lacking: Vec<&String> = names
        .iter()
        .enumerate()
        .filter(lacks_basis)
        .map(|it| it.1)
        .collect();
    if lacking.is_empty() || !book.is_taxed() {
        return Ok(());
    }
    let cause = format!(
        "tax needs to know when and at what price these were bought: {}",
        listing(&lacking)
    );
    let remedy = "Give their lots, or a broker's file that has the cost basis and the date of each";
    Err(Error::at_key(Code::NeedsBasis, KEY, cause, remedy))
}
