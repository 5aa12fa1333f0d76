//! A broker's export of positions, as it is downloaded.
//!
//! Nothing in it is passed over: `accounts` parts it by account, `tables` finds the positions,
//! `movements` deals with sales and with several dates, and `rows` takes each row as a holding, a
//! lot, cash or a total, or names it. `lots` and `totals` then check the reading against the file's
//! own prices and sums. What the file leaves open is asked, by one of the `settings`.

mod accounts;
mod derivatives;
mod headings;
mod lots;
mod movements;
mod position;
mod rows;
mod settings;
mod shape;
mod summary;
mod tables;
mod totals;

pub use accounts::chosen_account;
pub use derivatives::is_derivative;
pub use headings::number as cell_number;
pub use settings::{ExportSettings, RowType, ask as ask_about_export, ask_about_dates};
pub use summary::base_currency;
pub use tables::section as section_of;

use super::list::HoldingsList;
use crate::base::{Code, Error, Format, Result, counted, listing, note};
use crate::market::{
    DateOrder, Decimal, Evidence, Sheet, evidence, is_missing, shown_date_order,
    stem_and_extension, visible,
};
use accounts::AccountPart;
use headings::{PositionColumns, keys, number};
use position::{Position, Style};
use rows::{Tally, tidy};
use tables::{PositionTable, likely_headings};

const NAME_THE_COLUMNS: &str =
    "Give a list of positions, with the headings Symbol and either Quantity or Value";

/// What a sheet of a broker's is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ExportKind {
    /// With costs, gains or an account, as no fund's file has.
    OwnPositions,
    /// Securities and their quantities.
    Positions,
    History,
}

pub fn export_kind(sheet: &Sheet) -> Option<ExportKind> {
    let table = PositionTable::find(sheet);
    if movements::history("", sheet, table.as_ref()).is_some() {
        return Some(ExportKind::History);
    }
    let table = table.filter(|it| it.columns.quantity.is_some())?;
    let has = |words: &[&str]| {
        keys(&table.heading.1)
            .iter()
            .any(|key| words.iter().any(|it| key.contains(it)))
    };
    match table.columns.symbol {
        _ if has(&["cost", "gain", "acquired", "account", "purchase"]) => {
            Some(ExportKind::OwnPositions)
        }
        // A history of prices may have a quantity too.
        Some(_) if !has(&["high", "low", "volume", "close"]) => Some(ExportKind::Positions),
        _ => None,
    }
}

/// `None` if no table of positions is found.
pub fn read_statement(
    place: &str,
    sheets: Vec<(String, Sheet)>,
    usual_mark: Decimal,
    settings: &ExportSettings,
) -> Result<Option<HoldingsList>> {
    let cells = || sheets.iter().flat_map(|it| &it.1).flat_map(|line| &line.1);
    let shown = || cells().find_map(|cell| shown_date_order(cell));
    let in_dollars = || {
        cells()
            .any(|cell| cell.starts_with('$'))
            .then_some(DateOrder::MonthFirst)
    };
    let date_order = shown().or(settings.dates).or_else(in_dollars);
    let style = Style {
        place,
        mark: None,
        usual_mark,
        date_order,
        settings,
    };
    let history =
        |sheet: &Sheet| movements::history(place, sheet, PositionTable::find(sheet).as_ref());
    let refusal = sheets.iter().find_map(|it| history(&it.1));
    let others = sheets.into_iter().filter(|it| history(&it.1).is_none());
    let mut all: Option<HoldingsList> = None;
    for part in accounts::chosen(others.collect(), style)? {
        if let Some(table) = PositionTable::find(&part.sheet) {
            let style = Style {
                mark: decimal_mark(&table),
                ..style
            };
            all.get_or_insert_default()
                .add(read_table(&part, &table, style)?);
        }
    }
    match (all, refusal) {
        (None, Some(error)) => Err(error),
        (all, _) => Ok(all),
    }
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

fn read_table(part: &AccountPart, table: &PositionTable, style: Style) -> Result<HoldingsList> {
    let sheet = &part.sheet;
    let (columns, latest) = dated(table, style)?;
    let mut rows = positions(table, &columns, style);
    check_widths(&rows, table.heading.1.len())?;
    rows.retain(|row| latest.is_none_or(|(column, date)| row.cell(Some(column)) == date));
    let sides = movements::side_column(&table.heading.1, &table.rows);
    let (sales, rows): (Vec<Position>, Vec<Position>) = rows
        .into_iter()
        .partition(|row| movements::is_sale(row, sides));
    let owner = match columns.symbol {
        Some(_) => "",
        None => symbol_in_title(sheet)
            .or_else(|| symbol_in_name(style.place))
            .ok_or_else(|| {
                let place = format!("{}, line {}", style.place, table.heading.0);
                let remedy =
                    "Name the file after its ticker, as VTI.csv, or add a column headed Symbol";
                Error::input(
                    Code::NoNameColumn,
                    place,
                    "no column says which security each line is",
                    remedy,
                )
            })?,
    };
    let (mut list, mut totals) = Tally::read(&rows, summary::base_currency(sheet), owner)?;
    movements::take_sales(&mut list, &sales)?;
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
    // An export of several accounts may end in a total of them all.
    totals
        .stated
        .retain(|it| !part.is_picked || it.0 <= 1.02 * (totals.taken + list.cash.unwrap_or(0.0)));
    totals.are_mixed |= !sales.is_empty();
    let total = totals.checked(list.cash.unwrap_or(0.0), style)?;
    let worth = Some(totals.taken).filter(|it| *it > 0.0 && !totals.are_mixed);
    let which = [
        Some(&part.name[..]).filter(|it| !it.is_empty()),
        latest.map(|it| it.1),
    ];
    let whose =
        Vec::from_iter([style.place].into_iter().chain(which.into_iter().flatten())).join(", ");
    list.summary = format!("{whose} has {}.{}", contents(&list, worth), on_total(total))
        + &on_columns(table, &columns);
    Ok(list)
}

fn positions<'a>(
    table: &'a PositionTable,
    columns: &'a PositionColumns,
    style: Style<'a>,
) -> Vec<Position<'a>> {
    let row = |line: &&'a tables::Line| Position {
        line: line.0,
        cells: &line.1,
        columns,
        style,
    };
    table.rows.iter().map(row).collect()
}

/// The column of dates that a snapshot is of, and the latest one's cell.
type LatestDate<'a> = Option<(usize, &'a str)>;

/// Settles what a column of dates is: of purchases, of the statement, or of several statements.
fn dated<'a>(
    table: &'a PositionTable,
    style: Style<'a>,
) -> Result<(PositionColumns, LatestDate<'a>)> {
    let columns = &table.columns;
    let unknown = || movements::date_column(table).filter(|_| columns.bought.is_none());
    let Some(column) = columns
        .date
        .filter(|_| columns.is_as_of || columns.bought.is_none())
        .or_else(unknown)
    else {
        return Ok((columns.clone(), None));
    };
    if let Some(latest) = movements::latest_snapshot(&positions(table, columns, style), column)? {
        return Ok((columns.clone(), Some((column, latest))));
    }
    // Beside present values, a date that every row shares is the statement's.
    let cells = table.rows.iter().filter_map(|row| row.1.get(column));
    let mut dates = cells.filter(|cell| cell.contains(|it: char| it.is_ascii_digit()));
    let first = dates.next();
    let differs = columns.value.is_none() || dates.any(|date| Some(date) != first);
    let of_purchases = columns.date.filter(|_| differs && !columns.is_as_of);
    Ok((
        PositionColumns {
            bought: columns.bought.or(of_purchases),
            ..columns.clone()
        },
        None,
    ))
}

fn contents(list: &HoldingsList, worth: Option<f64>) -> String {
    let mut text = counted(list.shares.len() + list.money.len(), "holding");
    text.extend(worth.map(|worth| format!(" worth {}", Format::Cents.show(worth))));
    text.extend(
        (!list.tax_lots.is_empty()).then(|| format!(" in {}", counted(list.tax_lots.len(), "lot"))),
    );
    text + &list.cash.map_or(", and no cash".into(), |cash| {
        format!(", and {} in cash", Format::Cents.show(cash))
    })
}

fn on_total(total: Option<f64>) -> String {
    total.map_or(String::new(), |total| {
        format!(" Its own total is {}.", Format::Cents.show(total))
    })
}

fn on_columns(table: &PositionTable, columns: &PositionColumns) -> String {
    let lots = columns.basis.map(|it| it.column).zip(columns.bought);
    let used = [
        columns.symbol,
        columns.quantity.or(columns.value),
        lots.map(|it| it.0),
        lots.map(|it| it.1),
    ];
    let headings = used
        .into_iter()
        .flatten()
        .filter_map(|column| table.heading.1.get(column));
    format!(
        " It is read by the columns {}.",
        listing(&Vec::from_iter(headings))
    )
}

/// Some brokers export one security's lots at a time.
fn symbol_in_name(file: &str) -> Option<&str> {
    let first = stem_and_extension(file).0.split([' ', '_', '(']).next()?;
    let is_a_ticker = first
        .bytes()
        .all(|it| it.is_ascii_uppercase() || b".-".contains(&it));
    Some(first).filter(|it| is_a_ticker && (1..=6).contains(&it.len()))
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
        columns.basis.map(|basis| basis.column),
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
