//! What happened, in a sentence or two.

use crate::base::{Format, counted};
use crate::engine::{FloorMetrics, ROUNDING};
use crate::present::partial::partial_story;
use crate::study::{StrategyResult, StudyResult};

pub fn story(result: &StudyResult) -> String {
    if let Some(story) = partial_story(result) {
        return story;
    }
    let running = || {
        result
            .strategies
            .iter()
            .filter(|strategy| strategy.wealth.len() > 1)
    };
    let closest = running()
        .filter(|strategy| strategy.failure.is_none())
        .filter_map(|strategy| Some((strategy, strategy.metrics.tracking_error?)))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let floored = running().find(|strategy| strategy.has_floor());
    let Some(lead) = floored
        .or(closest.map(|closest| closest.0))
        .or(running().next())
    else {
        return String::new();
    };
    let mut story = ending(result, lead);
    match closest {
        Some((strategy, error)) if strategy.name == lead.name => {
            story += &format!(
                ". Its tracking error was {} a year",
                Format::Percent.show(error)
            )
        }
        Some((strategy, error)) => {
            story += &format!(
                ". {} had the lowest tracking error, {} a year",
                strategy.name,
                Format::Percent.show(error)
            )
        }
        None => {}
    }
    story + "."
}

/// Of the first strategy with a floor, without a full stop.
pub fn floor_story(result: &StudyResult) -> Option<String> {
    let floored = result
        .strategies
        .iter()
        .find(|strategy| strategy.wealth.len() > 1 && strategy.has_floor());
    floored.map(|strategy| ending(result, strategy))
}

fn ending(result: &StudyResult, lead: &StrategyResult) -> String {
    let steps = lead.wealth.len() - 1;
    let verb = if steps + 1 == result.dates.len() {
        "ended at"
    } else {
        "has reached"
    };
    let [own, benchmark] = [lead.wealth[steps], result.benchmark[steps]].map(Format::rounded);
    let mut story = format!(
        "{} {verb} {own} against the benchmark's {benchmark}{}",
        lead.name,
        floor_record(result, lead)
    );
    story.extend(stuck(lead).map(|sentence| format!(". {sentence}")));
    story
}

/// Without a full stop.
pub fn stuck(strategy: &StrategyResult) -> Option<String> {
    let (date, wealth) = (strategy.stuck_since?, strategy.wealth.last()?);
    let mut levels = strategy
        .true_floors()
        .filter_map(|(levels, _)| *levels.last()?);
    let side = if levels.any(|level| *wealth < level * (1.0 - ROUNDING)) {
        "below"
    } else {
        "at"
    };
    Some(format!(
        "It is stuck {side} the floor, almost all in cash since {date}"
    ))
}

/// One floor's part in a backtest.
struct Record<'a> {
    levels: &'a [Option<f64>],
    measured: &'a FloorMetrics,
    /// The first step at which it counts, and its level there.
    first: (usize, f64),
}

impl Record<'_> {
    fn named(&self, name: &str) -> String {
        let is_flat = self
            .levels
            .iter()
            .flatten()
            .all(|level| *level == self.first.1);
        if is_flat {
            format!("{name} of {}", Format::rounded(self.first.1))
        } else {
            name.into()
        }
    }
}

/// The lowest of the floors that always count, and those that count on one date.
fn floor_record(result: &StudyResult, strategy: &StrategyResult) -> String {
    let periods = counted(strategy.wealth.len() - 1, result.frequency.period_name());
    let records = strategy.true_floors().filter_map(|(levels, measured)| {
        let first = levels
            .iter()
            .enumerate()
            .find_map(|(step, level)| Some((step, (*level)?)))?;
        Some(Record {
            levels,
            measured,
            first,
        })
    });
    let (standing, due): (Vec<Record>, Vec<Record>) =
        records.partition(|record| record.first.0 == 0);
    let mut text = String::new();
    if let Some(lowest) = standing
        .iter()
        .min_by(|a, b| a.first.1.total_cmp(&b.first.1))
    {
        let floor = lowest.named(if standing.len() > 1 {
            "its lowest floor"
        } else {
            "its floor"
        });
        text = match lowest.measured.dates_below {
            0 => format!(", and never closed below {floor} in {periods}"),
            below => format!(
                ", and closed below {floor} in {below} of {periods}, by {} at worst",
                Format::rounded(lowest.measured.deepest_breach)
            ),
        };
    }
    for record in &due {
        text += &format!(
            "{} {} {} on {}, the one date on which that counts",
            if text.is_empty() { ", and" } else { ". It" },
            if record.measured.dates_below == 0 {
                "met"
            } else {
                "missed"
            },
            record.named("its floor"),
            result.dates[record.first.0]
        );
    }
    if text.is_empty() && strategy.has_floor() {
        return format!(", and its floor had not fallen due after {periods}");
    }
    text
}
