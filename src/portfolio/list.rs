//! Holdings as people type them: a name and an amount on each line.

use super::statement::{ExportSettings, other_table, read_statement};
use crate::base::json::file_format;
use crate::base::{Code, Error, Note, Result};
use crate::market::{
    Decimal, Evidence, Sheet, evidence, read_cells, read_number, read_sheets, visible,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// After an amount, this says that it is money whatever the others are.
pub const IN_MONEY: &str = " in money";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HoldingsList {
    pub shares: BTreeMap<String, f64>,
    pub money: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cash: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tax_lots: Vec<TaxLot>,
    /// What was left out of a broker's file.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<Note>,
    /// What a broker's file was read as, beside its own total.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub summary: String,
}

impl HoldingsList {
    pub(super) fn add(&mut self, other: Self) {
        for (own, more) in [
            (&mut self.shares, other.shares),
            (&mut self.money, other.money),
        ] {
            more.into_iter()
                .for_each(|(name, amount)| *own.entry(name).or_default() += amount);
        }
        self.cash = self.cash.into_iter().chain(other.cash).reduce(|a, b| a + b);
        self.tax_lots.extend(other.tax_lots);
        self.notes.extend(other.notes);
        self.summary = format!("{} {}", self.summary, other.summary).trim().into();
    }
}

file_format! {
    /// Shares that were bought together.
    pub struct TaxLot {
        pub asset: String,
        pub shares: f64,
        /// What one share cost, with the cost of buying, in the account's currency.
        pub price: f64,
        /// The day of the purchase, such as "2023-03-01".
        pub date: String,
    }
}

/// A broker's export, as text or as a workbook, or else a plain list.
pub fn read_holdings_file(
    name: &str,
    bytes: &[u8],
    in_shares: bool,
    usual_mark: Decimal,
    settings: &ExportSettings,
) -> Result<HoldingsList> {
    let list = read_any(name, bytes, in_shares, usual_mark, settings)?;
    if list.shares.len() + list.money.len() == 0 && list.cash.is_none() {
        let remedy = "Give a name and an amount on each line, or a broker's list of positions";
        return Err(Error::input(
            Code::NoValues,
            name,
            "it lists no holding",
            remedy,
        ));
    }
    Ok(list)
}

fn read_any(
    name: &str,
    bytes: &[u8],
    in_shares: bool,
    usual_mark: Decimal,
    settings: &ExportSettings,
) -> Result<HoldingsList> {
    let (sheets, text) = read_sheets(name, bytes)?;
    let other = sheets.iter().find_map(|sheet| other_table(name, &sheet.1));
    let first = sheets.first().map(|sheet| sheet.1.clone());
    if let Some(list) = read_statement(name, sheets, usual_mark, settings)? {
        return Ok(list);
    }
    let rows = match text {
        Some(text) => read_cells(name, &text)?,
        None => first.unwrap_or_default(),
    };
    // Headings with spaces between them show only now.
    match read_statement(
        name,
        vec![(String::new(), rows.clone())],
        usual_mark,
        settings,
    )? {
        Some(list) => Ok(list),
        None => {
            read_lines(name, &rows, in_shares, usual_mark).map_err(|error| other.unwrap_or(error))
        }
    }
}

/// Headings, or else `in_shares`, say which the amounts are, but one with a currency sign is
/// money. `usual_mark` is the decimal mark of the user's language. Errors name `place`.
pub fn read_holdings(
    place: &str,
    text: &str,
    in_shares: bool,
    usual_mark: Decimal,
    settings: &ExportSettings,
) -> Result<HoldingsList> {
    read_any(place, text.as_bytes(), in_shares, usual_mark, settings)
}

/// Whether a number has a currency beside it.
pub(super) fn has_currency(cell: &str) -> bool {
    let is_plain = |letter: char| {
        letter.is_ascii_digit() || letter.is_whitespace() || ".,'’+\u{1}".contains(letter)
    };
    cell.parse::<f64>().is_err() && !cell.chars().all(is_plain)
}

pub(super) const AMBIGUOUS: &str = "Leave out a thousands mark, or add a 0 after the decimals";

fn read_lines(
    place: &str,
    rows: &Sheet,
    in_shares: bool,
    usual_mark: Decimal,
) -> Result<HoldingsList> {
    let shows = |mark: Decimal| {
        let mut amounts = rows.iter().filter_map(|row| row.1.get(1));
        amounts.any(|cell| match evidence(cell.trim_end_matches(IN_MONEY)) {
            Evidence::Shows(shown) => shown == mark,
            _ => false,
        })
    };
    let shows_point = shows(Decimal::Point);
    // In a typed list, other lines may be the page's own.
    let expects_comma = shows(Decimal::Comma) || usual_mark == Decimal::Comma;
    let mut list = HoldingsList::default();
    for (line, cells) in rows {
        let refuse = |code: Code, cause: String, remedy: &str| {
            Err(Error::input(
                code,
                format!("{place}, line {line}"),
                cause,
                remedy,
            ))
        };
        let [name, cell] = &cells[..] else {
            return refuse(
                Code::BadRow,
                "this line is not a name and one amount".into(),
                "Write it as XLE, 120 without thousands marks, or add headings",
            );
        };
        let (cell, is_shares) = cell
            .strip_suffix(IN_MONEY)
            .map_or((&cell[..], in_shares), |amount| (amount, false));
        let is_cash = name.eq_ignore_ascii_case("cash");
        let is_money = is_cash || !is_shares || has_currency(cell);
        // Shares of a fund often have three decimals, and money hardly ever.
        let is_doubtful = cell.contains(',') || expects_comma || is_money && !shows_point;
        let amount = match (
            read_number(cell, Decimal::Point),
            read_number(cell, Decimal::Comma),
        ) {
            (Some(point), Some(comma)) if point != comma && is_doubtful => {
                return refuse(
                    Code::AmbiguousAmount,
                    format!("\"{cell}\" may have decimals or thousands"),
                    AMBIGUOUS,
                );
            }
            (Some((amount, false)), _) | (None, Some((amount, false))) if amount >= 0.0 => amount,
            _ => {
                return refuse(
                    Code::NotAnAmount,
                    format!("\"{cell}\" is not an amount of zero or more"),
                    "Correct it; a line of headings needs Shares or Value",
                );
            }
        };
        // A broker lists each purchase on a line of its own.
        let total = match (is_cash, is_money) {
            (true, _) => list.cash.get_or_insert_default(),
            (_, true) => list.money.entry(visible(name).into()).or_default(),
            _ => list.shares.entry(visible(name).into()).or_default(),
        };
        *total += amount;
    }
    Ok(list)
}
