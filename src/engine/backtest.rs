//! Strategies, a starting portfolio, and the dates to test them on.

use super::account::Account;
use super::decide::Dealing;
use super::ledger::Step;
use super::past::Past;
use super::policy::Rule;
use crate::base::{Note, Result, Stamp};
use crate::forecast::Recipe;
use crate::market::{Market, Outcome};
use crate::optimise::solve::Solver;
use crate::portfolio::{Costs, Portfolio};
use std::sync::Arc;

/// A study, checked against its data.
#[derive(Clone, Debug)]
pub struct Backtest {
    pub market: Arc<Market>,
    /// The market's row of the first decision.
    pub start: usize,
    pub steps: usize,
    pub portfolio: Portfolio,
    pub costs: Costs,
    /// Each is different; strategies with the same recipe share its trees.
    pub recipes: Vec<Recipe>,
    pub rules: Vec<Rule>,
    pub solver: Solver,
    pub notes: Vec<Note>,
}

impl Backtest {
    pub fn dates(&self) -> &[Stamp] {
        &self.market.dates[self.start..=self.start + self.steps]
    }

    /// The returns over the period that follows the decision at `step`.
    pub fn outcome(&self, step: usize) -> Outcome<'_> {
        self.market.returns.outcome(self.start + step + 1)
    }

    /// The benchmark at each date, scaled to the starting wealth.
    pub fn benchmark(&self) -> Vec<f64> {
        let mut levels = vec![self.portfolio.wealth()];
        for step in 0..self.steps {
            levels.push(levels[step] * (1.0 + self.outcome(step).benchmark));
        }
        levels
    }

    /// The index of the strategy that the study's `key` names.
    pub fn rule_named(&self, name: &str, key: &str) -> Result<usize> {
        Rule::find(&self.rules, name, key)
    }

    pub fn past(&self, step: usize) -> Past<'_> {
        Past::new(&self.market, self.start, self.start + step, &self.recipes)
    }

    pub fn dealing(&self) -> Dealing<'_> {
        Dealing {
            costs: &self.costs,
            solver: self.solver,
            lots: None,
            never_waits: false,
        }
    }

    /// Every strategy's account at the first date.
    pub fn opening_account(&self) -> Account {
        Account::opening(self.portfolio.clone())
    }

    /// A strategy's account on a date of its result, from its `wealth` up to that date and the
    /// step before. It plans as it did then. When it last decided is not recalled, since the
    /// result says whether it did on this date.
    pub fn recalled_account(&self, wealth: &[f64], before: Option<&Step>) -> Account {
        let step = wealth.len().saturating_sub(1);
        let Some(before) = before.filter(|_| step > 0) else {
            return self.opening_account();
        };
        Account {
            peak: wealth.iter().copied().fold(0.0, f64::max),
            benchmark: self.benchmark()[step],
            age: step as f64,
            ..Account::opening(before.position().grown(self.outcome(step - 1)))
        }
    }
}
