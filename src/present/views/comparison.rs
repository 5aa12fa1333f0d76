//! Strategies beside one another: which followed best, and whether that is more than luck.

use super::measures::keyed;
use super::story::{floor_story, story};
use crate::base::Code;
use crate::base::Format::Points;
use crate::engine::{Difference, differences};
use crate::present::{Cell, Table};
use crate::study::{StrategyResult, StudyResult};

/// Those that have a tracking error and have not failed, each with its index.
fn measured(result: &StudyResult) -> impl Iterator<Item = (usize, &StrategyResult, f64)> {
    let whole = result
        .strategies
        .iter()
        .enumerate()
        .filter(|it| it.1.failure.is_none());
    whole.filter_map(|(index, strategy)| Some((index, strategy, strategy.metrics.tracking_error?)))
}

fn closest(result: &StudyResult) -> Option<(usize, &StrategyResult, f64)> {
    measured(result)
        .min_by(|a, b| a.2.total_cmp(&b.2))
        .filter(|_| !result.is_partial())
}

pub fn headline(result: &StudyResult) -> String {
    let Some((index, best, error)) = closest(result) else {
        return story(result);
    };
    if best
        .steps
        .iter()
        .all(|step| step.holdings.iter().all(|held| *held == 0.0))
    {
        return format!(
            "{} bought nothing, and stayed in cash throughout. The figures below are those of cash.",
            best.name
        );
    }
    let others = || measured(result).filter(|it| it.0 != index);
    let (name, benchmark, error) = (&best.name, &result.benchmark_name, Points.show(error));
    let mut words = match others().min_by(|a, b| a.2.total_cmp(&b.2)) {
        None => format!("{name} followed {benchmark} with a tracking error of {error} a year."),
        Some((_, next, own)) => format!(
            "{name} followed {benchmark} most closely, with a tracking error of {error} a year \
             against {}'s {}.",
            next.name,
            Points.show(own)
        ),
    };
    if let Some((gain, gap)) = best.metrics.cagr.zip(best.metrics.tracking_difference) {
        let side = if gap < 0.0 { "less" } else { "more" };
        words += &format!(
            " It earned {} a year, {} {side} than the benchmark.",
            Points.show(gain),
            Points.show(gap.abs())
        );
    }
    if best
        .notes
        .iter()
        .any(|note| note.code == Code::DividendsDiffer)
    {
        words += " That lead is probably dividends, which the benchmark seems to leave out.";
    }
    words.extend(
        best.exhausted_on
            .map(|date| format!(" Withdrawals used it up on {date}, and both returns end there.")),
    );
    words.extend(floor_story(result).map(|sentence| format!(" {sentence}.")));
    words
}

pub fn significance_table(result: &StudyResult) -> Option<Table> {
    let (index, best, _) = closest(result)?;
    let gaps = |strategy: &StrategyResult| {
        Vec::from_iter(strategy.by_date.tracking_error.iter().map_while(|gap| *gap))
    };
    let columns = [
        ("Strategy", ""),
        ("More tracking error", ""),
        ("Between", ""),
        ("Verdict", ""),
        ("More return", "The mean of a year."),
        (
            "Between",
            "Of 1,000 resamples of the same periods, in runs, 95% lie here.",
        ),
        ("Verdict", "Real if zero lies outside that interval."),
    ];
    let caption = format!(
        "Each against {}, by a block bootstrap. With many strategies, one may differ by chance.",
        best.name
    );
    let mut table = Table::new("luck", "More than luck?", caption, &columns);
    let cells = |difference: Difference| {
        let (low, high) = difference.interval;
        [
            Cell::Number(difference.estimate, Points),
            Cell::text(format!("{} and {}", Points.show(low), Points.show(high))),
            Cell::text(if difference.is_clear() {
                "Real"
            } else {
                "May be luck"
            }),
        ]
    };
    for (other, strategy, _) in measured(result).filter(|it| it.0 != index) {
        if let Some(both) = differences(&gaps(strategy), &gaps(best), result.periods_a_year) {
            table.rows.push(
                [keyed(other, strategy)]
                    .into_iter()
                    .chain(both.into_iter().flat_map(cells))
                    .collect(),
            );
        }
    }
    Some(table).filter(|table| !table.rows.is_empty())
}
