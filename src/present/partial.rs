//! Marks the views of a run that has not ended, so that no figure leaves the page without it.

use super::chart::Chart;
use super::table::{Block, Table};
use crate::base::listing;
use crate::study::{StrategyResult, StudyResult};

const MARK: &str = " (partial run)";

/// The sentence that takes the place of the story, since the figures tell none yet.
pub(super) fn partial_story(result: &StudyResult) -> Option<String> {
    let reached = |strategy: &StrategyResult| {
        format!(
            "{} has reached {}",
            strategy.name,
            result.dates[strategy.wealth.len() - 1]
        )
    };
    result.is_partial().then(|| {
        format!(
            "This run is partial, so its figures are not final and do not compare. It goes to {}; \
             {}.",
            result.dates[result.dates.len() - 1],
            listing(&result.strategies.iter().map(reached).collect::<Vec<_>>())
        )
    })
}

impl Table {
    /// The first heading too, since a CSV file has no title.
    pub(super) fn mark_as_partial(&mut self) {
        self.title += MARK;
        self.mark_first_heading();
    }

    pub(super) fn mark_first_heading(&mut self) {
        if let Some(first) = self.columns.first_mut() {
            first.name += MARK;
        }
    }
}

impl Chart {
    fn mark_as_partial(&mut self) {
        self.title += MARK;
        self.is_partial = true;
    }
}

pub(super) fn mark_as_partial(blocks: &mut [Block]) {
    for block in blocks {
        match block {
            Block::Chart(chart) => chart.mark_as_partial(),
            Block::Table(table) => table.mark_as_partial(),
            _ => {}
        }
    }
}

/// These views of a result, marked if it is partial.
pub(super) fn marked(result: &StudyResult, mut blocks: Vec<Block>) -> Vec<Block> {
    if result.is_partial() {
        mark_as_partial(&mut blocks);
    }
    blocks
}
