//! Finds the table of positions among a statement's titles, sections and other tables.

use super::headings::{PositionColumns, is_heading, number};
use super::shape::Shape;
use crate::market::{Sheet, plain};

/// A table's shape is judged on this many rows. Without known headings, it begins within as many.
const SAMPLE: usize = 12;

/// A row's line in the file, and its cells.
pub type Line = (usize, Vec<String>);

pub struct PositionTable<'a> {
    pub heading: &'a Line,
    pub columns: PositionColumns,
    pub rows: Vec<&'a Line>,
    /// The lines at which other tables of holdings begin.
    pub others: Vec<usize>,
}

/// Interactive Brokers begins each row with its section and whether it is a heading or data, in
/// either order.
pub fn section<'a>(cells: &'a [String], kind: &str) -> Option<&'a str> {
    match cells {
        [name, own, _, ..] | [own, name, _, ..] if own.eq_ignore_ascii_case(kind) => Some(name),
        _ => None,
    }
}

impl<'a> PositionTable<'a> {
    pub fn find(sheet: &'a Sheet) -> Option<Self> {
        let with_columns = |place: usize| Some((place, PositionColumns::headed(&sheet[place].1)?));
        let headed: Vec<_> = (0..sheet.len()).filter_map(with_columns).collect();
        // Projected income has shares and values too.
        let rank = |(place, columns): &&(usize, PositionColumns)| {
            let name = plain(section(&sheet[*place].1, "Header").unwrap_or_default());
            (columns.merit(), name.contains("posi") || name == "post")
        };
        let best = headed.iter().rev().max_by_key(rank).cloned();
        let (place, mut columns) = best.or_else(|| by_shape(sheet))?;
        let rows = rows_under(&sheet[place..]);
        Shape(&sample(rows.iter().copied())).complete(&mut columns);

        let heading = &sheet[place];
        let is_other = |(place, columns): &&(usize, PositionColumns)| {
            let cells = &sheet[*place].1;
            let has_rows = sheet.get(place + 1).is_some_and(has_numbers);
            let is_apart = *cells != heading.1 && section(cells, "Header").is_none();
            is_apart && has_rows && columns.quantity.and(columns.value).is_some()
        };
        let others = headed.iter().filter(is_other).map(|it| sheet[it.0].0);
        Some(Self {
            others: others.collect(),
            heading,
            columns,
            rows,
        })
    }
}

/// Of a table whose headings are the first of these lines.
fn rows_under(lines: &[Line]) -> Vec<&Line> {
    let (headings, rest) = (&lines[0].1, lines[1..].iter());
    if let Some(name) = section(headings, "Header") {
        return rest
            .filter(|row| section(&row.1, "Data") == Some(name))
            .collect();
    }
    let (mut rows, mut is_inside) = (Vec::new(), true);
    for row in rest {
        if row.1 == *headings || is_heading(&row.1) {
            // Each account repeats the headings. Other headings begin another table.
            is_inside = row.1 == *headings;
        } else if is_inside {
            rows.push(row);
        }
    }
    rows
}

fn has_numbers(line: &Line) -> bool {
    line.1.iter().any(|cell| number(cell).is_some())
}

fn sample<'a>(rows: impl Iterator<Item = &'a Line>) -> Vec<&'a [String]> {
    let numeric = rows.take_while(|row| has_numbers(row));
    numeric.take(SAMPLE).map(|row| &row.1[..]).collect()
}

/// The first row that is as wide as a broker's headings, and has no numbers.
pub fn likely_headings(sheet: &Sheet) -> Option<usize> {
    let is_wide = |row: &Line| row.1.iter().filter(|cell| !cell.is_empty()).count() >= 4;
    let mut first_rows = sheet.iter().take(SAMPLE);
    first_rows.position(|row| is_wide(row) && !has_numbers(row))
}

fn by_shape(sheet: &Sheet) -> Option<(usize, PositionColumns)> {
    let place = likely_headings(sheet)?;
    let headings = &sheet[place].1;
    let is_dated = |cell: &String| cell.to_lowercase().contains("date");
    let is_movements = is_heading(headings) && headings.iter().any(is_dated);
    let columns = Shape(&sample(sheet[place + 1..].iter())).columns()?;
    (!is_movements).then_some((place, columns))
}
