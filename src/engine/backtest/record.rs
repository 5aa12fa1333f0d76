//! The record of one strategy's backtest.

use super::plan::Backtest;
use super::scores::Scores;
use crate::base::{Error, Note, Stamp};
use crate::engine::context::account::Account;
use crate::engine::context::rule::Rule;
use crate::engine::report::basket::BasketReport;
use crate::engine::report::step::Step;
use crate::optimise::solve::Convergence;
use crate::optimise::{Decision, Valuation};

#[derive(Clone, Debug)]
pub struct BacktestRecord {
    /// An index into the backtest's rules.
    pub rule: usize,
    /// On arrival at the latest date.
    pub account: Account,
    /// What dividends paid in the period up to that date.
    pub dividends: f64,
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

/// Why a strategy stopped before the last date.
#[derive(Clone, Debug)]
pub struct Failure {
    pub date: Stamp,
    pub error: Error,
    /// Solving this repeats the failure.
    pub decision: Option<Decision>,
}

impl BacktestRecord {
    pub(crate) fn open(backtest: &Backtest, index: usize) -> Self {
        let rule = &backtest.rules[index];
        let mut record = Self {
            rule: index,
            account: backtest.opening_account(),
            dividends: 0.0,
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
    pub(crate) fn enter_arrival(&mut self, rule: &Rule) {
        let account = &self.account;
        self.wealth.push(account.wealth());
        for (levels, floor) in self.floors.iter_mut().zip(&rule.floors) {
            let level = account.aged(floor).at(0, account.peak);
            levels.push(level.filter(|_| self.exhausted_at.is_none()));
        }
    }
}
