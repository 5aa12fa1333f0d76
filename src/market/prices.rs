//! What one share of each asset cost on each date of a market, and what it received in between.

use super::periods::Calendar;
use super::series::{Kind, Series};
use super::traded::CorporateAction;
use crate::base::Day;

/// In the account's currency. A series of returns gets a notional price, so that it can be held in
/// units like any other.
#[derive(Clone, Debug)]
pub struct PriceTable {
    /// For each row, each asset's close. An asset that has none keeps its last.
    closes: Vec<Vec<f64>>,
    /// For each row, what happened in the period that it ends, by asset and then by day.
    events: Vec<Vec<AssetEvent>>,
    /// For each asset, whether its prices are those of real shares.
    pub has_shares: Vec<bool>,
    /// For each asset, whether its file lists its dividends and splits.
    pub has_events: Vec<bool>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AssetEvent {
    pub asset: usize,
    /// A split of 0 is a total loss.
    pub action: CorporateAction,
    /// On the day of the action.
    pub close: f64,
}

fn is_new_quarter(from: Day, to: Day) -> bool {
    let quarter = |(year, month, _): (i32, u32, u32)| (year, (month - 1) / 3);
    quarter(from.parts()) != quarter(to.parts())
}

impl PriceTable {
    /// `returns` has a column for each of the assets.
    pub(super) fn of(calendar: &Calendar, assets: &[&Series], returns: &[Vec<f64>]) -> Self {
        let rows = calendar.ends.len();
        let mut table = Self {
            closes: vec![vec![1.0; assets.len()]; rows],
            events: vec![Vec::new(); rows],
            has_shares: assets.iter().map(|it| it.kind == Kind::Prices).collect(),
            has_events: assets.iter().map(|it| it.traded.is_some()).collect(),
        };
        for (asset, series) in assets.iter().enumerate() {
            if series.kind == Kind::Prices {
                table.enter_prices(asset, series, calendar);
                continue;
            }
            for (row, gain) in returns[asset].iter().enumerate().skip(1) {
                table.grow(row, asset, *gain, calendar.ends[row]);
            }
        }
        table
    }

    fn enter_prices(&mut self, asset: usize, series: &Series, calendar: &Calendar) {
        let quoted = series.quoted();
        let mut actions = series.actions().iter().peekable();
        let mut close = quoted.first().copied().unwrap_or(1.0);
        for (row, places) in calendar.places(series).enumerate() {
            if !places.is_empty() {
                close = quoted[places.end - 1];
            }
            self.closes[row][asset] = close;
            while let Some(&action) = actions.next_if(|it| it.day <= calendar.ends[row]) {
                let close = series.close_by(action.day).unwrap_or(close);
                self.events[row].push(AssetEvent {
                    asset,
                    action,
                    close,
                });
            }
        }
    }

    /// Moves a price on from the row before. After a total loss it stays, and the shares go.
    fn grow(&mut self, row: usize, asset: usize, gain: f64, day: Day) {
        let close = self.closes[row - 1][asset];
        self.closes[row][asset] = if gain > -1.0 {
            close * (1.0 + gain)
        } else {
            close
        };
        if gain <= -1.0 {
            let action = CorporateAction {
                day,
                dividend: 0.0,
                split: 0.0,
            };
            self.events[row].push(AssetEvent {
                asset,
                action,
                close,
            });
        }
    }

    pub fn closes(&self, row: usize) -> &[f64] {
        &self.closes[row]
    }

    pub fn events(&self, row: usize) -> &[AssetEvent] {
        &self.events[row]
    }

    /// Multiplies each asset's money by its factor, as from pence to pounds.
    pub fn scale(&mut self, factors: &[f64]) {
        for row in &mut self.closes {
            row.iter_mut()
                .zip(factors)
                .for_each(|(close, factor)| *close *= factor);
        }
        for event in self.events.iter_mut().flatten() {
            event.close *= factors[event.asset];
            event.action.dividend *= factors[event.asset];
        }
    }

    /// Each asset's dividends over so many rows up to `row`, as a share of its price.
    pub fn yields(&self, row: usize, rows: usize) -> Vec<f64> {
        let mut yields = vec![0.0; self.has_shares.len()];
        for event in self.events[(row + 1).saturating_sub(rows)..=row]
            .iter()
            .flatten()
        {
            yields[event.asset] += event.action.dividend / event.close;
        }
        yields
    }

    /// Takes a yearly yield out of the prices that have no events, and pays it on the first date of
    /// each quarter. Total returns stay as they are, and so do the last prices.
    pub fn assume_yield(&mut self, yearly: f64, days: &[Day]) {
        let mut factor = 1.0;
        for row in (0..days.len()).rev() {
            let pays = row > 0 && is_new_quarter(days[row - 1], days[row]);
            for asset in (0..self.has_events.len()).filter(|&it| !self.has_events[it]) {
                self.closes[row][asset] *= factor;
                let payment = self.quarterly(row, asset, yearly, days[row]);
                self.events[row].extend(pays.then_some(payment));
            }
            if pays {
                factor *= 1.0 + yearly / 4.0;
            }
        }
    }

    fn quarterly(&self, row: usize, asset: usize, yearly: f64, day: Day) -> AssetEvent {
        let close = self.closes[row][asset];
        let action = CorporateAction {
            day,
            dividend: close * yearly / 4.0,
            split: 1.0,
        };
        AssetEvent {
            asset,
            action,
            close,
        }
    }

    /// Sets the last prices, from which later ones go on.
    pub fn end_at(&mut self, prices: &[f64]) {
        self.closes
            .last_mut()
            .into_iter()
            .for_each(|last| last.copy_from_slice(prices));
    }

    /// Adds the period between two days, with these total returns and yearly dividend yields.
    pub fn push(&mut self, [from, to]: [Day; 2], gains: &[f64], yields: &[f64]) {
        let row = self.closes.len();
        self.closes.push(vec![1.0; gains.len()]);
        self.events.push(Vec::new());
        let pays = is_new_quarter(from, to);
        for (asset, (&gain, &yearly)) in gains.iter().zip(yields).enumerate() {
            self.grow(row, asset, gain, to);
            if pays && yearly > 0.0 && gain > -1.0 {
                self.closes[row][asset] /= 1.0 + yearly / 4.0;
                let payment = self.quarterly(row, asset, yearly, to);
                self.events[row].push(payment);
            }
        }
    }
}
