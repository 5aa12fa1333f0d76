//! Futures of a market: runs of its whole history, in a new order.

use super::replay::Replay;
use crate::base::{Day, Frequency, Stamp};
use crate::forecast::{IndexModel, Random};
use crate::market::Market;

/// Politis and Romano's stationary bootstrap, with runs of a quarter on average. That keeps a
/// crash together with its wild weeks.
pub struct Futures {
    /// The history, and the dates to come.
    market: Market,
    pub dates: Vec<Stamp>,
    /// The history's whole periods.
    rows: Vec<usize>,
    /// The returns of those periods, as they come again.
    pub replay: Replay,
    /// Whether each asset has a price today.
    is_priced: Vec<bool>,
    /// The benchmark's members and their weights, if prices move those.
    members: Vec<(usize, f64)>,
    seed: u64,
}

impl Futures {
    /// `index` is the benchmark as it is today.
    pub fn new(
        market: Market,
        index: &IndexModel,
        steps: usize,
        mean_return: Option<f64>,
        seed: u64,
    ) -> Self {
        let last = market.dates.len() - 1;
        let is_whole = |row: &usize| market.odd_interest.iter().all(|odd| odd.0 != *row);
        let has_returns = |row: &usize| !market.returns.outcome(*row).benchmark.is_nan();
        let rows: Vec<usize> = (market.first_return..=last)
            .filter(is_whole)
            .filter(has_returns)
            .collect();
        let dates = std::iter::successors(Some(market.dates[last]), |date| {
            Some(next_date(*date, &market))
        });
        let replay = Replay::new(&market, &rows, index, mean_return);
        let members = index
            .assets
            .iter()
            .copied()
            .zip(index.basket.weights.iter().copied());
        Self {
            members: members
                .filter(|_| replay.tracks && market.blend.is_none())
                .collect(),
            dates: dates.take(steps + 1).collect(),
            is_priced: market
                .returns
                .outcome(last)
                .assets
                .iter()
                .map(|gain| !gain.is_nan())
                .collect(),
            replay,
            market,
            rows,
            seed,
        }
    }

    pub fn history(&self) -> [Stamp; 2] {
        [
            self.market.dates[self.market.first_return.saturating_sub(1)],
            self.dates[0],
        ]
    }

    /// The assets with a price today that lack more than a tenth of the history.
    pub fn filled_in(&self) -> Vec<&String> {
        let lacks = |asset: usize| {
            self.rows
                .iter()
                .filter(|&&row| self.market.returns.row(row)[asset].is_nan())
                .count()
        };
        let assets = (0..self.is_priced.len())
            .filter(|&it| self.is_priced[it] && 10 * lacks(it) > self.rows.len());
        assets.map(|asset| &self.market.assets[asset]).collect()
    }

    /// The history, with one future after it. Cash keeps its latest rate.
    pub fn market(&self, path: usize) -> Market {
        let (history, mut market) = (&self.market, self.market.clone());
        let rate = history.rates[history.rates.len() - 1];
        let mut random = Random::new(self.seed, path as u64);
        let (mean_run, mut place) = (
            (history.periods_a_year / 4.0) as usize,
            random.index(self.rows.len()),
        );
        // Each asset goes on paying what it did in its last year, but for any spin-off.
        let yields = Vec::from_iter(
            history
                .dividend_yields(history.dates.len() - 1)
                .into_iter()
                .map(|it| it.min(0.1)),
        );
        let mut weights = Vec::from_iter(self.members.iter().map(|it| it.1));
        for (&before, &date) in self.dates.iter().zip(&self.dates[1..]) {
            let row = self.rows[place];
            let gain = |(gains, is_priced): (&Vec<f64>, &bool)| {
                if *is_priced { gains[place] } else { f64::NAN }
            };
            let gains: Vec<f64> = self
                .replay
                .assets
                .iter()
                .zip(&self.is_priced)
                .map(gain)
                .collect();
            market
                .prices
                .push([before, date].map(|it| Day(it.number())), &gains, &yields);
            // As in a real index, a member that has grown weighs more from then on.
            let (total, mut benchmark) =
                (weights.iter().sum::<f64>(), self.replay.benchmark[place]);
            for (weight, &(asset, first)) in weights.iter_mut().zip(&self.members) {
                benchmark += (*weight / total - first) * gains[asset];
                *weight *= 1.0 + gains[asset];
            }
            market
                .returns
                .push(gains.into_iter().chain([rate, benchmark]));
            if let Some((realised_volatilities, known)) = market
                .realised_volatilities
                .as_mut()
                .zip(history.realised_volatilities.as_ref())
            {
                realised_volatilities.push(known.row(row).iter().copied());
            }
            market.dates.push(date);
            market.rates.push(rate);
            let goes_on = random.index(mean_run) > 0;
            place = if goes_on {
                (place + 1) % self.rows.len()
            } else {
                random.index(self.rows.len())
            };
        }
        market
    }
}

fn next_date(date: Stamp, market: &Market) -> Stamp {
    let Stamp::Day(day) = date else {
        return Stamp::Row(date.number() + 1);
    };
    let (year, month, _) = day.parts();
    Stamp::Day(match market.frequency {
        Frequency::Daily if market.periods_a_year > 300.0 => Day(day.0 + 1),
        Frequency::Daily => day.plus_weekdays(1),
        Frequency::Weekly => Day(day.0 + 7),
        Frequency::Monthly => {
            Day::month_end(year + (month / 12) as i32, month % 12 + 1).unwrap_or(day)
        }
    })
}
