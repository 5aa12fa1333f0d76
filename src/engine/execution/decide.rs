//! One date of an account: the only way from a rule to trades.

use super::checks::is_in_debt;
use super::options::ExecutionOptions;
use super::rounding::{RoundingLoss, in_lots};
use super::{flows, settlement};
use crate::base::{Code, Error, Note, Result, Stamp};
use crate::engine::context::account::{Account, LastDecision};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::past::Past;
use crate::engine::context::rule::Rule;
use crate::engine::context::timing::Timing;
use crate::engine::policy::choice::Choice;
use crate::engine::policy::protecting;
use crate::market::Outcome;
use crate::portfolio::{TaxBook, Trades};

/// What was decided on one date, and why.
pub struct Decided {
    pub date: Stamp,
    pub timing: Timing,
    /// The assets that were held and have stopped trading. `trades` sells them on any date.
    pub stopped: Vec<usize>,
    /// What the policy wanted, if it was asked.
    pub choice: Option<Choice>,
    /// Their cash is what is left after the tax.
    pub trades: Trades,
    /// Below zero, a credit.
    pub tax: f64,
    /// The lots after the trades, if there were any.
    pub tax_book: Option<TaxBook>,
    /// Of the position after the trades, for a year, if the policy was asked.
    pub expected_tracking_error: Option<f64>,
    pub rounding_loss: RoundingLoss,
    /// A warning if `protect` takes more risk than its floor allows, or far less.
    pub wrong_risk: Option<Note>,
    /// Whether the position after the trades is stuck at the floor.
    pub is_stuck: bool,
}

impl Decided {
    /// Why the limits cannot all be kept on this date.
    pub fn out_of_reach(&self) -> Option<&Error> {
        self.choice.as_ref()?.out_of_reach.as_ref()
    }
}

/// Sells what has stopped trading, applies the schedule and the triggers, chooses, and settles.
pub fn decide(
    rule: &Rule,
    account: &Account,
    past: &Past,
    execution: ExecutionOptions,
) -> Result<Decided> {
    let context = DecisionContext::new(rule, account, past, execution.costs);
    let (held, kept) = (&account.portfolio, &context.portfolio);
    let stopped = (0..held.holdings.len())
        .filter(|&asset| held.holdings[asset] > kept.holdings[asset])
        .collect();

    let floor = context.floor(0);
    let timing = Timing::of(rule, account, past.date(), kept, floor);
    let is_asked = timing.decides() || execution.never_waits && timing != Timing::AlreadyDecided;
    let is_asked_by_flow = account.flow != 0.0 && !is_asked;
    let routed = is_asked_by_flow.then(|| flows::route(&context)).flatten();
    let can_choose = !context.eligible.is_empty() && kept.wealth() > 0.0;
    let (choice, exact) = match routed {
        Some(trades) => (None, trades),
        None if can_choose && (is_asked || is_asked_by_flow) => {
            let (choice, trades) = settlement::choose_and_settle(&context, execution)?;
            (Some(choice), trades)
        }
        None => (None, settlement::without_a_choice(&context)),
    };
    let wrong_risk = choice
        .as_ref()
        .and_then(|_| protecting::wrong_risk(&context, &exact.position()));
    let (trades, rounding_loss) = match execution.lots.zip(choice.as_ref()) {
        Some((lots, choice)) => in_lots(&context, choice, &exact, lots),
        None => (exact, RoundingLoss::default()),
    };
    if is_in_debt(&context, &trades) {
        return Err(Error::no_solution(
            Code::WithdrawalOutOfReach,
            "these trades cannot raise the withdrawal",
            "Withdraw less, loosen the limits on selling, or choose another strategy",
        ));
    }
    let forecast = |_| context.tracking_error(&trades.position());
    let changes = trades.changes();
    let taxed = context.tax.as_ref().filter(|_| trades.traded() > 0.0);
    let at_risk = trades.position().with_as_cash(rule.safe);
    Ok(Decided {
        date: past.date(),
        expected_tracking_error: choice
            .as_ref()
            .filter(|_| execution.forecasts)
            .and_then(forecast),
        is_stuck: floor.is_some_and(|floor| at_risk.is_stuck_at(floor)),
        tax: context.tax_on(&changes),
        tax_book: taxed.map(|tax| tax.after(&changes)),
        timing,
        stopped,
        choice,
        trades,
        rounding_loss,
        wrong_risk,
    })
}

impl Account {
    /// The account on arrival at the next date, after what was decided and one period's returns.
    pub fn next(&self, decided: &Decided, outcome: Outcome) -> Self {
        let position = decided.trades.position();
        let portfolio = position.grown(outcome);
        let (since_due, last_due) = if decided.timing.is_on_schedule() {
            (Some(0.0), Some(decided.date))
        } else {
            (self.since_due, self.last_due)
        };
        let last_decision = match decided.choice {
            Some(_) => Some(LastDecision {
                position,
                benchmark: self.benchmark,
            }),
            None => self
                .last_decision
                .clone()
                .map(|last| last.scaled(self.flow_factor())),
        };
        Self {
            flow: 0.0,
            base_factor: self.base_factor,
            tax: decided.tax_book.clone().or_else(|| self.tax.clone()),
            peak: self.peak.max(portfolio.wealth()),
            benchmark: self.benchmark * (1.0 + outcome.benchmark),
            age: self.age + 1.0,
            since_due: since_due.map(|periods| periods + 1.0),
            last_due,
            last_decision,
            has_decided: false,
            portfolio,
        }
    }
}
