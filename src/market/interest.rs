//! The rate that cash is known to earn on each date.

use super::series::{Kind, Series};
use crate::base::{Day, Frequency};

/// Whole weeks, so that every weekend counts once; four, so that a holiday hardly matters.
const DAYS_MEASURED: i32 = 28;
/// The length of a daily period is the mean over this many: markets open on five days a week or on
/// seven.
const ROWS_MEASURED: usize = 260;
/// The share by which holidays change the length of a week or a month.
const HOLIDAY_SHIFT: f64 = 0.15;

/// The interest of a usual period, as known at each of `ends`, given what the series `earned` in
/// the period up to it.
///
/// What was earned will not do: a Monday has three days' interest, a value may be missing, and a
/// file may end a day into its last period.
pub fn known_rates(
    series: &Series,
    frequency: Frequency,
    ends: &[Day],
    earned: &[f64],
) -> Vec<f64> {
    let is_finer =
        frequency == Frequency::Daily || Frequency::of_days(&series.days) != Some(frequency);
    let latest_by = |day: i32| {
        series
            .days
            .partition_point(|seen| seen.0 <= day)
            .saturating_sub(1)
    };
    let rate = |(row, &earned): (usize, &f64)| {
        if earned.is_nan() {
            return earned;
        }
        let last = latest_by(ends[row].0);
        let first = latest_by(series.days[last].0 - if is_finer { DAYS_MEASURED } else { 1 });
        let growth = match series.kind {
            Kind::Returns if !is_finer => {
                return latest_whole_return(series, last, days_a_period(frequency, ends));
            }
            _ if first == last || row == 0 => return earned,
            Kind::Prices => series.values[last] / series.values[first],
            Kind::Returns => series.values[first + 1..=last]
                .iter()
                .map(|gain| 1.0 + gain)
                .product(),
        };
        let days = f64::from(series.days[last].0 - series.days[first].0);
        libm::pow(growth, days_a_period(frequency, &ends[..=row]) / days) - 1.0
    };
    earned.iter().enumerate().map(rate).collect()
}

/// A return after a gap may cover the gap or not, and one that ends a file may cover only a few
/// days.
fn latest_whole_return(series: &Series, last: usize, usual_days: f64) -> f64 {
    let days = |place: usize| f64::from(series.days[place].0 - series.days[place - 1].0);
    let is_whole =
        |place: &usize| *place == 0 || (days(*place) / usual_days - 1.0).abs() <= HOLIDAY_SHIFT;
    // In a series that stays irregular, an old rate would be worse than a rough one.
    let spread = || libm::pow(1.0 + series.values[last], usual_days / days(last)) - 1.0;
    (last.saturating_sub(2)..=last)
        .rfind(is_whole)
        .map_or_else(spread, |place| series.values[place])
}

fn days_a_period(frequency: Frequency, ends: &[Day]) -> f64 {
    let (last, rows) = (ends.len() - 1, ROWS_MEASURED.min(ends.len() - 1));
    match frequency {
        Frequency::Daily => f64::from(ends[last].0 - ends[last - rows].0) / rows as f64,
        Frequency::Weekly => 7.0,
        Frequency::Monthly => 365.25 / 12.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_ends_within_a_week_keeps_the_rate_of_the_whole_week_before() {
        let series = Series {
            name: "Cash".into(),
            file: "cash.csv".into(),
            kind: Kind::Returns,
            days: [0, 7, 14, 15].map(Day).into(),
            values: vec![0.007, 0.007, 0.014, 0.002],
            traded: None,
            fault: None,
            has_zero_prices: false,
            unit: None,
            is_rate: false,
        };
        let rates = known_rates(&series, Frequency::Weekly, &series.days, &series.values);
        assert_eq!(rates, [0.007, 0.007, 0.014, 0.014]);
    }
}
