//! The dates that checks and notes are about: those of a backtest, or only the latest.

use crate::base::Stamp;
use crate::engine::{Backtest, Past};
use crate::forecast::Recipe;
use crate::market::Market;

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub market: &'a Market,
    pub recipes: &'a [Recipe],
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
            recipes: &backtest.recipes,
            first: backtest.start,
            last: backtest.start + backtest.steps,
            age: 0.0,
        }
    }

    pub fn latest(market: &'a Market, recipes: &'a [Recipe], age: f64) -> Self {
        let row = market.dates.len() - 1;
        Self {
            market,
            recipes,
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
        Past::new(self.market, self.first, self.first, self.recipes)
    }
}
