//! The day of the trades, and the day on which the holdings were true.

use crate::base::{Code, Day, Error, Frequency, Result, Stamp};
use crate::market::Market;
use crate::study::Today;
use crate::study::format::transactions::read_day;

/// Prices that are older than this are taken for a rehearsal of the past.
pub const FRESH_DAYS: i32 = 45;

#[derive(Clone, Copy)]
pub struct AccountDates {
    /// Without dates, a day is the number of a row and no history is kept.
    pub is_dated: bool,
    pub trade: Day,
    pub held_on: Day,
    /// Nothing can have happened after this.
    latest: Day,
}

impl AccountDates {
    /// `now` is the calendar's date.
    pub fn of(today: &Today, market: &Market, now: Option<Day>) -> Result<Self> {
        let last = market.day(market.dates.len() - 1);
        let given = |key: &str, text: &Option<String>| {
            text.as_ref().map(|text| read_day(text, key)).transpose()
        };
        let (date, held_on) = (
            given("today.date", &today.date)?,
            given("today.held_on", &today.held_on)?,
        );
        if matches!(market.dates[0], Stamp::Row(_)) {
            let keys = [
                ("today.date", date.is_some()),
                ("today.held_on", held_on.is_some()),
                ("today.transactions", !today.transactions.is_empty()),
            ];
            if let Some((key, _)) = keys.into_iter().find(|key| key.1) {
                return Err(Error::at_key(
                    Code::NeedsDates,
                    key,
                    "the data has no dates",
                    "Give prices with dates, or remove it",
                ));
            }
            return Ok(Self {
                is_dated: false,
                trade: last,
                held_on: last,
                latest: last,
            });
        }
        let listed = today
            .transactions
            .iter()
            .filter_map(|entry| entry.day().ok())
            .max();
        let recorded = held_on.max(listed).unwrap_or(last);
        let latest = date.unwrap_or(now.unwrap_or(recorded).max(last));
        // Monthly bars may bear the last day of a month that has only begun.
        let is_in_last_month = |now: Day| {
            market.frequency == Frequency::Monthly
                && market.frequency.period_of(now) == market.frequency.period_of(last)
        };
        let fresh = now
            .filter(|now| (0..=FRESH_DAYS).contains(&(now.0 - last.0)) || is_in_last_month(*now));
        let lots = today
            .tax_lots
            .iter()
            .map(|lot| &lot.date)
            .chain(today.loss_sales.values());
        let earlier = lots
            .filter_map(|text| Day::from_iso(text))
            .chain(held_on)
            .chain(listed);
        let trade = date.unwrap_or(
            earlier
                .filter(|day| *day <= latest)
                .fold(fresh.unwrap_or(last), Day::max),
        );
        let dates = Self {
            is_dated: true,
            trade,
            held_on: held_on.unwrap_or(listed.unwrap_or(last).max(last).min(trade)),
            latest,
        };
        held_on
            .map(|day| dates.check(day, "today.held_on"))
            .transpose()?;
        Ok(dates)
    }

    pub fn held_until(self, held_on: Day) -> Self {
        Self {
            held_on,
            trade: self.trade.max(held_on),
            ..self
        }
    }

    /// Refuses a day in the future.
    pub fn check(&self, day: Day, key: &str) -> Result<Day> {
        if day <= self.latest {
            return Ok(day);
        }
        let cause = format!(
            "{day} is in the future: the day of the trades is {}",
            self.trade
        );
        Err(Error::at_key(
            Code::FutureDate,
            key,
            cause,
            "Correct it, or give a later day for the trades (today.date)",
        ))
    }
}
