//! Finds the sheet with the data, and turns it into a grid.

use crate::base::{Code, Day, Error, Result};
use crate::market::Source;
use crate::market::read::grid::{CellGrid, MAX_BYTES, TYPED, check_bytes};
use crate::market::read::merge::File;
use crate::market::read::read_grid;
use crate::market::read::settings::Context;
use calamine::{Data, Reader, SheetVisible, Sheets};
use std::io::{Cursor, Read};
use std::panic::UnwindSafe;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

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
    with_book(source, |book| read_book(book, source))
}

/// The sheet that the settings name, or else the first.
pub fn first_sheet(source: &Source) -> Result<CellGrid<'static>> {
    with_book(source, |mut book| {
        let first = book.sheet_names().into_iter().next();
        let name = source.settings.sheet.clone().or(first).unwrap_or_default();
        to_grid(&mut book, &name).map_err(|why| damaged(source.name, why))
    })
}

fn with_book<T>(source: &Source, read: impl FnOnce(Book) -> Result<T> + UnwindSafe) -> Result<T> {
    check_unpacked_size(source)?;
    let open = || calamine::open_workbook_auto_from_rs(Cursor::new(source.bytes));
    // calamine panics on some damaged files.
    std::panic::catch_unwind(|| read(open().map_err(|error| damaged(source.name, error))?))
        .unwrap_or_else(|_| Err(damaged(source.name, "it is damaged")))
}

/// An archive's own list of sizes refuses quickly; unpacking catches a list that lies.
fn check_unpacked_size(source: &Source) -> Result<()> {
    if !source.bytes.starts_with(b"PK") {
        return Ok(());
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(source.bytes))
        .map_err(|error| damaged(source.name, error))?;
    let unpacked = format!("{}, unpacked", source.name);
    let listed = (0..archive.len())
        .filter_map(|index| Some(archive.by_index_raw(index).ok()?.size()))
        .fold(0, u64::saturating_add);
    check_bytes(&unpacked, listed)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| damaged(source.name, error))?;
        total += std::io::copy(&mut part.take(MAX_BYTES + 1 - total), &mut std::io::sink())
            .map_err(|error| damaged(source.name, error))?;
        check_bytes(&unpacked, total)?;
    }
    Ok(())
}

fn read_book(mut book: Book, source: &Source) -> Result<File> {
    let asked = source.settings.sheet.as_ref();
    let is_offered = |sheet: &&calamine::Sheet| {
        sheet.visible == SheetVisible::Visible || asked == Some(&sheet.name)
    };
    let names: Vec<String> = book
        .sheets_metadata()
        .iter()
        .filter(is_offered)
        .map(|sheet| sheet.name.clone())
        .collect();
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
        let grid = to_grid(&mut book, name).map_err(|why| damaged(source.name, why))?;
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

fn to_grid(book: &mut Book, name: &str) -> std::result::Result<CellGrid<'static>, String> {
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
        while let Some(cell) = cells.next_cell().map_err(|error| error.to_string())? {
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
