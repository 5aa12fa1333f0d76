//! A date as a study gives it: a day, or a row of a file without dates.

use crate::base::json::file_format;
use crate::base::{Code, Day, Error, Result, Stamp};
use crate::market::Market;

file_format! {
    #[serde(untagged, expecting = "a date such as \"2008-01-04\", or a row number")]
    pub enum Start { Row(u32), Date(String) }
}

impl Start {
    pub fn at(stamp: Stamp) -> Self {
        match stamp {
            Stamp::Row(row) => Self::Row(row.unsigned_abs()),
            Stamp::Day(day) => Self::Date(day.to_string()),
        }
    }

    /// This as a stamp, and the periods from it to the market's last date: by the calendar, since
    /// neither need be the end of a period. It is the study's `key`, and `what` says that in words.
    pub fn age_in(&self, market: &Market, key: &str, what: &str) -> Result<(Stamp, f64)> {
        let refuse = |cause| {
            Error::at_key(
                Code::DateNotInData,
                key,
                cause,
                format!("Give {what}, and data that reaches back to it"),
            )
        };
        let (stamp, row) = match self.find_in(&market.dates) {
            // The members' latest prices are all that such a market needs.
            Err(_)
                if market.weights.is_some() && market.periods < market.dates.len()
                    || !market.has_history() =>
            {
                (self.stamp_like(market.dates[0]).map_err(refuse)?, 0)
            }
            found => found.map_err(refuse)?,
        };
        let last = market.dates.len() - 1;
        let by_calendar = match (stamp, market.dates[last]) {
            (Stamp::Day(from), Stamp::Day(to)) => market.frequency.periods_between(from, to),
            _ => None,
        };
        Ok((stamp, by_calendar.unwrap_or((last - row) as f64).max(0.0)))
    }

    /// This as a stamp, and the last of `dates` on or before it; or the cause of there being none.
    pub(crate) fn find_in(&self, dates: &[Stamp]) -> std::result::Result<(Stamp, usize), String> {
        let wanted = self.stamp_like(dates[0])?;
        let row = dates.partition_point(|date| *date <= wanted).checked_sub(1);
        let too_early = || format!("{wanted} is before the data, which begins at {}", dates[0]);
        Ok((wanted, row.ok_or_else(too_early)?))
    }

    /// This as a day or a row, whichever `other` is; or the cause of its being neither.
    pub(crate) fn stamp_like(&self, other: Stamp) -> std::result::Result<Stamp, String> {
        Ok(match (self, other) {
            (Self::Row(row), Stamp::Row(_)) => Stamp::Row(i32::try_from(*row).unwrap_or(i32::MAX)),
            (Self::Row(row), Stamp::Day(_)) => {
                return Err(format!("the data has dates, and {row} is not one"));
            }
            (Self::Date(text), Stamp::Row(_)) => {
                return Err(format!(
                    "the data has no dates, so \"{text}\" must be a row number"
                ));
            }
            (Self::Date(text), Stamp::Day(_)) => Stamp::Day(
                Day::from_iso(text)
                    .ok_or_else(|| format!("\"{text}\" is not a date of the form 2008-01-04"))?,
            ),
        })
    }
}
