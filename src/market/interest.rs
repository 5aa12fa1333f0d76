//! The rate that cash is known to earn on each date.

use super::calendar::{Day, Frequency};
use super::series::{Kind, Series};

/// Whole weeks, so that every weekend counts once; four, so that a holiday hardly matters.
const DAYS_MEASURED: i32 = 28;
const DAYS_A_YEAR: f64 = 365.25;

/// The interest of one period, as known at each of `ends`, given what the series `earned` in the period up to it.
///
/// A period's own interest will do only if it is one observation of a week or a month. A Monday earns three days' interest,
/// and a file may end a day into its last period, so finer data is measured by the calendar.
pub fn known_rates(series: &Series, frequency: Frequency, ends: &[Day], earned: &[f64]) -> Vec<f64> {
    if frequency != Frequency::Daily && Frequency::of_days(&series.days) == Some(frequency) {
        return earned.to_vec();
    }
    let rate = |(end, &earned): (&Day, &f64)| {
        let latest_by = |day: i32| series.days.partition_point(|seen| seen.0 <= day).saturating_sub(1);
        let last = latest_by(end.0);
        let first = latest_by(series.days.get(last).map_or(0, |day| day.0) - DAYS_MEASURED);
        if earned.is_nan() || first == last {
            return earned;
        }
        let growth = match series.kind {
            Kind::Prices => series.values[last] / series.values[first],
            Kind::Returns => series.values[first + 1..=last].iter().map(|gain| 1.0 + gain).product(),
        };
        let years = f64::from(series.days[last].0 - series.days[first].0) / DAYS_A_YEAR;
        libm::pow(growth, 1.0 / (years * frequency.periods_a_year())) - 1.0
    };
    ends.iter().zip(earned).map(rate).collect()
}
