//! All that is known of some assets so far, from which windows are cut and stress rows are sized.

use super::scenario_config::{Method, ScenarioConfig};
use super::volatility::log_return;
use crate::market::{Market, Returns};
use std::ops::Range;

pub struct History<'a> {
    returns: &'a Returns,
    realised_volatilities: &'a Returns,
    pub latest_cash: f64,
    /// The count of rows that are known.
    known: usize,
    pub assets: &'a [usize],
}

/// Over the periods that an asset shares with the benchmark: its squares, their products and the
/// benchmark's squares.
struct CrossProducts {
    own: f64,
    joint: f64,
    benchmark: f64,
}

impl<'a> History<'a> {
    pub fn new(market: &'a Market, known: usize, assets: &'a [usize]) -> Self {
        let Market {
            returns,
            realised_volatilities,
            rates,
            ..
        } = market;
        Self {
            returns,
            realised_volatilities: realised_volatilities.as_ref().unwrap_or(returns),
            latest_cash: rates[known - 1],
            known,
            assets,
        }
    }

    /// The multiple of the benchmark that `of` gives, or 1 if the benchmark never moved.
    fn multiple(&self, table: &Returns, asset: usize, of: fn(CrossProducts) -> f64) -> f64 {
        let mut sums = CrossProducts {
            own: 0.0,
            joint: 0.0,
            benchmark: 0.0,
        };
        for period in table
            .usable(0..self.known)
            .filter(|period| !period.assets[asset].is_nan())
        {
            sums.own += period.assets[asset] * period.assets[asset];
            sums.joint += period.assets[asset] * period.benchmark;
            sums.benchmark += period.benchmark * period.benchmark;
        }
        if sums.benchmark > 0.0 { of(sums) } else { 1.0 }
    }

    fn beta(&self, asset: usize) -> f64 {
        self.multiple(self.returns, asset, |sums| sums.joint / sums.benchmark)
    }

    /// Only an expanding window reaches periods in which an asset had no price. There it moves with
    /// the benchmark by its beta, plus what that leaves unexplained in one of the latest periods:
    /// without this it would seem to track perfectly.
    pub fn window(&self, rows: Range<usize>, scenario_config: &ScenarioConfig) -> Returns {
        let (mut window, mut betas) = (
            Returns::new(self.assets.len()),
            vec![None; self.assets.len()],
        );
        for (index, period) in self.returns.usable(rows.clone()).enumerate() {
            let own = |(&asset, known): (&usize, &mut Option<f64>)| match period.assets[asset] {
                gain if gain.is_nan() => {
                    let lender = self
                        .returns
                        .outcome(rows.end - 1 - index % scenario_config.window);
                    let beta: f64 = *known.get_or_insert_with(|| self.beta(asset));
                    (lender.assets[asset] + beta * (period.benchmark - lender.benchmark)).max(-1.0)
                }
                gain => gain,
            };
            let cash = if scenario_config.method == Method::Filtered {
                self.latest_cash
            } else {
                period.cash
            };
            window.push(
                self.assets
                    .iter()
                    .zip(&mut betas)
                    .map(own)
                    .chain([cash, period.benchmark]),
            );
        }
        window
    }

    /// The log returns of the benchmark's worst period. An asset that had no price then moves with
    /// it by its beta.
    pub fn worst(&self) -> Vec<f64> {
        let worst = self
            .returns
            .usable(0..self.known)
            .min_by(|a, b| a.benchmark.total_cmp(&b.benchmark));
        let worst = worst.unwrap_or_else(|| self.returns.outcome(self.known - 1));
        let own = |&asset: &usize| match worst.assets[asset] {
            gain if gain.is_nan() => log_return(worst.benchmark) * self.beta(asset),
            gain => log_return(gain),
        };
        self.assets
            .iter()
            .map(own)
            .chain([worst.cash, worst.benchmark].map(log_return))
            .collect()
    }

    /// Where an asset had no price, it has the benchmark's swing, times the ratio of their
    /// volatilities.
    pub fn realised_volatilities(&self) -> Returns {
        let (mut table, mut ratios) = (
            Returns::new(self.assets.len()),
            vec![None; self.assets.len()],
        );
        let ratio = |asset: usize| {
            self.multiple(self.realised_volatilities, asset, |sums| {
                (sums.own / sums.benchmark).sqrt()
            })
        };
        for period in self.realised_volatilities.usable(0..self.known) {
            let own = |(&asset, known): (&usize, &mut Option<f64>)| match period.assets[asset] {
                realised_volatility if realised_volatility.is_nan() => {
                    period.benchmark * *known.get_or_insert_with(|| ratio(asset))
                }
                realised_volatility => realised_volatility,
            };
            table.push(
                self.assets
                    .iter()
                    .zip(&mut ratios)
                    .map(own)
                    .chain([period.cash, period.benchmark]),
            );
        }
        table
    }
}
