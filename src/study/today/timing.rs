//! Whether today is a date on which the strategy trades. The orders are given either way.

use super::account::Account;
use super::last_trade::LastTrade;
use crate::base::{Note, counted, note, setting};
use crate::portfolio::Rebalance;
use crate::study::Strategy;

pub enum Timing {
    /// Why the strategy would not trade today.
    Waits(Note),
    Remark(Note),
}

/// `floor` is the highest that applies today.
pub fn of(account: &Account, strategy: &Strategy, floor: Option<f64>) -> Option<Timing> {
    let Some(last) = &account.last_trade else {
        let has_schedule = strategy
            .rebalance
            .is_some_and(|given| given != Rebalance::Every(1));
        return (has_schedule || strategy.triggers.is_some()).then(|| {
            Timing::Remark(
                note!(
                    ScheduleUnknown,
                    "These orders are for a date on which the strategy trades. Whether its \
                     schedule or triggers make today one is for you to check, unless you give "
                )
                .and(setting(
                    "today.last_traded",
                    "the date of your last orders (last_traded)",
                ))
                .and("."),
            )
        });
    };
    if last.date >= account.date() {
        return Some(Timing::Remark(note!(
            AlreadyTraded,
            "You traded on {}, and the data has nothing later. These orders would come on top of \
             those: bring the prices up to date first.",
            last.date
        )));
    }
    on_schedule(account, last)
        .map(Timing::Waits)
        .or_else(|| on_triggers(account, last, floor))
}

fn on_schedule(account: &Account, last: &LastTrade) -> Option<Note> {
    let date = last.date;
    match account.rule().rebalance {
        Rebalance::Once(_) => Some(note!(
            TradesOnce,
            "it trades only once, and you traded on {date}"
        )),
        // A holiday moves a date by a day or two.
        Rebalance::Every(periods) => {
            (periods > 1 && last.periods.round() < periods as f64).then(|| {
                let interval = counted(periods, account.backtest.market.frequency.period_name());
                note!(
                    NotDue,
                    "it trades every {interval}, and you traded on {date}"
                )
            })
        }
    }
}

fn on_triggers(account: &Account, last: &LastTrade, floor: Option<f64>) -> Option<Timing> {
    let date = last.date;
    let mut before_deposit = account.backtest.portfolio.clone();
    before_deposit.cash -= account.deposit();
    // The floor is that of the wealth after the deposit.
    let floor = floor.map(|floor| floor / account.scale);
    Some(
        match account
            .rule()
            .triggers
            .as_ref()?
            .fired(&last.mark, &before_deposit, 1.0, floor)
        {
            Some(event) => Timing::Remark(note!(
                TriggerFired,
                "Since {date}, {event} has made this a date to trade."
            )),
            None => Timing::Waits(note!(NoTrigger, "no trigger has fired since {date}")),
        },
    )
}
