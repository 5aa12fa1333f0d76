//! The rows of a table of positions: holdings, lots, cash, and what is none of these.

use super::headings::number;
use super::lots::tax_lots;
use super::position::{Position, Size};
use super::totals::ValueTotals;
use crate::base::{Code, Result, listing, note};
use crate::portfolio::list::HoldingsList;
use std::collections::BTreeSet;

/// Why a row is not taken, as the start of a sentence that lists such rows.
const WITHOUT_QUANTITY: &str = "Lines without a quantity are left out. Fill it in if you hold";
const DERIVATIVE: &str = "Options and futures are left out";
const FOREIGN_MONEY: &str = "Money in another currency than the account's is left out, since the \
                             file has no rate. Add it yourself";
const FOREIGN_LOT: &str = "Lots that were bought in another currency are left out. Give what they \
                           cost in the account's";

pub struct Tally<'a> {
    list: HoldingsList,
    /// The account's currency, where the file shows it.
    home: Option<&'a str>,
    /// The name of the position that the next lots belong to.
    owner: &'a str,
    lots: Vec<(&'a str, Position<'a>)>,
    left_out: Vec<(&'static str, String)>,
    /// Of the values so far, which a row of totals repeats.
    sum: f64,
    totals: ValueTotals,
    /// The shares of the latest position that no lot under it has yet.
    unlisted: f64,
}

impl<'a> Tally<'a> {
    /// `owner` names the security of a table that has only lots.
    pub fn read(
        table: &[Position<'a>],
        base_currency: Option<&'a str>,
        owner: &'a str,
    ) -> Result<(HoldingsList, ValueTotals)> {
        let mut rows = Self {
            list: HoldingsList::default(),
            home: base_currency.or_else(|| home_currency(table)),
            owner,
            lots: Vec::new(),
            left_out: Vec::new(),
            sum: 0.0,
            totals: ValueTotals::default(),
            unlisted: 0.0,
        };
        for (place, row) in table.iter().enumerate() {
            if !sums_accounts(row, &table[place + 1..]) {
                rows.take(*row)?;
            }
        }
        rows.finish()
    }

    fn take(&mut self, row: Position<'a>) -> Result<()> {
        let (name, value) = (row.name(), number(row.cell(row.columns.value)));
        let repeats_sum = value.is_some_and(|value| (value - self.sum).abs() <= 0.01 * value);
        if row.is_total() || row.is_named_total() && repeats_sum {
            let is_a_part = row
                .cells
                .iter()
                .any(|cell| cell.to_lowercase().starts_with("sub"));
            self.totals
                .stated
                .extend(value.map(|value| (value, is_a_part)));
            return Ok(());
        }
        if row.is_linked_account() {
            return Ok(());
        }
        let shares = number(row.cell(row.columns.quantity));
        let is_more_of_the_last =
            shares.is_some_and(|it| it <= self.unlisted + 1e-6) && row.is_filled(row.columns.price);
        self.totals.are_mixed |= row.has_amount() && self.is_foreign(&row);
        if !row.has_amount() {
            let cells = [row.columns.quantity, row.columns.value].map(|column| row.cell(column));
            if let Some(cell) = cells
                .into_iter()
                .find(|cell| cell.starts_with('#') && !name.is_empty())
            {
                let cause = format!("{name} has \"{cell:.40}\" in place of an amount");
                return Err(row.error(Code::NotAnAmount, cause, "Correct it, or remove the line"));
            }
            if row.is_ticker_with_a_price() || row.is_in_a_plain_list() {
                self.left_out.push((WITHOUT_QUANTITY, name.into()));
            }
        } else if name.is_empty()
            && (row.bought().is_some()
                || row.is_lot()
                || is_more_of_the_last && row.columns.basis.is_some())
        {
            // A position's lots stand under it without its name, or under the table's title.
            self.unlisted -= shares.unwrap_or(0.0);
            self.take_lot(row);
            if row.columns.symbol.is_none() {
                self.totals.taken += value.unwrap_or(0.0);
                self.take_holding(row)?;
            }
        } else if row.is_derivative() {
            self.left_out.push((DERIVATIVE, name.into()));
            (self.owner, self.unlisted) = ("", 0.0);
            self.totals.left_out += value.unwrap_or(0.0);
        } else if row.is_cash() {
            if let Some(cash) = self.at_home(&row, row.cash()?) {
                *self.list.cash.get_or_insert_default() += cash;
                self.sum += cash;
            }
        } else if !name.is_empty() {
            self.owner = name;
            if row.bought().is_some()
                || row.is_lot()
                || row.columns.bought.is_some() && row.columns.level.is_none()
            {
                self.take_lot(row);
            }
            if !row.is_lot() {
                self.unlisted = shares.unwrap_or(0.0);
                self.totals.taken += value.unwrap_or(0.0);
                self.take_holding(row)?;
                self.sum += value.unwrap_or(0.0);
            }
        } else if row.is_filled(row.columns.quantity) && row.is_filled(row.columns.price) {
            // A row of sums has no name either, but neither has it a price.
            let cause = "this line has shares and no name".into();
            return Err(row.error(Code::BadRow, cause, "Fill in its symbol"));
        }
        Ok(())
    }

    fn take_holding(&mut self, row: Position<'a>) -> Result<()> {
        let (amounts, amount) = match row.held()? {
            Size::Shares(shares) => (&mut self.list.shares, shares),
            Size::Money(money) => {
                let money = self.at_home(&row, money).unwrap_or(0.0);
                (&mut self.list.money, money)
            }
        };
        let total = amounts.entry(self.owner.into()).or_default();
        *total = tidy(*total + amount);
        Ok(())
    }

    /// Tax goes by the rate on the day of the purchase, which no such file has.
    fn take_lot(&mut self, row: Position<'a>) {
        // A position's own row has no date where its lots follow.
        let is_its_heading = |last: &mut (&str, Position)| {
            last.0 == self.owner
                && last.1.bought().is_none()
                && !last.1.name().is_empty()
                && row.name().is_empty()
        };
        self.lots.pop_if(is_its_heading);
        match self.owner {
            "" => {}
            owner if self.is_foreign(&row) => self
                .left_out
                .extend(row.bought().map(|_| (FOREIGN_LOT, owner.into()))),
            owner => self.lots.push((owner, row)),
        }
    }

    fn is_foreign(&self, row: &Position) -> bool {
        match row.rate() {
            Some(rate) => rate != 1.0,
            None => row.currency().is_some_and(|own| Some(own) != self.home),
        }
    }

    /// A row's money in the account's currency, unless nothing converts it.
    fn at_home(&mut self, row: &Position, money: f64) -> Option<f64> {
        if row.rate().is_none() && self.is_foreign(row) && money != 0.0 {
            let (name, currency) = (row.name(), row.currency().unwrap_or_default());
            let what = format!("{name} ({money} {currency})");
            self.left_out.push((FOREIGN_MONEY, what));
            return None;
        }
        Some(money * row.rate().unwrap_or(1.0))
    }

    fn finish(self) -> Result<(HoldingsList, ValueTotals)> {
        let mut list = self.list;
        list.shares.retain(|_, shares| *shares > 0.0);
        list.money.retain(|_, money| *money > 0.0);
        list.cash = list.cash.map(tidy);
        for why in [WITHOUT_QUANTITY, DERIVATIVE, FOREIGN_MONEY, FOREIGN_LOT] {
            let own = self.left_out.iter().filter(|row| row.0 == why);
            let mut names: Vec<&String> = own.map(|row| &row.1).collect();
            names.dedup();
            if !names.is_empty() {
                let names = listing(&names);
                list.notes.push(note!(RowsLeftOut, "{why}: {names}."));
            }
        }
        if self.lots.iter().any(|lot| lot.1.bought().is_some()) {
            list.tax_lots = tax_lots(&self.lots, &mut list.notes)?;
        }
        Ok((list, self.totals))
    }
}

/// Without the last digits that adding leaves.
pub fn tidy(amount: f64) -> f64 {
    (1e8 * amount).round() / 1e8
}

/// The only currency of the table, or else of its cash.
fn home_currency<'a>(table: &[Position<'a>]) -> Option<&'a str> {
    let only = |is_counted: fn(&Position) -> bool| {
        let counted = table.iter().filter(|row| is_counted(row));
        let all: BTreeSet<&str> = counted.filter_map(Position::currency).collect();
        all.first().copied().filter(|_| all.len() == 1)
    };
    only(|_| true).or_else(|| only(|row| row.is_cash()))
}

/// A statement of several accounts gives each position without an account, and then each one's part.
fn sums_accounts(row: &Position, later: &[Position]) -> bool {
    let has_account = |row: &Position| row.is_filled(row.columns.account);
    if row.columns.account.is_none() || has_account(row) {
        return false;
    }
    let is_part = |part: &&Position| has_account(part) && part.name() == row.name();
    let parts = later.iter().take_while(is_part).filter(|it| !it.is_lot());
    let sum: Result<f64> = parts.map(Position::shares).sum();
    matches!((sum, row.shares()), (Ok(sum), Ok(whole)) if sum > 0.0 && tidy(sum) == tidy(whole))
}
