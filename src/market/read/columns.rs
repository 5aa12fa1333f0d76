//! Reads the numbers of each series, in the file's order.

use super::digits::short_decimal;
use super::grid::visible;
use super::layout::{Pick, SeriesLayout, check_count};
use super::numbers::{Decimal, Evidence, evidence, is_missing, is_missing_code, read_number};
use super::settings::{Context, Separator, quoted};
use super::table::DataTable;
use crate::base::{Code, Result, listing};
use std::borrow::Cow;
use std::collections::BTreeMap;

pub struct RawSeries {
    pub pick: Pick,
    /// For each value, an index into the table's rows.
    pub rows: Vec<u32>,
    pub values: Vec<f64>,
    pub percent_signs: usize,
    pub missing_codes: usize,
    /// The rows whose cell is neither a number nor a word for a missing one.
    pub unreadable: Vec<u32>,
    /// In a long table with events: all of this series' rows, with a value or without.
    pub key_rows: Vec<usize>,
}

impl RawSeries {
    fn new(pick: Pick, capacity: usize) -> Self {
        Self {
            pick,
            rows: Vec::with_capacity(capacity),
            values: Vec::with_capacity(capacity),
            percent_signs: 0,
            missing_codes: 0,
            unreadable: Vec::new(),
            key_rows: Vec::new(),
        }
    }

    #[inline]
    fn take(&mut self, index: usize, cell: &str, decimal: Decimal, has_letter_codes: bool) {
        if cell.is_empty() {
            return;
        }
        match read_number(cell, decimal) {
            Some((value, _)) if is_missing_code(value) => self.missing_codes += 1,
            Some((value, is_percent)) => {
                self.rows.push(index as u32);
                self.values.push(value);
                self.percent_signs += usize::from(is_percent);
            }
            // Databases give the reason for a missing value as one capital letter.
            None if is_missing(cell)
                || has_letter_codes
                    && matches!(cell.trim_start_matches('.').as_bytes(), [b'A'..=b'Z']) => {}
            None => self.unreadable.push(index as u32),
        }
    }
}

pub fn extract(
    table: &DataTable,
    layout: &SeriesLayout,
    context: &mut Context,
) -> Result<Vec<RawSeries>> {
    let decimal = context
        .settings
        .decimal
        .map_or_else(|| decimal_mark(table, layout, context), Ok)?;
    context.decimal = context.assume(decimal);
    let mut columns = match layout.keys {
        Some(keys) => by_key(table, &layout.picks[0], keys, decimal, context)?,
        None => {
            let mut parts: Vec<&[Pick]> = layout.picks.chunks(128).collect();
            crate::base::threads::map_mut(&mut parts, |picks| by_column(table, picks, decimal))
                .into_iter()
                .flatten()
                .collect()
        }
    };
    columns.retain(|column| column.values.len() + column.unreadable.len() > 0);
    if columns.is_empty() {
        return Err(context.error(
            Code::NoValues,
            None,
            "every value is missing",
            "Give a file with prices or returns",
        ));
    }
    Ok(columns)
}

/// Reads a band of rows along the text, and then hands each column its share: memory is far slower
/// in any other order.
fn by_column(table: &DataTable, picks: &[Pick], decimal: Decimal) -> Vec<RawSeries> {
    const BAND: usize = 40;
    let mut columns: Vec<RawSeries> = picks
        .iter()
        .map(|pick| RawSeries::new(pick.clone(), table.rows.len()))
        .collect();
    let places = || picks.iter().map(|pick| pick.column);
    let (left, right) = (places().min().unwrap_or(0), places().max().unwrap_or(0));
    let mut plain = vec![[f64::NAN; BAND]; right + 1 - left];
    for (first, rows) in (0..).step_by(BAND).zip(table.rows.chunks(BAND)) {
        for (at, &row) in rows.iter().enumerate() {
            let cells = table.grid.row_from(row, left);
            plain
                .iter_mut()
                .skip(cells.len())
                .for_each(|values| values[at] = f64::NAN);
            for (values, cell) in plain.iter_mut().zip(cells) {
                values[at] = short_decimal(cell, decimal.mark()).unwrap_or(f64::NAN);
            }
        }
        for column in &mut columns {
            let values = &plain[column.pick.column - left][..rows.len()];
            if !values.iter().any(|value| value.is_nan()) {
                column
                    .rows
                    .extend(first as u32..(first + rows.len()) as u32);
                column.values.extend_from_slice(values);
                continue;
            }
            for (index, &row) in (first..).zip(rows) {
                column.take(
                    index,
                    table.grid.cell(row, column.pick.column),
                    decimal,
                    false,
                );
            }
        }
    }
    columns
}

fn by_key(
    table: &DataTable,
    pick: &Pick,
    (key, name): (usize, usize),
    decimal: Decimal,
    context: &mut Context,
) -> Result<Vec<RawSeries>> {
    let (mut columns, mut places): (Vec<RawSeries>, BTreeMap<Cow<str>, usize>) = Default::default();
    let mut named_on = Vec::new();
    for (index, &row) in table.rows.iter().enumerate() {
        let [key, name, cell] = [key, name, pick.column].map(|column| table.grid.cell(row, column));
        if key.is_empty() && !is_missing(cell) {
            return Err(context.error(
                Code::RowWithoutSeries,
                Some(table.grid.line(row)),
                "this row has a value, and names no series",
                "Fill in its name",
            ));
        }
        // Two series that differ only in case would clash on a date, and be refused there.
        let in_capitals = if key.contains(char::is_lowercase) {
            key.to_uppercase().into()
        } else {
            key.into()
        };
        let place = *places.entry(in_capitals).or_insert(columns.len());
        if place == columns.len() {
            check_count(place + 1, context)?;
            columns.push(RawSeries::new(
                Pick {
                    name: visible(key).into(),
                    ..pick.clone()
                },
                0,
            ));
            named_on.push(None);
        }
        // A security that changed its ticker goes by the latest.
        let moment = table.date_columns[0].moments[index];
        if !name.is_empty()
            && moment >= named_on[place]
            && columns[place].pick.name != visible(name)
        {
            columns[place].pick.name = visible(name).into();
        }
        named_on[place] = named_on[place].max(moment.filter(|_| !name.is_empty()));
        columns[place].take(index, cell, decimal, true);
        columns[place].key_rows.extend(pick.events.map(|_| index));
    }
    let names: Vec<String> = columns
        .iter()
        .map(|column| column.pick.name.clone())
        .collect();
    for (key, place) in places
        .into_iter()
        .filter(|(_, place)| names.iter().filter(|name| **name == names[*place]).count() > 1)
    {
        columns[place].pick.name = format!("{} ({})", names[place], visible(&key));
    }
    let lone: Vec<&str> = columns
        .iter()
        .filter(|column| column.values.len() == 1)
        .map(|column| column.pick.name.as_str())
        .collect();
    if !lone.is_empty() && lone.len() < columns.len() {
        context.note(
            Code::LoneValues,
            format!(
                "these have one value only, so their names may be misspelt: {}.",
                listing(&lone)
            ),
        );
    }
    Ok(columns)
}

/// The mark that the values show, else the one that other cells show. "1.234" shows nothing.
fn decimal_mark(table: &DataTable, layout: &SeriesLayout, context: &Context) -> Result<Decimal> {
    const ENOUGH: usize = 50;
    let grid = table.grid;
    let (mut points, mut commas, mut doubt) = (0, 0, None);
    let values = table.rows.iter().flat_map(|&row| {
        layout
            .picks
            .iter()
            .map(move |pick| (row, grid.cell(row, pick.column)))
    });
    for (row, cell) in values {
        match evidence(cell) {
            Evidence::Shows(Decimal::Point) => points += 1,
            Evidence::Shows(Decimal::Comma) => commas += 1,
            Evidence::Doubtful(mark) => doubt = doubt.or(Some((row, cell, mark))),
            Evidence::None => {}
        }
        if points + commas == ENOUGH {
            break;
        }
    }
    let Some((row, cell, mark)) = doubt.filter(|_| points + commas == 0) else {
        return Ok(if commas > points {
            Decimal::Comma
        } else {
            Decimal::Point
        });
    };
    let is_date = |column: usize| {
        table
            .date_columns
            .iter()
            .any(|dates| dates.column == column)
    };
    let others = table
        .rows
        .iter()
        .take(500)
        .flat_map(|&row| grid.row(row).enumerate())
        .filter(|(column, _)| !is_date(*column));
    if let Some(shown) = others.into_iter().find_map(|(_, cell)| {
        if let Evidence::Shows(mark) = evidence(cell) {
            Some(mark)
        } else {
            None
        }
    }) {
        return Ok(shown);
    }
    // Where commas part the cells, or the dates are not continental, a point is a decimal point.
    let has_dotted_dates = table
        .date_columns
        .iter()
        .any(|dates| grid.cell(row, dates.column).contains('.'));
    if mark == Decimal::Point
        && (context.separator == Some(Separator::Comma)
            || context.separator != Some(Separator::Semicolon) && !has_dotted_dates)
    {
        return Ok(Decimal::Point);
    }
    let cause = format!(
        "{} may have decimals or thousands, and no other number settles it",
        quoted(cell)
    );
    Err(context.ask_among(
        Some(grid.line(row)),
        cause,
        "What is its decimal mark?",
        &[Decimal::Point, Decimal::Comma],
    ))
}
