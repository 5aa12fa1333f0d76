//! All that a policy may know of its own portfolio and its history.

use crate::base::{Day, Stamp};
use crate::portfolio::{Costs, FloorRule, Portfolio, TaxBook, Trades};

/// An account on arrival at a date, before that date's trades.
#[derive(Clone, Debug, PartialEq)]
pub struct Account {
    /// Its cash includes `flow`, and is below zero where a withdrawal needs sales.
    pub portfolio: Portfolio,
    /// The money paid in on this date; below zero, taken out.
    pub flow: f64,
    /// What flows have multiplied the starting wealth by, since the rule's floors were set.
    pub base_factor: f64,
    /// Its lots, if its gains are taxed.
    pub tax: Option<TaxBook>,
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
    pub fn opening(portfolio: Portfolio) -> Self {
        let wealth = portfolio.wealth();
        Self {
            portfolio,
            flow: 0.0,
            base_factor: 1.0,
            tax: None,
            peak: wealth,
            benchmark: wealth,
            age: 0.0,
            since_due: None,
            last_due: None,
            last_decision: None,
            has_decided: false,
        }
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

    /// The sale of everything, with its tax taken from the cash, and that tax.
    pub fn sold_out(&self, day: Day, costs: &Costs) -> (Trades, f64) {
        let held = &self.portfolio.holdings;
        let changes: Vec<f64> = held.iter().map(|held| -held).collect();
        let mut trades = self.portfolio.changed_by(&changes, costs);
        let tax = self
            .tax
            .as_ref()
            .map_or(0.0, |book| book.on(day, held, costs).due(&changes).0);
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
    use super::*;
    use crate::engine::Timing;
    use crate::engine::testing::{holding, position};
    use crate::market::Outcome;

    fn after_holding(account: &Account, timing: Timing, gain: f64) -> Account {
        let outcome = Outcome {
            assets: &[gain, f64::NAN],
            cash: 0.0,
            benchmark: 0.25,
        };
        account.next(&holding(account, timing), outcome)
    }

    #[test]
    fn the_peak_stays_through_a_fall_and_an_asset_without_a_price_keeps_its_last() {
        let opened = Account::opening(position([400.0, 100.0], 500.0));
        let risen = after_holding(&opened, Timing::Due, 0.5);
        let fallen = after_holding(&risen, Timing::NotDue, -0.5);
        assert_eq!(fallen.portfolio, position([300.0, 100.0], 500.0));
        assert_eq!((fallen.peak, fallen.benchmark), (1200.0, 1562.5));
        assert_eq!((fallen.age, fallen.since_due), (2.0, Some(2.0)));
        assert!(fallen.is_under_way() && !opened.is_under_way());
    }

    #[test]
    fn the_schedule_comes_round_even_if_no_trigger_fires() {
        let mut account = Account::opening(position([400.0, 100.0], 500.0));
        account.since_due = Some(3.0);
        let later = after_holding(&account, Timing::NoTrigger, 0.0);
        assert_eq!((later.since_due, later.last_decision), (Some(1.0), None));
    }

    #[test]
    fn a_first_deposit_scales_nothing() {
        let mut account = Account::opening(position([0.0, 0.0], 1500.0));
        account.flow = 500.0;
        assert_eq!(account.flow_factor(), 1.5);
        account.flow = 1500.0;
        assert_eq!(account.flow_factor(), 1.0);
    }
}
