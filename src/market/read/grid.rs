//! The cells of a text file or a sheet, trimmed, and without blank rows.

use super::digits::each;
use crate::base::{Code, Error, Result};
use std::ops::Range;

/// The most bytes in a file, and in a workbook once unpacked.
pub const MAX_BYTES: u64 = 200_000_000;
pub const MAX_SERIES: usize = 5_000;
const MAX_CELLS: usize = 50_000_000;
/// Begins a cell that a workbook stores as a number, which no decimal mark affects.
pub const TYPED: char = '\u{1}';

#[derive(Default)]
pub struct CellGrid<'a> {
    /// The file, in which plain rows stay. Places past its end are in `copied`.
    source: &'a str,
    copied: String,
    /// For each row, each cell's start and then where one more would start. One byte parts a cell
    /// from the next.
    starts: Vec<u32>,
    /// Each row's first entry in `starts`, and its line in the file.
    rows: Vec<(u32, u32)>,
    width: usize,
}

pub fn check_bytes(file: &str, bytes: u64) -> Result<()> {
    check_bytes_within(MAX_BYTES, file, bytes)
}

pub fn check_bytes_within(limit: u64, file: &str, bytes: u64) -> Result<()> {
    if bytes <= limit {
        return Ok(());
    }
    Err(Error::input(
        Code::FileTooLarge,
        file,
        format!("it holds more than the limit of {} MB", limit / 1_000_000),
        "Keep fewer series or dates, or split it into several files",
    ))
}

pub fn visible(cell: &str) -> &str {
    cell.strip_prefix(TYPED).unwrap_or(cell)
}

fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|letter: char| {
            letter.is_whitespace()
                || matches!(
                    letter,
                    '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}'
                )
        }),
    }
}

impl<'a> CellGrid<'a> {
    pub fn over(source: &'a str) -> Self {
        Self {
            source,
            ..Self::default()
        }
    }

    fn end(&self) -> u32 {
        (self.source.len() + self.copied.len()) as u32
    }

    /// Empty cells at the end of a row are dropped, and so is a row without any other.
    pub fn push_row<'c>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'c str>,
    ) -> std::result::Result<(), String> {
        let first = self.starts.len();
        self.starts.push(self.end());
        for cell in cells {
            self.copied.push_str(trimmed(cell));
            self.copied.push(' ');
            self.starts.push(self.end());
        }
        self.end_row(line, first)
    }

    /// The same for a line of the source with nothing to trim or unquote, which need not be copied.
    pub fn push_plain_row(
        &mut self,
        line: usize,
        span: Range<usize>,
        delimiter: u8,
    ) -> std::result::Result<(), String> {
        const LOW: u64 = each(0x7f);
        let (first, start, end) = (self.starts.len(), span.start as u32, span.end as u32);
        self.starts.push(start);
        let (words, rest) = self.source.as_bytes()[span].as_chunks();
        let mut last = [0; 8];
        last[..rest.len()].copy_from_slice(rest);
        for (word, at) in words.iter().chain([&last]).zip((start..).step_by(8)) {
            // Each byte is ASCII, so adding 0x7f sets its top bit unless it is zero.
            let mut found = !((u64::from_le_bytes(*word) ^ each(delimiter)) + LOW) & !LOW;
            while found != 0 {
                self.starts.push(at + found.trailing_zeros() / 8 + 1);
                found &= found - 1;
            }
        }
        self.starts.push(end + 1);
        self.end_row(line, first)
    }

    fn end_row(&mut self, line: usize, first: usize) -> std::result::Result<(), String> {
        while matches!(self.starts[first..], [.., start, next] if next == start + 1) {
            self.starts.pop();
        }
        let width = self.starts.len() - 1 - first;
        self.width = self.width.max(width);
        if width > 0 {
            self.rows.push((first as u32, line as u32));
        } else {
            self.starts.pop();
        }
        let is_too_large = self.starts.len() > MAX_CELLS
            || self.copied.len() as u64 > 3 * MAX_BYTES
            || self.width > 20 * MAX_SERIES;
        if is_too_large {
            Err(format!(
                "the table is past the limit of {MAX_CELLS} cells or {} columns",
                20 * MAX_SERIES
            ))
        } else {
            Ok(())
        }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].1 as usize
    }

    fn bounds(&self, row: usize) -> &[u32] {
        &self.starts[self.rows[row].0 as usize
            ..self
                .rows
                .get(row + 1)
                .map_or(self.starts.len(), |next| next.0 as usize)]
    }

    #[inline]
    fn between(&self, starts: &[u32]) -> &str {
        let (start, end) = (starts[0] as usize, starts[1] as usize - 1);
        match start.checked_sub(self.source.len()) {
            None => &self.source[start..end],
            Some(start) => &self.copied[start..end - self.source.len()],
        }
    }

    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.row_from(row, 0)
    }

    pub fn row_from(
        &self,
        row: usize,
        column: usize,
    ) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.bounds(row)
            .get(column..)
            .unwrap_or_default()
            .windows(2)
            .map(|starts| self.between(starts))
    }

    /// Empty past the end of the row.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.bounds(row)
            .get(column..column + 2)
            .map_or("", |starts| self.between(starts))
    }

    pub fn preview(&self) -> Vec<Vec<String>> {
        let cell =
            |row: usize, column: usize| visible(self.cell(row, column)).chars().take(40).collect();
        (0..self.rows().min(8))
            .map(|row| {
                (0..self.width.min(10))
                    .map(|column| cell(row, column))
                    .collect()
            })
            .collect()
    }
}
