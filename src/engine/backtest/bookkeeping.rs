//! Writes a backtest's dates into its account's book: the orders, the tax, and each period's events.

use crate::base::json::file_format;
use crate::engine::context::account::{Account, LastDecision};
use crate::engine::execution::decide::Decided;
use crate::engine::execution::options::ExecutionOptions;
use crate::market::{AssetEvent, Market};
use crate::portfolio::{Execution, Trades, Transaction};

file_format! {
    /// What becomes of a dividend.
    #[derive(Copy)]
    pub enum Dividends {
        /// It buys more of its asset at the ex-date's close, without cost.
        Reinvest,
        /// It joins the cash on its ex-date.
        Cash,
    }
}

impl Account {
    /// The shares that a change of a holding is: all of them if it closes the position.
    pub fn in_shares(&self, asset: usize, change: f64, lot: f64) -> f64 {
        let (shares, held) = (change / self.prices[asset], self.book.shares(asset));
        match lot {
            _ if change < 0.0 && change <= -self.portfolio.holdings[asset] => -held,
            0.0 => shares.max(-held),
            _ => ((shares / lot).round() * lot).max(-held),
        }
    }

    /// Books trades at today's prices.
    pub(crate) fn trade(&mut self, trades: &Trades, execution: ExecutionOptions) {
        let changes = trades.changes();
        let cost = |asset: usize| execution.costs.with_fee(asset, changes[asset]);
        // A forced sale pays no more of its costs than there is.
        let paid = (trades.costs / (0..changes.len()).map(cost).sum::<f64>()).min(1.0);
        for asset in (0..changes.len()).filter(|&asset| changes[asset] != 0.0) {
            let shares = self.in_shares(asset, changes[asset], execution.lot(asset));
            let fill = Execution {
                asset,
                shares: shares.abs(),
                price: self.prices[asset],
                fee: paid * cost(asset),
            };
            self.post(
                self.day,
                if shares > 0.0 {
                    Transaction::Buy(fill)
                } else {
                    Transaction::Sell(fill, Vec::new())
                },
            );
        }
        self.revalue();
    }

    /// Takes all that is owed from the cash, and returns it.
    pub(crate) fn settle_tax(&mut self) -> f64 {
        let owed = self.book.tax_owed(self.day);
        // Sums over the years leave a crumb where nothing has changed.
        if owed.abs() <= 1e-13 * self.wealth().abs() {
            return 0.0;
        }
        self.post(self.day, Transaction::TaxPaid(owed));
        self.revalue();
        owed
    }

    /// Counts what is owed so far as paid from other money, so that only later tax is settled.
    pub fn set_tax_apart(&mut self) {
        let owed = self.book.tax_owed(self.day);
        self.post(self.day, Transaction::Cash(owed));
        self.post(self.day, Transaction::TaxPaid(owed));
    }

    /// Notes a date's decision, for the schedule and the triggers of later ones.
    pub(crate) fn remember(&mut self, decided: &Decided) {
        if decided.timing.is_on_schedule() {
            (self.since_due, self.last_due) = (Some(0.0), Some(decided.date));
        }
        self.last_decision = match decided.choice {
            Some(_) => Some(LastDecision {
                position: decided.trades.position(),
                benchmark: self.benchmark,
            }),
            None => self
                .last_decision
                .take()
                .map(|last| last.scaled(self.flow_factor())),
        };
    }

    /// Goes through the period that ends at a market's row, and returns the dividends that it paid.
    pub(crate) fn live_through(
        &mut self,
        market: &Market,
        row: usize,
        dividends: Dividends,
    ) -> f64 {
        let outcome = market.earned(row);
        self.day = market.day(row);
        self.post(
            self.day,
            Transaction::Interest(self.portfolio.cash * outcome.cash),
        );
        let (mut received, mut owed) = (0.0, self.book.tax_owed(self.day));
        for event in market.prices.events(row) {
            let amount = self.receive(event);
            (received, owed) = (
                received + amount,
                owed + self.book.rules().dividends * amount,
            );
            // Where the cash cannot pay a dividend's tax, the dividend does, so that nothing need be sold.
            let reinvested = amount.min(self.book.cash() - owed);
            if dividends == Dividends::Reinvest && reinvested > 0.0 {
                let fill = Execution {
                    asset: event.asset,
                    shares: reinvested / event.close,
                    price: event.close,
                    fee: 0.0,
                };
                self.post(event.action.day, Transaction::Buy(fill));
            }
        }
        self.prices.copy_from_slice(market.prices.closes(row));
        self.revalue();
        self.raise_peak(self.wealth());
        self.benchmark *= 1.0 + outcome.benchmark;
        self.age += 1.0;
        self.since_due = self.since_due.map(|periods| periods + 1.0);
        (self.flow, self.has_decided) = (0.0, false);
        received
    }

    /// Returns the dividend.
    fn receive(&mut self, &AssetEvent { asset, action, .. }: &AssetEvent) -> f64 {
        match (action.split, self.book.shares(asset)) {
            (1.0, _) | (0.0, 0.0) => {}
            (0.0, shares) => {
                let worthless = Execution {
                    asset,
                    shares,
                    price: 0.0,
                    fee: 0.0,
                };
                self.post(action.day, Transaction::Sell(worthless, Vec::new()));
            }
            (ratio, _) => self.post(action.day, Transaction::Split { asset, ratio }),
        }
        let amount = self.book.shares(asset) * action.dividend;
        self.post(action.day, Transaction::Dividend { asset, amount });
        amount
    }
}
