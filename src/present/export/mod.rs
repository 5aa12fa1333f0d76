//! Blocks as files. Users' text stays text in each.

mod basket;
mod calendar;
mod csv;
mod html;
mod workbook;

pub use self::csv::to_csv;
pub use basket::to_basket;
pub use calendar::to_calendar;
pub use html::{escape, notes_html, table_html, to_report};
pub use workbook::to_workbook;

use super::partial::marked;
use crate::present::{Block, Table, views};
use crate::study::{StrategyResult, StudyResult};

/// Ends the page, and every file that a reader may get without it.
pub const CAUTION: &str = "A backtest is evidence about the past, and no floor is guaranteed.";

/// The parts of a report after its summary, which a reader may leave out.
pub const REPORT_PARTS: [&str; 3] = ["Returns and falls", "Holdings", "More measures"];

fn with_steps(result: &StudyResult) -> impl Iterator<Item = &StrategyResult> {
    result.strategies.iter().filter(|own| !own.steps.is_empty())
}

/// A summary for two pages, and then each part that `is_wanted`.
pub fn report_blocks(result: &StudyResult, is_wanted: impl Fn(&str) -> bool) -> Vec<Block> {
    let holdings = with_steps(result).flat_map(|own| {
        [
            Block::Table(views::last_holdings(result, own)),
            views::holdings_chart(result, own).into(),
        ]
    });
    let parts = [
        views::record(result),
        marked(result, holdings.collect()),
        views::details(result),
    ];
    let mut blocks = views::summary(result);
    for (title, part) in REPORT_PARTS
        .into_iter()
        .zip(parts)
        .filter(|it| is_wanted(it.0))
    {
        blocks.push(Block::Heading(title.into()));
        blocks.extend(part);
    }
    blocks
}

/// Every number of a result.
pub fn all_tables(result: &StudyResult) -> Vec<Table> {
    let details = result.strategies.iter().flat_map(|strategy| {
        [
            views::holdings_by_date(result, strategy),
            views::trades_table(result, strategy),
        ]
    });
    let portfolios = with_steps(result).map(|own| views::last_holdings(result, own));
    let blocks = [
        views::backtest(result),
        marked(
            result,
            details.chain(portfolios).map(Block::Table).collect(),
        ),
    ];
    blocks.iter().flatten().filter_map(Block::table).collect()
}
