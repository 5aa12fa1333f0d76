//! Tables of measures, each with a sentence that explains it.

use crate::base::Format::{self, Money, Number, Percent};
use crate::engine::{Metrics, Score};
use crate::present::{Cell, Colour, Table};
use crate::study::sweep::StrategySummary;
use crate::study::{StrategyResult, StudyResult};

/// What a backtest and a point of a sweep both know of a strategy.
#[derive(Clone, Copy)]
pub struct Measured<'a> {
    final_wealth: Option<f64>,
    metrics: &'a Metrics,
}

impl<'a> From<&'a StrategyResult> for Measured<'a> {
    fn from(strategy: &'a StrategyResult) -> Self {
        Self {
            final_wealth: strategy.wealth.last().copied(),
            metrics: &strategy.metrics,
        }
    }
}

impl<'a> From<&'a StrategySummary> for Measured<'a> {
    fn from(summary: &'a StrategySummary) -> Self {
        Self {
            final_wealth: Some(summary.final_wealth),
            metrics: &summary.metrics,
        }
    }
}

pub struct MeasureInfo {
    /// As sweeps spell it.
    pub key: &'static str,
    pub name: &'static str,
    pub format: Format,
    pub of: fn(Measured) -> Option<f64>,
    pub help: &'static str,
}

const fn measure(
    key: &'static str,
    name: &'static str,
    format: Format,
    of: fn(Measured) -> Option<f64>,
    help: &'static str,
) -> MeasureInfo {
    MeasureInfo {
        key,
        name,
        format,
        of,
        help,
    }
}

const HEADLINE: usize = 9;

#[rustfmt::skip]
pub const MEASURES: [MeasureInfo; 19] = [
    measure("final_wealth", "Final wealth", Money, |of| of.final_wealth,
        "The value at the last date, after costs."),
    measure("tracking_error", "Tracking error", Percent, |of| of.metrics.tracking_error,
        "The standard deviation of the return less the benchmark's, scaled to a year."),
    measure("mae", "MAE", Money, |of| of.metrics.mae,
        "The mean distance of wealth from the benchmark, in money."),
    measure("rmse", "RMSE", Money, |of| of.metrics.rmse,
        "The root mean square of that distance, which counts large gaps more."),
    measure("mape", "MAPE", Percent, |of| of.metrics.mape,
        "The mean distance as a share of the benchmark."),
    measure("theil", "Theil", Number, |of| of.metrics.theil,
        "RMSE over the sizes of both paths: 0 is a perfect match, 1 is none."),
    measure("turnover", "Turnover", Percent, |of| of.metrics.turnover,
        "Purchases plus sales in a year as a share of wealth, without the first date's."),
    measure("costs", "Costs", Money, |of| Some(of.metrics.costs),
        "All trading costs paid."),
    measure("max_drawdown", "Worst fall", Percent, |of| Some(of.metrics.max_drawdown),
        "The largest fall of wealth from a peak: the maximum drawdown."),
    measure("mean", "Mean", Percent, |of| of.metrics.mean,
        "The mean return of a period, times the periods in a year."),
    measure("volatility", "Volatility", Percent, |of| of.metrics.volatility,
        "The standard deviation of returns, scaled to a year."),
    measure("skewness", "Skewness", Number, |of| of.metrics.skewness,
        "Below zero, large losses are more common than large gains."),
    measure("kurtosis", "Kurtosis", Number, |of| of.metrics.kurtosis,
        "Above 3, extreme returns are more common than in a normal distribution."),
    measure("beta", "Beta", Number, |of| of.metrics.beta,
        "How much the strategy moves, on average, for each move of the benchmark."),
    measure("sharpe", "Sharpe", Number, |of| of.metrics.sharpe,
        "The yearly return over cash, for each unit of its volatility."),
    measure("treynor", "Treynor", Percent, |of| of.metrics.treynor,
        "The yearly return over cash, for each unit of beta."),
    measure("lpm0", "LPM 0", Percent, |of| of.metrics.lpm0,
        "Lower partial moment of order 0: the share of periods with a return below the \
         benchmark's."),
    measure("lpm1", "LPM 1", Percent, |of| of.metrics.lpm1,
        "The mean amount by which a period's return falls short of the benchmark's."),
    measure("lpm2", "LPM 2", Number, |of| of.metrics.lpm2,
        "The mean square of that shortfall."),
];

fn keyed(index: usize, strategy: &StrategyResult) -> Cell {
    Cell::Keyed(strategy.name.clone(), Colour::Nth(index))
}

fn table_of(result: &StudyResult, id: &str, title: &str, measures: &[MeasureInfo]) -> Table {
    let columns: Vec<_> = [("Strategy", "")]
        .into_iter()
        .chain(measures.iter().map(|measure| (measure.name, measure.help)))
        .collect();
    let mut table = Table::new(id, title, "", &columns);
    for (index, strategy) in result.strategies.iter().enumerate() {
        let values = measures
            .iter()
            .map(|measure| Cell::measure((measure.of)(strategy.into()), measure.format));
        table
            .rows
            .push([keyed(index, strategy)].into_iter().chain(values).collect());
    }
    table
}

pub fn headline_table(result: &StudyResult) -> Table {
    table_of(
        result,
        "measures",
        "Tracking and costs",
        &MEASURES[..HEADLINE],
    )
}

pub fn returns_table(result: &StudyResult) -> Table {
    table_of(result, "returns", "Return and risk", &MEASURES[HEADLINE..])
}

pub fn floors_table(result: &StudyResult) -> Option<Table> {
    let columns = [
        ("Strategy", ""),
        (
            "Floor",
            "The floor's level at the last date on which it applies.",
        ),
        (
            "Dates below",
            "The count of dates on which wealth closed below the floor.",
        ),
        (
            "Deepest breach",
            "The furthest that wealth closed below the floor, in money.",
        ),
        ("RMSE", "The root mean square of wealth less the floor."),
        ("MAPE", "The mean distance from the floor as a share of it."),
    ];
    let mut table = Table::new("floors", "Floors", "", &columns);
    for (index, strategy) in result.strategies.iter().enumerate() {
        for (levels, floor) in strategy.true_floors() {
            // A floor that has not fallen due was neither kept nor broken.
            let level = levels.iter().rev().find_map(|level| *level);
            table.rows.push(vec![
                keyed(index, strategy),
                Cell::measure(level, Money),
                Cell::measure(level.and(Some(floor.dates_below as f64)), Format::Count),
                Cell::measure(level.and(Some(floor.deepest_breach)), Money),
                Cell::measure(floor.rmse, Money),
                Cell::measure(floor.mape, Percent),
            ]);
        }
    }
    Some(table).filter(|table| !table.rows.is_empty())
}

pub fn scores_table(result: &StudyResult) -> Option<Table> {
    let columns = [
        ("Strategy", ""),
        (
            "Sample",
            "In sample is the first window; out of sample is the backtest's dates; refitted is \
             the best for those dates in hindsight.",
        ),
        (
            "MAD",
            "The mean distance of a period's return from the benchmark's.",
        ),
        ("MADD", "The mean shortfall of a period's return."),
        ("MinMax", "The largest distance."),
        ("DMinMax", "The largest shortfall."),
        ("Quadratic", "The mean squared distance."),
        (
            "Downside deviations",
            "The count of periods with a return below the benchmark's.",
        ),
        ("Periods", "The count of periods in the sample."),
    ];
    let caption = "The first date's weights, held constant and without costs.";
    let mut table = Table::new(
        "static-scores",
        "Static portfolios under every measure",
        caption,
        &columns,
    );
    for (sample, label) in ["In sample", "Out of sample", "Refitted"]
        .into_iter()
        .enumerate()
    {
        for (index, strategy) in result.strategies.iter().enumerate() {
            let Some(scores) = &strategy.scores else {
                continue;
            };
            let score = [
                Some(&scores.in_sample),
                Some(&scores.out_of_sample),
                scores.refitted.as_ref(),
            ][sample];
            let values = |of: &Score| {
                [
                    of.mad,
                    of.madd,
                    of.minmax,
                    of.dminmax,
                    of.quadratic,
                    of.downside_deviations as f64,
                    of.periods as f64,
                ]
            };
            let formats = [
                Percent,
                Percent,
                Percent,
                Percent,
                Number,
                Format::Count,
                Format::Count,
            ];
            let cells = score
                .map_or([f64::NAN; 7], values)
                .into_iter()
                .zip(formats)
                .map(|(value, format)| Cell::Number(value, format));
            table.rows.push(
                [keyed(index, strategy), Cell::text(label)]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
    }
    Some(table).filter(|table| !table.rows.is_empty())
}
