//! The cells of a text file or a sheet, trimmed, and without blank rows.

use crate::error::{Error, Result};

/// The most bytes in a file, and in a workbook once unpacked.
pub const MAX_BYTES: u64 = 200_000_000;
pub const MAX_SERIES: usize = 5_000;
const MAX_CELLS: usize = 50_000_000;
/// Begins a cell that a workbook stores as a number, which no decimal mark affects.
pub const TYPED: char = '\u{1}';

#[derive(Default)]
pub struct Grid {
    text: String,
    /// Each cell's end in `text`, after a first zero.
    ends: Vec<u32>,
    /// Each row's first cell and its line in the file.
    rows: Vec<(u32, u32)>,
    width: usize,
}

pub fn check_bytes(file: &str, bytes: u64) -> Result<()> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Error::input(
        file,
        format!("it holds more than the limit of {} MB", MAX_BYTES / 1_000_000),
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
            letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
        }),
    }
}

impl Grid {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { text: String::with_capacity(bytes), ends: vec![0], ..Self::default() }
    }

    /// Empty cells at the end of a row are dropped, and so is a row without any other.
    pub fn push_row<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
    ) -> std::result::Result<(), String> {
        let first = self.ends.len() - 1;
        for cell in cells {
            self.text.push_str(trimmed(cell));
            self.ends.push(self.text.len() as u32);
        }
        while self.ends.len() > first + 1 && self.ends[self.ends.len() - 1] == self.ends[self.ends.len() - 2] {
            self.ends.pop();
        }
        let width = self.ends.len() - 1 - first;
        self.width = self.width.max(width);
        if width > 0 {
            self.rows.push((first as u32, line as u32));
        }
        let is_too_large =
            self.ends.len() > MAX_CELLS || self.text.len() as u64 > 3 * MAX_BYTES || self.width > 20 * MAX_SERIES;
        if is_too_large {
            Err(format!("the table is past the limit of {MAX_CELLS} cells or {} columns", 20 * MAX_SERIES))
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
        &self.ends
            [self.rows[row].0 as usize..self.rows.get(row + 1).map_or(self.ends.len(), |next| next.0 as usize + 1)]
    }

    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.bounds(row).windows(2).map(|ends| &self.text[ends[0] as usize..ends[1] as usize])
    }

    /// Empty past the end of the row.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.bounds(row).get(column..column + 2).map_or("", |ends| &self.text[ends[0] as usize..ends[1] as usize])
    }

    pub fn preview(&self) -> Vec<Vec<String>> {
        let cell = |row: usize, column: usize| visible(self.cell(row, column)).chars().take(40).collect();
        (0..self.rows().min(8)).map(|row| (0..self.width.min(10)).map(|column| cell(row, column)).collect()).collect()
    }
}
