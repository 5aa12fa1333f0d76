//! What a portfolio that nobody trades was worth on each date.

use crate::base::Stamp;
use crate::market::{Dataset, Series};
use crate::study::Visit;
use std::collections::BTreeMap;

pub struct Held<'a> {
    pub dataset: &'a Dataset,
    /// The money in each series, at its latest level.
    pub latest: BTreeMap<&'a str, f64>,
    pub cash: f64,
}

impl<'a> Held<'a> {
    /// Money, unlike shares, keeps its meaning when a history is restated for a split.
    pub fn since(visit: &'a Visit, date: Stamp, dataset: &'a Dataset) -> Self {
        let grown = |(name, amount): (&'a String, &f64)| {
            (name.as_str(), amount / levels(dataset, name, &[date])[0])
        };
        Self {
            dataset,
            latest: visit.money.iter().map(grown).collect(),
            cash: visit.cash,
        }
    }

    pub fn wealth(&self) -> f64 {
        self.cash + self.latest.values().sum::<f64>()
    }

    pub fn wealth_on(&self, dates: &[Stamp]) -> Vec<f64> {
        let mut wealth = vec![self.cash; dates.len()];
        for (name, latest) in &self.latest {
            wealth
                .iter_mut()
                .zip(levels(self.dataset, name, dates))
                .for_each(|(sum, level)| *sum += latest * level);
        }
        wealth
    }

    /// The largest difference in one holding, in cash or in all. The other has taken its
    /// `dividends` in cash, where this one has them in its levels.
    pub fn distance_from(&self, other: &Self, dividends: f64) -> f64 {
        let amount = |held: &Self, name: &str| held.latest.get(name).copied().unwrap_or(0.0);
        let gaps = self
            .latest
            .keys()
            .chain(other.latest.keys())
            .map(|name| amount(self, name) - amount(other, name));
        gaps.chain([
            self.cash + dividends - other.cash,
            self.wealth() - other.wealth(),
        ])
        .map(f64::abs)
        .fold(0.0, f64::max)
    }
}

/// A series' level on each date, as a multiple of its latest. Before its first value, that
/// one stands in, and a series that the data has lost stands still.
pub fn levels(dataset: &Dataset, name: &str, dates: &[Stamp]) -> Vec<f64> {
    let series = dataset
        .named(name)
        .filter(|series| !series.values.is_empty());
    series.map_or_else(|| vec![1.0; dates.len()], |series| levels_of(series, dates))
}

fn levels_of(series: &Series, dates: &[Stamp]) -> Vec<f64> {
    let levels = series.levels();
    let place = |date: &Stamp| {
        series
            .days
            .partition_point(|day| day.0 <= date.number())
            .saturating_sub(1)
    };
    dates
        .iter()
        .map(|date| levels[place(date)] / levels[levels.len() - 1])
        .collect()
}
