//! Holdings as people type or export them: a name and an amount on each line.

use crate::error::{Error, Result};
use crate::market::{Decimal, read_cells, read_number};
use serde_json::{Map, Value};

/// The `shares`, `money` and `cash` of a study's `today`. A heading, or else `in_shares`, says which the amounts are.
pub fn read_holdings(text: &str, in_shares: bool) -> Result<Value> {
    const PLACE: &str = "holdings";
    let mut rows = read_cells(PLACE, text)?;
    let is_number = |cell: &String| read_number(cell, Decimal::Point).or(read_number(cell, Decimal::Comma)).is_some();
    let headings = if rows[0].1.iter().skip(1).any(is_number) { Vec::new() } else { rows.remove(0).1 };
    let headed = |words: &[&str]| {
        headings.iter().position(|heading| words.iter().any(|word| heading.to_lowercase().contains(word)))
    };
    let (column, in_shares) =
        match (headed(&["shares", "quantity", "qty", "units"]), headed(&["value", "money", "amount"])) {
            (Some(column), _) => (column, true),
            (None, Some(column)) => (column, false),
            _ => (1, in_shares),
        };
    let name_column = headed(&["ticker", "symbol"]).unwrap_or(0);
    let (mut today, mut amounts) = (Map::new(), Map::new());
    for (line, cells) in &rows {
        let refuse = |cause: String, remedy: &str| Err(Error::input(format!("{PLACE}, line {line}"), cause, remedy));
        let (Some(name), Some(cell)) =
            (cells.get(name_column), cells.get(column).filter(|_| cells.len() <= headings.len().max(2)))
        else {
            return refuse(
                "this line is not a name and one amount".into(),
                "Write it as XLE, 120 without thousands marks, or add headings",
            );
        };
        let amount = match (read_number(cell, Decimal::Point), read_number(cell, Decimal::Comma)) {
            (Some(point), Some(comma)) if point != comma && cell.contains(',') => {
                return refuse(
                    format!("\"{cell}\" may have decimals or thousands"),
                    "Write it without thousands marks, and with a decimal point",
                );
            }
            (Some((amount, false)), _) | (None, Some((amount, false))) if amount >= 0.0 => amount,
            _ => return refuse(format!("\"{cell}\" is not an amount of zero or more"), "Correct it"),
        };
        let (entries, name) =
            if name.eq_ignore_ascii_case("cash") { (&mut today, "cash") } else { (&mut amounts, name.as_str()) };
        // A broker lists each purchase on a line of its own.
        entries.insert(name.into(), (amount + entries.get(name).and_then(Value::as_f64).unwrap_or(0.0)).into());
    }
    today.insert(if in_shares { "shares" } else { "money" }.into(), amounts.into());
    Ok(today.into())
}
