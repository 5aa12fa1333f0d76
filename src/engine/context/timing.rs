//! Whether a date is one to trade on: by the schedule, and then only if something has happened,
//! as Beraldi and others propose.

use super::account::{Account, LastDecision};
use super::rule::Rule;
use crate::base::{Code, Stamp};
use crate::portfolio::{Portfolio, Rebalance, Triggers};

/// Why a strategy decides on a date, or why it waits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    /// The schedule says so, and there is no trigger to wait for.
    Due,
    Triggered(Trigger),
    NoTrigger,
    NotDue,
    TradesOnce,
    /// A date has one decision, and this one has had it.
    AlreadyDecided,
}

/// A trigger that has fired, with its size as a share of wealth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trigger {
    Cushion(f64),
    Gap(f64),
    Drift(f64),
}

impl Timing {
    /// `floor` is the highest that applies today.
    pub(crate) fn of(
        rule: &Rule,
        account: &Account,
        date: Stamp,
        now: &Portfolio,
        floor: Option<f64>,
    ) -> Self {
        if account.has_decided {
            return Self::AlreadyDecided;
        }
        let is_due = match (rule.rebalance, account.last_due, date) {
            (Rebalance::Calendar(calendar), Some(Stamp::Day(last)), Stamp::Day(today)) => {
                calendar.has_turned(last, today)
            }
            _ => rule.rebalance.is_due(account.since_due),
        };
        if !is_due {
            return match rule.rebalance {
                Rebalance::Once(_) => Self::TradesOnce,
                Rebalance::Every(_) | Rebalance::Calendar(_) => Self::NotDue,
            };
        }
        let (Some(triggers), Some(last)) = (&rule.triggers, &account.last_decision) else {
            return Self::Due;
        };
        // Money that is paid in is no gain and no drift, so triggers look at the moment before.
        let mut before_flow = now.clone();
        before_flow.cash -= account.flow;
        let floor = floor.map(|floor| floor / account.flow_factor());
        Trigger::fired(triggers, last, &before_flow, account.benchmark, floor)
            .map_or(Self::NoTrigger, Self::Triggered)
    }

    pub fn decides(self) -> bool {
        matches!(self, Self::Due | Self::Triggered(_))
    }

    pub fn is_on_schedule(self) -> bool {
        self.decides() || self == Self::NoTrigger
    }

    pub fn trigger(self) -> Option<Trigger> {
        match self {
            Self::Triggered(trigger) => Some(trigger),
            _ => None,
        }
    }
}

impl Trigger {
    /// Of several, the floor's comes first.
    fn fired(
        triggers: &Triggers,
        last: &LastDecision,
        now: &Portfolio,
        benchmark: f64,
        floor: Option<f64>,
    ) -> Option<Self> {
        let (wealth, then) = (now.wealth(), last.position.wealth());
        let cushion = floor.map_or(f64::INFINITY, |floor| 1.0 - floor / wealth);
        let gap = (wealth / then - benchmark / last.benchmark).abs();
        let holdings = now.holdings.iter().zip(&last.position.holdings);
        let drift = holdings
            .chain([(&now.cash, &last.position.cash)])
            .map(|(now, before)| (now / wealth - before / then).abs())
            .fold(0.0, f64::max);
        if triggers.floor.is_some_and(|least| cushion < least) {
            Some(Self::Cushion(cushion))
        } else if triggers.gap.is_some_and(|most| gap > most) {
            Some(Self::Gap(gap))
        } else if triggers.drift.is_some_and(|most| drift > most) {
            Some(Self::Drift(drift))
        } else {
            None
        }
    }

    pub fn code(self) -> Code {
        match self {
            Self::Cushion(_) => Code::FloorTrigger,
            Self::Gap(_) => Code::GapTrigger,
            Self::Drift(_) => Code::DriftTrigger,
        }
    }
}

impl std::fmt::Display for Trigger {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (what, size) = match self {
            Self::Cushion(size) => ("a cushion above the floor", size),
            Self::Gap(size) => ("a tracking gap", size),
            Self::Drift(size) => ("a drift in weights", size),
        };
        write!(f, "{what} of {:.1}%", 100.0 * size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{account, equal_weight, position};

    /// At its last decision it held 500 of one asset and 500 in cash.
    fn timing(now: Portfolio, flow: f64, floor: Option<f64>) -> Timing {
        let mut rule = equal_weight(Rebalance::Every(1));
        rule.triggers = Some(Triggers {
            gap: Some(0.1),
            drift: Some(0.1),
            floor: Some(0.1),
        });
        let mut account = account(now.clone());
        account.flow = flow;
        account.last_decision = Some(LastDecision {
            position: position([500.0, 0.0], 500.0),
            benchmark: account.benchmark,
        });
        Timing::of(&rule, &account, Stamp::Row(0), &now, floor)
    }

    #[test]
    fn each_trigger_has_its_size_and_the_floors_comes_first() {
        let fallen = || position([250.0, 0.0], 500.0);
        let fired = |now, floor| timing(now, 0.0, floor).trigger();
        assert_eq!(fired(fallen(), None), Some(Trigger::Gap(0.25)));
        assert_eq!(fired(fallen(), Some(750.0)), Some(Trigger::Cushion(0.0)));
        let shifted = position([250.0, 250.0], 500.0);
        assert_eq!(fired(shifted, None), Some(Trigger::Drift(0.25)));
    }

    #[test]
    fn a_deposit_fires_no_trigger() {
        let doubled = position([500.0, 0.0], 1500.0);
        assert_eq!(timing(doubled, 1000.0, Some(1700.0)), Timing::NoTrigger);
    }

    #[test]
    fn a_date_that_has_had_its_decision_has_no_other() {
        let mut account = account(position([0.0, 0.0], 1000.0));
        let rule = equal_weight(Rebalance::Every(1));
        let timing =
            |account: &Account| Timing::of(&rule, account, Stamp::Row(0), &account.portfolio, None);
        assert_eq!(timing(&account), Timing::Due);
        account.has_decided = true;
        assert_eq!(timing(&account), Timing::AlreadyDecided);
    }
}
