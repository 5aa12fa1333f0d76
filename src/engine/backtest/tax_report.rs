//! What an account comes to after tax, and what it is compared with.

use super::plan::Backtest;
use super::record::BacktestRecord;
use crate::engine::context::account::Account;
use crate::portfolio::{CalendarTerm, Costs, Execution, Portfolio, Transaction};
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
    fn of(account: &Account, tax: f64, costs: &Costs) -> Self {
        let invested = account.wealth() - account.portfolio.cash;
        Self {
            tax,
            final_wealth: account.wealth(),
            unrealised: if account.book.is_taxed() {
                invested - account.book.basis()
            } else {
                0.0
            },
            after_sale: account.sold_out(costs).0.cash,
        }
    }
}

impl BacktestRecord {
    pub fn after_tax(&self, backtest: &Backtest) -> AfterTax {
        let tax = self.steps.iter().fold(0.0, |sum, step| sum + step.tax);
        AfterTax::of(&self.account, tax, &backtest.costs)
    }
}

/// A fund that is the benchmark and costs nothing, with the study's flows and tax. Each quarter it
/// pays the dividends of the mean asset, which are reinvested after their tax.
pub fn index_fund(backtest: &Backtest) -> Option<AfterTax> {
    let free = Costs {
        buy: vec![0.0],
        sell: vec![0.0],
        fee: 0.0,
    };
    let start = Portfolio {
        holdings: vec![backtest.portfolio.wealth()],
        cash: 0.0,
    };
    let mut fund = Account::opening(&start, backtest.day(0), &[1.0], Some(backtest.tax?));
    let mut paid = 0.0;
    for (step, &flow) in backtest.flows.iter().enumerate() {
        paid += fund.settle_tax();
        let (held, cash) = (fund.portfolio.holdings[0], fund.portfolio.cash);
        if held > 0.0 && (flow != 0.0 || cash != 0.0) {
            // A withdrawal sells enough for its own tax too.
            let (tax, mut change) = (fund.tax_day(&free)?, cash + flow);
            for _ in 0..if change < 0.0 { 200 } else { 0 } {
                change =
                    (cash + flow - tax.due(tax.gains(&[change.max(-held)])).max(0.0)).max(-held);
            }
            let fill = Execution {
                asset: 0,
                shares: fund.in_shares(0, change, 0.0).abs(),
                price: fund.prices[0],
                fee: 0.0,
            };
            if change != 0.0 {
                fund.post(
                    fund.day,
                    if change > 0.0 {
                        Transaction::Buy(fill)
                    } else {
                        Transaction::Sell(fill, Vec::new())
                    },
                );
            }
            paid += fund.settle_tax();
            fund.post(fund.day, Transaction::Cash(flow.max(-fund.book.cash())));
        }
        let pays = CalendarTerm::Quarterly.has_turned(fund.day, backtest.day(step + 1));
        let share = if pays {
            backtest.mean_yield(step + 1) / 4.0
        } else {
            0.0
        };
        fund.day = backtest.day(step + 1);
        fund.prices[0] *= (1.0 + backtest.outcome(step).benchmark).max(1e-12) / (1.0 + share);
        let amount = fund.book.shares(0) * fund.prices[0] * share;
        fund.post(fund.day, Transaction::Dividend { asset: 0, amount });
        fund.revalue();
    }
    Some(AfterTax::of(&fund, paid, &free))
}
