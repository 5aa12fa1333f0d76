//! Which columns hold dates, whether in words or as numbers.

use super::dates::{DateParts, is_date_shaped, is_regular};
use super::grid::{CellGrid, visible};
use super::numbers::is_number;
use super::settings::{Context, DateOrder};
use super::table::SAMPLE;
use super::vocabulary;
use crate::base::{Code, Day, Result};

/// Midnight in Europe, written in UTC, is late on the day before. Then a week runs from Sunday to
/// Thursday.
pub fn undo_utc(days: &mut [Day], shapes: &[DateParts], context: &mut Context) {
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
pub struct Dating {
    pub column: usize,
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
    pub fn shape(self, grid: &CellGrid, row: usize) -> Option<DateParts> {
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

    pub fn find(grid: &CellGrid, context: &mut Context) -> Result<Vec<Self>> {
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
