//! Rows that do not simply add up: purchases and sales, and what was held on several dates.

use super::headings::{is_heading, keys, number};
use super::position::Position;
use super::settings::ask_about_dates;
use super::settings::{DatedRows, ask};
use super::tables::{Line, PositionTable};
use crate::base::{Code, Error, Result, listing, note};
use crate::market::{Sheet, is_date_shaped, plain, read_days};
use crate::portfolio::list::HoldingsList;
use std::collections::{BTreeMap, BTreeSet};

const PURCHASES: &str = "buy bought bot purchase kauf achat compra acquisto koop kop";
const SALES: &str = "sell sold sld sale verkauf vente venta vendita verkoop salj";
/// Only a history has these headings.
const OF_HISTORIES: &str = "transcode transactiontype transactiondate activitydate processdate settledate \
                            settlementdate rundate orderid executiontime netamount buysell";

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Purchase,
    Sale,
}

fn side(cell: &str) -> Option<Side> {
    let says = |words: &str| {
        cell.split([' ', '-', '_'])
            .take(3)
            .any(|own| words.split(' ').any(|it| it == plain(own)))
    };
    match (says(PURCHASES) || cell == "B", says(SALES) || cell == "S") {
        (true, false) => Some(Side::Purchase),
        (false, true) => Some(Side::Sale),
        _ => None,
    }
}

/// The column that tells purchases from sales, whatever its heading.
pub fn side_column(headings: &[String], rows: &[&Line]) -> Option<usize> {
    const OF_OTHERS: [&str; 9] = [
        "rating",
        "analyst",
        "recommend",
        "consensus",
        "opinion",
        "name",
        "symbol",
        "ticker",
        "class",
    ];
    let keys = keys(headings);
    let tells = |column: &usize| {
        let cells = || {
            rows.iter()
                .filter_map(|row| row.1.get(*column))
                .filter(|it| !it.is_empty())
        };
        let is_a_rating = cells().any(|it| ["hold", "neutral"].contains(&plain(it).as_str()));
        let (sides, all) = (
            cells().filter(|it| side(it).is_some()).count(),
            cells().count(),
        );
        // Best Buy is a company, and B and S are tickers.
        let is_common = if cells().any(|it| it.len() == 1) {
            sides == all && *column > 0
        } else {
            3 * sides >= all
        };
        let has_a_sale = cells().any(|it| side(it) == Some(Side::Sale));
        has_a_sale
            && is_common
            && !is_a_rating
            && !OF_OTHERS.iter().any(|it| keys[*column].contains(it))
    };
    (0..keys.len()).find(tells)
}

/// The refusal of a sheet that lists transactions.
pub fn history(place: &str, sheet: &Sheet, table: Option<&PositionTable>) -> Option<Error> {
    let (heading, rows) = match table {
        Some(table) if table.columns.is_present => return None,
        Some(table) => (table.heading, table.rows.clone()),
        None => {
            let first = sheet.iter().position(|line| is_heading(&line.1))?;
            (&sheet[first], sheet[first + 1..].iter().collect())
        }
    };
    let is_headed = keys(&heading.1)
        .iter()
        .any(|key| OF_HISTORIES.split(' ').any(|it| it == key));
    let has_purchases = || {
        table.is_none()
            && rows.iter().any(|row| {
                row.1.iter().any(|it| it.len() > 1 && side(it).is_some())
                    && row.1.iter().any(|it| is_date_shaped(it))
            })
    };
    (is_headed || side_column(&heading.1, &rows).is_some() || has_purchases()).then(|| {
        let cause = "it is a history of transactions, and no list of what is held";
        let remedy = "Read it as transactions, or export the account's positions";
        Error::input(
            Code::HistoryNotPositions,
            format!("{place}, line {}", heading.0),
            cause,
            remedy,
        )
    })
}

pub fn is_sale(row: &Position, column: Option<usize>) -> bool {
    side(row.cell(column)) == Some(Side::Sale)
}

/// Takes the sales of a portfolio that lists them beside its purchases off the shares and the lots.
pub fn take_sales(list: &mut HoldingsList, sales: &[Position]) -> Result<()> {
    let mut sold = BTreeSet::new();
    if !sales.is_empty() {
        list.tax_lots.sort_by(|a, b| a.date.cmp(&b.date));
    }
    for row in sales {
        let mut shares = row
            .style
            .signed(row.line, row.cell(row.columns.quantity), false)?
            .abs();
        let Some(held) = list
            .shares
            .get_mut(row.name())
            .filter(|held| **held > shares - 1e-8)
        else {
            let cause = format!("it sells more of {} than it buys", row.name());
            return Err(row.error(
                Code::HistoryNotPositions,
                cause,
                "Export the account's positions",
            ));
        };
        *held = super::rows::tidy(*held - shares);
        for lot in list
            .tax_lots
            .iter_mut()
            .filter(|lot| lot.asset == row.name())
        {
            let taken = lot.shares.min(shares);
            (lot.shares, shares) = (super::rows::tidy(lot.shares - taken), shares - taken);
        }
        sold.insert(row.name());
    }
    list.shares.retain(|_, shares| *shares > 0.0);
    list.tax_lots.retain(|lot| lot.shares > 0.0);
    if !sold.is_empty() {
        let names = listing(&Vec::from_iter(sold));
        list.notes.push(note!(RowsLeftOut, "Sales are taken off the oldest lots, since the file does not say which were sold: {names}."));
    }
    Ok(())
}

/// A column of dates under a heading that is not known.
pub fn date_column(table: &PositionTable) -> Option<usize> {
    let is_dated = |row: &&&Line, column: usize| {
        row.1
            .get(column)
            .is_some_and(|it| is_date_shaped(it) && number(it).is_none())
    };
    let keys = keys(&table.heading.1);
    let is_of_events = |column: usize| {
        ["div", "pay", "matur", "expir", "earn", "updat"]
            .iter()
            .any(|it| keys[column].contains(it))
    };
    let holds_dates = |column: &usize| {
        2 * table
            .rows
            .iter()
            .filter(|row| is_dated(row, *column))
            .count()
            > table.rows.len()
    };
    (0..keys.len())
        .filter(|it| Some(*it) != table.columns.symbol && !is_of_events(*it))
        .find(holds_dates)
}

/// If the rows are what was held on several dates: the latest of those, as its cell has it.
pub fn latest_snapshot<'a>(rows: &[Position<'a>], column: usize) -> Result<Option<&'a str>> {
    let dated = || {
        rows.iter()
            .filter(|row| row.has_amount() && row.is_filled(Some(column)) && !row.name().is_empty())
    };
    let mut dates_of = BTreeMap::<&str, BTreeSet<&str>>::new();
    dated().for_each(|row| {
        _ = dates_of
            .entry(row.name())
            .or_default()
            .insert(row.cell(Some(column)))
    });
    let Some(first) = dated().find(|row| dates_of[row.name()].len() > 1 || row.columns.is_as_of)
    else {
        return Ok(None);
    };
    let (columns, style) = (first.columns, first.style);
    let cash_repeats = dated().any(|row| row.is_cash() && dates_of[row.name()].len() > 1);
    let shown = match columns.basis {
        _ if columns.is_as_of || columns.has_average_cost || cash_repeats => {
            Some(DatedRows::Snapshots)
        }
        Some(_) => Some(DatedRows::Purchases),
        None => None,
    };
    let kind = style
        .settings
        .rows
        .filter(|_| !columns.is_as_of)
        .or(shown)
        .ok_or_else(|| {
            let cause = format!("{} is listed on several dates", first.name());
            let choices = [
                ("purchases", "Purchases: add them up"),
                ("snapshots", "What I held on each date: take the latest"),
            ];
            ask(
                Code::WhichRows,
                style.place,
                cause,
                "What are its rows?",
                "rows",
                &choices,
            )
        })?;
    let cells: BTreeSet<&str> = dated().map(|row| row.cell(Some(column))).collect();
    if kind == DatedRows::Purchases || cells.len() < 2 {
        return Ok(None);
    }
    let cells: Vec<(usize, &str)> = cells.into_iter().map(|cell| (first.line, cell)).collect();
    let days = read_days(style.place, &cells, style.date_order)
        .map_err(|error| ask_about_dates(style.place, error))?;
    Ok(days
        .iter()
        .zip(&cells)
        .max_by_key(|it| it.0)
        .map(|it| it.1.1))
}
