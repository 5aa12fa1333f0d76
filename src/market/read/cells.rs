//! Text to cells.

use super::dates::is_date_shaped;
use super::grid::CellGrid;
use super::numbers::{is_missing, is_number};
use super::settings::{Context, Separator, SettingChoice};
use crate::base::{Code, Result};

const SAMPLE_LINES: usize = 120;
const SAMPLE_BYTES: usize = 400_000;

type Refusal = (usize, String);

pub fn split<'a>(text: &'a str, context: &mut Context) -> Result<CellGrid<'a>> {
    let separator = context.settings.separator.unwrap_or_else(|| detect(text));
    context.separator = Some(context.assume(separator));
    let mut grid = CellGrid::over(text);
    split_by(text, separator, &mut grid).map_err(|(line, cause)| {
        context.error(
            Code::MalformedText,
            Some(line),
            cause,
            "Correct it, or split the file",
        )
    })?;
    if grid.rows() == 0 {
        return Err(context.error(
            Code::EmptyFile,
            None,
            "the file is empty",
            "Give a file of prices or returns",
        ));
    }
    Ok(grid)
}

/// The separator that makes the most cells of the first lines into dates and numbers.
fn detect(text: &str) -> Separator {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).enumerate();
    let end = ends
        .skip_while(|&(count, end)| count < 2 * SAMPLE_LINES && (end < SAMPLE_BYTES || count < 12))
        .map(|found| found.1)
        .next();
    let sample = &text[..end.unwrap_or(text.len())];
    let score = |separator: Separator| {
        // The rows before a broken one are evidence too.
        let mut grid = CellGrid::over(sample);
        split_by(sample, separator, &mut grid).ok();
        let (mut good, mut all, mut split_rows) = (0.0, 1e-9, 0.0);
        for row in 0..grid.rows() {
            let cells = grid.row(row).take(60).filter(|cell| !is_missing(cell));
            let values = cells
                .clone()
                .filter(|cell| is_number(cell) || is_date_shaped(cell))
                .count();
            if values > 0 {
                (good, all) = (good + values as f64, all + cells.count() as f64);
            }
            split_rows += f64::from(grid.row(row).len() > 1 && (values > 0 || row == 0));
        }
        // One column of decimal commas also splits into numbers, but its heading does not split.
        let is_split = 2.0 * split_rows > grid.rows() as f64;
        let lone_heading = grid.rows() > 1
            && grid.row(0).len() == 1
            && grid.width() == 2
            && grid.row(1).all(is_number);
        good / all + if is_split && !lone_heading { 0.5 } else { 0.0 }
            - if separator == Separator::Space {
                0.25
            } else {
                0.0
            }
    };
    let scored = Separator::ALL
        .iter()
        .map(|choice| (score(choice.0), choice.0));
    scored
        .fold((f64::MIN, Separator::Comma), |best, next| {
            if next.0 > best.0 + 0.01 { next } else { best }
        })
        .1
}

fn split_by(
    text: &str,
    separator: Separator,
    grid: &mut CellGrid,
) -> std::result::Result<(), Refusal> {
    let delimiter = match separator {
        Separator::Comma => b',',
        Separator::Semicolon => b';',
        Separator::Tab => b'\t',
        Separator::Bar => b'|',
        Separator::Space => b' ',
    };
    let (bytes, mut record) = (text.as_bytes(), csv::StringRecord::new());
    let (mut start, mut line) = (0, 1);
    while start < bytes.len() {
        let mut end = memchr::memchr2(b'\n', b'\r', &bytes[start..])
            .map_or(bytes.len(), |length| start + length);
        let row = &text[start..end];
        let is_kept = |cell: &&str| separator != Separator::Space || !cell.is_empty();
        let mut lines = 1;
        // Without an early exit, this loop becomes vector code.
        let is_plain = row.bytes().fold(true, |is_plain, byte| {
            is_plain & ((b'#'..=b'~').contains(&byte) | (byte == delimiter))
        });
        if is_plain && separator != Separator::Space {
            grid.push_plain_row(line, start..end, delimiter)
        } else if !row.contains('"') {
            grid.push_row(line, row.split(char::from(delimiter)).filter(is_kept))
        } else {
            let length = read_quoted(&text[start..], delimiter, &mut record).ok_or((
                line,
                "a quotation mark opens a cell here, and none closes it".to_string(),
            ))?;
            (end, lines) = (
                start + length,
                1 + text[start..start + length].matches('\n').count(),
            );
            grid.push_row(line, record.iter().filter(is_kept))
        }
        .map_err(|cause| (line, cause))?;
        start = end
            + if bytes[end..].starts_with(b"\r\n") {
                2
            } else {
                1
            };
        line += lines;
    }
    Ok(())
}

/// Reads one record, and returns its length without its line end. The csv crate would take a quote
/// after a space as text, and would let an unclosed quote swallow the rest of the file without a
/// word.
fn read_quoted(text: &str, delimiter: u8, record: &mut csv::StringRecord) -> Option<usize> {
    const MAX_LINES_IN_A_CELL: usize = 40;
    record.clear();
    let mut rest = text;
    loop {
        let padded = if delimiter == b' ' {
            rest
        } else {
            rest.trim_start_matches(' ')
        };
        let mut cell = String::new();
        if let Some(mut inside) = padded.strip_prefix('"') {
            loop {
                let (part, after) = inside.split_once('"')?;
                cell.push_str(part);
                rest = after;
                let Some(escaped) = after.strip_prefix('"') else {
                    break;
                };
                cell.push('"');
                inside = escaped;
            }
            if cell.matches('\n').count() > MAX_LINES_IN_A_CELL {
                return None;
            }
        }
        let end = memchr::memchr3(delimiter, b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        record.push_field(&(cell + &rest[..end]));
        if rest.as_bytes().get(end) != Some(&delimiter) {
            return Some(text.len() - rest.len() + end);
        }
        rest = &rest[end + 1..];
    }
}
