//! What each asset earns when a period of the history comes again.

use crate::base::statistics::{covariance, mean};
use crate::forecast::{IndexModel, log_return};
use crate::market::Market;

const MANY_ASSETS: usize = 20;

pub struct Replay {
    /// For each asset, its return in each of the periods.
    pub assets: Vec<Vec<f64>>,
    pub benchmark: Vec<f64>,
    /// The benchmark's over the history, compounded.
    pub history_return: f64,
    /// Among many assets, the index's largest members are large because they won, and losers have
    /// left. Replaying that would have every tracker beat the index.
    pub leaves_out_own_returns: bool,
}

fn average(gains: &[f64]) -> f64 {
    mean(gains.iter().copied()).unwrap_or(0.0)
}

fn beta(gains: &[f64], of: &[f64]) -> f64 {
    let variance = covariance(of, of).filter(|variance| *variance > 1e-20);
    covariance(gains, of)
        .zip(variance)
        .map_or(1.0, |(shared, variance)| shared / variance)
}

fn grow(gains: &mut [f64], factor: impl Fn(usize) -> f64) {
    for (period, gain) in gains.iter_mut().enumerate() {
        *gain = (1.0 + *gain) * factor(period) - 1.0;
    }
}

impl Replay {
    /// Of these rows of the market. `index` is the benchmark as it is today.
    pub fn new(market: &Market, rows: &[usize], index: &IndexModel, wanted: Option<f64>) -> Self {
        let outcomes = || rows.iter().map(|&row| market.returns.outcome(row));
        let benchmark: Vec<f64> = outcomes().map(|outcome| outcome.benchmark).collect();
        // An asset that had no price yet moves with the benchmark.
        let column = |asset: usize| {
            let own = outcomes().map(|outcome| outcome.assets[asset]);
            let filled = |(own, index): (f64, &f64)| if own.is_nan() { *index } else { own };
            own.zip(&benchmark).map(filled).collect()
        };
        let logs = mean(benchmark.iter().copied().map(log_return)).unwrap_or(0.0);
        let today = market.returns.outcome(market.dates.len() - 1).assets;
        let mut replay = Self {
            assets: (0..market.assets.len()).map(column).collect(),
            history_return: libm::expm1(logs * market.periods_a_year),
            leaves_out_own_returns: today.iter().filter(|it| !it.is_nan()).count() >= MANY_ASSETS,
            benchmark,
        };
        if replay.leaves_out_own_returns {
            replay.keep_near_the_benchmark(index, market.periods_a_year);
            replay.earn_by_beta(index, market.rates[market.rates.len() - 1]);
        }
        if let Some(wanted) = wanted {
            replay.shift(libm::log1p(wanted) / market.periods_a_year - logs);
        }
        replay
    }

    /// What today's members would have earned in each period, at today's weights.
    fn basket(&self, index: &IndexModel) -> Vec<f64> {
        let members = || index.assets.iter().zip(&index.basket.weights);
        let gain = |period: usize| {
            members()
                .map(|(&asset, weight)| weight * self.assets[asset][period])
                .sum()
        };
        (0..self.benchmark.len()).map(gain).collect()
    }

    /// The index had other weights then, so today's basket strays from it far more than it will.
    /// What goes beyond its expected miss is taken from each asset, by its beta to the basket.
    fn keep_near_the_benchmark(&mut self, index: &IndexModel, periods_a_year: f64) {
        let basket = self.basket(index);
        let gap = |(own, index): (&f64, &f64)| log_return(*own) - log_return(*index);
        let gaps: Vec<f64> = basket.iter().zip(&self.benchmark).map(gap).collect();
        let strayed = covariance(&gaps, &gaps).unwrap_or(0.0) * periods_a_year;
        if strayed <= index.basket.residual_variance {
            return;
        }
        let removed = 1.0 - (index.basket.residual_variance / strayed).sqrt();
        for gains in &mut self.assets {
            let share = removed * beta(gains, &basket);
            grow(gains, |period| libm::exp(-share * gaps[period]));
        }
    }

    /// Each asset earns the premium that its beta implies, and today's members together no more
    /// than the benchmark.
    fn earn_by_beta(&mut self, index: &IndexModel, rate: f64) {
        let of_basket = beta(&self.basket(index), &self.benchmark).max(1.0);
        let premium = (average(&self.benchmark) - rate) / of_basket;
        for gains in &mut self.assets {
            let implied = rate + beta(gains, &self.benchmark) * premium;
            let factor = (1.0 + implied) / (1.0 + average(gains));
            grow(gains, |_| factor);
        }
    }

    /// Adds to the benchmark's logarithmic return. Each asset moves by its beta, so that a deposit
    /// keeps its interest.
    fn shift(&mut self, more: f64) {
        for gains in &mut self.assets {
            let factor = libm::exp(more * beta(gains, &self.benchmark));
            grow(gains, |_| factor);
        }
        grow(&mut self.benchmark, |_| libm::exp(more));
    }
}
