//! Finds the sheet with the data, and turns it into a grid.

use super::{is_workbook, package, xml_sheets};
use crate::base::{Code, Day, Error, Result, listing};
use crate::market::Source;
use crate::market::read::grid::{CellGrid, TYPED};
use crate::market::read::merge::File;
use crate::market::read::read_grid;
use crate::market::read::settings::Context;
use calamine::{Data, Reader, SheetVisible, Sheets, XlsxError};
use std::io::Cursor;
use std::panic::UnwindSafe;

type OpenWorkbook<'a> = Sheets<Cursor<&'a [u8]>>;

pub fn damaged(name: &str, why: impl std::fmt::Display) -> Error {
    Error::input(
        Code::BadWorkbook,
        name,
        format!("this workbook cannot be read ({why})"),
        "If it is a zip archive, unpack it; otherwise save it again as xlsx or CSV, without a \
         password",
    )
}

pub fn read(source: &Source) -> Result<File> {
    if !is_workbook(source.bytes) {
        let mut sheets = xml_sheets(source)?;
        let names = sheets.iter().map(|sheet| sheet.0.clone()).collect();
        return choose_sheet(source, names, &mut |name, _| {
            let sheet = sheets.iter_mut().find(|sheet| sheet.0 == name);
            Ok(sheet
                .map(|sheet| std::mem::take(&mut sheet.1))
                .unwrap_or_default())
        });
    }
    with_book(source, |mut book| {
        let names = offered(&book, source);
        let shows_percent = package::shows_percent(source.bytes);
        choose_sheet(source, names, &mut |name, context| {
            let grid = to_grid(&mut book, name).map_err(|why| damaged(source.name, why))?;
            context.shows_percent = shows_percent;
            note_idle_formulas(&mut book, name, &grid, context);
            Ok(grid)
        })
    })
}

/// Each with its name.
pub fn all_sheets(source: &Source) -> Result<Vec<(String, CellGrid<'static>)>> {
    if !is_workbook(source.bytes) {
        return xml_sheets(source);
    }
    with_book(source, |mut book| {
        let names = offered(&book, source);
        let open = |name: String| {
            let grid = to_grid(&mut book, &name).map_err(|why| damaged(source.name, why))?;
            Ok((name, grid))
        };
        names.into_iter().map(open).collect()
    })
}

/// A program that writes a workbook may leave its formulas for a spreadsheet to work out.
fn note_idle_formulas(book: &mut OpenWorkbook, name: &str, grid: &CellGrid, context: &mut Context) {
    let is_bare = |&column: &usize| {
        (0..grid.rows())
            .filter(|&row| !grid.cell(row, column).is_empty())
            .nth(2)
            .is_none()
    };
    let mut bare: Vec<usize> = (0..grid.width().min(1000)).filter(is_bare).collect();
    let Sheets::Xlsx(xlsx) = book else { return };
    let Some(mut cells) = xlsx
        .worksheet_cells_reader(name)
        .ok()
        .filter(|_| !bare.is_empty() && grid.rows() > 3)
    else {
        return;
    };
    let mut counts = vec![0; grid.width()];
    while let Ok(Some(cell)) = cells.next_formula() {
        if let Some(count) = counts.get_mut(cell.get_position().1 as usize) {
            *count += usize::from(!cell.get_value().is_empty());
        }
    }
    bare.retain(|&column| counts[column] > 2);
    let heading = |&column: &usize| {
        (0..grid.rows())
            .map(|row| grid.cell(row, column))
            .find(|cell| !cell.is_empty())
    };
    let headings: Vec<&str> = bare.iter().filter_map(heading).collect();
    if !headings.is_empty() {
        context.note(
            Code::FormulasWithoutValues,
            format!(
                "these have formulas without values, and are left out: {}. Open the workbook in a \
                 spreadsheet and save it.",
                listing(&headings)
            ),
        );
    }
}

fn with_book<T>(
    source: &Source,
    read: impl FnOnce(OpenWorkbook) -> Result<T> + UnwindSafe,
) -> Result<T> {
    package::check(source)?;
    let open = || calamine::open_workbook_auto_from_rs(Cursor::new(source.bytes));
    // calamine panics on some damaged files.
    std::panic::catch_unwind(|| read(open().map_err(|error| damaged(source.name, error))?))
        .unwrap_or_else(|_| Err(damaged(source.name, "it is damaged")))
}

fn offered(book: &OpenWorkbook, source: &Source) -> Vec<String> {
    let asked = source.settings.sheet.as_ref();
    let is_offered = |sheet: &&calamine::Sheet| {
        sheet.visible == SheetVisible::Visible || asked == Some(&sheet.name)
    };
    let sheets = book.sheets_metadata().iter().filter(is_offered);
    sheets.map(|sheet| sheet.name.clone()).collect()
}

type OpenSheet<'a> = &'a mut dyn FnMut(&str, &mut Context) -> Result<CellGrid<'static>>;

fn choose_sheet(source: &Source, names: Vec<String>, open: OpenSheet) -> Result<File> {
    let asked = source.settings.sheet.as_ref();
    let choices = |names: &[&String]| {
        names
            .iter()
            .map(|name| (name.to_string(), name.to_string()))
            .collect::<Vec<_>>()
    };
    let all = choices(&names.iter().collect::<Vec<_>>());
    let (mut readable, mut refusal) = (Vec::new(), None);
    for name in names
        .iter()
        .filter(|name| asked.is_none_or(|asked| asked == *name))
    {
        let mut context = Context::new(source.name, &source.settings);
        context.place = format!("{}, sheet \"{name}\"", source.name);
        context.assume_text("sheet", "Sheet", name, all.clone());
        let grid = open(name, &mut context)?;
        let rows = grid.rows();
        match read_grid(grid, context) {
            // A sheet of notes may hold a stray number or two.
            Ok(file) if names.len() > 1 && asked.is_none() && !file.dated && rows < 12 => {}
            outcome
                if outcome.as_ref().map_or_else(
                    |error| {
                        error.question().is_some()
                            || rows >= 50 && !error.to_string().contains("no rows of numbers")
                    },
                    |_| true,
                ) =>
            {
                readable.push((name, outcome))
            }
            outcome => refusal = refusal.or(outcome.err()),
        }
    }
    let context = Context::new(source.name, &source.settings);
    let ask = |cause: String, choices| {
        context.ask(
            context.at(None),
            cause,
            "Which sheet should be read?",
            "sheet",
            choices,
        )
    };
    match (readable.len(), refusal, asked) {
        (1, ..) => readable.swap_remove(0).1,
        (0, Some(error), _) => Err(error),
        (0, None, Some(asked)) => Err(ask(format!("it has no sheet \"{asked}\""), all)),
        (0, None, None) => Err(ask(
            "no sheet looks like a table of prices or returns".into(),
            all,
        )),
        _ => Err(ask(
            "several sheets hold data".into(),
            choices(&readable.iter().map(|sheet| sheet.0).collect::<Vec<_>>()),
        )),
    }
}

fn to_text(cell: &Data) -> String {
    match cell {
        Data::Int(number) => format!("{TYPED}{number}"),
        Data::Float(number) => format!("{TYPED}{number}"),
        Data::DateTime(moment) if !(1.0..200_000.0).contains(&moment.as_f64()) => "a time".into(),
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let date = Day::from_parts(year.into(), month.into(), day.into())
                .map_or(String::new(), String::from);
            if (hour, minute, second) == (0, 0, 0) {
                date
            } else {
                format!("{date} {hour:02}:{minute:02}:{second:02}")
            }
        }
        other => other.to_string(),
    }
}

fn to_grid(book: &mut OpenWorkbook, name: &str) -> std::result::Result<CellGrid<'static>, String> {
    let mut grid = CellGrid::default();
    let mut add = |row: u32, cells: &mut Vec<String>| {
        grid.push_row(
            row as usize + 1,
            std::mem::take(cells).iter().map(String::as_str),
        )
    };
    if let Sheets::Xlsx(xlsx) = book {
        // Cell by cell, because a range would allocate the whole rectangle up to one stray cell.
        let Ok(mut cells) = xlsx.worksheet_cells_reader(name) else {
            return Ok(CellGrid::default());
        };
        let (mut current, mut texts) = (0, Vec::new());
        loop {
            let cell = match cells.next_cell() {
                Ok(Some(cell)) => cell,
                Ok(None) => break,
                // Newer errors, such as #SPILL!, are missing values like the older ones.
                Err(XlsxError::CellError(_)) => continue,
                Err(error) => return Err(error.to_string()),
            };
            let ((row, column), text) = (
                cell.get_position(),
                to_text(&cell.get_value().clone().into()),
            );
            if row != current {
                add(std::mem::replace(&mut current, row), &mut texts)?;
            }
            if !text.is_empty() && column < 16_384 {
                texts.resize(texts.len().max(column as usize + 1), String::new());
                texts[column as usize] = text;
            }
        }
        add(current, &mut texts)?;
    } else {
        let range = book
            .worksheet_range(name)
            .map_err(|error| error.to_string())?;
        for (row, cells) in (range.start().map_or(0, |start| start.0)..).zip(range.rows()) {
            add(row, &mut cells.iter().map(to_text).collect())?;
        }
    }
    Ok(grid)
}
