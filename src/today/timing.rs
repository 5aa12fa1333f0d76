//! Whether today is a date on which the strategy trades. The orders are given either way.

use super::account::Account;
use super::last_trade::LastTrade;
use crate::model::{Rebalance, Strategy};
use crate::report::counted;

const ANYWAY: &str = "These are its orders if you trade anyway.";

/// `floor` is the highest that applies today.
pub fn remark(account: &Account, strategy: &Strategy, floor: Option<f64>) -> Option<String> {
    let Some(last) = &account.last_trade else {
        let has_schedule = strategy.rebalance.is_some_and(|given| given != Rebalance::Every(1));
        return (has_schedule || strategy.triggers.is_some()).then(|| {
            "These orders are for a date on which the strategy trades. Whether its schedule or triggers make today one is for you to check, unless you give the date of your last orders (last_traded).".into()
        });
    };
    if last.date >= account.date() {
        return Some(format!(
            "You traded on {}, and the data has nothing later. These orders would come on top of those: bring the prices up to date first.",
            last.date
        ));
    }
    on_schedule(account, last).or_else(|| on_triggers(account, last, floor))
}

fn on_schedule(account: &Account, last: &LastTrade) -> Option<String> {
    let (name, date) = (&account.rule().name, last.date);
    match account.rule().rebalance {
        Rebalance::Once(_) => Some(format!("{name} trades only once, and you traded on {date}. {ANYWAY}")),
        // A holiday moves a date by a day or two.
        Rebalance::Every(periods) => (periods > 1 && last.periods.round() < periods as f64).then(|| {
            let interval = counted(periods, account.backtest.market.frequency.period_name());
            format!("{name} trades every {interval}, and you traded on {date}, so it would wait. {ANYWAY}")
        }),
    }
}

fn on_triggers(account: &Account, last: &LastTrade, floor: Option<f64>) -> Option<String> {
    let (rule, date) = (account.rule(), last.date);
    let mut before_deposit = account.backtest.portfolio.clone();
    before_deposit.cash -= account.deposit();
    Some(match rule.triggers.as_ref()?.fired(&last.mark, &before_deposit, 1.0, floor) {
        Some(event) => format!("Since {date}, {event} has made this a date to trade."),
        None => format!("No trigger has fired since {date}, so {} would wait. {ANYWAY}", rule.name),
    })
}
