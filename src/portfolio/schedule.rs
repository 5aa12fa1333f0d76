//! When a strategy trades, and from which level it follows the benchmark.

use crate::base::Day;
use crate::base::json::file_format;

file_format! {
    #[derive(Copy)]
    pub enum Anchor {
        /// The benchmark's level since the start.
        Inception,
        /// The benchmark reset to the portfolio's wealth at each decision.
        Step,
    }
}

file_format! {
    #[derive(Copy)]
    #[serde(untagged, expecting = "a count of dates between trades, \"monthly\", \"quarterly\", \"yearly\" or \"once\"")]
    pub enum Rebalance { Every(usize), Once(Once), Calendar(CalendarTerm) }
}

file_format! {
    /// The first decision, and then the first date of each.
    #[derive(Copy)]
    pub enum CalendarTerm { Monthly, Quarterly, Yearly }
}

file_format! {
    #[derive(Copy)]
    pub enum Once { Once }
}

file_format! {
    /// Thresholds, as shares of wealth.
    pub struct Triggers {
        /// The return since the last decision differs from the benchmark's by more than this.
        pub gap: Option<f64>,
        /// A weight has moved by more than this since the last decision.
        pub drift: Option<f64>,
        /// Wealth is less than this above a floor.
        pub floor: Option<f64>,
    }
}

impl Rebalance {
    pub const ONCE: Self = Self::Once(Once::Once);

    /// Whether it is time to trade, so many periods after it last was, if it ever was. A calendar
    /// goes by dates instead.
    pub fn is_due(self, since_due: Option<f64>) -> bool {
        match (self, since_due) {
            (_, None) | (Self::Every(1), _) => true,
            // A holiday moves a date by a day or two.
            (Self::Every(dates), Some(periods)) => periods.round() >= dates as f64,
            (Self::Once(_) | Self::Calendar(_), Some(_)) => false,
        }
    }

    /// The periods that a position is planned to last: one, if it is never traded again.
    pub fn periods(self, periods_a_year: f64) -> usize {
        match self {
            Self::Every(dates) => dates.max(1),
            Self::Once(_) => 1,
            Self::Calendar(calendar) => {
                (periods_a_year * f64::from(calendar.months()) / 12.0).ceil() as usize
            }
        }
    }
}

impl CalendarTerm {
    fn months(self) -> u32 {
        match self {
            Self::Monthly => 1,
            Self::Quarterly => 3,
            Self::Yearly => 12,
        }
    }

    /// Whether a new month, quarter or year has begun between two days.
    pub fn has_turned(self, from: Day, to: Day) -> bool {
        let term = |(year, month, _): (i32, u32, u32)| (year, (month - 1) / self.months());
        term(from.parts()) < term(to.parts())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_may_come_a_day_early_or_any_time_late() {
        let due = |periods| Rebalance::Every(4).is_due(Some(periods));
        assert_eq!([3.0, 3.8, 9.0].map(due), [false, true, true]);
        assert!(Rebalance::Every(1).is_due(Some(0.2)));
        assert!(Rebalance::ONCE.is_due(None) && !Rebalance::ONCE.is_due(Some(99.0)));
    }
}
