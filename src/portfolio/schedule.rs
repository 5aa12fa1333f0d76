//! When a strategy trades, and from which level it follows the benchmark.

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
    #[serde(untagged, expecting = "a count of dates between trades, or \"once\"")]
    pub enum Rebalance { Every(usize), Once(Once) }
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

    /// Whether it is time to trade, so many periods after it last was, if it ever was.
    pub fn is_due(self, since_due: Option<f64>) -> bool {
        match (self, since_due) {
            (_, None) | (Self::Every(1), _) => true,
            // A holiday moves a date by a day or two.
            (Self::Every(dates), Some(periods)) => periods.round() >= dates as f64,
            (Self::Once(_), Some(_)) => false,
        }
    }

    /// The periods that a position is planned to last: one, if it is never traded again.
    pub fn periods(self) -> usize {
        if let Self::Every(dates) = self {
            dates.max(1)
        } else {
            1
        }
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
