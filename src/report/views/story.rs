//! What happened, in a sentence or two.

use crate::report::format::{Format, counted};
use crate::report::result::{StrategyResult, StudyResult};

pub fn story(result: &StudyResult) -> String {
    let running = || result.strategies.iter().filter(|strategy| strategy.wealth.len() > 1);
    // While strategies are at different dates, their measures do not compare.
    let is_level = running().all(|strategy| strategy.failure.is_some() || strategy.wealth.len() == result.dates.len());
    let closest = running()
        .filter(|strategy| is_level && strategy.failure.is_none())
        .filter_map(|strategy| Some((strategy, strategy.metrics.tracking_error?)))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let floored = running().find(|strategy| !strategy.floors.is_empty());
    let Some(lead) = floored.or(closest.map(|closest| closest.0)).or(running().next()) else { return String::new() };
    let steps = lead.wealth.len() - 1;
    let verb = if steps + 1 == result.dates.len() { "ended at" } else { "has reached" };
    let (own, benchmark) = (Format::rounded(lead.wealth[steps]), Format::rounded(result.benchmark[steps]));
    let mut story =
        format!("{} {verb} {own} against the benchmark's {benchmark}{}", lead.name, floor_record(result, lead));
    story.extend(
        lead.stuck_since.map(|date| format!(". It has been stuck at the floor, almost all in cash, since {date}")),
    );
    match closest {
        Some((strategy, error)) if strategy.name == lead.name => {
            story += &format!(". Its tracking error was {} a year", Format::Percent.show(error))
        }
        Some((strategy, error)) => {
            story +=
                &format!(". {} had the lowest tracking error, {} a year", strategy.name, Format::Percent.show(error))
        }
        None => {}
    }
    story + "."
}

fn floor_record(result: &StudyResult, strategy: &StrategyResult) -> String {
    let floors = || strategy.floors.iter().zip(&strategy.metrics.floors);
    // A floor that is due on one date says nothing of the others.
    let standing = floors().filter(|(levels, _)| levels[0].is_some());
    let Some((levels, record)) = standing.min_by_key(|(_, record)| record.dates_below).or(floors().next()) else {
        return String::new();
    };
    let periods = counted(strategy.wealth.len() - 1, result.frequency.period_name());
    let Some((first, level)) = levels.iter().enumerate().find_map(|(step, level)| Some((step, (*level)?))) else {
        return format!(", and its floor had not fallen due after {periods}");
    };
    let mut floor =
        String::from(if strategy.floors.len() > 1 && first == 0 { "its lowest floor" } else { "its floor" });
    if levels.iter().flatten().all(|other| *other == level) {
        floor += &format!(" of {}", Format::rounded(level));
    }
    match (first, record.dates_below) {
        (0, 0) => format!(", and never closed below {floor} in {periods}"),
        (0, below) => format!(", and closed below {floor} in {below} of {periods}"),
        (due, below) => format!(
            ", and {} {floor} on {}, the one date on which that counts",
            if below == 0 { "met" } else { "missed" },
            result.dates[due]
        ),
    }
}
