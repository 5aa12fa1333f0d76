//! Finds the table in a grid: its headings, its rows and their dates.

use super::dates::{self, DateParts, is_date_shaped, is_regular};
use super::grid::{CellGrid, visible};
use super::numbers::{is_missing, is_number};
use super::settings::{Context, DateOrder, quoted};
use super::vocabulary;
use crate::base::{Code, Day, Error, Result};
use std::ops::Range;

/// Structure is judged on this many rows from the top.
const SAMPLE: usize = 300;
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

/// Turns a table whose dates run across.
pub fn upright<'a>(grid: CellGrid<'a>, context: &mut Context) -> Result<CellGrid<'a>> {
    refuse_months_across(&grid, context)?;
    let dates_down = |column: usize| {
        (0..grid.rows().min(SAMPLE))
            .filter(|&row| is_date_shaped(grid.cell(row, column)))
            .count()
    };
    let runs_across = |&row: &usize| {
        grid.row(row).len() > 3 && grid.row(row).skip(2).take(SAMPLE).all(is_date_shaped)
    };
    let Some(first) = (0..grid.rows().min(20))
        .find(runs_across)
        .filter(|_| (0..4).all(|column| dates_down(column) < 3))
    else {
        return Ok(grid);
    };
    context.note(
        Code::TableTurned,
        "its dates run across, so its rows are read as columns, and the places in messages count \
         columns.",
    );
    let mut turned = CellGrid::default();
    if (grid.rows() as u64) * (grid.width() as u64) > 50_000_000 {
        return Err(context.error(
            Code::TableTooLarge,
            None,
            "the table is too large to turn",
            "Put its dates in a column",
        ));
    }
    for column in 0..grid.width() {
        turned
            .push_row(
                column + 1,
                (first..grid.rows()).map(|row| grid.cell(row, column)),
            )
            .map_err(|cause| {
                context.error(Code::TableTooLarge, None, cause, "Keep fewer series")
            })?;
    }
    Ok(turned)
}

/// One series as a calendar: a row for each day or year, and a column for each month.
fn refuse_months_across(grid: &CellGrid, context: &Context) -> Result<()> {
    let has_months = |&row: &usize| {
        let months: Vec<u32> = grid
            .row(row)
            .skip(1)
            .take(3)
            .map_while(dates::month_named)
            .collect();
        months == [1, 2, 3]
    };
    let is_counted =
        |row: usize| row < grid.rows() && visible(grid.cell(row, 0)).parse::<u16>().is_ok();
    (0..grid.rows().min(20))
        .find(has_months)
        .filter(|row| is_counted(row + 1))
        .map_or(Ok(()), |row| {
            let cause = "this table has a column for each month and a row for each day or year, a \
                         layout that is not read";
            Err(context.error(
                Code::UnreadLayout,
                Some(grid.line(row)),
                cause,
                "Give one column of dates, and one of values",
            ))
        })
}

/// Midnight in Europe, written in UTC, is late on the day before. Then a week runs from Sunday to
/// Thursday.
fn undo_utc(days: &mut [Day], shapes: &[DateParts], context: &mut Context) {
    let is_late = |shape: &DateParts| [21, 22, 23].map(|hour| 3600 * hour).contains(&shape.time);
    let late_on = |weekday: i32| {
        days.iter()
            .zip(shapes)
            .any(|(day, shape)| is_late(shape) && day.weekday() == weekday)
    };
    let is_daily = shapes.iter().all(|shape| shape.time == 0 || is_late(shape));
    if context.settings.shift.is_none() && is_daily && late_on(6) && !late_on(4) && !late_on(5) {
        days.iter_mut()
            .zip(shapes)
            .for_each(|(day, shape)| day.0 += i32::from(is_late(shape)));
        context.note(
            Code::DatesMoved,
            "its dates run from Sunday to Thursday, late in the evening, as midnight in Europe \
             does in UTC. Each is taken for the next day. A shift of 0 keeps them as written.",
        );
    }
}

/// Finds and reads the cells of date columns.
#[derive(Clone, Copy)]
struct Dating {
    column: usize,
    /// For dates that are written as numbers: the count of digits before any mark.
    digits: Option<usize>,
    /// For Unix times of any length: the parts of a second.
    unix: Option<i64>,
}

fn whole_digits(cell: &str) -> usize {
    // Unix time gained a digit in 2001.
    match visible(cell).bytes().take_while(u8::is_ascii_digit).count() {
        9 => 10,
        12 => 13,
        digits => digits,
    }
}

/// Before 1973, Unix times are short or below zero. They are whole minutes, and hours apart.
fn early_unix<'a>(cells: impl Iterator<Item = &'a str>) -> Option<i64> {
    let times: Vec<i64> = cells.map_while(|cell| visible(cell).parse().ok()).collect();
    let gap = times
        .windows(2)
        .map(|two| two[0].abs_diff(two[1]))
        .filter(|gap| *gap > 0)
        .min()?;
    let parts = if gap > 40_000_000 { 1000 } else { 1 };
    let is_early = times.iter().any(|time| *time < 100_000_000 * parts);
    (is_early && gap >= 3600 && times.iter().all(|time| time % 60 == 0)).then_some(parts)
}

impl Dating {
    fn shape(self, grid: &CellGrid, row: usize) -> Option<DateParts> {
        let cell = grid.cell(row, self.column);
        if let Some(parts) = self.unix {
            return DateParts::unix(cell, parts);
        }
        let numeric = || {
            DateParts::numeric(cell).filter(|_| {
                self.digits.map_or(whole_digits(cell) == 8, |digits| {
                    digits == whole_digits(cell)
                })
            })
        };
        DateParts::written(cell).or_else(|| Some(numeric()?.0))
    }

    fn find(grid: &CellGrid, context: &mut Context) -> Result<Vec<Self>> {
        let sample = 0..grid.rows().min(SAMPLE);
        let count = |column: usize| {
            let rows = if column < 8 {
                sample.clone()
            } else {
                0..sample.end.min(40)
            };
            let cells = rows
                .map(|row| grid.cell(row, column))
                .filter(|cell| cell.contains(|letter: char| letter.is_ascii_digit()));
            cells.fold((0, 0), |(dates, all), cell| {
                (dates + usize::from(is_date_shaped(cell)), all + 1)
            })
        };
        let is_written = |column: &usize| {
            let (dates, all) = count(*column);
            2 * dates > all && (dates > 1 || grid.rows() < 4) || dates > 20
        };
        let written: Vec<Self> = (0..grid.width())
            .filter(is_written)
            .map(|column| Self {
                column,
                digits: None,
                unix: None,
            })
            .collect();
        if !written.is_empty() {
            return Ok(written);
        }
        for column in 0..grid.width().min(8) {
            let cells = || sample.clone().map(|row| grid.cell(row, column));
            let Some((first, cell)) = cells().enumerate().find(|(_, cell)| is_number(cell)) else {
                continue;
            };
            if let Some(parts) = early_unix(cells().skip(first))
                .filter(|_| cells().take(first).any(vocabulary::is_date))
            {
                return Ok(vec![Self {
                    column,
                    digits: None,
                    unix: Some(parts),
                }]);
            }
            let Some((_, order)) = DateParts::numeric(cell) else {
                continue;
            };
            let dating = Self {
                column,
                digits: Some(whole_digits(cell)),
                unix: None,
            };
            let run: Vec<DateParts> = (first..sample.end)
                .map_while(|row| dating.shape(grid, row))
                .collect();
            let is_headed =
                cells().take(first).any(vocabulary::is_date) || context.settings.dates.is_some();
            // Without a heading, only whole numbers in order that are spaced like trading days are
            // dates.
            let days: Vec<Day> = run.iter().filter_map(DateParts::fixed_day).collect();
            let is_in_order = days.is_sorted() || days.iter().rev().is_sorted();
            let is_unheaded = column == 0
                && grid.width() > 1
                && days.len() > 1
                && run
                    .iter()
                    .all(|shape| shape.time == 0 || dating.digits > Some(8));
            let is_all =
                first + run.len() == sample.end || !is_number(grid.cell(first + run.len(), column));
            let is_compact = order == DateOrder::YearFirst && matches!(dating.digits, Some(6 | 8));
            if is_headed
                || is_unheaded
                    && is_all
                    && (is_compact
                        || days.len() > 2
                            && is_in_order
                            && is_regular(&days)
                            && (first == 0
                                || grid.cell(first - 1, column).is_empty()
                                || days.len() > 11))
            {
                context.assume(order);
                return Ok(vec![dating]);
            }
        }
        Ok(Vec::new())
    }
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
