//! A table as CSV, with percentages as fractions. An account's money is in cents, and all else has
//! every digit.

use crate::base::{Format, UNDEFINED};
use crate::present::{Cell, Table};

pub fn to_csv(table: &Table) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = table
        .columns
        .iter()
        .map(|column| as_text(&column.name))
        .collect::<Vec<_>>();
    for record in [header]
        .into_iter()
        .chain(table.rows.iter().map(|row| row.iter().map(field).collect()))
    {
        writer
            .write_record(record)
            .expect("rows are as wide as the header, and memory does not fail to write");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

fn field(cell: &Cell) -> String {
    match cell {
        Cell::Number(value, _) if !value.is_finite() => UNDEFINED.into(),
        Cell::Number(value, Format::Cents) => {
            format!("{:.2}", (100.0 * value).round() / 100.0 + 0.0)
        }
        Cell::Number(value, Format::Price) => Format::quoted(*value).to_string(),
        Cell::Number(value, format) if *format != Format::Date => (value + 0.0).to_string(),
        other => as_text(&other.show()),
    }
}

/// A spreadsheet would run text that begins like a formula, unless an apostrophe comes first.
fn as_text(text: &str) -> String {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula {
        format!("'{text}")
    } else {
        text.into()
    }
}
