//! Finds the table in a grid: its headings, its rows and their dates.

use super::dates;
use super::dating::{Dating, undo_utc};
use super::grid::{CellGrid, visible};
use super::numbers::{is_missing, is_number};
use super::settings::{Context, DateOrder, quoted};
use super::vocabulary;
use crate::base::{Code, Day, Error, Result};
use std::ops::Range;

/// Structure is judged on this many rows from the top.
pub const SAMPLE: usize = 300;
const MAX_HEADING_ROWS: usize = 6;

pub struct DataTable<'a> {
    pub grid: &'a CellGrid<'a>,
    pub headings: Range<usize>,
    /// The grid's rows that hold data.
    pub rows: Vec<usize>,
    /// Usually one. Some exports give each series its own.
    pub date_columns: Vec<DateColumn>,
    /// A first column that only counts the rows.
    pub counter: Option<usize>,
}

pub struct DateColumn {
    pub column: usize,
    /// For each of the table's rows, the day and the seconds into it.
    pub moments: Vec<Option<(Day, u32)>>,
}

impl<'a> DataTable<'a> {
    pub fn find(grid: &'a CellGrid<'a>, context: &mut Context) -> Result<Self> {
        let datings = if context.settings.dates == Some(DateOrder::None) {
            Vec::new()
        } else {
            Dating::find(grid, context)?
        };
        let has_number = |row: usize| {
            grid.row(row).enumerate().any(|(column, cell)| {
                is_number(cell) && datings.iter().all(|dating| dating.column != column)
            })
        };
        let is_data = |row: usize| match &datings[..] {
            [] => {
                has_number(row)
                    && 2 * grid
                        .row(row)
                        .filter(|cell| is_number(cell) || is_missing(cell))
                        .count()
                        >= grid.row(row).len()
            }
            _ => datings
                .iter()
                .any(|dating| dating.shape(grid, row).is_some()),
        };
        // A title may hold a number, but then headings follow it.
        let goes_on =
            |row: usize| row + 1 == grid.rows() || is_data(row + 1) || !datings.is_empty();
        let no_table = || {
            context.error(
                Code::NoValues,
                None,
                "no rows of numbers were found",
                "Give a table with a column of dates and a column of prices or returns for each \
                 series",
            )
        };
        let mut first = (0..grid.rows())
            .find(|&row| is_data(row) && has_number(row) && goes_on(row))
            .ok_or_else(no_table)?;
        while first > 0 && !datings.is_empty() && is_data(first - 1) {
            first -= 1;
        }
        let mut table = Self {
            grid,
            headings: first.saturating_sub(MAX_HEADING_ROWS)..first,
            rows: Vec::new(),
            date_columns: Vec::new(),
            counter: None,
        };
        table.take_rows(&datings, is_data, has_number, context)?;
        table.read_dates(&datings, context)?;
        table.find_counter(context)?;
        Ok(table)
    }

    fn take_rows(
        &mut self,
        datings: &[Dating],
        is_data: impl Fn(usize) -> bool,
        has_number: impl Fn(usize) -> bool,
        context: &mut Context,
    ) -> Result<()> {
        let grid = self.grid;
        let heading = self.headings.clone().next_back();
        let mut skipped: Vec<usize> = Vec::new();
        let mut left_out = Vec::new();
        for row in self.headings.end..grid.rows() {
            let label = datings
                .first()
                .map_or("", |dating| grid.cell(row, dating.column));
            if is_data(row) {
                if let Some(&bad) = skipped.iter().find(|&&row| {
                    has_number(row)
                        && datings
                            .first()
                            .is_none_or(|dating| !grid.cell(row, dating.column).is_empty())
                }) {
                    return Err(self.bad_row(bad, datings, context));
                }
                left_out.append(&mut skipped);
                self.rows.push(row);
            } else if skipped.is_empty()
                && heading.is_some_and(|heading| grid.row(row).eq(grid.row(heading)))
            {
                // Pages that were joined repeat their headings.
            } else if grid.row(row).filter(|cell| !is_missing(cell)).count()
                > usize::from(grid.width() > 2 || label == grid.cell(row, 0) && !label.is_empty())
                && !has_number(row)
            {
                if (row..grid.rows())
                    .any(|later| has_number(later) && (is_data(later) || later == row + 1))
                {
                    context.note(
                        Code::SecondTableLeftOut,
                        format!(
                            "another table begins at line {}, and only the first is read.",
                            grid.line(row)
                        ),
                    );
                }
                break;
            } else if has_number(row)
                && label.bytes().filter(u8::is_ascii_digit).count() * 2 > label.len()
            {
                return Err(self.bad_row(row, datings, context));
            } else {
                skipped.push(row);
            }
        }
        let lines: Vec<String> = left_out
            .into_iter()
            .chain(skipped)
            .filter(|&row| has_number(row))
            .map(|row| grid.line(row).to_string())
            .collect();
        if !lines.is_empty() {
            context.note(
                Code::UndatedRowsLeftOut,
                format!(
                    "lines with numbers but no date are left out: {}.",
                    crate::base::listing(&lines)
                ),
            );
        }
        Ok(())
    }

    fn bad_row(&self, row: usize, datings: &[Dating], context: &Context) -> Error {
        let (cause, remedy) = match datings.first() {
            Some(dating) => (
                format!(
                    "{} is not a date",
                    quoted(self.grid.cell(row, dating.column))
                ),
                "Write it like the other dates, or remove the row",
            ),
            None => (
                "this row is mostly text, in the middle of the numbers".into(),
                "Correct it, or remove the row",
            ),
        };
        context.error(Code::BadRow, Some(self.grid.line(row)), cause, remedy)
    }

    fn read_dates(&mut self, datings: &[Dating], context: &mut Context) -> Result<()> {
        let grid = self.grid;
        let (mut places, mut shapes) = (Vec::new(), Vec::new());
        for (which, dating) in datings.iter().enumerate() {
            self.date_columns.push(DateColumn {
                column: dating.column,
                moments: vec![None; self.rows.len()],
            });
            for (index, shape) in self
                .rows
                .iter()
                .enumerate()
                .filter_map(|(index, &row)| Some((index, dating.shape(grid, row)?)))
            {
                places.push((which, index));
                shapes.push(shape);
            }
        }
        if datings.is_empty() {
            context.assume(DateOrder::None);
            return Ok(());
        }
        let source = |at: usize| {
            (
                grid.line(self.rows[places[at].1]),
                grid.cell(self.rows[places[at].1], datings[places[at].0].column),
            )
        };
        let as_numbers = context
            .reading
            .assumptions
            .iter()
            .find(|assumed| assumed.setting == "dates")
            .cloned();
        let mut days = dates::resolve(&shapes, source, context)?;
        undo_utc(&mut days, &shapes, context);
        as_numbers.into_iter().for_each(|assumed| {
            context.assume_text(
                &assumed.setting,
                &assumed.label,
                &assumed.taken,
                assumed.choices,
            )
        });
        for (((which, index), day), shape) in places.into_iter().zip(days).zip(shapes) {
            self.date_columns[which].moments[index] = Some((day, shape.time));
        }
        Ok(())
    }

    fn find_counter(&mut self, context: &Context) -> Result<()> {
        let heading = self
            .headings
            .clone()
            .next_back()
            .map_or("", |row| self.grid.cell(row, 0));
        let numbers: Option<Vec<i64>> = self
            .rows
            .iter()
            .map(|&row| visible(self.grid.cell(row, 0)).parse().ok())
            .collect();
        let is_date_column = self.date_columns.iter().any(|dates| dates.column == 0);
        if let Some(numbers) = numbers.filter(|_| self.grid.width() > 1 && !is_date_column) {
            let counts = numbers
                .windows(2)
                .all(|pair| pair[0].checked_add(1) == Some(pair[1]));
            let is_headed = vocabulary::is_counter(heading) && !self.headings.is_empty();
            self.counter = (counts && (0..=1).contains(&numbers[0])
                || is_headed && (counts || self.is_dated() && heading.is_empty()))
            .then_some(0);
        }
        let is_text = !is_number(self.grid.cell(self.rows[0], 0))
            && !is_missing(self.grid.cell(self.rows[0], 0));
        let wants_dates = context.settings.dates != Some(DateOrder::None);
        if !self.is_dated()
            && wants_dates
            && self.counter.is_none()
            && (is_text || vocabulary::is_date(heading) || vocabulary::is_year(heading))
        {
            let cause = format!(
                "{} is not a date of a day or a month",
                quoted(self.grid.cell(self.rows[0], 0))
            );
            let remedy = "Write dates in one column, as 2020-01-31; or set dates to \"none\" to \
                          take the rows in order";
            return Err(context.error(
                Code::BadDate,
                Some(self.grid.line(self.rows[0])),
                cause,
                remedy,
            ));
        }
        Ok(())
    }

    pub fn is_dated(&self) -> bool {
        !self.date_columns.is_empty()
    }

    /// The dates of a column's values: the nearest to its left.
    pub fn dates_of(&self, column: usize) -> Option<&DateColumn> {
        self.date_columns
            .iter()
            .rfind(|dates| dates.column < column)
            .or(self.date_columns.first())
    }

    /// A column's cells that are not missing, from the top.
    pub fn filled(&self, column: usize) -> impl Iterator<Item = &'a str> + '_ {
        self.rows
            .iter()
            .map(move |&row| self.grid.cell(row, column))
            .filter(|cell| !is_missing(cell))
    }
}
