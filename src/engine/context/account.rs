//! All that a policy may know of its own portfolio and its history.

use crate::base::{Day, Result, Stamp};
use crate::portfolio::ByTerm;
use crate::portfolio::{
    Book, Costs, FloorRule, Lot, Origin, Portfolio, TaxDay, TaxRules, Trades, Transaction,
};
use std::collections::BTreeSet;

/// How tax leaves an account.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TaxPayment {
    /// As in a backtest: at once, and what is saved comes back at once.
    FromWealth,
    /// The broker takes it from the cash.
    Withheld,
    /// The owner pays it from other money.
    Apart,
}

/// What trades in other accounts, or in identical assets, mean for today's.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Elsewhere {
    /// The assets that were sold at a loss there, and so may not be bought.
    pub sold_at_a_loss: BTreeSet<usize>,
    /// Those that were bought there, and so may not be sold at a loss.
    pub bought: BTreeSet<usize>,
    /// This year's.
    pub gains: ByTerm,
}

/// An account on arrival at a date, before that date's trades.
#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    pub book: Book,
    /// The day of the trades, and each asset's price on it.
    pub day: Day,
    pub prices: Vec<f64>,
    /// The book at those prices. Its cash includes `flow`, and is below zero where a withdrawal
    /// or tax needs sales.
    pub portfolio: Portfolio,
    /// The cash that orders must leave: for tax on dividends to come, or for a dividend that may
    /// not have been paid yet.
    pub reserved: f64,
    pub tax_payment: TaxPayment,
    /// The money paid in on this date; below zero, taken out.
    pub flow: f64,
    /// What flows have multiplied the starting wealth by, since the rule's floors were set.
    pub base_factor: f64,

    /// The highest wealth so far.
    pub peak: f64,
    /// The benchmark's level, in the account's money.
    pub benchmark: f64,
    /// The periods since it began. Between two visits, that need not be a whole number.
    pub age: f64,
    /// The periods since its schedule last came round, if it has.
    pub since_due: Option<f64>,
    /// The date of that.
    pub last_due: Option<Stamp>,
    pub last_decision: Option<LastDecision>,
    /// Whether this date has had its one decision, and `portfolio` is what came of it.
    pub has_decided: bool,
    pub elsewhere: Elsewhere,
}

/// How things stood after the last decision, which is what triggers compare with.
#[derive(Clone, Debug, PartialEq)]
pub struct LastDecision {
    pub position: Portfolio,
    pub benchmark: f64,
}

impl LastDecision {
    /// A flow since then must not count as a gap to the benchmark.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.position
            .holdings
            .iter_mut()
            .for_each(|held| *held *= factor);
        self.position.cash *= factor;
        self
    }
}

impl Account {
    /// An account without a history, level with the benchmark.
    pub fn of(book: Book, day: Day, prices: Vec<f64>) -> Self {
        let portfolio = book.valued(&prices);
        let wealth = portfolio.wealth();
        Self {
            book,
            day,
            prices,
            portfolio,
            reserved: 0.0,
            tax_payment: TaxPayment::FromWealth,
            flow: 0.0,
            base_factor: 1.0,

            peak: wealth,
            benchmark: wealth,
            age: 0.0,
            since_due: None,
            last_due: None,
            last_decision: None,
            has_decided: false,
            elsewhere: Elsewhere::default(),
        }
    }

    /// The same from holdings in money, each of which counts as bought on that day.
    pub fn opening(portfolio: &Portfolio, day: Day, prices: &[f64], tax: Option<TaxRules>) -> Self {
        let book = if tax.is_some() {
            Book::new(tax)
        } else {
            Book::without_lots()
        };
        let mut account = Self::of(book, day, prices.to_vec());
        account.post(day, Transaction::Cash(portfolio.cash));
        for (asset, (held, &price)) in portfolio.holdings.iter().zip(prices).enumerate() {
            if *held > 0.0 {
                let lot = Lot::new(held / price, price, day, Origin::Opening);
                account.post(day, Transaction::TransferIn { asset, lot });
            }
        }
        // The very amounts that were given, and not what dividing by a price leaves of them.
        (account.peak, account.benchmark) = (portfolio.wealth(), portfolio.wealth());
        Self {
            portfolio: portfolio.clone(),
            ..account
        }
    }

    /// For a transaction that the engine has made from this very book.
    pub(crate) fn post(&mut self, day: Day, transaction: Transaction) {
        let outcome: Result<()> = self.book.apply(day, transaction);
        outcome.expect("the engine sells no more than its book holds");
    }

    pub(crate) fn revalue(&mut self) {
        self.portfolio = self.book.valued(&self.prices);
    }

    pub fn tax_day<'a>(&'a self, costs: &'a Costs) -> Option<TaxDay<'a>> {
        TaxDay::of(&self.book, self.day, &self.prices, costs)
            .map(|tax| tax.with_gains_elsewhere(self.elsewhere.gains))
    }

    pub fn wealth(&self) -> f64 {
        self.portfolio.wealth()
    }

    /// What this date's flow has multiplied wealth by; 1 if there was nothing before it.
    pub fn flow_factor(&self) -> f64 {
        let wealth = self.wealth();
        let before = wealth - self.flow;
        if before > 1e-9 * wealth {
            wealth / before
        } else {
            1.0
        }
    }

    /// Takes a deposit, or a withdrawal that leaves something. Neither is a gain or a loss, so the
    /// peak and the floors follow, and the benchmark gets it too.
    pub fn pay_in(&mut self, amount: f64) {
        self.post(self.day, Transaction::Cash(amount));
        self.portfolio.cash += amount;
        self.flow = amount;
        let factor = self.flow_factor();
        self.peak *= factor;
        self.base_factor *= factor;
        // A benchmark that a withdrawal has emptied still needs a level to be followed from.
        let benchmark = (self.benchmark + amount).max(1e-9 * self.wealth());
        if let Some(last) = &mut self.last_decision {
            last.benchmark *= benchmark / self.benchmark;
        }
        self.benchmark = benchmark;
    }

    /// The sale of everything, with all the tax that is then owed taken from the cash, and that tax.
    pub fn sold_out(&self, costs: &Costs) -> (Trades, f64) {
        let changes: Vec<f64> = self.portfolio.holdings.iter().map(|held| -held).collect();
        let mut trades = self.portfolio.changed_by(&changes, costs);
        let on_sale = self
            .tax_day(costs)
            .map_or(0.0, |tax| tax.due(tax.gains(&changes)));
        let tax = self.book.tax_owed(self.day) + on_sale;
        trades.cash -= tax;
        (trades.with_costs_capped(), tax)
    }

    /// Whether its holdings are the strategy's own choice, not only what it was started with.
    pub fn is_under_way(&self) -> bool {
        self.age > 0.0 || self.last_decision.is_some()
    }

    pub fn raise_peak(&mut self, wealth: f64) {
        self.peak = self.peak.max(wealth);
    }

    /// A floor whose periods count from this date.
    pub fn aged(&self, floor: &FloorRule) -> FloorRule {
        let mut floor = floor.clone();
        floor.age = self.age;
        floor.rebase(self.base_factor);
        floor
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::testing::{account, position};

    #[test]
    fn a_first_deposit_scales_nothing() {
        let mut account = account(position([0.0, 0.0], 1500.0));
        account.flow = 500.0;
        assert_eq!(account.flow_factor(), 1.5);
        account.flow = 1500.0;
        assert_eq!(account.flow_factor(), 1.0);
    }
}
