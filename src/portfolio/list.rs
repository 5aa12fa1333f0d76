//! Holdings as people type or export them: a name and an amount on each line.

use crate::base::{Code, Error, Result};
use crate::market::{Decimal, Evidence, evidence, read_cells, read_number};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const NAMES: &[&str] = &["ticker", "symbol"];
const SHARES: &[&str] = &["shares", "quantity", "qty", "units"];
const MONEY: &[&str] = &["value", "money", "amount"];
/// After an amount, this says that it is money whatever the others are.
pub const IN_MONEY: &str = " in money";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HoldingsList {
    pub shares: BTreeMap<String, f64>,
    pub money: BTreeMap<String, f64>,
    pub cash: Option<f64>,
}

/// A heading, or else `in_shares`, says which the amounts are, but one with a currency sign is
/// money. `usual_mark` is the decimal mark of the user's language. Errors name `place`.
pub fn read_holdings(
    place: &str,
    text: &str,
    in_shares: bool,
    usual_mark: Decimal,
) -> Result<HoldingsList> {
    let mut rows = read_cells(place, text)?;
    // A first line with a slip in its amount must be refused, not taken for headings and dropped.
    let says = |cell: &String| {
        [NAMES, SHARES, MONEY]
            .concat()
            .iter()
            .any(|word| cell.to_lowercase().contains(word))
    };
    let is_amount = |cell: &String| cell.starts_with(|letter: char| letter.is_numeric());
    let has_headings =
        rows[0].1.iter().skip(1).any(says) && !rows[0].1.iter().skip(1).any(is_amount);
    let headings = if has_headings {
        rows.remove(0).1
    } else {
        Vec::new()
    };
    let headed = |words: &[&str]| {
        headings.iter().position(|heading| {
            words
                .iter()
                .any(|word| heading.to_lowercase().contains(word))
        })
    };
    let (column, in_shares) = match (headed(SHARES), headed(MONEY)) {
        (Some(column), _) => (column, true),
        (None, Some(column)) => (column, false),
        _ => (1, in_shares),
    };
    let name_column = headed(NAMES).unwrap_or(0);
    let shows = |mark: Decimal| {
        let mut amounts = rows.iter().filter_map(|row| row.1.get(column));
        amounts.any(|cell| matches!(evidence(cell.trim_end_matches(IN_MONEY)), Evidence::Shows(shown) if shown == mark))
    };
    // An export keeps to one mark. In a typed list, other lines may be the page's own.
    let shows_point = shows(Decimal::Point);
    let expects_comma =
        shows(Decimal::Comma) || usual_mark == Decimal::Comma && !(has_headings && shows_point);
    let mut list = HoldingsList::default();
    for (line, cells) in &rows {
        let refuse = |code: Code, cause: String, remedy: &str| {
            Err(Error::input(
                code,
                format!("{place}, line {line}"),
                cause,
                remedy,
            ))
        };
        let (Some(name), Some(cell)) = (
            cells.get(name_column),
            cells
                .get(column)
                .filter(|_| cells.len() <= headings.len().max(2)),
        ) else {
            return refuse(
                Code::BadRow,
                "this line is not a name and one amount".into(),
                "Write it as XLE, 120 without thousands marks, or add headings",
            );
        };
        let (cell, is_shares) = cell
            .strip_suffix(IN_MONEY)
            .map_or((&cell[..], in_shares), |amount| (amount, false));
        let has_currency = cell.parse::<f64>().is_err()
            && cell.contains(|letter: char| {
                !letter.is_ascii_digit() && !letter.is_whitespace() && !".,'’+".contains(letter)
            });
        let is_cash = name.eq_ignore_ascii_case("cash");
        let is_money = is_cash || !is_shares || has_currency;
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
                    "Leave out a thousands mark, or add a 0 after the decimals",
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
            (_, true) => list.money.entry(name.clone()).or_default(),
            _ => list.shares.entry(name.clone()).or_default(),
        };
        *total += amount;
    }
    Ok(list)
}
