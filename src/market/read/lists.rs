//! The cells of small tables that are no histories, such as a broker's list of positions.

use super::dates::{DateParts, resolve};
use super::grid::CellGrid;
use super::headed::separator_of;
use super::settings::{Context, DateOrder, ReadSettings};
use super::{Source, cells, text, workbook};
use crate::base::{Code, Day, Error, Result};

/// No account has so many lots.
const MAX_LIST_BYTES: u64 = 20_000_000;
const MAX_MARKUP_BYTES: u64 = 100_000_000;

/// Each row's line in the file, and its cells.
pub type Sheet = Vec<(usize, Vec<String>)>;

fn rows_of(grid: &CellGrid) -> Sheet {
    let row = |row: usize| (grid.line(row), grid.row(row).map(String::from).collect());
    (0..grid.rows()).map(row).collect()
}

/// Lines as people type them, with the separator that makes numbers of them.
pub fn read_cells(name: &str, text: &str) -> Result<Sheet> {
    let settings = ReadSettings::default();
    Ok(rows_of(&cells::split(
        text,
        &mut Context::new(name, &settings),
    )?))
}

/// A sheet's name, and its rows.
type NamedSheet = (String, Sheet);

/// Every sheet of a workbook, or else a text's one table and that text.
pub fn read_sheets(name: &str, bytes: &[u8]) -> Result<(Vec<NamedSheet>, Option<String>)> {
    super::check_bytes_within(MAX_LIST_BYTES, name, bytes.len() as u64)?;
    let mut source = Source {
        name,
        bytes,
        settings: ReadSettings::default(),
    };
    if workbook::is_workbook(bytes) || workbook::is_xml_workbook(bytes) {
        return Ok((
            workbook::all_sheets(&source)?
                .into_iter()
                .map(|(name, grid)| (name, rows_of(&grid)))
                .collect(),
            None,
        ));
    }
    let text = text::decode(bytes, &mut Context::new(name, &source.settings))?;
    source.settings.separator = Some(separator_of(&text));
    let rows = rows_of(&cells::split(
        &text,
        &mut Context::new(name, &source.settings),
    )?);
    Ok((vec![(String::new(), rows)], Some(text.into())))
}

/// A file that is no table, as text.
pub fn read_text(name: &str, bytes: &[u8]) -> Result<String> {
    super::check_bytes_within(MAX_MARKUP_BYTES, name, bytes.len() as u64)?;
    Ok(text::to_text(bytes, None)?
        .map(|decoded| decoded.0.into())
        .unwrap_or_default())
}

/// The order that a date anywhere in a text shows, as 07/31/2026 does in a title.
pub fn shown_date_order(text: &str) -> Option<DateOrder> {
    text.split([' ', ',', ';']).find_map(|word| {
        let mut parts = word
            .splitn(3, ['/', '.'])
            .map(|part| part.parse::<u16>().ok());
        match [parts.next()??, parts.next()??, parts.next()??] {
            [1..=12, 13..=31, _] => Some(DateOrder::MonthFirst),
            [13..=31, 1..=12, _] => Some(DateOrder::DayFirst),
            _ => None,
        }
    })
}

/// The day of each cell, which comes with its line. Dates that the cells leave open are refused,
/// unless their `order` is known.
pub fn read_days(
    name: &str,
    cells: &[(usize, &str)],
    order: Option<DateOrder>,
) -> Result<Vec<Day>> {
    let shape = |&(line, cell): &(usize, &str)| {
        let numeric = || Some(DateParts::numeric(cell)?.0);
        DateParts::written(cell).or_else(numeric).ok_or_else(|| {
            let cause = format!("\"{cell:.40}\" is not a date");
            Error::input(
                Code::BadDate,
                format!("{name}, line {line}"),
                cause,
                "Write it as 2023-03-01",
            )
        })
    };
    let shapes: Vec<DateParts> = cells.iter().map(shape).collect::<Result<_>>()?;
    let under = |dates: DateOrder| {
        let settings = ReadSettings {
            dates: Some(dates),
            ..ReadSettings::default()
        };
        resolve(
            &shapes,
            |place| cells[place],
            &mut Context::new(name, &settings),
        )
    };
    match (under(DateOrder::MonthFirst), under(DateOrder::DayFirst)) {
        (_, Ok(days)) if order == Some(DateOrder::DayFirst) => Ok(days),
        (Ok(one), Ok(other)) if one != other && order.is_none() => {
            let cause = "its dates may have the day or the month first";
            Err(Error::input(
                Code::WhichDateOrder,
                name,
                cause,
                "Write them as 2023-03-01",
            ))
        }
        (Ok(days), _) => Ok(days),
        (_, other) => other,
    }
}
