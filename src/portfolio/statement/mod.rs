//! A broker's export of positions, as it is downloaded.

mod headings;
mod lots;
mod position;
mod rows;
mod shape;
mod summary;
mod tables;

use super::list::HoldingsList;
use crate::base::{Code, Error, Result, listing, note};
use crate::market::{Decimal, Evidence, Sheet, evidence, is_missing, visible};
use headings::{PositionColumns, number};
use position::{Position, Style};
use rows::{Tally, tidy};
use tables::{PositionTable, likely_headings};

const NAME_THE_COLUMNS: &str =
    "Give a list of positions, with the headings Symbol and either Quantity or Value";

/// `None` if no table of positions is found.
pub fn read_statement(
    place: &str,
    sheet: &Sheet,
    usual_mark: Decimal,
) -> Option<Result<HoldingsList>> {
    let table = PositionTable::find(sheet)?;
    let style = Style {
        place,
        mark: decimal_mark(&table),
        usual_mark,
    };
    Some(read_table(sheet, &table, style))
}

/// For a sheet without positions: the refusal of a table of something else, if it is one.
pub fn other_table(place: &str, sheet: &Sheet) -> Option<Error> {
    let (line, headings) = &sheet[likely_headings(sheet)?];
    let cause = format!(
        "no positions were found under these headings: {:.200}",
        listing(headings)
    );
    let place = format!("{place}, line {line}");
    Some(Error::input(Code::BadRow, place, cause, NAME_THE_COLUMNS))
}

fn read_table(sheet: &Sheet, table: &PositionTable, style: Style) -> Result<HoldingsList> {
    let columns = &with_purchase_dates(table);
    let row = |line: usize, cells| Position {
        line,
        cells,
        columns,
        style,
    };
    let rows: Vec<Position> = table.rows.iter().map(|it| row(it.0, &it.1)).collect();
    check_widths(&rows, table.heading.1.len())?;
    let owner = match columns.symbol {
        Some(_) => "",
        None => symbol_in_title(sheet).ok_or_else(|| {
            let cause = "no column says which security each line is".into();
            row(table.heading.0, &[]).error(Code::NoNameColumn, cause, NAME_THE_COLUMNS)
        })?,
    };
    let mut list = Tally::read(&rows, summary::base_currency(sheet), owner)?;

    if let Some(stated) = summary::stated_cash(sheet, table) {
        let is_counted = |row: &Position| row.has_amount() && row.is_balance();
        if !(rows.iter().any(is_counted) || stated.has_funds && list.cash.is_some()) {
            let cash = style.signed(stated.line, stated.cell, true)?;
            list.cash = Some(tidy(list.cash.unwrap_or(0.0) + cash));
        }
    }
    if !table.others.is_empty() {
        let lines: Vec<String> = table.others.iter().map(usize::to_string).collect();
        list.notes.push(note!(
            SecondTableLeftOut,
            "Holdings under other headings are left out, from line {}. Add them if they belong to \
             this account.",
            listing(&lines)
        ));
    }
    Ok(list)
}

/// Beside present values, a date that every row shares is the statement's.
fn with_purchase_dates(table: &PositionTable) -> PositionColumns {
    let columns = table.columns.clone();
    let differs = |&column: &usize| {
        let cells = table.rows.iter().filter_map(|row| row.1.get(column));
        let mut dates = cells.filter(|cell| cell.contains(|it: char| it.is_ascii_digit()));
        let first = dates.next();
        columns.value.is_none() || dates.any(|date| Some(date) != first)
    };
    PositionColumns {
        bought: columns.bought.or(columns.date.filter(differs)),
        ..columns
    }
}

/// Schwab gives one security's lots under the title "VTI Lot Details for ...".
fn symbol_in_title(sheet: &Sheet) -> Option<&str> {
    let title = visible(sheet.first()?.1.first()?);
    Some(title.split_once(" Lot Details")?.0).filter(|symbol| !is_missing(symbol))
}

fn check_widths(rows: &[Position], width: usize) -> Result<()> {
    let overflows = |row: &&Position| row.cells.iter().skip(width).any(|it| number(it).is_some());
    let Some(row) = rows.iter().find(overflows) else {
        return Ok(());
    };
    Err(row.error(
        Code::BadRow,
        format!("this line has more cells than the {width} headings"),
        "Put quotes around an amount with a thousands mark, or leave the mark out",
    ))
}

fn decimal_mark(table: &PositionTable) -> Option<Decimal> {
    let columns = &table.columns;
    let numeric = [
        columns.quantity,
        columns.price,
        columns.value,
        columns.basis.map(|basis| basis.0),
    ];
    let cells = table
        .rows
        .iter()
        .flat_map(|line| numeric.iter().filter_map(|column| line.1.get((*column)?)));
    let mut shown = cells.filter_map(|cell| match evidence(cell) {
        Evidence::Shows(mark) => Some(mark),
        _ => None,
    });
    let first = shown.next()?;
    shown.all(|mark| mark == first).then_some(first)
}
