//! Tables of measures, each with a sentence that explains it.

use super::record::drawdowns;
use crate::base::Format::{self, Cents, Money, Number, Percent, Points};
use crate::engine::{Metrics, Score, compounded, yearly_return};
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
/// The papers' measures come first.
const PAPERS: usize = 20;
/// What an investor asks first.
const SUMMARY: [&str; 8] = [
    "cagr",
    "tracking_difference",
    "tracking_error",
    "information_ratio",
    "max_drawdown",
    "turnover",
    "costs",
    "final_wealth",
];

#[rustfmt::skip]
pub const MEASURES: [MeasureInfo; 24] = [
    measure("final_wealth", "Final wealth", Cents, |of| of.final_wealth,
        "The value at the last date, after costs."),
    measure("tracking_error", "Tracking error", Points, |of| of.metrics.tracking_error,
        "The standard deviation of the return less the benchmark's, scaled to a year."),
    measure("mae", "MAE", Money, |of| of.metrics.mae,
        "The mean distance of wealth from the benchmark, in money."),
    measure("rmse", "RMSE", Money, |of| of.metrics.rmse,
        "The root mean square of that distance, which counts large gaps more."),
    measure("mape", "MAPE", Percent, |of| of.metrics.mape,
        "The mean distance as a share of the benchmark."),
    measure("theil", "Theil", Number, |of| of.metrics.theil,
        "RMSE over the sizes of both paths: 0 is a perfect match, 1 is none."),
    measure("turnover", "Turnover", Points, |of| of.metrics.turnover,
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
    measure("cvar", "CVaR", Money, |of| of.metrics.cvar,
        "The mean of the worst tenth of wealth's shortfalls from the benchmark."),
    measure("cagr", "Yearly return", Points, |of| of.metrics.cagr,
        "Compounded, after costs. Deposits, withdrawals and tax are no part of it."),
    measure("tracking_difference", "Tracking difference", Points,
        |of| of.metrics.tracking_difference, "The yearly return less the benchmark's."),
    measure("information_ratio", "Information ratio", Number, |of| of.metrics.information_ratio,
        "The mean yearly return over the benchmark's, for each unit of tracking error."),
    measure("money_weighted_return", "Return on your money", Percent,
        |of| of.metrics.money_weighted_return,
        "The yearly rate at which what you paid in grew to the final wealth."),
];

pub(super) fn keyed(index: usize, strategy: &StrategyResult) -> Cell {
    Cell::Keyed(strategy.name.clone(), Colour::Nth(index))
}

fn table_of(result: &StudyResult, id: &str, title: &str, measures: &[&MeasureInfo]) -> Table {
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

pub fn summary_table(result: &StudyResult) -> Table {
    let mut steps = result
        .strategies
        .iter()
        .flat_map(|strategy| &strategy.steps);
    let mut keys = SUMMARY.to_vec();
    keys.extend(
        steps
            .any(|step| step.flow != 0.0)
            .then_some("money_weighted_return"),
    );
    keys.extend(
        result
            .strategies
            .iter()
            .any(|strategy| strategy.about.contains("CVaR"))
            .then_some("cvar"),
    );
    let measures: Vec<&MeasureInfo> = keys
        .iter()
        .filter_map(|key| MEASURES.iter().find(|it| it.key == *key))
        .collect();
    let mut table = table_of(result, "summary", "Return, tracking and costs", &measures);
    let (first, last) = (result.dates[0], result.dates[result.dates.len() - 1]);
    table.caption = format!("From {first} to {last}, out of sample and after costs.");
    table.caption.extend(
        result
            .currency
            .as_ref()
            .map(|currency| format!(" Money is in {currency}.")),
    );
    let (levels, a_year) = (compounded(&result.benchmark_returns), result.periods_a_year);
    let of_benchmark = |measure: &&MeasureInfo| match measure.key {
        "cagr" => Cell::measure(yearly_return(&result.benchmark_returns, a_year), Points),
        "max_drawdown" => Cell::Number(
            drawdowns(&levels).first().map_or(0.0, |fall| fall.depth),
            Percent,
        ),
        "final_wealth" => Cell::measure(result.benchmark.last().copied(), Cents),
        _ => Cell::Empty,
    };
    let name = Cell::Keyed(result.benchmark_name.clone(), Colour::Ink);
    table.rows.push(
        [name]
            .into_iter()
            .chain(measures.iter().map(of_benchmark))
            .collect(),
    );
    table
}

pub fn about_table(result: &StudyResult) -> Table {
    let mut table = Table::new(
        "strategies",
        "What each strategy does",
        &result.assumed,
        &[("Strategy", ""), ("Rule", "")],
    );
    let row = |(index, strategy): (usize, &StrategyResult)| {
        vec![keyed(index, strategy), Cell::text(&strategy.about)]
    };
    table.rows = result.strategies.iter().enumerate().map(row).collect();
    table
}

pub fn headline_table(result: &StudyResult) -> Table {
    table_of(
        result,
        "measures",
        "Tracking and costs",
        &Vec::from_iter(&MEASURES[..HEADLINE]),
    )
}

pub fn returns_table(result: &StudyResult) -> Table {
    table_of(
        result,
        "returns",
        "Return and risk",
        &Vec::from_iter(&MEASURES[HEADLINE..PAPERS]),
    )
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

/// Without the papers' distances from the floor.
pub fn breaches_table(result: &StudyResult) -> Option<Table> {
    const SHOWN: usize = 4;
    let mut table = floors_table(result)?;
    table.id = "breaches".into();
    table.columns.truncate(SHOWN);
    table.rows.iter_mut().for_each(|row| row.truncate(SHOWN));
    Some(table)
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
