//! What happened, in a sentence or two.

use crate::report::format::{Format, counted};
use crate::report::result::{StrategyResult, StudyResult};

pub fn story(result: &StudyResult) -> String {
    let running = || result.strategies.iter().filter(|strategy| strategy.wealth.len() > 1);
    let closest = running()
        .filter_map(|strategy| Some((strategy, strategy.metrics.tracking_error?)))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let floored = running().find(|strategy| !strategy.floors.is_empty());
    let Some(lead) = floored.or(closest.map(|closest| closest.0)).or(running().next()) else { return String::new() };
    let steps = lead.wealth.len() - 1;
    let verb = if steps + 1 == result.dates.len() { "ended at" } else { "has reached" };
    let (own, benchmark) = (Format::rounded(lead.wealth[steps]), Format::rounded(result.benchmark[steps]));
    let mut story =
        format!("{} {verb} {own} against the benchmark's {benchmark}{}", lead.name, floor_record(result, lead));
    match closest {
        Some((strategy, error)) if strategy.name == lead.name => {
            story += &format!(". Its tracking error was {} a year", Format::Percent.show(error))
        }
        Some((strategy, error)) => {
            story += &format!(
                ". {} followed the benchmark most closely, with a tracking error of {} a year",
                strategy.name,
                Format::Percent.show(error)
            )
        }
        None => {}
    }
    story + "."
}

fn floor_record(result: &StudyResult, strategy: &StrategyResult) -> String {
    let Some(least_broken) = strategy.metrics.floors.iter().map(|floor| floor.dates_below).min() else {
        return String::new();
    };
    let floor = if strategy.floors.len() > 1 { "its lowest floor" } else { "its floor" };
    let periods = counted(strategy.wealth.len() - 1, result.frequency.period_name());
    match least_broken {
        0 => format!(", and never closed below {floor} in {periods}"),
        below => format!(", and closed below {floor} in {below} of {periods}"),
    }
}
