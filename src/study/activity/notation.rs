//! How a history writes its dates and its numbers.
use super::tables::HistoryTable;
use crate::market::{DateOrder, Decimal, Evidence, Sheet, evidence, shown_date_order};
use crate::portfolio::ExportSettings;

/// Only American brokers have these headings, and only European ones the others.
const MONTH_FIRST: [&str; 4] = ["rundate", "activitydate", "feescomm", "principalamount"];
const DAY_FIRST: [&str; 5] = ["datum", "valuedate", "fecha", "data", "product"];

pub fn date_order(
    sheets: &[Sheet],
    tables: &[HistoryTable],
    settings: &ExportSettings,
) -> Option<DateOrder> {
    let has = |keys: &[&str]| {
        tables
            .iter()
            .any(|table| keys.iter().any(|key| table.columns.has_key(key)))
    };
    let short_cells = sheets
        .iter()
        .flatten()
        .flat_map(|line| &line.1)
        .filter(|cell| cell.len() < 120);
    let shown = short_cells
        .filter(|cell| cell.contains('/'))
        .find_map(|cell| shown_date_order(cell));
    let usual = [
        (has(&MONTH_FIRST), DateOrder::MonthFirst),
        (has(&DAY_FIRST), DateOrder::DayFirst),
    ];
    settings
        .dates
        .or(shown)
        .or(usual.into_iter().find(|it| it.0).map(|it| it.1))
}

/// For the numbers that can be read in two ways: the mark that most others show.
pub fn decimal_mark(tables: &[HistoryTable]) -> Decimal {
    let cells = tables
        .iter()
        .flat_map(|table| table.rows.iter().take(2000))
        .flat_map(|row| &row.1);
    let vote = |cell: &String| match evidence(cell) {
        Evidence::Shows(Decimal::Comma) => 1,
        Evidence::Shows(Decimal::Point) => -1,
        _ => 0,
    };
    if cells.map(vote).sum::<i32>() > 0 {
        Decimal::Comma
    } else {
        Decimal::Point
    }
}
