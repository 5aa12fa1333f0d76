//! Futures of a market: runs of its whole history, in a new order.

use crate::base::statistics::{covariance, mean};
use crate::base::{Day, Frequency, Stamp};
use crate::forecast::{Random, log_return};
use crate::market::Market;

const MANY_ASSETS: usize = 20;

/// Politis and Romano's stationary bootstrap, with runs of a quarter on average. That keeps a
/// crash together with its wild weeks.
pub struct Futures {
    /// The history, and the dates to come.
    market: Market,
    pub dates: Vec<Stamp>,
    /// The history's whole periods.
    rows: Vec<usize>,
    /// For each asset and then the benchmark, the factor that gives it its mean return.
    factors: Vec<f64>,
    /// Whether each asset has a price today.
    is_priced: Vec<bool>,
    seed: u64,
}

impl Futures {
    /// `basket` has today's members of the benchmark, each with its weight.
    pub fn new(
        market: Market,
        basket: &[(usize, f64)],
        steps: usize,
        mean_return: Option<f64>,
        seed: u64,
    ) -> Self {
        let last = market.dates.len() - 1;
        let is_whole = |row: &usize| market.odd_interest.iter().all(|odd| odd.0 != *row);
        let has_returns = |row: &usize| !market.returns.outcome(*row).benchmark.is_nan();
        let rows = (market.first_return..=last)
            .filter(is_whole)
            .filter(has_returns)
            .collect();
        let dates = std::iter::successors(Some(market.dates[last]), |date| {
            Some(next_date(*date, &market))
        });
        let mut futures = Self {
            dates: dates.take(steps + 1).collect(),
            is_priced: market
                .returns
                .outcome(last)
                .assets
                .iter()
                .map(|gain| !gain.is_nan())
                .collect(),
            factors: vec![1.0; market.assets.len() + 1],
            market,
            rows,
            seed,
        };
        futures.factors = futures.factors(basket, mean_return);

        futures
    }

    /// An asset that had no price yet moves with the benchmark.
    fn gain(&self, row: usize, column: usize) -> f64 {
        let outcome = self.market.returns.outcome(row);
        let own = outcome.assets.get(column).filter(|gain| !gain.is_nan());
        own.copied().unwrap_or(outcome.benchmark)
    }

    fn column(&self, column: usize) -> Vec<f64> {
        self.rows
            .iter()
            .map(|&row| self.gain(row, column))
            .collect()
    }

    /// The benchmark's over the history, compounded.
    pub fn yearly_return(&self) -> f64 {
        let logs = self
            .column(self.market.assets.len())
            .into_iter()
            .map(log_return);
        libm::expm1(mean(logs).unwrap_or(0.0) * self.market.periods_a_year)
    }

    /// Among many assets, the index's largest members are large because they won, and losers have
    /// left. Replaying that would have every tracker beat the index.
    pub fn leaves_out_own_returns(&self) -> bool {
        self.is_priced
            .iter()
            .filter(|is_priced| **is_priced)
            .count()
            >= MANY_ASSETS
    }

    /// Each asset moves by its beta, so that a deposit keeps its interest.
    fn factors(&self, basket: &[(usize, f64)], wanted: Option<f64>) -> Vec<f64> {
        let history = libm::log1p(self.yearly_return());
        let shift = wanted.map_or(0.0, |wanted| {
            (libm::log1p(wanted) - history) / self.market.periods_a_year
        });
        let average = |gains: &[f64]| mean(gains.iter().copied()).unwrap_or(0.0);
        let benchmark = self.column(self.market.assets.len());
        let rate = self.market.rates[self.market.rates.len() - 1];
        let variance = covariance(&benchmark, &benchmark).filter(|variance| *variance > 1e-20);
        let (premium, by_beta_alone) = (average(&benchmark) - rate, self.leaves_out_own_returns());
        let beta = |gains: &[f64]| {
            covariance(gains, &benchmark)
                .zip(variance)
                .map_or(1.0, |it| it.0 / it.1)
        };
        // Today's members may have been wilder than the index was. Together they earn no more than it.
        let betas = basket
            .iter()
            .map(|&(asset, weight)| weight * beta(&self.column(asset)));
        let of_basket = if by_beta_alone {
            betas.sum::<f64>().max(1.0)
        } else {
            1.0
        };
        let factor = |column: usize| {
            let gains = self.column(column);
            let is_benchmark = column == self.market.assets.len();
            let beta = if is_benchmark {
                1.0
            } else {
                beta(&gains) / of_basket
            };
            let without_own = (1.0 + rate + beta * premium) / (1.0 + average(&gains));
            libm::exp(shift * beta) * if by_beta_alone { without_own } else { 1.0 }
        };
        (0..self.factors.len()).map(factor).collect()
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
        let (assets, rate) = (history.assets.len(), history.rates[history.rates.len() - 1]);
        let mut random = Random::new(self.seed, path as u64);
        let (mean_run, mut place) = (
            (history.periods_a_year / 4.0) as usize,
            random.index(self.rows.len()),
        );
        for &date in &self.dates[1..] {
            let row = self.rows[place];
            let gain = |column: usize| match self.is_priced.get(column) {
                Some(false) => f64::NAN,
                _ => (1.0 + self.gain(row, column)) * self.factors[column] - 1.0,
            };
            market
                .returns
                .push((0..assets).map(gain).chain([rate, gain(assets)]));
            if let Some((swings, known)) = market.swings.as_mut().zip(history.swings.as_ref()) {
                swings.push(known.row(row).iter().copied());
            }
            let since = row
                .checked_sub(1)
                .map_or(Day(i32::MIN), |before| history.day(before));
            market
                .fine
                .repeat(since, history.day(row), Day(date.number()));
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
