//! The market of an index that is known by its members, with little history or none.
//!
//! Whatever history there is gets its periods as usual, with the members' basket as the benchmark.
//! Each later day with a price is then one more row, a snapshot. A snapshot has prices to trade at,
//! but it is no period: no risk is learnt from it, and nothing is tested on it.

use super::align::{Market, Selection, align};
use super::index::WeightsFile;
use super::names::Names;
use super::periods::Calendar;
use super::prices::PriceTable;
use super::returns::Returns;
use super::series::{Dataset, Kind, Series};
use crate::base::{Code, Day, Frequency, Result, Stamp};
use std::collections::BTreeSet;

/// A history has at least so many periods.
const LEAST_PERIODS: usize = 2;

/// The members at their latest weights, in constant shares. Before the first weights, those stand in.
fn basket(
    weights: &WeightsFile,
    places: &[Option<usize>],
    assets: &[&Series],
    days: &[Day],
) -> Vec<f64> {
    let levels: Vec<Vec<f64>> = assets.iter().map(|it| it.levels()).collect();
    let level = |asset: usize, day: Day| {
        assets[asset]
            .place_by(day)
            .map(|place| levels[asset][place])
    };
    let mut values = vec![100.0];
    for two in days.windows(2) {
        let (given, members) = weights
            .dates
            .iter()
            .rfind(|it| it.0 <= two[0])
            .unwrap_or(&weights.dates[0]);
        let worth = |member: &super::index::Member| {
            let asset =
                places[member.name].filter(|&it| assets[it].days.last() >= Some(&two[1]))?;
            let shares = member.weight / level(asset, *given).or(levels[asset].first().copied())?;
            Some((
                shares * level(asset, two[0])?,
                shares * level(asset, two[1])?,
            ))
        };
        let (before, after) = members
            .iter()
            .filter_map(worth)
            .fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        values.push(values[values.len() - 1] * if before > 0.0 { after / before } else { 1.0 });
    }
    values
}

/// `selection` has no benchmark. `today` dates a market that has no date of its own.
pub fn align_members(
    dataset: &Dataset,
    selection: &Selection,
    today: Option<Day>,
) -> Result<Market> {
    let mut histories: Vec<Series> = selection
        .assets
        .iter()
        .map(|it| dataset.history_of(it))
        .collect();
    let mut days = Vec::from_iter(BTreeSet::from_iter(
        histories.iter().flat_map(|it| it.days.iter().copied()),
    ));
    let period = Frequency::of_days(&days)
        .map(|own| selection.frequency.unwrap_or(own.max(Frequency::Weekly)));
    let periods = period.map_or(0, |period| {
        BTreeSet::from_iter(days.iter().map(|day| period.period_of(*day))).len()
    });
    let has_history = periods > LEAST_PERIODS;
    let mut snapshots = BTreeSet::from_iter(
        selection
            .assets
            .iter()
            .flat_map(|it| it.days.iter().copied()),
    );
    snapshots.extend(
        dataset
            .weights
            .iter()
            .filter_map(|it| Some(it.dates.last()?.0)),
    );
    if snapshots.is_empty() {
        snapshots.insert(today.unwrap_or(Day(0)));
    }
    if !has_history {
        days = Vec::from_iter(snapshots.first().copied());
        histories
            .iter_mut()
            .for_each(|it| (it.days, it.values) = Default::default());
    }
    let names: Vec<String> = histories.iter().map(|it| it.name.clone()).collect();
    let values = match &dataset.weights {
        Some(weights) => {
            let places = weights.places(
                &names,
                &Names::new(&names, selection.other_names),
                &mut Vec::new(),
            )?;
            basket(weights, &places, &selection.assets, &days)
        }
        None => vec![100.0],
    };
    let benchmark = Series::made(
        selection.benchmark.name.clone(),
        Kind::Prices,
        days.clone(),
        values,
    );
    let dated = Dataset {
        dated: dataset.dated || today.is_some(),
        weights: dataset.weights.clone(),
        labels: dataset.labels.clone(),
        notes: dataset.notes.clone(),
        ..Dataset::default()
    };
    let mut market = align(
        &dated,
        &Selection {
            benchmark: &benchmark,
            assets: histories.iter().collect(),
            frequency: selection
                .frequency
                .or((!has_history).then_some(Frequency::Monthly)),
            ..selection.clone()
        },
    )?;
    market.notes.retain(|note| note.code != Code::NeverHeld);
    market.add_snapshots(
        &selection.assets,
        snapshots.split_off(&days[days.len() - 1]),
        has_history,
    );
    Ok(market)
}

impl Market {
    /// The first of these days is the last row's own.
    fn add_snapshots(&mut self, assets: &[&Series], days: BTreeSet<Day>, has_history: bool) {
        let is_dated = matches!(self.dates[0], Stamp::Day(_));
        let mut rows: Vec<Vec<f64>> = self.returns.rows().map(Vec::from).collect();
        let mut last = self.day(rows.len() - 1);
        // A member without any price is ordered in money. One with a first price can be bought at it.
        for (gain, series) in rows.last_mut().into_iter().flatten().zip(assets) {
            if gain.is_nan() && (series.days.is_empty() || series.days.binary_search(&last).is_ok())
            {
                *gain = 0.0;
            }
        }
        if !has_history {
            rows[0][assets.len() + 1] = 0.0;
            (self.first_return, self.periods) = (0, 0);
        }
        for day in days
            .into_iter()
            .filter(|day| *day > self.day(self.dates.len() - 1))
            .collect::<Vec<_>>()
        {
            let before = &rows[rows.len() - 1];
            let gain = |(series, before): (&&Series, &f64)| match (
                series.place_by(last),
                series.place_by(day),
            ) {
                (Some(from), Some(to)) if to > from && series.kind == Kind::Prices => {
                    series.values[to] / series.values[from] - 1.0
                }
                (None, Some(_)) => 0.0,
                _ => 0.0 * before,
            };
            let mut row: Vec<f64> = assets.iter().zip(before).map(gain).collect();
            let members = self
                .composition(rows.len() - 1)
                .map_or(&[][..], |it| &it.members);
            let benchmark = members
                .iter()
                .map(|&(asset, weight)| weight * row[asset])
                .filter(|it| !it.is_nan())
                .sum();
            row.extend([self.rates[rows.len() - 1], benchmark]);
            self.realised_volatilities
                .iter_mut()
                .for_each(|it| it.push(row.iter().map(|gain| gain.abs())));
            self.rates.push(self.rates[rows.len() - 1]);
            self.dates.push(Stamp::new(day, is_dated));
            rows.push(row);
            last = day;
        }
        self.returns = Returns::new(assets.len());
        rows.iter()
            .for_each(|row| self.returns.push(row.iter().copied()));
        let ends = (0..rows.len()).map(|row| self.day(row)).collect();
        let calendar = Calendar {
            dated: is_dated,
            frequency: self.frequency,
            ends,
            max_gap: 0,
        };
        let columns: Vec<Vec<f64>> = (0..assets.len())
            .map(|asset| rows.iter().map(|row| row[asset]).collect())
            .collect();
        self.prices = PriceTable::of(&calendar, assets, &columns);
    }
}
