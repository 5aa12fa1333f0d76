//! Tables whose dates run across.

use super::dates::{self, is_date_shaped};
use super::grid::{CellGrid, visible};
use super::settings::Context;
use super::table::SAMPLE;
use crate::base::{Code, Result};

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
    let heading = (0..grid.rows().min(20)).find(has_months);
    let Some(row) = heading.filter(|row| is_counted(row + 1)) else {
        return Ok(());
    };
    Err(context.error(
        Code::UnreadLayout,
        Some(grid.line(row)),
        "this table has a column for each month and a row for each day or year, a layout that is \
         not read",
        "Give one column of dates, and one of values",
    ))
}
