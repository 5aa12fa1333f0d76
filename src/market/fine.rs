//! The finest returns that the data has, which may be finer than the market's periods.

use super::series::{Kind, Series};
use crate::base::{Day, Frequency};

/// A price is carried forward for at most this many rows.
const MAX_GAP: usize = 10;

/// Row t holds the returns up to `days[t]`, NaN where there is none. No row depends on a later one.
#[derive(Clone, Debug)]
pub struct FineReturns {
    pub days: Vec<Day>,
    /// One column for each asset.
    pub assets: Vec<Vec<f32>>,
    pub benchmark: Vec<f32>,
    /// The count of rows before the last ones, in which a stale price is carried.
    pub fresh_rows: usize,
    pub rows_a_year: f64,
}

impl FineReturns {
    pub(super) fn on(
        days: Vec<Day>,
        frequency: Frequency,
        is_dated: bool,
        assets: &[&Series],
        benchmark: &Series,
    ) -> Self {
        let rows_of =
            |series: &&Series| days.partition_point(|day| Some(day) <= series.days.last());
        let still_carried = assets
            .iter()
            .map(rows_of)
            .filter(|rows| rows + MAX_GAP >= days.len());
        Self {
            fresh_rows: still_carried.min().unwrap_or(days.len()),
            assets: assets.iter().map(|own| returns_on(&days, own)).collect(),
            benchmark: returns_on(&days, benchmark),
            rows_a_year: if is_dated {
                frequency.periods_a_year_on(&days)
            } else {
                frequency.periods_a_year()
            },
            days,
        }
    }

    /// The count of rows up to and on a day.
    pub fn rows_until(&self, day: Day) -> usize {
        self.days.partition_point(|known| *known <= day)
    }

    /// The factor by which an asset has grown from one day to a later one.
    pub fn growth(&self, asset: usize, from: Day, to: Day) -> f64 {
        let returns = &self.assets[asset][self.rows_until(from)..self.rows_until(to)];
        let known = returns.iter().filter(|gain| !gain.is_nan());
        known.map(|gain| 1.0 + f64::from(*gain)).product()
    }
}

fn returns_on(days: &[Day], series: &Series) -> Vec<f32> {
    let mut observations = series.days.iter().zip(&series.values).peekable();
    let (mut level, mut missed) = (1.0, usize::MAX);
    let of_row = |day: &Day| {
        let (before, was_known) = (level, missed <= MAX_GAP);
        missed = missed.saturating_add(1);
        while let Some((_, value)) = observations.next_if(|(seen, _)| *seen <= day) {
            missed = 0;
            level = match series.kind {
                Kind::Prices => *value,
                Kind::Returns => level * (1.0 + value),
            };
        }
        let gain = (level / before - 1.0) as f32;
        if was_known && missed <= MAX_GAP && gain.is_finite() {
            gain
        } else {
            f32::NAN
        }
    };
    days.iter().map(of_row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_holiday_has_no_return_and_a_listing_none_before_its_second_price() {
        let series = Series {
            name: "A".into(),
            file: String::new(),
            kind: Kind::Prices,
            days: [1, 2, 4].map(Day).into(),
            values: vec![8.0, 10.0, 5.0],
            traded: None,
            fault: None,
            has_zero_prices: false,
            unit: None,
            is_rate: false,
        };
        let returns = returns_on(&[0, 1, 2, 3, 4].map(Day), &series);
        assert!(returns[0].is_nan() && returns[1].is_nan());
        assert_eq!(returns[2..], [0.25, 0.0, -0.5]);
    }
}
