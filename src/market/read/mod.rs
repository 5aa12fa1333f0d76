//! Reads the files that people have. Layouts are found by their structure, and a real doubt becomes
//! a question.

mod cells;
mod columns;
mod dates;
mod digits;
mod file_name;
mod grid;
mod kinds;
mod layout;
mod members;
mod merge;
mod numbers;
mod settings;
mod table;
mod text;
mod tidy;
mod vocabulary;
mod workbook;

pub use file_name::{stem_and_extension, without_folders};
pub use grid::{MAX_BYTES, check_bytes, check_bytes_within};
pub use members::{read_labels, read_weights};
pub use numbers::{Decimal, Evidence, evidence, read_number};
pub use settings::{Assumption, ReadSettings, Reading};
pub use text::decode_document;

use crate::base::Result;
use crate::market::Dataset;
use settings::Context;

pub struct Source<'a> {
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub settings: ReadSettings,
}

/// The series of all these files, merged by name.
pub fn read(sources: &[Source]) -> Result<Dataset> {
    let files = sources
        .iter()
        .map(|source| read_one(source).map_err(|error| error.with_key("data.files")));
    merge::merge(files.collect::<Result<_>>()?)
}

fn read_one(source: &Source) -> Result<merge::File> {
    check_bytes(source.name, source.bytes.len() as u64)?;
    if workbook::is_workbook(source.bytes) {
        crate::base::needs_extras!("workbook support");
        return workbook::read(source);
    }
    let mut context = Context::new(source.name, &source.settings);
    let text = text::decode(source.bytes, &mut context)?;
    read_grid(cells::split(&text, &mut context)?, context)
}

fn read_grid(grid: grid::CellGrid, mut context: Context) -> Result<merge::File> {
    context.reading.preview = grid.preview();
    let grid = table::upright(grid, &mut context)?;
    let table = table::DataTable::find(&grid, &mut context)?;
    let layout = layout::SeriesLayout::find(&table, &mut context)?;
    let mut columns = columns::extract(&table, &layout, &mut context)?;
    let kinds = kinds::decide(&mut columns, &mut context)?;
    let series = columns
        .into_iter()
        .zip(kinds)
        .map(|(column, kind)| tidy::tidy(column, kind, &table, &mut context))
        .collect();
    Ok(merge::File {
        series,
        restates: context.settings.overlap == Some(super::Overlap::Restate),
        dated: table.is_dated(),
        is_named_by_field: layout.is_named_by_field,
        notes: context.notes,
        reading: context.reading,
    })
}

/// The cells of a small text table, such as a list of holdings, with the line of each row.
pub fn read_cells(name: &str, text: &str) -> Result<Vec<(usize, Vec<String>)>> {
    let settings = ReadSettings::default();
    let grid = cells::split(text, &mut Context::new(name, &settings))?;
    Ok((0..grid.rows())
        .map(|row| (grid.line(row), grid.row(row).map(String::from).collect()))
        .collect())
}
