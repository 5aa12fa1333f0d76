//! One date of a backtest, as its result gives it.

use crate::base::{Code, Error};
use crate::engine::context::timing::Trigger;
use crate::engine::execution::decide::Decided;
use crate::portfolio::{Portfolio, Trades};
use serde::{Deserialize, Serialize};

/// One date's trades and the position after them, in money.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub buys: Vec<f64>,
    pub sells: Vec<f64>,
    pub holdings: Vec<f64>,
    /// The shares held after the trades, as they counted on that date. A series of returns has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shares: Vec<Option<f64>>,
    pub cash: f64,
    pub costs: f64,
    /// The money paid in before the trades; below zero, taken out.
    #[serde(default)]
    pub flow: f64,
    /// What dividends paid since the previous date.
    #[serde(default)]
    pub dividends: f64,
    /// The change in what is owed, which is settled from the cash; below zero, saved.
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

impl Step {
    /// Trades that no policy chose.
    pub(crate) fn plain(trades: Trades, flow: f64, tax: f64) -> Self {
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
            shares: Vec::new(),
            dividends: 0.0,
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

    pub(crate) fn of(decided: &Decided, flow: f64) -> Self {
        let choice = decided.choice.as_ref();
        let solved = choice.and_then(|choice| choice.solved.as_ref());
        let trigger = choice.and(decided.timing.trigger());
        let out_of_reach = decided.shortfall.out_of_reach.as_ref();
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

    pub(crate) fn forget_holdings(&mut self) {
        (self.buys, self.sells, self.holdings, self.shares) = Default::default();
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
