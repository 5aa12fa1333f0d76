//! The record of one strategy's backtest.

use super::account::Account;
use super::backtest::Backtest;
use super::basket_report::BasketReport;
use super::decide::Decided;
use super::policy::Rule;
use super::scores::Scores;
use super::timing::Trigger;
use crate::base::{Code, Error, Note, Stamp};
use crate::optimise::solve::Convergence;
use crate::optimise::{Decision, Valuation};
use crate::portfolio::{Portfolio, Trades};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug)]
pub struct BacktestRecord {
    /// An index into the backtest's rules.
    pub rule: usize,
    /// On arrival at the latest date.
    pub account: Account,
    pub wealth: Vec<f64>,
    pub steps: Vec<Step>,
    /// For each floor, its level at each date on which it applies.
    pub floors: Vec<Vec<Option<f64>>>,
    /// The date since which it has been stuck at the floor that it plans for.
    pub stuck_since: Option<Stamp>,
    /// The step at which a withdrawal took all that there was.
    pub exhausted_at: Option<usize>,
    /// The same strategy ignoring tax, if this one minds it.
    pub tax_blind: Option<Box<BacktestRecord>>,
    pub notes: Vec<Note>,
    pub failure: Option<Failure>,
    /// Of the first decision, under the hedging solver.
    pub convergence: Option<Convergence>,
    pub scores: Option<Scores>,
    /// At the latest decision.
    pub basket: Option<BasketReport>,
    /// The first decision's objective and its parts.
    pub first_value: Option<Valuation>,
    /// For benchmarks. It is in no result, since those repeat to the byte.
    pub solving_seconds: f64,
}

/// One date's trades and the position after them, in money.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub buys: Vec<f64>,
    pub sells: Vec<f64>,
    pub holdings: Vec<f64>,
    pub cash: f64,
    pub costs: f64,
    /// The money paid in before the trades; below zero, taken out.
    #[serde(default)]
    pub flow: f64,
    /// Settled from cash; below zero, a credit.
    #[serde(default)]
    pub tax: f64,
    /// The optimum of that date's decision, where there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// On a date that decides: the forecast of the yearly tracking error until the next.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected_tracking_error: Option<f64>,
    /// The event that set off this date's decision.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trigger: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trigger_code: Option<Code>,
    /// Why this date's trades could only come near the limits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub out_of_reach: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub out_of_reach_code: Option<Code>,
}

/// Why a strategy stopped before the last date.
#[derive(Clone, Debug)]
pub struct Failure {
    pub date: Stamp,
    pub error: Error,
    /// Solving this repeats the failure.
    pub decision: Option<Decision>,
}

impl BacktestRecord {
    pub(super) fn open(backtest: &Backtest, index: usize) -> Self {
        let rule = &backtest.rules[index];
        let mut record = Self {
            rule: index,
            account: backtest.opening_account(),
            wealth: Vec::new(),
            steps: Vec::new(),
            floors: vec![Vec::new(); rule.floors.len()],
            stuck_since: None,
            exhausted_at: None,
            tax_blind: None,
            notes: Vec::new(),
            failure: None,
            convergence: None,
            scores: None,
            basket: None,
            first_value: None,
            solving_seconds: 0.0,
        };
        record.enter_arrival(rule);
        record
    }

    /// Enters the account's wealth and floors on the date that it has reached.
    pub(super) fn enter_arrival(&mut self, rule: &Rule) {
        let account = &self.account;
        self.wealth.push(account.wealth());
        for (levels, floor) in self.floors.iter_mut().zip(&rule.floors) {
            let level = account.aged(floor).at(0, account.peak);
            levels.push(level.filter(|_| self.exhausted_at.is_none()));
        }
    }
}

impl Step {
    /// Trades that no policy chose.
    pub(super) fn plain(trades: Trades, flow: f64, tax: f64) -> Self {
        let Trades {
            buys,
            sells,
            holdings,
            cash,
            costs,
        } = trades;
        Self {
            buys,
            sells,
            holdings,
            cash,
            costs,
            flow,
            tax,
            objective: None,
            expected_tracking_error: None,
            trigger: None,
            trigger_code: None,
            out_of_reach: None,
            out_of_reach_code: None,
        }
    }

    pub(super) fn of(decided: &Decided, flow: f64) -> Self {
        let choice = decided.choice.as_ref();
        let solved = choice.and_then(|choice| choice.solved.as_ref());
        let trigger = choice.and(decided.timing.trigger());
        let out_of_reach = decided.out_of_reach();
        Self {
            objective: solved.map(|solved| solved.solution.objective),
            expected_tracking_error: decided.expected_tracking_error,
            trigger: trigger.map(|trigger| trigger.to_string()),
            trigger_code: trigger.map(Trigger::code),
            out_of_reach: out_of_reach.map(|why| why.without_remedy().to_string()),
            out_of_reach_code: out_of_reach.map(Error::code),
            ..Self::plain(decided.trades.clone(), flow, decided.tax)
        }
    }

    pub(super) fn forget_holdings(&mut self) {
        (self.buys, self.sells, self.holdings) = Default::default();
    }

    pub fn traded(&self) -> f64 {
        self.buys.iter().chain(&self.sells).sum()
    }

    pub fn position(&self) -> Portfolio {
        Portfolio {
            holdings: self.holdings.clone(),
            cash: self.cash,
        }
    }
}
