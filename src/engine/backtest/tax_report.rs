//! What an account comes to after tax, and what it is compared with.

use super::plan::Backtest;
use super::record::BacktestRecord;
use crate::engine::context::account::Account;
use crate::portfolio::{Costs, Portfolio, TaxBook};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AfterTax {
    /// All that was paid; below zero, saved.
    pub tax: f64,
    pub final_wealth: f64,
    /// The gains less the losses that are not yet realised.
    pub unrealised: f64,
    /// The final wealth after selling everything and paying its tax.
    pub after_sale: f64,
}

impl AfterTax {
    fn of(account: &Account, tax: f64, backtest: &Backtest, step: usize, costs: &Costs) -> Self {
        let unrealised = |book: &TaxBook| book.unrealised(&account.portfolio.holdings);
        Self {
            tax,
            final_wealth: account.wealth(),
            unrealised: account.tax.as_ref().map_or(0.0, unrealised),
            after_sale: account.sold_out(backtest.day(step), costs).0.cash,
        }
    }
}

impl BacktestRecord {
    pub fn after_tax(&self, backtest: &Backtest) -> AfterTax {
        let tax = self.steps.iter().fold(0.0, |sum, step| sum + step.tax);
        AfterTax::of(
            &self.account,
            tax,
            backtest,
            self.steps.len(),
            &backtest.costs,
        )
    }
}

/// A fund that is the benchmark and costs nothing, with the study's flows and tax.
pub fn index_fund(backtest: &Backtest) -> Option<AfterTax> {
    let free = Costs {
        buy: vec![0.0],
        sell: vec![0.0],
        fee: 0.0,
    };
    let (mut held, mut cash, mut paid) = (backtest.portfolio.wealth(), 0.0, 0.0);
    let mut book = TaxBook::opening(backtest.tax?, &[held], backtest.day(0));
    for (step, &flow) in backtest.flows.iter().enumerate() {
        if flow != 0.0 && held > 0.0 {
            let holdings = [held];
            let day = book.on(backtest.day(step), &holdings, &free);
            // A withdrawal sells enough for its own tax too.
            let mut change = cash + flow;
            for _ in 0..200 {
                change = (cash + flow - day.due(&[change.max(-held)]).0.max(0.0)).max(-held);
            }
            let tax = day.due(&[change]).0;
            cash = (cash + flow - change - tax).max(0.0);
            (book, held, paid) = (day.after(&[change]), held + change, paid + tax);
        }
        held *= 1.0 + backtest.outcome(step).benchmark;
    }
    let account = Account {
        tax: Some(book),
        ..Account::opening(Portfolio {
            holdings: vec![held],
            cash,
        })
    };
    Some(AfterTax::of(
        &account,
        paid,
        backtest,
        backtest.steps,
        &free,
    ))
}
