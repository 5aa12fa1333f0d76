//! What each asset earns when a period of the history comes again.
//!
//! For any count of assets, a period's return is
//!
//! expected return + beta x (the benchmark's return - its mean) + a residual of the asset's own.
//!
//! The beta and the residuals are those of the periods in which the asset had a price, and the
//! residuals stand in where it had none. A risky asset is expected to earn what its beta implies,
//! whatever it did earn: past winners are the ones that an index still has. A deposit is expected to
//! earn what it did.
use crate::base::statistics::{covariance, mean};
use crate::forecast::{IndexModel, log_return};
use crate::market::Market;

/// With this yearly volatility, an asset counts half as a deposit and half as a risky asset.
const CALM: f64 = 0.04;
/// A basket tracks if it leaves less than this share of the benchmark's variance.
const TRACKS: f64 = 0.1;
/// With fewer returns than this, an asset is given the benchmark's beta.
const LEAST_RETURNS: usize = 8;

pub struct Replay {
    /// For each asset, its return in each of the periods.
    pub assets: Vec<Vec<f64>>,
    pub benchmark: Vec<f64>,
    /// The benchmark's over the history, compounded.
    pub history_return: f64,
    /// Whether today's basket follows the benchmark closely.
    pub tracks: bool,
}

/// An asset, as its own periods show it.
struct AssetModel {
    /// From 0 for a risky asset to 1 for a deposit.
    calmness: f64,
    own_mean: f64,
    /// It is 0 for a deposit.
    beta: f64,
    /// For each period, with a mean of 0.
    residuals: Vec<f64>,
}

fn average(gains: &[f64]) -> f64 {
    mean(gains.iter().copied()).unwrap_or(0.0)
}

fn variance(gains: &[f64]) -> f64 {
    covariance(gains, gains).unwrap_or(0.0)
}

fn beta(gains: &[f64], of: &[f64]) -> f64 {
    covariance(gains, of)
        .filter(|_| variance(of) > 1e-20)
        .map_or(1.0, |shared| shared / variance(of))
}

impl AssetModel {
    /// `gains` are NaN where it had no price.
    fn of(gains: &[f64], benchmark: &[f64], periods_a_year: f64) -> Self {
        let known = gains.iter().zip(benchmark).filter(|it| !it.0.is_nan());
        let (own, index): (Vec<f64>, Vec<f64>) = known.unzip();
        let volatility = if own.len() < 2 {
            1.0
        } else {
            (variance(&own) * periods_a_year).sqrt()
        };
        let calmness = 1.0 / (1.0 + (volatility / CALM).powi(8));
        let beta = (1.0 - calmness)
            * if own.len() < LEAST_RETURNS {
                1.0
            } else {
                beta(&own, &index)
            };
        let (own_mean, index_mean) = (average(&own), average(&index));
        let residual = |(own, index): (&f64, &f64)| own - own_mean - beta * (index - index_mean);
        let mut spare = own.iter().zip(&index).map(residual).cycle();
        let filled = gains.iter().zip(benchmark).map(|it| {
            if it.0.is_nan() {
                spare.next().unwrap_or(0.0)
            } else {
                residual(it)
            }
        });
        let mut residuals: Vec<f64> = filled.collect();
        let centre = average(&residuals);
        residuals.iter_mut().for_each(|it| *it -= centre);
        Self {
            calmness,
            own_mean,
            beta,
            residuals,
        }
    }

    /// What it is expected to earn if risk is not paid for.
    fn interest(&self, rate: f64) -> f64 {
        self.calmness * self.own_mean + (1.0 - self.calmness) * rate
    }
}

impl Replay {
    /// Of these rows of the market. `index` is the benchmark as it is today, and `wanted` its yearly
    /// return in place of history's.
    pub fn new(market: &Market, rows: &[usize], index: &IndexModel, wanted: Option<f64>) -> Self {
        let (a_year, rate) = (market.periods_a_year, market.rates[market.rates.len() - 1]);
        let past: Vec<f64> = rows
            .iter()
            .map(|&row| market.returns.outcome(row).benchmark)
            .collect();
        let column =
            |asset: usize| Vec::from_iter(rows.iter().map(|&row| market.returns.row(row)[asset]));
        let mut models: Vec<AssetModel> = (0..market.assets.len())
            .map(|asset| AssetModel::of(&column(asset), &past, a_year))
            .collect();
        let logs = mean(past.iter().copied().map(log_return)).unwrap_or(0.0);
        let shift = wanted.map_or(1.0, |wanted| libm::exp(libm::log1p(wanted) / a_year - logs));
        let benchmark: Vec<f64> = past.iter().map(|gain| (1.0 + gain) * shift - 1.0).collect();
        let tracks = index.basket.residual_variance <= TRACKS * a_year * variance(&past);
        let of_basket = |models: &[AssetModel], of: &dyn Fn(&AssetModel) -> f64| {
            index
                .assets
                .iter()
                .zip(&index.basket.weights)
                .map(|(&it, weight)| weight * of(&models[it]))
                .sum::<f64>()
        };
        let (centre, mut premium) = (average(&benchmark), average(&benchmark) - rate);
        let basket_beta = of_basket(&models, &|it| it.beta);
        if tracks && basket_beta > 0.1 {
            // The index had other weights then. From now on it is today's basket, but for its residual.
            let strayed = Vec::from_iter(
                (0..rows.len()).map(|period| of_basket(&models, &|it| it.residuals[period])),
            );
            let removed = 1.0
                - (index.basket.residual_variance / (a_year * variance(&strayed)).max(1e-30))
                    .sqrt()
                    .min(1.0);
            for model in &mut models {
                model.beta /= basket_beta;
                model
                    .residuals
                    .iter_mut()
                    .zip(&strayed)
                    .for_each(|(own, shared)| *own -= removed * model.beta * shared);
            }
            premium = centre - of_basket(&models, &|it| it.interest(rate));
        }
        let returns = |model: &AssetModel| {
            let expected = model.interest(rate) + model.beta * premium;
            let gain = |(index, own): (&f64, &f64)| {
                (expected + model.beta * (index - centre) + own).max(-0.99)
            };
            benchmark.iter().zip(&model.residuals).map(gain).collect()
        };
        Self {
            assets: models.iter().map(returns).collect(),
            benchmark,
            history_return: libm::expm1(logs * a_year),
            tracks,
        }
    }
}
