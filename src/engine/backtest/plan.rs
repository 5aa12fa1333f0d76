//! Strategies, a starting portfolio, and the dates to test them on.

use super::bookkeeping::Dividends;
use crate::base::{Day, Note, Result, Stamp};
use crate::engine::context::account::Account;
use crate::engine::context::past::Past;
use crate::engine::context::rule::Rule;
use crate::engine::execution::options::ExecutionOptions;
use crate::engine::report::step::Step;
use crate::forecast::{IndexModel, ScenarioConfig};
use crate::market::{Market, Outcome};
use crate::optimise::solve::Solver;
use crate::portfolio::{Costs, Identical, Portfolio, Rebalance, TaxRules};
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
    /// The money paid in at each step.
    pub flows: Vec<f64>,
    pub tax: Option<TaxRules>,
    pub identical: Identical,
    /// For each asset, the shares that an order is a multiple of: zero for any amount.
    pub lots: Vec<f64>,
    pub dividends: Dividends,
    /// An account that is under way, in place of a new one with the portfolio. Such a run looks
    /// ahead, and so forecasts and reports nothing.
    pub under_way: Option<Account>,
    /// For each scenario config of such a run, the risk model of its first date. It is not fitted again.
    pub estimates: Vec<Arc<IndexModel>>,
    /// Each is different; strategies with the same scenario config share its trees.
    pub scenario_configs: Vec<ScenarioConfig>,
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
        self.market.earned(self.start + step + 1)
    }

    pub fn day(&self, step: usize) -> Day {
        self.market.day(self.start + step)
    }

    /// The benchmark at each date, scaled to the starting wealth, and with the same flows.
    pub fn benchmark(&self) -> Vec<f64> {
        let mut levels = vec![self.portfolio.wealth()];
        for step in 0..self.steps {
            let invested = (levels[step] + self.flows[step]).max(0.0);
            levels.push(invested * (1.0 + self.outcome(step).benchmark));
        }
        levels
    }

    /// Its return over each period, as its `levels` give it for as long as it has any money.
    pub fn benchmark_returns(&self, levels: &[f64]) -> Vec<f64> {
        let of_step = |step: usize| match levels[step] + self.flows[step] {
            invested if invested > 0.0 => levels[step + 1] / invested - 1.0,
            _ => self.outcome(step).benchmark,
        };
        (0..self.steps).map(of_step).collect()
    }

    /// The index of the strategy that the study's `key` names.
    pub fn rule_named(&self, name: &str, key: &str) -> Result<usize> {
        Rule::find(&self.rules, name, key)
    }

    pub fn past(&self, step: usize) -> Past<'_> {
        Past::new(
            &self.market,
            self.start,
            self.start + step,
            &self.scenario_configs,
        )
        .with_estimates(&self.estimates)
    }

    pub fn execution(&self) -> ExecutionOptions<'_> {
        ExecutionOptions {
            costs: &self.costs,
            solver: self.solver,
            lots: &self.lots,
            least_order: 0.0,
            never_waits: false,
            forecasts: self.under_way.is_none(),
        }
    }

    /// Every strategy's account at the first date.
    pub fn opening_account(&self) -> Account {
        let new = || {
            Account::opening(
                &self.portfolio,
                self.day(0),
                self.market.prices.closes(self.start),
                self.tax,
            )
        };
        let mut account = self.under_way.clone().unwrap_or_else(new);
        account.book.identical = self.identical.clone();
        account
    }

    /// The cash that a rule keeps for the tax on dividends that are reinvested, so that they can
    /// be reinvested whole.
    pub fn tax_reserve(&self, rule: &Rule, step: usize, wealth: f64) -> f64 {
        let Some(tax) = self.tax.filter(|_| self.dividends == Dividends::Reinvest) else {
            return 0.0;
        };
        let a_year = self.market.periods_a_year;
        let years = match rule.rebalance {
            Rebalance::Once(_) => 1.0,
            // Most companies pay once a quarter, and many in the same weeks.
            schedule => (schedule.periods(a_year) as f64 / a_year).clamp(0.25, 1.0),
        };
        wealth.max(0.0) * tax.dividends * self.mean_yield(step) * years
    }

    /// The dividends of the year up to a step as a share of the price, for the mean asset.
    pub fn mean_yield(&self, step: usize) -> f64 {
        let (row, market) = (self.start + step, &self.market);
        let (yields, priced) = (market.dividend_yields(row), market.priced(row));
        // A spin-off shows as a dividend, which does not come again.
        let usual = priced.iter().map(|&asset| yields[asset].min(0.1));
        usual.sum::<f64>() / priced.len().max(1) as f64
    }

    /// A strategy's account on a date of its result, from its `wealth` up to that date and the
    /// step before. It plans as it did then. When it last decided is not recalled, since the
    /// result says whether it did on this date, and nor are its tax lots.
    pub fn recalled_account(&self, wealth: &[f64], before: Option<&Step>) -> Account {
        let step = wealth.len().saturating_sub(1);
        let Some(before) = before.filter(|_| step > 0) else {
            return self.opening_account();
        };
        let (mut peak, mut base_factor) = (0.0f64, 1.0);
        for (wealth, flow) in wealth[..step].iter().zip(&self.flows) {
            let factor = 1.0 + flow / wealth;
            (peak, base_factor) = (peak.max(*wealth) * factor, base_factor * factor);
        }
        let portfolio = before.position().grown(self.outcome(step - 1));
        let prices = self.market.prices.closes(self.start + step);
        let mut account = Account {
            peak: peak.max(wealth[step]),
            base_factor,
            benchmark: self.benchmark()[step],
            age: step as f64,
            ..Account::opening(&portfolio, self.day(step), prices, None)
        };
        account.pay_in(self.flows[step]);
        account
    }
}
