//! What happened, in a sentence or two.

use crate::model::Portfolio;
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
    story.extend(stuck_since(result, lead));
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

/// With less than this share of wealth above the floor, and little invested, a strategy can hardly move again.
const STUCK_CUSHION: f64 = 0.005;
const STUCK_EXPOSURE: f64 = 0.05;

pub fn is_stuck(position: &Portfolio, floor: f64) -> bool {
    let wealth = position.wealth();
    wealth - floor < STUCK_CUSHION * wealth && wealth - position.cash < STUCK_EXPOSURE * wealth
}

/// How large a fall a position survives.
pub fn survival(position: &Portfolio, floor: f64) -> String {
    let (wealth, level) = (position.wealth(), Format::rounded(floor));
    match (wealth - floor) / (wealth - position.cash) {
        _ if is_stuck(position, floor) => format!(
            "Wealth is stuck at its floor of {level}: almost all is in cash, and only interest or a deposit can free it."
        ),
        fall if fall >= 1.0 => format!("After trading, cash alone covers the floor of {level}."),
        fall if fall > 0.0 => format!(
            "After trading, the position survives a fall of {:.1}% in what it holds. A larger one before the next trade breaks the floor of {level}.",
            (1000.0 * fall).floor() / 10.0
        ),
        _ => format!("After trading, wealth is below its floor of {level}, and survives no fall."),
    }
}

/// A sentence, if the strategy ended stuck at its floor.
fn stuck_since(result: &StudyResult, strategy: &StrategyResult) -> Option<String> {
    let floor = |step: usize| strategy.floors.iter().filter_map(|levels| levels[step]).reduce(f64::max);
    let stuck = strategy
        .steps
        .iter()
        .enumerate()
        .rev()
        .take_while(|(index, step)| floor(*index).is_some_and(|floor| is_stuck(&step.position(), floor)));
    Some(format!(". It has been stuck at the floor, almost all in cash, since {}", result.dates[stuck.last()?.0]))
}
