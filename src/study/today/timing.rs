//! In words, whether today is a date on which the strategy trades. Orders are given either way.

use super::live_account::LiveAccount;
use crate::base::json::spelling;
use crate::base::{Note, counted, note, setting};
use crate::engine::Timing;
use crate::portfolio::Rebalance;

/// Why the strategy would not trade today.
pub fn waits(live: &LiveAccount, timing: Timing) -> Option<Note> {
    let last = live.last_trade.as_ref()?;
    if last.date >= live.date() {
        return None;
    }
    let (traded, decided) = (last.date, last.decided);
    match timing {
        Timing::TradesOnce => Some(note!(
            TradesOnce,
            "it trades only once, and you traded on {traded}"
        )),
        Timing::NotDue => {
            let frequency = live.market.frequency;
            let schedule = match live.rule().rebalance {
                Rebalance::Calendar(calendar) => spelling(&calendar),
                other => format!(
                    "every {}",
                    counted(
                        other.periods(live.market.periods_a_year),
                        frequency.period_name()
                    )
                ),
            };
            let event = if decided == traded {
                "you traded"
            } else {
                "last decided"
            };
            Some(note!(
                NotDue,
                "it trades {schedule}, and {event} on {decided}"
            ))
        }
        Timing::NoTrigger => Some(note!(NoTrigger, "no trigger has fired since {decided}")),
        Timing::Due | Timing::Triggered(_) | Timing::AlreadyDecided => None,
    }
}

/// What else to know about trading today.
pub fn remark(live: &LiveAccount, timing: Timing) -> Option<Note> {
    let Some(last) = &live.last_trade else {
        return on_unknown_schedule(live);
    };
    if last.date >= live.date() {
        // The rest of orders that were only partly filled is meant to come on top of them.
        let visit = live.today.last_visit.as_ref();
        if last.date == live.date() && visit.is_some_and(|visit| visit.unfilled == Some(true)) {
            return None;
        }
        return Some(note!(
            AlreadyTraded,
            "You traded on {}, and the data has nothing later. These orders would come on top of \
             those: bring the prices up to date first.",
            last.date
        ));
    }
    let (trigger, date) = (timing.trigger()?, last.decided);
    Some(note!(
        TriggerFired,
        "Since {date}, {trigger} has made this a date to trade."
    ))
}

/// Equal weight trades once unless it is told otherwise, which is no news to whoever starts it.
fn on_unknown_schedule(live: &LiveAccount) -> Option<Note> {
    let given = live.study.strategies[live.strategy].rebalance;
    let has_schedule = given.is_some_and(|given| given != Rebalance::Every(1));
    (has_schedule || live.rule().triggers.is_some()).then(|| {
        let note = note!(
            ScheduleUnknown,
            "These orders are for a date on which the strategy trades. Whether its schedule or \
             triggers make today one is for you to check, unless you give "
        );
        let date = "the date of your last orders (last_traded)";
        note.and(setting("today.last_traded", date)).and(".")
    })
}
