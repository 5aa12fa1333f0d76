//! The record of one strategy's backtest.

use super::scores::Scores;
use crate::base::{Error, Note, Stamp};
use crate::optimise::solve::Convergence;
use crate::portfolio::{Portfolio, Trades};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug)]
pub struct Ledger {
    /// An index into the backtest's rules.
    pub rule: usize,
    /// On arrival at the latest date.
    pub portfolio: Portfolio,
    pub wealth: Vec<f64>,
    pub steps: Vec<Step>,
    /// For each floor, its level at each date on which it applies.
    pub floors: Vec<Vec<Option<f64>>>,
    /// The date since which it has been stuck at the floor that it plans for.
    pub stuck_since: Option<Stamp>,
    pub notes: Vec<Note>,
    pub failure: Option<Failure>,
    /// Of the first decision, under the hedging solver.
    pub convergence: Option<Convergence>,
    pub scores: Option<Scores>,
    /// The first decision's objective and its parts.
    pub first_value: Option<crate::optimise::Valuation>,
    /// For benchmarks. It is in no result, since those repeat to the byte.
    pub solving_seconds: f64,
    pub last_decision: Option<super::triggers::Mark>,
}

/// One date's trades and the position after them, in money.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub buys: Vec<f64>,
    pub sells: Vec<f64>,
    pub holdings: Vec<f64>,
    pub cash: f64,
    pub costs: f64,
    /// The optimum of that date's decision, where there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub objective: Option<f64>,
    /// The event that set off this date's decision.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trigger: Option<String>,
    /// Why this date's trades could only come near the limits.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub out_of_reach: Option<String>,
}

/// Why a strategy stopped before the last date.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub date: Stamp,
    pub error: Error,
    /// The text of a decision file that repeats the failure.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decision: Option<String>,
}

impl Step {
    pub fn new(trades: Trades) -> Self {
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
            objective: None,
            trigger: None,
            out_of_reach: None,
        }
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
