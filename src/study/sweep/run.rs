//! Runs the points of a sweep, and keeps only what charts need.

use super::fresh::{Fresh, on_fresh_scenarios};
use super::plan::Sweep;
use super::point::SweepPoint;
use crate::base::statistics::{deviation, mean};
use crate::base::{Result, counted, threads};
use crate::engine::{Backtest, BacktestRecord, FloorMetrics, Metrics, Simulator};
use crate::market::Dataset;
use crate::optimise::solve::Solver;
use crate::optimise::{Valuation, conditional_value_at_risk};
use crate::study::{Analysis, StrategyResult, Study, StudyResult};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PointResult {
    pub starting_wealth: f64,
    /// Such as "52 weeks".
    pub length: String,
    pub final_benchmark: f64,
    pub solving_seconds: f64,
    pub strategies: Vec<StrategySummary>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrategySummary {
    pub name: String,
    pub final_wealth: f64,
    pub metrics: Metrics,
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

impl Sweep {
    /// Runs the points in parallel. `study` is the one that the sweep was planned from.
    ///
    /// `keep_going(done, all)` is asked before and after each point. Once it says no, no more
    /// points begin, and their results are `None`.
    pub fn run(
        &self,
        study: &Study,
        dataset: &Dataset,
        solver: Solver,
        keep_going: &(dyn Fn(usize, usize) -> bool + Sync),
    ) -> Vec<Option<Result<PointResult>>> {
        let shared = study.market(dataset).map(Arc::new);
        let run = |own: &Study| {
            let market = if own.data == study.data && own.cash_rate == study.cash_rate {
                shared.clone()?
            } else {
                Arc::new(own.market(dataset)?)
            };
            run_point(own.prepare_on(market, solver)?, self.analysis)
        };
        let (done, is_cancelled) = (AtomicUsize::new(0), AtomicBool::new(false));
        let report = |done: usize| {
            if !keep_going(done, self.points.len()) {
                is_cancelled.store(true, Ordering::Relaxed);
            }
        };
        let mut points: Vec<&SweepPoint> = self.points.iter().collect();
        threads::map_mut(&mut points, |point| {
            report(done.load(Ordering::Relaxed));
            if is_cancelled.load(Ordering::Relaxed) {
                return None;
            }
            let result = run(&point.study);
            report(done.fetch_add(1, Ordering::Relaxed) + 1);
            Some(result)
        })
    }
}

pub fn run_point(backtest: Backtest, analysis: Analysis) -> Result<PointResult> {
    let rules = 0..backtest.rules.len();
    let simulator = Simulator::new(backtest, rules).finish()?;
    if let Some(failure) = simulator
        .records
        .iter()
        .find_map(|record| record.failure.as_ref())
    {
        return Err(failure.error.clone());
    }
    let (result, backtest) = (StudyResult::of(&simulator, usize::MAX), &simulator.backtest);
    let strategies = simulator
        .records
        .iter()
        .zip(&result.strategies)
        .map(|(record, strategy)| {
            summarise(backtest, record, strategy, &result.benchmark, analysis)
        });
    Ok(PointResult {
        starting_wealth: result.benchmark[0],
        length: counted(backtest.steps, result.frequency.period_name()),
        final_benchmark: result.benchmark[backtest.steps],
        solving_seconds: simulator
            .records
            .iter()
            .map(|record| record.solving_seconds)
            .sum(),
        strategies: strategies.collect(),
    })
}

fn summarise(
    backtest: &Backtest,
    record: &BacktestRecord,
    strategy: &StrategyResult,
    benchmark: &[f64],
    analysis: Analysis,
) -> StrategySummary {
    let gaps: Vec<f64> = record
        .wealth
        .iter()
        .zip(benchmark)
        .skip(1)
        .map(|(own, benchmark)| own - benchmark)
        .collect();
    let average = |values: &mut dyn Iterator<Item = f64>| mean(values).unwrap_or(0.0);
    let below = |levels: &[Option<f64>]| {
        average(
            &mut record
                .wealth
                .iter()
                .zip(levels)
                .skip(1)
                .filter_map(|(wealth, level)| Some(((*level)? - wealth).max(0.0))),
        )
    };
    let totals: Vec<f64> = record
        .steps
        .iter()
        .map(|step| step.position().wealth())
        .collect();
    let weight = |(asset, name): (usize, &String)| {
        let overall = average(
            &mut record
                .steps
                .iter()
                .zip(&totals)
                .filter(|(_, total)| **total > 0.0)
                .map(|(step, total)| step.holdings[asset] / total),
        );
        (overall > 0.0).then(|| {
            (
                name.clone(),
                record.steps[0].holdings[asset] / totals[0],
                overall,
            )
        })
    };
    let (past, scenario_config) = (
        backtest.past(0),
        backtest.rules[record.rule].scenario_config,
    );
    let assets = past.eligible(scenario_config);
    let (first, window) = (
        record.steps[0].position().select(&assets),
        past.window(scenario_config, &assets),
    );
    let errors: Vec<f64> = (0..window.count())
        .map(|row| window.outcome(row))
        .map(|outcome| first.after(outcome) / totals[0] - 1.0 - outcome.benchmark)
        .collect();
    StrategySummary {
        name: strategy.name.clone(),
        final_wealth: record.wealth[backtest.steps],
        metrics: strategy.metrics.clone(),
        first: record.first_value,
        fitted_tracking_error: deviation(&errors)
            .map(|spread| spread * backtest.market.periods_a_year.sqrt()),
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
            .then(|| on_fresh_scenarios(backtest, record))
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
