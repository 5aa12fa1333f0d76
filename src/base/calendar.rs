//! Days, row numbers and the periods that they fall in.

use crate::base::json::file_format;
use chrono::{Datelike, Months, NaiveDate};
use serde::{Deserialize, Serialize};
use std::fmt;

/// When an observation was made: a day, or a 0-based row of an undated file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Stamp {
    Row(i32),
    Day(Day),
}

/// A day, counted from 1 January of the year 1. In an undated file the same number is the row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Day(pub i32);

impl Day {
    /// 30 December 1899, from which spreadsheets count their days.
    pub const SPREADSHEET_ZERO: Self = Self(693_594);

    pub fn from_parts(year: i32, month: u32, day: u32) -> Option<Self> {
        NaiveDate::from_ymd_opt(year, month, day).map(|date| Self(date.num_days_from_ce()))
    }

    pub fn from_unix(seconds: u64) -> Self {
        Self(719_163 + (seconds / 86_400) as i32)
    }

    pub fn month_end(year: i32, month: u32) -> Option<Self> {
        let next = NaiveDate::from_ymd_opt(year, month, 1)?.checked_add_months(Months::new(1))?;
        Some(Self(next.num_days_from_ce() - 1))
    }

    /// Year, month and day.
    pub fn parts(self) -> (i32, u32, u32) {
        let date = NaiveDate::from_num_days_from_ce_opt(self.0).unwrap_or_default();
        (date.year(), date.month(), date.day())
    }

    /// From 0 for a Monday to 6 for a Sunday.
    pub fn weekday(self) -> i32 {
        (self.0 - 1).rem_euclid(7)
    }

    /// So many weekdays later, or earlier if below zero.
    pub fn plus_weekdays(self, count: i32) -> Self {
        let onward = (1..).map(|days| Self(self.0 + days * count.signum()));
        let mut weekdays = onward.filter(|day| day.weekday() < 5);
        count
            .unsigned_abs()
            .checked_sub(1)
            .and_then(|skipped| weekdays.nth(skipped as usize))
            .unwrap_or(self)
    }

    /// Reads `2008-01-04`, or `2008-01` as the month's last day.
    pub fn from_iso(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.trim().split('-').collect();
        let year = parts.first().filter(|year| year.len() == 4)?.parse().ok()?;
        match parts[1..] {
            [month] => Self::month_end(year, month.parse().ok()?),
            [month, day] => Self::from_parts(year, month.parse().ok()?, day.parse().ok()?),
            _ => None,
        }
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (year, month, day) = self.parts();
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}

impl From<Day> for String {
    fn from(day: Day) -> Self {
        day.to_string()
    }
}

impl TryFrom<String> for Day {
    type Error = &'static str;
    fn try_from(text: String) -> Result<Self, Self::Error> {
        Self::from_iso(&text).ok_or("a date such as 2008-01-04")
    }
}

impl Stamp {
    pub fn new(day: Day, dated: bool) -> Self {
        if dated {
            Self::Day(day)
        } else {
            Self::Row(day.0)
        }
    }

    /// The count of days or rows.
    pub fn number(self) -> i32 {
        match self {
            Self::Row(number) | Self::Day(Day(number)) => number,
        }
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Row(row) => write!(f, "row {row}"),
            Self::Day(day) => day.fmt(f),
        }
    }
}

file_format! {
    /// The length of a period.
    #[derive(Copy, Eq, PartialOrd, Ord)]
    pub enum Frequency { Daily, Weekly, Monthly }
}

impl Frequency {
    pub fn periods_a_year(self) -> f64 {
        match self {
            Self::Daily => 252.0,
            Self::Weekly => 52.0,
            Self::Monthly => 12.0,
        }
    }

    /// The same for these days, which may be those of a market that never closes.
    pub fn periods_a_year_on(self, days: &[Day]) -> f64 {
        if self == Self::Daily && Self::is_every_day(days) {
            365.0
        } else {
            self.periods_a_year()
        }
    }

    /// Whether sorted days take in weekends too.
    pub fn is_every_day(days: &[Day]) -> bool {
        matches!(days, [first, .., last] if days.len() > 7 && 7.0 * days.len() as f64 > 6.5 * f64::from(last.0 - first.0 + 1))
    }

    pub fn period_name(self) -> &'static str {
        match self {
            Self::Daily => "day",
            Self::Weekly => "week",
            Self::Monthly => "month",
        }
    }

    /// A number that days share when they fall in one period. Weeks run from Saturday to Friday.
    pub fn period_of(self, day: Day) -> i32 {
        match self {
            Self::Daily => day.0,
            // Day 1 is a Monday, so Saturdays are the days 6 + 7k.
            Self::Weekly => (day.0 + 1).div_euclid(7),
            Self::Monthly => {
                let (year, month, _) = day.parts();
                year * 12 + month as i32
            }
        }
    }

    /// The periods from one day to another, with fractions. Only the data can count trading days.
    pub fn periods_between(self, from: Day, to: Day) -> Option<f64> {
        let part_of_month = |day: Day| {
            let (year, month, number) = day.parts();
            Some(f64::from(number) / f64::from(Day::month_end(year, month)?.parts().2))
        };
        match self {
            Self::Daily => None,
            Self::Weekly => Some(f64::from(to.0 - from.0) / 7.0),
            Self::Monthly => Some(
                f64::from(self.period_of(to) - self.period_of(from))
                    + (part_of_month(to)? - part_of_month(from)?),
            ),
        }
    }

    /// Whether the period has no weekday after this day.
    pub fn ends_with(self, day: Day) -> bool {
        let is_weekday = |day: &Day| day.weekday() < 5;
        (day.0 + 1..)
            .map(Day)
            .find(is_weekday)
            .is_some_and(|next| self.period_of(next) != self.period_of(day))
    }

    /// The frequency of sorted days by their median gap; `None` when it is longer than a month or
    /// unknown.
    pub fn of_days(days: &[Day]) -> Option<Self> {
        let mut gaps: Vec<i32> = days.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
        let middle = gaps.len().checked_sub(1)? / 2;
        match *gaps.select_nth_unstable(middle).1 {
            ..=4 => Some(Self::Daily),
            5..=10 => Some(Self::Weekly),
            11..=45 => Some(Self::Monthly),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(text: &str) -> Day {
        Day::from_iso(text).unwrap()
    }

    #[test]
    fn a_bare_month_is_its_last_day() {
        assert_eq!(day("2024-02").to_string(), "2024-02-29");
        assert_eq!(Day::from_iso("2023-02-29"), None);
        assert_eq!(Day::from_iso("24-02-01"), None);
    }

    #[test]
    fn the_epochs_are_where_they_should_be() {
        assert_eq!(Day::from_unix(86_399), day("1970-01-01"));
        assert_eq!(Day::SPREADSHEET_ZERO, day("1899-12-30"));
    }

    #[test]
    fn a_week_runs_from_saturday_to_friday() {
        let week = |text| Frequency::Weekly.period_of(day(text));
        assert_eq!(week("2024-03-02"), week("2024-03-08"));
        assert_eq!(week("2024-03-02"), week("2024-03-01") + 1);
    }

    #[test]
    fn a_month_ends_with_its_last_weekday() {
        assert!(Frequency::Monthly.ends_with(day("2024-03-29")));
        assert!(!Frequency::Monthly.ends_with(day("2024-03-28")));
    }

    #[test]
    fn one_long_gap_does_not_change_the_frequency() {
        assert_eq!(
            Frequency::of_days(&[0, 7, 14, 200].map(Day)),
            Some(Frequency::Weekly)
        );
        assert_eq!(Frequency::of_days(&[0, 91, 182].map(Day)), None);
        assert_eq!(Frequency::of_days(&[Day(0)]), None);
    }
}
