//! A broker's export of positions, as it is downloaded.

mod headings;
mod rows;

use super::list::HoldingsList;
use crate::base::Result;
use crate::market::{Decimal, Sheet};
use headings::{PositionColumns, is_heading, number};

/// A table without known headings is judged on this many rows, which begin within as many.
const SAMPLE: usize = 12;

/// `None` if no table of positions is found.
pub fn read_statement(
    place: &str,
    sheet: &Sheet,
    usual_mark: Decimal,
) -> Option<Result<HoldingsList>> {
    let headed = sheet
        .iter()
        .enumerate()
        .filter_map(|(row, (_, cells))| Some((row, PositionColumns::headed(cells)?)));
    let best = headed.reduce(|best, next| {
        if next.1.merit() > best.1.merit() {
            next
        } else {
            best
        }
    });
    let (first, columns) = best.or_else(|| by_shape(sheet))?;
    let headings = &sheet[first].1;
    // A statement in sections begins each row with its section's name, and then its kind.
    let section = headings
        .first()
        .filter(|_| headings.get(1).is_some_and(|kind| kind == "Header"));
    let mut is_inside = true;
    let mut rows = Vec::new();
    for row in &sheet[first + 1..] {
        let cells = &row.1;
        if let Some(section) = section {
            rows.extend(
                (cells[0] == *section && cells.get(1).is_some_and(|kind| kind == "Data"))
                    .then_some(row),
            );
        } else if cells == headings || is_heading(cells) {
            // Each account repeats the headings. Other headings begin another table.
            is_inside = cells == headings;
        } else if is_inside {
            rows.push(row);
        }
    }
    let read = rows::read(place, &rows, &columns, headings.len(), usual_mark);
    Some(read.map(|list| HoldingsList {
        cash: list.cash.or_else(|| cash_in_sections(sheet)),
        ..list
    }))
}

fn by_shape(sheet: &Sheet) -> Option<(usize, PositionColumns)> {
    let has_numbers = |cells: &[String]| cells.iter().any(|cell| number(cell).is_some());
    let first = sheet
        .iter()
        .take(SAMPLE)
        .position(|row| row.1.len() >= 4 && !has_numbers(&row.1))?;
    let rows = sheet[first + 1..].iter().map(|row| &row.1[..]);
    let rows: Vec<&[String]> = rows
        .take_while(|cells| has_numbers(cells))
        .take(SAMPLE)
        .collect();
    let is_movements = is_heading(&sheet[first].1)
        && sheet[first]
            .1
            .iter()
            .any(|cell| cell.to_lowercase().contains("date"));
    Some((
        first,
        PositionColumns::by_shape(&rows).filter(|_| !is_movements)?,
    ))
}

/// Interactive Brokers gives the cash in a section of its own.
fn cash_in_sections(sheet: &Sheet) -> Option<f64> {
    let row = |start: &[&str]| {
        sheet
            .iter()
            .map(|row| &row.1)
            .find(|cells| cells.iter().take(start.len()).eq(start))
    };
    let cell = |section: &str, line: &[&str], heading: &str| {
        let column = row(&[section, "Header"])?
            .iter()
            .position(|cell| cell == heading)?;
        number(row(&[&[section, "Data"], line].concat())?.get(column)?)
    };
    cell("Net Asset Value", &["Cash"], "Current Total")
        .or_else(|| cell("Cash Report", &["Ending Cash"], "Total"))
}
