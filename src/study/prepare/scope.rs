//! The dates that checks and notes are about: those of a backtest, or only the latest.

use crate::base::Stamp;
use crate::engine::{Backtest, Past};
use crate::forecast::ScenarioConfig;
use crate::market::Market;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub market: &'a Market,
    pub scenario_configs: &'a [ScenarioConfig],
    /// The market's rows of the first decision, and of the last date that counts.
    pub first: usize,
    pub last: usize,
    /// The periods from the account's start to the first decision.
    pub age: f64,
}

impl<'a> Scope<'a> {
    pub fn of(backtest: &'a Backtest) -> Self {
        Self {
            market: &backtest.market,
            scenario_configs: &backtest.scenario_configs,
            first: backtest.start,
            last: backtest.start + backtest.steps,
            age: 0.0,
        }
    }

    pub fn latest(market: &'a Market, scenario_configs: &'a [ScenarioConfig], age: f64) -> Self {
        let row = market.dates.len() - 1;
        Self {
            market,
            scenario_configs,
            first: row,
            last: row,
            age,
        }
    }

    /// Of the first decision.
    pub fn date(&self) -> Stamp {
        self.market.dates[self.first]
    }

    /// At the first decision.
    pub fn past(&self) -> Past<'a> {
        Past::new(self.market, self.first, self.first, self.scenario_configs)
    }
}
