//! What is known of the benchmark on one date: its basket, and the risk of departing from it.

use super::basket::Basket;
use super::prior::{Prior, trust};
use super::risk::RiskModel;
use super::sample::Sample;
use crate::base::Day;
use crate::base::vectors::as_shares;
use crate::market::{Composition, Market};
use std::ops::Range;

/// Older rows have faded to almost nothing.
const MAX_ROWS: usize = 1500;
/// Without a prior, fewer rows than this give no forecast.
const LEAST_ROWS: usize = 12;
/// Portfolios are chosen where the model sees little risk, so their variance is this much more.
const UNSEEN_RISK: f64 = 1.2;

/// A large company's yearly volatility, apart from the market's.
const OWN_RISK: f64 = 0.2;

#[derive(Clone, Debug)]
pub struct IndexModel {
    /// The assets with a price today, in order. The basket and the risk model are over these.
    pub assets: Vec<usize>,
    pub basket: Basket,
    pub risk: RiskModel,
    /// The date of the weights that were given; `None` if they are estimated.
    pub given_on: Option<Day>,
    can_forecast: bool,
}

/// A longer period says more than a day does, since it has less of a day's noise, but not in
/// proportion: a covariance is learnt from the count of returns.
fn days_in_a_row(sample: &Sample) -> f64 {
    (252.0 / sample.rows_a_year).max(1.0).sqrt()
}

/// Where much of an index has no prices, the rest stands in for it: the least variance that this
/// leaves, from the members' own risks.
fn variance_of_lacking(index: &Composition) -> f64 {
    let priced: f64 = index.members.iter().map(|it| it.1).sum();
    if priced > 0.9 || priced <= 0.0 {
        return 0.0;
    }
    let too_much = index.members.iter().map(|it| it.1 / priced - it.1);
    let too_little = index.others.iter().map(|it| it.1);
    too_much
        .chain(too_little)
        .map(|gap| (OWN_RISK * gap).powi(2))
        .sum()
}

impl IndexModel {
    /// At the market's `row`, from the periods of a `window` that ends there or before.
    pub fn fit(market: &Market, row: usize, window: Range<usize>) -> Self {
        let (fine, day) = (&market.fine, |row: usize| market.day(row));
        let (assets, today, last) = (market.priced(row), day(row), day(window.end - 1));
        let end = fine.rows_until(last);
        let start = window
            .start
            .checked_sub(1)
            .map_or(0, |row| fine.rows_until(day(row)));
        let rows = start.max(end.saturating_sub(MAX_ROWS))..end;
        let rows: Vec<usize> = rows.filter(|&row| !fine.benchmark[row].is_nan()).collect();
        let column = |returns: &[f32]| rows.iter().map(|&row| returns[row].into()).collect();
        let sample = Sample {
            assets: assets.iter().map(|&it| column(&fine.assets[it])).collect(),
            benchmark: column(&fine.benchmark),
            rows_a_year: fine.rows_a_year,
        };

        let moved_on = |weights: Vec<f64>, from: Day| {
            let grown = assets.iter().zip(weights);
            as_shares(
                grown
                    .map(|(&it, weight)| weight * market.growth(it, from, row))
                    .collect(),
            )
        };
        let given = market.composition(row).and_then(|known| {
            let mut weights = vec![0.0; assets.len()];
            for (asset, weight) in &known.members {
                if let Ok(place) = assets.binary_search(asset) {
                    weights[place] += weight;
                }
            }
            Some((known.day, moved_on(weights, known.day)?))
        });
        let blend = market
            .blend
            .as_ref()
            .map(|shares| assets.iter().map(|&it| shares[it]).collect());
        // A stale price at the end of the data is no error of a basket that is known.
        let stale = rows
            .iter()
            .filter(|&&it| it >= fine.fresh_rows && row + 1 == market.dates.len())
            .count();
        let (given_on, mut basket) = match (given, blend.and_then(as_shares)) {
            (Some((day, weights)), _) => (Some(day), Basket::known(&sample, weights, stale)),
            (None, Some(shares)) => (Some(today), Basket::restored(&sample, shares, stale)),
            (None, None) => {
                let mut basket = Basket::estimate(&sample);
                basket.weights = moved_on(basket.weights.clone(), last).unwrap_or(basket.weights);
                (None, basket)
            }
        };
        if let Some(known) = market.composition(row) {
            basket.residual_variance = basket.residual_variance.max(variance_of_lacking(known));
        }
        // Typed shares are of funds, of whose risk the prior knows nothing. It only has to tell them apart.
        let has_prior = crate::base::HAS_EXTRAS
            && (given_on.is_some() && market.blend.is_none() || sample.rows() == 0);
        let mut risk = RiskModel::fit(&sample);
        if has_prior {
            let days = |returns: &Vec<f64>| {
                returns.iter().filter(|it| !it.is_nan()).count() as f64 * days_in_a_row(&sample)
            };
            let own: Vec<f64> = sample
                .assets
                .iter()
                .map(|returns| trust(days(returns)))
                .collect();
            let sectors = &market.labels.places("sector", &assets);
            let prior = Prior {
                weights: &basket.weights,
                sectors,
            }
            .risk();
            risk = risk.with_prior(prior, &own, trust(days(&sample.benchmark)));
        }
        Self {
            risk,
            can_forecast: sample.rows() >= LEAST_ROWS || has_prior && market.blend.is_none(),
            assets,
            basket,
            given_on,
        }
    }

    /// The same estimates at a later row, with the weights that prices have led to since `from`.
    pub fn moved_on(&self, market: &Market, from: usize, row: usize) -> Self {
        let mut later = self.clone();
        // A blend restores its shares.
        for returns in (from + 1..=row)
            .filter(|_| market.blend.is_none())
            .map(|it| market.returns.row(it))
        {
            later
                .basket
                .weights
                .iter_mut()
                .zip(&self.assets)
                .for_each(|(weight, &asset)| *weight *= 1.0 + returns[asset]);
        }
        later.basket.weights =
            as_shares(later.basket.weights).unwrap_or_else(|| self.basket.weights.clone());
        later
    }

    /// The basket's weight of each of these assets.
    pub fn weights_of(&self, assets: &[usize]) -> Vec<f64> {
        let weight = |asset| {
            self.assets
                .binary_search(asset)
                .map(|it| self.basket.weights[it])
        };
        assets.iter().map(|it| weight(it).unwrap_or(0.0)).collect()
    }

    /// The same, scaled to a sum of 1, unless none of them is in it.
    pub fn shares_among(&self, assets: &[usize]) -> Option<Vec<f64>> {
        as_shares(self.weights_of(assets))
    }

    /// For each of its assets, the share of a position's tracking variance that is due to holding more
    /// or less of it than the benchmark. What they leave is due to cash.
    pub fn risk_shares(&self, holdings: &[f64], wealth: f64) -> Vec<f64> {
        let (active, cash) = self.active(holdings, wealth);
        let variance = self.risk.variance(&active, cash);
        let parts = self.risk.contributions(&active, cash);
        parts.iter().map(|part| part / variance).collect()
    }

    /// A position's weights less the basket's, and its share in cash.
    fn active(&self, holdings: &[f64], wealth: f64) -> (Vec<f64>, f64) {
        let weights = || self.assets.iter().map(|&asset| holdings[asset] / wealth);
        let active = weights().zip(&self.basket.weights).map(|it| it.0 - it.1);
        (active.collect(), 1.0 - weights().sum::<f64>())
    }

    /// The forecast for a year, of a position with `holdings` of all the market's assets.
    pub fn tracking_error(&self, holdings: &[f64], wealth: f64) -> Option<f64> {
        let (active, cash) = self.active(holdings, wealth);
        let variance = self.risk.variance(&active, cash);
        let error = (UNSEEN_RISK * variance + self.basket.residual_variance).sqrt();
        (self.can_forecast && error.is_finite()).then_some(error)
    }
}
