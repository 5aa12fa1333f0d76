//! Tables as the sheets of a workbook.

use super::CAUTION;
use crate::base::{Code, Day, Error, Format, Result, UNDEFINED};
use crate::present::{Block, Cell, Table};
use rust_xlsxwriter::{
    DocProperties, ExcelDateTime, Format as Style, Workbook, Worksheet, XlsxError,
};

/// A sheet for each table, then one with the sentences among `blocks`, the tables' captions and the study's text.
pub fn to_workbook(tables: &[Table], blocks: &[Block], settings: &str) -> Result<Vec<u8>> {
    crate::base::needs_extras!("workbook support");
    write(tables, blocks, settings).map_err(|error| {
        Error::input(
            Code::ExportFailed,
            "workbook",
            error.to_string(),
            "Export the tables as CSV, or run fewer dates",
        )
    })
}

fn write(
    tables: &[Table],
    blocks: &[Block],
    settings: &str,
) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // A fixed date keeps the bytes the same on every run.
    workbook.set_properties(
        &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
    );
    let mut taken = vec!["about".to_string(), "history".into()];
    for table in tables {
        write_table(
            workbook
                .add_worksheet()
                .set_name(sheet_name(&table.title, &mut taken))?,
            table,
        )?;
    }
    let notes = blocks.iter().flat_map(Block::sentences);
    let sentences: Vec<String> = notes.map(|note| note.to_string()).collect();
    let captioned = tables.iter().filter(|table| !table.caption.is_empty());
    let captions: Vec<String> = captioned
        .map(|table| format!("{}: {}", table.title, table.caption))
        .collect();
    let made = concat!(
        "Made with tracktree ",
        env!("CARGO_PKG_VERSION"),
        ", from this study:"
    );
    let about = workbook.add_worksheet().set_name("About")?;
    let lines = sentences
        .iter()
        .map(String::as_str)
        .chain([CAUTION, ""])
        .chain(captions.iter().map(String::as_str));
    for (row, line) in (0..).zip(lines.chain(["", made]).chain(settings.lines())) {
        about.write_string(row, 0, storable(line))?;
    }
    workbook.save_to_buffer()
}

/// XML has no place for two code points, and a cell has room for so many letters.
fn storable(text: &str) -> String {
    let letters = text.chars().take(30_000);
    letters
        .map(|letter| {
            if matches!(letter, '\u{fffe}' | '\u{ffff}') {
                '\u{fffd}'
            } else {
                letter
            }
        })
        .collect()
}

/// A name that Excel accepts and that no other sheet has.
fn sheet_name(title: &str, taken: &mut Vec<String>) -> String {
    let title = storable(title);
    let allowed = title.chars().map(|letter| {
        if "[]:*?/\\'".contains(letter) || letter.is_control() || letter.len_utf16() > 1 {
            ' '
        } else {
            letter
        }
    });
    let stem: Vec<char> = allowed.collect();
    let cut = |length: usize| {
        stem.iter()
            .take(length)
            .collect::<String>()
            .trim()
            .to_string()
    };
    let mut candidates = [cut(31)]
        .into_iter()
        .chain((2..).map(|number| format!("{} {number}", cut(26))));
    let name = candidates
        .find(|name| !name.is_empty() && !taken.contains(&name.to_lowercase()))
        .unwrap_or_default();
    taken.push(name.to_lowercase());
    name
}

fn write_table(sheet: &mut Worksheet, table: &Table) -> std::result::Result<(), XlsxError> {
    let [date, percent, money] =
        ["yyyy-mm-dd", "0.00%", "#,##0.00"].map(|pattern| Style::new().set_num_format(pattern));
    for (column, heading) in (0..).zip(&table.columns) {
        sheet.write_string_with_format(
            0,
            column,
            storable(&heading.name),
            &Style::new().set_bold(),
        )?;
        sheet.set_column_width(
            column,
            heading
                .name
                .chars()
                .count()
                .clamp(if column == 0 { 22 } else { 13 }, 40) as f64,
        )?;
    }
    sheet.set_freeze_panes(1, 1)?;
    for (row, cells) in (1..).zip(&table.rows) {
        for (column, cell) in (0..).zip(cells) {
            match *cell {
                Cell::Empty => continue,
                Cell::Number(value, _) if !value.is_finite() => {
                    sheet.write_string(row, column, UNDEFINED)
                }
                Cell::Number(day, Format::Date) if Day(day as i32).parts().0 > 1900 => sheet
                    .write_number_with_format(
                        row,
                        column,
                        day - f64::from(Day::SPREADSHEET_ZERO.0),
                        &date,
                    ),
                Cell::Number(value, Format::Percent | Format::Points) => {
                    sheet.write_number_with_format(row, column, value, &percent)
                }
                Cell::Number(value, Format::Money | Format::Cents) => {
                    sheet.write_number_with_format(row, column, value, &money)
                }
                Cell::Number(value, Format::Price) => {
                    sheet.write_number(row, column, Format::quoted(value))
                }
                Cell::Number(value, Format::Number | Format::Count | Format::Exact) => {
                    sheet.write_number(row, column, value)
                }
                _ => sheet.write_string(row, column, storable(&cell.show())),
            }?;
        }
    }
    Ok(())
}
