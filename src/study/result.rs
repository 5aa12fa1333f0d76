//! The result of a study, as `tracktree run` prints it.

use crate::base::json::VERSION;
use crate::base::{Code, Error, Frequency, Note, Stamp, listing};
use crate::engine::{
    Backtest, BasketReport, ByDate, Failure, FloorMetrics, Ledger, Metrics, Scores, Simulator,
    Step, Yardstick,
};
use crate::optimise::solve::Convergence;
use crate::study::notes;
use crate::study::scope::Scope;
use serde::{Deserialize, Serialize};

/// Everything but `strategies` is the same whichever strategies ran, so parts from several workers
/// merge by joining those.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StudyResult {
    pub version: u32,
    pub assets: Vec<String>,
    pub dates: Vec<Stamp>,
    pub benchmark: Vec<f64>,
    pub benchmark_name: String,
    pub frequency: Frequency,
    /// What cash earned over each period.
    pub cash_returns: Vec<f64>,
    pub notes: Vec<Note>,
    pub strategies: Vec<StrategyResult>,
    /// Whether the run was still going, or was cancelled. Whoever joins parts sets it again.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrategyResult {
    pub name: String,
    pub wealth: Vec<f64>,
    pub steps: Vec<Step>,
    pub metrics: Metrics,
    pub by_date: ByDate,
    /// For each floor, its level at each date on which it applies.
    pub floors: Vec<Vec<Option<f64>>>,
    /// The indices of the `floors` that penalise only being above them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ceilings: Vec<usize>,
    /// The date from which it was stuck at its floor to the end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stuck_since: Option<Stamp>,
    pub notes: Vec<Note>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scores: Option<Scores>,
    /// At its latest decision, if it goes by the benchmark's weights.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub basket: Option<BasketReport>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub convergence: Option<Convergence>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<FailureReport>,
}

/// Why a strategy stopped before the last date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FailureReport {
    pub date: Stamp,
    pub error: Error,
    /// The text of a decision file that repeats the failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decision: Option<String>,
}

impl FailureReport {
    fn of(failure: &Failure) -> Self {
        Self {
            date: failure.date,
            error: failure.error.clone(),
            decision: failure.decision.as_ref().map(super::decision_to_json),
        }
    }
}

impl StrategyResult {
    fn of(backtest: &Backtest, ledger: &Ledger, against: Yardstick, first_step: usize) -> Self {
        let rule = &backtest.rules[ledger.rule];
        let mut notes = Vec::from_iter(notes::on_thin_tree(rule, &Scope::of(backtest)));
        notes.extend(ledger.notes.iter().cloned());
        let stuck = |date| Note::at(Code::StuckAtFloor, date, STUCK);
        notes.extend(ledger.stuck_since.map(stuck));
        Self {
            name: rule.name.clone(),
            wealth: ledger.wealth.clone(),
            steps: ledger.steps.iter().skip(first_step).cloned().collect(),
            metrics: Metrics::of(against, &ledger.wealth, &ledger.steps, &ledger.floors),
            by_date: ByDate::of(against.benchmark, &ledger.wealth),
            floors: ledger.floors.clone(),
            ceilings: (0..rule.floors.len())
                .filter(|&floor| rule.floors[floor].is_ceiling)
                .collect(),
            stuck_since: ledger.stuck_since,
            notes,
            scores: ledger.scores.clone(),
            basket: ledger.basket.clone(),
            convergence: ledger.convergence.clone(),
            failure: ledger.failure.as_ref().map(FailureReport::of),
        }
    }

    /// Each floor's levels and measures.
    pub fn all_floors(&self) -> impl Iterator<Item = (&[Option<f64>], &FloorMetrics)> {
        self.floors
            .iter()
            .map(Vec::as_slice)
            .zip(&self.metrics.floors)
    }

    pub fn has_floor(&self) -> bool {
        self.true_floors().next().is_some()
    }

    /// The levels and measures of the floors that are not ceilings.
    pub fn true_floors(&self) -> impl Iterator<Item = (&[Option<f64>], &FloorMetrics)> {
        self.all_floors()
            .enumerate()
            .filter(|(index, _)| !self.ceilings.contains(index))
            .map(|(_, floor)| floor)
    }
}

const STUCK: &str = "from here on wealth is stuck at or below the floor, almost all in cash. Only \
                     interest or a lower floor can free it.";

impl StudyResult {
    /// The result so far, without the steps before `first_step`, which a reader of the stream
    /// already has.
    pub fn of(simulator: &Simulator, first_step: usize) -> Self {
        let (backtest, market) = (&simulator.backtest, &simulator.backtest.market);
        let mut result = Self {
            version: VERSION,
            assets: market.assets.clone(),
            dates: backtest.dates().to_vec(),
            benchmark: backtest.benchmark(),
            benchmark_name: market.benchmark.clone(),
            frequency: market.frequency,
            cash_returns: (0..backtest.steps)
                .map(|step| backtest.outcome(step).cash)
                .collect(),
            notes: backtest.notes.clone(),
            strategies: Vec::new(),
            partial: false,
        };
        let against = Yardstick {
            benchmark: &result.benchmark,
            cash_returns: &result.cash_returns,
            periods_a_year: market.frequency.periods_a_year(),
        };
        let strategy = |ledger| StrategyResult::of(backtest, ledger, against, first_step);
        result.strategies = simulator.ledgers.iter().map(strategy).collect();
        result.partial = result.is_partial();
        result
    }

    /// Whether some strategy that has not failed has not reached the last date.
    pub fn is_partial(&self) -> bool {
        let is_behind = |strategy: &StrategyResult| {
            strategy.failure.is_none() && strategy.wealth.len() < self.dates.len()
        };
        self.strategies.iter().any(is_behind)
    }

    /// Every note, with its strategy's name where it has one. A note that several strategies
    /// share is given once.
    pub fn remarks(&self) -> Vec<Note> {
        let mut shared: Vec<(&Note, Vec<&str>)> = Vec::new();
        for strategy in &self.strategies {
            for note in &strategy.notes {
                match shared.iter_mut().find(|known| known.0 == note) {
                    Some(known) => known.1.push(&strategy.name),
                    None => shared.push((note, vec![&strategy.name])),
                }
            }
        }
        let of_strategies = shared
            .iter()
            .map(|(note, names)| note.under(&listing(names)));
        of_strategies.chain(self.notes.iter().cloned()).collect()
    }
}
