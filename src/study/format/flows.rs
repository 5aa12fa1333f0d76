//! Deposits and withdrawals, and the dates on which they arrive.

use super::start::Start;
use crate::base::json::file_format;
use crate::base::{Code, Day, Error, Note, Result, Stamp, at_most, needs_extras, note, require};
use crate::portfolio::{MAX_MONEY, Rebalance};

const MAX_FLOWS: usize = 10_000;

file_format! {
    /// Money that is paid in or out, again and again or once.
    pub struct Flow {
        /// Below zero, a withdrawal.
        pub amount: f64,
        /// A count of periods, or "monthly", "quarterly" or "yearly".
        pub every: Option<Rebalance>,
        /// It arrives on the data's first date from this one on.
        pub date: Option<Start>,
    }
}

/// The money that arrives at each decision, and notes on what never does. `dates` has one more.
pub fn schedule(flows: &[Flow], dates: &[Stamp]) -> Result<(Vec<f64>, Vec<Note>)> {
    let decisions = &dates[..dates.len() - 1];
    let (mut amounts, mut notes) = (vec![0.0; decisions.len()], Vec::new());
    at_most("flows", flows.len(), MAX_FLOWS)?;
    for (index, flow) in flows.iter().enumerate() {
        needs_extras!("fees, flows and tax");
        let steps = flow
            .steps(decisions)
            .map_err(|error| error.under(&format!("flows[{index}]")))?;
        steps.iter().for_each(|&step| amounts[step] += flow.amount);
        if steps.is_empty() {
            let (amount, first, last) = (flow.amount, decisions[0], decisions[decisions.len() - 1]);
            notes.push(note!(
                FlowOutsideDates,
                "The flow of {amount} never arrives: money comes only after the first decision, \
                 {first}, and by the last, {last}."
            ));
        }
    }
    Ok((amounts, notes))
}

impl Flow {
    fn steps(&self, dates: &[Stamp]) -> Result<Vec<usize>> {
        require(
            "amount",
            self.amount,
            -MAX_MONEY..=MAX_MONEY,
            "an amount of money",
        )?;
        let (later, is_dated) = (1..dates.len(), matches!(dates[0], Stamp::Day(_)));
        let day = |step: usize| Day(dates[step].number());
        let refuse = |code, key: &str, cause: &str, remedy: &str| {
            Err(Error::at_key(code, key, cause, remedy))
        };
        match (self.every, &self.date) {
            (Some(_), Some(_)) => refuse(
                Code::KeyNotTaken,
                "date",
                "a flow is repeated or has a date, and not both",
                "Remove one of the two",
            ),
            (None, None) => refuse(
                Code::MissingKey,
                "every",
                "this flow does not say when it arrives",
                "Give a schedule, such as monthly, or a date",
            ),
            (Some(Rebalance::Every(0) | Rebalance::Once(_)), _) => refuse(
                Code::OutOfRange,
                "every",
                "this is no schedule",
                "Use 1 or more periods, monthly, quarterly or yearly; or give a date",
            ),
            (Some(Rebalance::Every(periods)), _) => {
                Ok(later.filter(|step| step.is_multiple_of(periods)).collect())
            }
            (Some(Rebalance::Calendar(_)), _) if !is_dated => refuse(
                Code::NeedsDates,
                "every",
                "the data has no dates",
                "Give a count of periods, such as 4",
            ),
            (Some(Rebalance::Calendar(term)), _) => Ok(later
                .filter(|&step| term.has_turned(day(step - 1), day(step)))
                .collect()),
            (_, Some(date)) => {
                let wanted = date
                    .stamp_like(dates[0])
                    .map_err(|cause| Error::at_key(Code::BadDate, "date", cause, "Correct it"))?;
                Ok(later
                    .filter(|&step| dates[step - 1] < wanted && wanted <= dates[step])
                    .collect())
            }
        }
    }
}
