//! Blocks as files. Users' text stays text in each.

mod csv;
mod html;
mod workbook;

pub use self::csv::to_csv;
pub use html::{escape, notes_html, table_html, to_report};
pub use workbook::to_workbook;

use super::partial::marked;
use crate::present::{Block, Table, views};
use crate::study::StudyResult;

/// Ends the page, and every file that a reader may get without it.
pub const CAUTION: &str = "A backtest is evidence about the past, and no floor is guaranteed.";

/// The blocks of a report: the backtest, and each strategy's holdings.
pub fn report_blocks(result: &StudyResult) -> Vec<Block> {
    let holdings = result
        .strategies
        .iter()
        .filter(|strategy| !strategy.steps.is_empty())
        .map(|strategy| views::holdings_chart(result, strategy).into());
    [views::backtest(result), marked(result, holdings.collect())].concat()
}

/// Every number of a result.
pub fn all_tables(result: &StudyResult) -> Vec<Table> {
    let details = result.strategies.iter().flat_map(|strategy| {
        [
            views::holdings_by_date(result, strategy),
            views::trades_table(result, strategy),
        ]
    });
    let blocks = [
        views::backtest(result),
        marked(result, details.map(Block::Table).collect()),
    ];
    blocks.iter().flatten().filter_map(Block::table).collect()
}
