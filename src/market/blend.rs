//! A benchmark that is a mix of series, on the days that they have.

use super::series::{Kind, Series};
use crate::base::{Day, SortByNumber};

/// The shares are restored whenever `period_of` changes, and drift in between.
pub fn blended(name: String, parts: &[(&Series, f64)], period_of: impl Fn(Day) -> i32) -> Series {
    let ends =
        |end: fn(&[Day]) -> Option<&Day>| parts.iter().map(move |part| end(&part.0.days).copied());
    let first = ends(<[Day]>::first).max().flatten();
    let last = ends(<[Day]>::last).min().flatten();
    // A part that is dated by its months must not cut a month short for the others.
    let is_within = |day: &Day| {
        Some(*day) >= first && last.is_some_and(|last| period_of(*day) <= period_of(last))
    };
    let mut days: Vec<Day> = parts
        .iter()
        .flat_map(|part| part.0.days.iter().copied())
        .filter(is_within)
        .collect();
    days.sort_by_number(|day| day.0.into());
    days.dedup();
    let levels: Vec<Vec<f64>> = parts.iter().map(|part| part.0.levels()).collect();
    let level = |part: usize, day: Day| {
        parts[part]
            .0
            .place_by(day)
            .map_or(1.0, |place| levels[part][place])
    };
    let mut values: Vec<f64> = Vec::new();
    let mut restored = 0;
    for (place, &day) in days.iter().enumerate() {
        if place > 0 && period_of(day) != period_of(days[place - 1]) {
            restored = place - 1;
        }
        let grown = |part: usize| parts[part].1 * level(part, day) / level(part, days[restored]);
        let growth: f64 = (0..parts.len()).map(grown).sum();
        values.push(values.get(restored).unwrap_or(&1.0) * growth);
    }
    Series::made(name, Kind::Prices, days, values)
}
