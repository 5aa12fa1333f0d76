//! A backtest over time: calendar years, falls, and the tracking error beside its forecast.

use super::backtest::lines;
use super::measures::keyed;
use crate::base::Format::Points;
use crate::base::statistics::deviation;
use crate::base::{SortByNumber, Stamp, counted};
use crate::engine::compounded;
use crate::present::{Axis, Cell, Chart, Colour, Mark, Table, Trace};
use crate::study::{StrategyResult, StudyResult};
use std::ops::Range;

const FALLS_LISTED: usize = 3;
const LEAST_WINDOW: usize = 12;

/// From a peak to the lowest point, and back. Each is an index of a date.
pub(super) struct Drawdown {
    pub depth: f64,
    peak: usize,
    trough: usize,
    recovery: Option<usize>,
}

/// The deepest first.
pub(super) fn drawdowns(levels: &[f64]) -> Vec<Drawdown> {
    let (mut falls, mut peak) = (Vec::<Drawdown>::new(), 0);
    for (date, level) in levels.iter().enumerate() {
        let depth = 1.0 - level / levels[peak];
        match falls.last_mut().filter(|fall| fall.recovery.is_none()) {
            Some(fall) if depth <= 0.0 => fall.recovery = Some(date),
            Some(fall) if depth > fall.depth => (fall.depth, fall.trough) = (depth, date),
            None if depth > 0.0 => falls.push(Drawdown {
                depth,
                peak,
                trough: date,
                recovery: None,
            }),
            _ => {}
        }
        if depth <= 0.0 {
            peak = date;
        }
    }
    falls.sort_by_number(|fall| -fall.depth);
    falls
}

pub fn drawdowns_table(result: &StudyResult) -> Table {
    let columns = [
        "Strategy",
        "Fall",
        "From its peak on",
        "Lowest on",
        "Recovered on",
    ]
    .map(|name| (name, ""));
    let caption = "The three deepest of each. Deposits and withdrawals do not count.";
    let mut table = Table::new("drawdowns", "Falls", caption, &columns);
    let own = result
        .strategies
        .iter()
        .enumerate()
        .map(|(index, it)| (keyed(index, it), it.returns()));
    let benchmark = Cell::Keyed(result.benchmark_name.clone(), Colour::Ink);
    for (name, returns) in own.chain([(benchmark, result.benchmark_returns.clone())]) {
        for fall in drawdowns(&compounded(&returns)).iter().take(FALLS_LISTED) {
            let date = |index: usize| Cell::date(result.dates[index]);
            let recovery = fall.recovery.map_or(Cell::text("not yet"), date);
            table.rows.push(vec![
                name.clone(),
                Cell::Number(fall.depth, Points),
                date(fall.peak),
                date(fall.trough),
                recovery,
            ]);
        }
    }
    table
}

/// Each calendar year of these dates, with their indices. None without dates.
pub(super) fn years(dates: &[Stamp]) -> Vec<(i32, Range<usize>)> {
    let mut years: Vec<(i32, Range<usize>)> = Vec::new();
    for (index, date) in dates.iter().enumerate() {
        let Stamp::Day(day) = date else { break };
        match years.last_mut().filter(|year| year.0 == day.parts().0) {
            Some(year) => year.1.end = index + 1,
            None => years.push((day.parts().0, index..index + 1)),
        }
    }
    years
}

pub fn years_table(result: &StudyResult) -> Option<Table> {
    let (first, last) = (result.dates[0], result.dates[result.dates.len() - 1]);
    let caption = format!(
        "A period counts in the year in which it ends. The first begins on {first}, and the last \
         ends on {last}."
    );
    let mut table = Table::new(
        "years",
        "Returns by calendar year",
        caption,
        &[("Year", ""), (&result.benchmark_name, "")],
    );
    let mut columns = vec![result.benchmark_returns.clone()];
    for strategy in &result.strategies {
        table.add_column(&strategy.name);
        columns.push(strategy.returns());
    }
    for (year, periods) in years(&result.dates[1..]) {
        let gain = |returns: &Vec<f64>| {
            let known = returns
                .get(periods.start..periods.end.min(returns.len()))
                .filter(|it| !it.is_empty());
            known.map_or(Cell::Empty, |known| {
                Cell::Number(compounded(known)[known.len()] - 1.0, Points)
            })
        };
        table.rows.push(
            [Cell::text(year.to_string())]
                .into_iter()
                .chain(columns.iter().map(gain))
                .collect(),
        );
    }
    Some(table).filter(|table| !table.rows.is_empty())
}

pub fn rolling_chart(result: &StudyResult) -> Option<Chart> {
    let periods = result.dates.len() - 1;
    let window = (result.periods_a_year as usize)
        .min(periods / 2)
        .max(LEAST_WINDOW);
    if periods <= window {
        return None;
    }
    let rolling = |strategy: &StrategyResult| {
        let gaps: Vec<f64> = strategy
            .by_date
            .tracking_error
            .iter()
            .map_while(|gap| *gap)
            .collect();
        let error =
            |gaps: &[f64]| deviation(gaps).map_or(f64::NAN, |it| it * result.periods_a_year.sqrt());
        gaps.windows(window).map(error).collect()
    };
    let mut traces = lines(result, window, rolling);
    for (index, strategy) in result.strategies.iter().enumerate() {
        let mut latest = f64::NAN;
        let forecasts = strategy.steps.iter().map(|step| {
            latest = step.expected_tracking_error.unwrap_or(latest);
            latest
        });
        let name = format!("{}, forecast", strategy.name);
        traces.push(Trace::over(
            &result.dates,
            name,
            Colour::Nth(index),
            Mark::Dashed,
            forecasts,
        ));
    }
    let caption = format!(
        "Over the last {}, scaled to a year. Dashed is what was forecast on each date for the \
         time ahead.",
        counted(window, result.frequency.period_name())
    );
    let errors = result
        .strategies
        .iter()
        .filter_map(|it| it.metrics.tracking_error);
    let least = errors.clone().fold(f64::MAX, f64::min);
    // Beside a strategy that leaves the benchmark for its floor, the others would be flat lines.
    let y = if least > 1e-4 && errors.fold(0.0, f64::max) > 8.0 * least {
        Axis::new("Tracking error, on a logarithmic scale", Points).logarithmic()
    } else {
        Axis::new("Tracking error", Points).with_zero()
    };
    Some(Chart {
        traces,
        ..Chart::new(
            "rolling",
            "Rolling tracking error",
            caption,
            Axis::dates(&result.dates),
            y,
        )
    })
}

#[cfg(test)]
mod tests {
    use super::drawdowns;

    #[test]
    fn falls_have_their_dates_and_the_deepest_comes_first() {
        let falls = drawdowns(&[100.0, 90.0, 95.0, 110.0, 99.0, 55.0, 70.0]);
        let dates: Vec<_> = falls
            .iter()
            .map(|it| (it.peak, it.trough, it.recovery))
            .collect();
        assert_eq!(dates, [(3, 5, None), (0, 1, Some(3))]);
        assert_eq!(falls[0].depth, 0.5);
    }
}
