//! Runs one point of a sweep, and keeps only what charts need.

use super::fresh::{Fresh, on_fresh_scenarios};
use crate::base::statistics::{deviation, mean};
use crate::base::{Result, counted};
use crate::engine::{Backtest, FloorMetrics, Ledger, Simulator};
use crate::optimise::{Valuation, conditional_value_at_risk};
use crate::present::views::MEASURES;
use crate::study::{Analysis, StrategyResult, StudyResult};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub starting_wealth: f64,
    /// Such as "52 weeks".
    pub length: String,
    pub final_benchmark: f64,
    pub solving_seconds: f64,
    pub strategies: Vec<Summary>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub name: String,
    /// In the order of [`MEASURES`].
    pub measures: Vec<Option<f64>>,
    /// The first decision, valued on its own tree.
    pub first: Option<Valuation>,
    /// The tracking error, for a year, of the first position over its own window.
    pub fitted_tracking_error: Option<f64>,
    /// Each asset that was held: its name, its weight after the first date, and its mean weight.
    pub weights: Vec<(String, f64, f64)>,
    /// Means over the dates, in money.
    pub behind: f64,
    pub ahead: f64,
    pub shortfall: f64,
    /// The mean of the worst tenth of shortfalls from the benchmark.
    pub tail: f64,
    /// Of the floor that broke deepest, if there is a floor.
    pub deepest_breach: Option<f64>,
    pub ended_stuck: bool,
    pub fresh: Option<Fresh>,
}

impl Summary {
    pub fn measure(&self, key: &str) -> f64 {
        MEASURES
            .iter()
            .zip(&self.measures)
            .find(|pair| pair.0.key == key)
            .and_then(|pair| *pair.1)
            .unwrap_or(f64::NAN)
    }
}

pub fn run_point(backtest: Backtest, analysis: Analysis) -> Result<Outcome> {
    let rules = 0..backtest.rules.len();
    let simulator = Simulator::new(backtest, rules).finish()?;
    if let Some(failure) = simulator
        .ledgers
        .iter()
        .find_map(|ledger| ledger.failure.as_ref())
    {
        return Err(failure.error.clone());
    }
    let (result, backtest) = (StudyResult::of(&simulator, usize::MAX), &simulator.backtest);
    let strategies = simulator
        .ledgers
        .iter()
        .zip(&result.strategies)
        .map(|(ledger, strategy)| {
            summarise(backtest, ledger, strategy, &result.benchmark, analysis)
        });
    Ok(Outcome {
        starting_wealth: result.benchmark[0],
        length: counted(backtest.steps, result.frequency.period_name()),
        final_benchmark: result.benchmark[backtest.steps],
        solving_seconds: simulator
            .ledgers
            .iter()
            .map(|ledger| ledger.solving_seconds)
            .sum(),
        strategies: strategies.collect(),
    })
}

fn summarise(
    backtest: &Backtest,
    ledger: &Ledger,
    strategy: &StrategyResult,
    benchmark: &[f64],
    analysis: Analysis,
) -> Summary {
    let gaps: Vec<f64> = ledger
        .wealth
        .iter()
        .zip(benchmark)
        .skip(1)
        .map(|(own, benchmark)| own - benchmark)
        .collect();
    let average = |values: &mut dyn Iterator<Item = f64>| mean(values).unwrap_or(0.0);
    let below = |levels: &[Option<f64>]| {
        average(
            &mut ledger
                .wealth
                .iter()
                .zip(levels)
                .skip(1)
                .filter_map(|(wealth, level)| Some(((*level)? - wealth).max(0.0))),
        )
    };
    let totals: Vec<f64> = ledger
        .steps
        .iter()
        .map(|step| step.position().wealth())
        .collect();
    let weight = |(asset, name): (usize, &String)| {
        let overall = average(
            &mut ledger
                .steps
                .iter()
                .zip(&totals)
                .map(|(step, total)| step.holdings[asset] / total),
        );
        (overall > 0.0).then(|| {
            (
                name.clone(),
                ledger.steps[0].holdings[asset] / totals[0],
                overall,
            )
        })
    };
    let (past, recipe) = (backtest.past(0), backtest.rules[ledger.rule].recipe);
    let assets = past.eligible(recipe);
    let (first, window) = (
        ledger.steps[0].position().select(&assets),
        past.window(recipe, &assets),
    );
    let errors: Vec<f64> = (0..window.count())
        .map(|row| window.outcome(row))
        .map(|outcome| first.after(outcome) / totals[0] - 1.0 - outcome.benchmark)
        .collect();
    Summary {
        name: strategy.name.clone(),
        measures: MEASURES
            .iter()
            .map(|measure| (measure.of)(strategy))
            .collect(),
        first: ledger.first_value,
        fitted_tracking_error: deviation(&errors)
            .map(|spread| spread * backtest.market.frequency.periods_a_year().sqrt()),
        weights: if analysis == Analysis::StartDates {
            Vec::new()
        } else {
            backtest
                .market
                .assets
                .iter()
                .enumerate()
                .filter_map(weight)
                .collect()
        },
        behind: average(&mut gaps.iter().map(|gap| (-gap).max(0.0))),
        ahead: average(&mut gaps.iter().map(|gap| gap.max(0.0))),
        shortfall: floors(strategy, analysis)
            .map(|(levels, _)| below(levels))
            .sum(),
        tail: conditional_value_at_risk(
            gaps.iter()
                .map(|gap| ((-gap).max(0.0), 1.0 / gaps.len() as f64))
                .collect(),
            0.9,
        ),
        deepest_breach: deepest_breach(strategy, analysis),
        ended_stuck: strategy.stuck_since.is_some(),
        fresh: (analysis == Analysis::Trust)
            .then(|| on_fresh_scenarios(backtest, ledger))
            .flatten(),
    }
}

/// The floors that an analysis measures.
fn floors(
    strategy: &StrategyResult,
    analysis: Analysis,
) -> impl Iterator<Item = (&[Option<f64>], &FloorMetrics)> {
    let mut floors: Vec<_> = strategy.true_floors().collect();
    match analysis {
        // CPPI beside it has only that one.
        Analysis::StartDates => floors.truncate(1),
        // At a penalty of zero, the floor that is swept looks like a ceiling.
        Analysis::FloorWeight if floors.is_empty() => floors.extend(strategy.all_floors()),
        _ => {}
    }
    floors.into_iter()
}

/// Of the floors that applied on some date.
fn deepest_breach(strategy: &StrategyResult, analysis: Analysis) -> Option<f64> {
    floors(strategy, analysis)
        .filter(|(levels, _)| levels.iter().any(Option::is_some))
        .map(|(_, measured)| measured.deepest_breach)
        .reduce(f64::max)
}
