//! The tax lots among a table's rows. What a column of costs means is checked against the prices.

use super::headings::number;
use super::position::Position;
use super::settings::ask_about_dates;
use super::settings::{CostOf, ask};
use crate::base::{Code, Note, Result, SortByNumber, listing, note};
use crate::market::read_days;
use crate::portfolio::list::TaxLot;

/// A reading of the costs fits if they are typically within this factor of today's prices. It is
/// taken if the other reading is this many times further off.
const FITS: f64 = 2.5;
const FURTHER: f64 = 4.0;

/// Each row comes with its asset's name. A lot that cannot be read is left out, and named.
pub fn tax_lots(lots: &[(&str, Position)], notes: &mut Vec<Note>) -> Result<Vec<TaxLot>> {
    let Some((style, basis)) = lots
        .first()
        .and_then(|(_, first)| Some((first.style, first.columns.basis?)))
    else {
        return Ok(Vec::new());
    };
    let (mut read, mut lacking) = (Vec::new(), Vec::new());
    for &(name, row) in lots {
        let date = (row.line, without_time(row.bought().unwrap_or_default()));
        let is_dated = read_days(
            style.place,
            &[date],
            Some(crate::market::DateOrder::MonthFirst),
        )
        .is_ok();
        match (row.shares(), row.amount(Some(basis.column), true)) {
            (Ok(0.0), _) => {}
            (Ok(shares), Ok(paid)) if is_dated => read.push((name, row, date, shares, paid)),
            _ => lacking.push(format!("{name} (line {})", row.line)),
        }
    }
    if !lacking.is_empty() {
        let names = listing(&lacking);
        notes.push(note!(
            RowsLeftOut,
            "These lots lack a date or a cost, which tax needs. Their shares count: {names}."
        ));
    }
    let dates: Vec<(usize, &str)> = read.iter().map(|it| it.2).collect();
    let days = read_days(style.place, &dates, style.date_order)
        .map_err(|error| ask_about_dates(style.place, error))?;
    let costs: Vec<_> = read.iter().map(|it| (it.1, it.3, it.4)).collect();
    let (of, unit) = if costs.is_empty() {
        (CostOf::Lot, 1.0)
    } else {
        cost_reading(&costs)?
    };
    let lot = |((name, _, _, shares, paid), day): ((&str, _, _, f64, f64), _)| TaxLot {
        asset: name.to_string(),
        shares,
        price: if of == CostOf::Share {
            paid
        } else {
            paid / shares
        } / unit,
        date: String::from(day),
    };
    Ok(read.into_iter().zip(days).map(lot).collect())
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.retain(|it| it.is_normal());
    values.sort_by_number(|it| *it);
    values.get(values.len() / 2).copied()
}

/// What the costs are of, and how many of their units make one of the account's. Each lot comes
/// with its shares and its cost as written.
fn cost_reading(lots: &[(Position, f64, f64)]) -> Result<(CostOf, f64)> {
    let Position { columns, style, .. } = lots[0].0;
    let basis = columns.basis.expect("lots have a column of costs");
    let price = |row: &Position| number(row.cell(columns.price));
    let value = |row: &Position| number(row.cell(columns.value));
    let price_unit = median(
        lots.iter()
            .filter_map(|(row, shares, _)| Some(shares * price(row)? / value(row)?))
            .collect(),
    );
    let is_price_in_pence = columns.is_price_in_pence
        || price_unit.is_some_and(|it| (95.0..105.0).contains(&it)) && !lots[0].0.is_bond();
    let worth = |row: &Position, shares: f64| {
        value(row)
            .map(|it| it / shares)
            .or(price(row).map(|it| if is_price_in_pence { it / 100.0 } else { it }))
    };
    // The factor between a share's cost under one reading and what a share is worth.
    let misfit = |of: CostOf, unit: f64| {
        let ratio = |(row, shares, paid): &(Position, f64, f64)| {
            Some(
                if of == CostOf::Share {
                    *paid
                } else {
                    paid / shares
                } / unit
                    / worth(row, *shares)?,
            )
        };
        median(lots.iter().filter_map(ratio).collect()).map(|it| it.max(1.0 / it))
    };
    let unit_of = |of: CostOf| {
        let follows_price =
            of == CostOf::Share && is_price_in_pence && misfit(of, 100.0) < misfit(of, 1.0);
        if basis.is_in_pence || follows_price {
            100.0
        } else {
            1.0
        }
    };
    let [share, lot] = [CostOf::Share, CostOf::Lot].map(|of| misfit(of, unit_of(of)));
    let clearly = |one: Option<f64>, other: Option<f64>| {
        one.zip(other)
            .is_some_and(|it| it.0 < FITS && it.1 > FURTHER * it.0)
    };
    let shown = match basis.of {
        _ if basis.is_sure => basis.of,
        _ if style.settings.cost.is_some() => style.settings.cost,
        _ if lots.iter().all(|lot| lot.1 == 1.0) => Some(CostOf::Lot),
        // A share that has risen far looks the same, so the usual meaning is not overruled unasked.
        Some(usual) => (!clearly(share, lot)).then_some(usual),
        None if clearly(share, lot) => Some(CostOf::Share),
        None => clearly(lot, share).then_some(CostOf::Lot),
    };
    let of = shown.ok_or_else(|| {
        let (row, shares, paid) = lots[0];
        let cause = format!(
            "line {} has a cost of {paid} for {shares} shares, which may be for each or for all",
            row.line
        );
        let choices = [("share", "One share"), ("lot", "The whole lot")];
        ask(
            Code::WhichCost,
            style.place,
            cause,
            "What is it the cost of?",
            "cost",
            &choices,
        )
    })?;
    Ok((of, unit_of(of)))
}

/// A time of day may follow a semicolon, or a comma.
fn without_time(cell: &str) -> &str {
    let after_comma = cell.rsplit_once(',').filter(|parts| parts.1.contains(':'));
    let parts = cell.split_once(';').or(after_comma);
    parts.map_or(cell, |parts| parts.0)
}
