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

    /// The periods that a position is planned to last. One that is never traded again plans for one.
    pub fn periods(self) -> usize {
        if let Self::Every(dates) = self {
            dates.max(1)
        } else {
            1
        }
    }
}
