//! The measures of one strategy's backtest. The manual defines each.

use super::step::Step;
use crate::base::statistics::{
    covariance, defined, deviation, mean, real_deviation, root_mean_square, standardised_moment,
};
use crate::optimise::conditional_value_at_risk;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metrics {
    pub tracking_error: Option<f64>,
    pub mae: Option<f64>,
    pub rmse: Option<f64>,
    pub mape: Option<f64>,
    pub theil: Option<f64>,
    pub turnover: Option<f64>,
    pub costs: f64,
    pub max_drawdown: f64,
    pub mean: Option<f64>,
    pub volatility: Option<f64>,
    pub skewness: Option<f64>,
    pub kurtosis: Option<f64>,
    pub beta: Option<f64>,
    pub sharpe: Option<f64>,
    pub treynor: Option<f64>,
    /// Lower partial moments of portfolio return less benchmark return, about zero.
    pub lpm0: Option<f64>,
    pub lpm1: Option<f64>,
    pub lpm2: Option<f64>,
    /// The mean of the worst tenth of shortfalls of wealth from the benchmark, in money.
    pub cvar: Option<f64>,
    /// The yearly return, compounded.
    pub cagr: Option<f64>,
    /// That, less the benchmark's.
    pub tracking_difference: Option<f64>,
    pub information_ratio: Option<f64>,
    /// The yearly rate at which the starting wealth and the flows grow to the final wealth.
    pub money_weighted_return: Option<f64>,
    #[serde(default)]
    pub tax: f64,
    /// The final wealth after selling everything and paying its tax.
    #[serde(default)]
    pub after_sale: f64,
    pub floors: Vec<FloorMetrics>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FloorMetrics {
    pub rmse: Option<f64>,
    pub mape: Option<f64>,
    pub dates_below: usize,
    pub deepest_breach: f64,
}

/// One entry for each date after the first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ByDate {
    /// Portfolio return less benchmark return over the period.
    pub tracking_error: Vec<Option<f64>>,
    /// The sample variance of those errors up to the date.
    pub tracking_error_variance: Vec<Option<f64>>,
}

/// Differences below this share of wealth are rounding.
pub const ROUNDING: f64 = 1e-9;

/// What every strategy of a backtest is measured against.
#[derive(Clone, Copy)]
pub struct BenchmarkSeries<'a> {
    /// Its level at each date.
    pub benchmark: &'a [f64],
    pub benchmark_returns: &'a [f64],
    /// What cash earned over each period.
    pub cash_returns: &'a [f64],
    pub periods_a_year: f64,
}

/// The return of each period in which the account had money. Flows and tax are no part of it.
pub fn time_weighted(wealth: &[f64], steps: &[Step]) -> Vec<f64> {
    let of_period = |(two, step): (&[f64], &Step)| {
        let is_open = step.cash > 0.0 || step.holdings.iter().any(|held| *held > 0.0);
        is_open.then(|| two[1] / (two[0] + step.flow - step.tax) - 1.0)
    };
    wealth.windows(2).zip(steps).map_while(of_period).collect()
}

/// What one unit of money has become at each date.
pub fn compounded(returns: &[f64]) -> Vec<f64> {
    let mut levels = vec![1.0];
    for (period, gain) in returns.iter().enumerate() {
        levels.push(levels[period] * (1.0 + gain));
    }
    levels
}

pub fn yearly_return(returns: &[f64], periods_a_year: f64) -> Option<f64> {
    let growth: f64 = returns.iter().map(|gain| 1.0 + gain).product();
    let yearly = libm::pow(growth, periods_a_year / returns.len() as f64) - 1.0;
    defined(yearly).filter(|_| !returns.is_empty())
}

fn money_weighted(wealth: &[f64], steps: &[Step], periods_a_year: f64) -> Option<f64> {
    let end = |rate: f64| {
        let growth = libm::exp(rate);
        steps
            .iter()
            .fold(wealth[0], |value, step| (value + step.flow) * growth)
    };
    let rate = money_weighted_rate(end, wealth[steps.len()]).filter(|_| !steps.is_empty())?;
    defined(libm::expm1(rate * periods_a_year))
}

/// By bisection: the logarithmic rate at which the money that was paid in ends as `wanted`.
pub fn money_weighted_rate(end: impl Fn(f64) -> f64, wanted: f64) -> Option<f64> {
    let [mut low, mut high] = [-2.0, 2.0];
    if end(low) > wanted || end(high) < wanted {
        return None;
    }
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        *(if end(middle) <= wanted {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    Some(low)
}

fn return_gaps(returns: &[f64], benchmark_returns: &[f64]) -> Vec<f64> {
    returns
        .iter()
        .zip(benchmark_returns)
        .map(|(own, benchmark)| own - benchmark)
        .collect()
}

impl Metrics {
    /// `wealth` and each of the `floors` have one entry more than `steps`.
    pub fn of(
        against: BenchmarkSeries,
        wealth: &[f64],
        steps: &[Step],
        floors: &[Vec<Option<f64>>],
        after_sale: f64,
    ) -> Self {
        let (returns, a_year) = (time_weighted(wealth, steps), against.periods_a_year);
        let money_weighted_return =
            money_weighted(wealth, &steps[..steps.len().min(returns.len() + 1)], a_year);
        let [costs, tax] = [|step: &Step| step.costs, |step: &Step| step.tax]
            .map(|paid| steps.iter().fold(0.0, |sum, step| sum + paid(step)));
        // The other measures end with the money.
        let (wealth, steps) = (&wealth[..=returns.len()], &steps[..returns.len()]);
        let benchmark = &against.benchmark[..wealth.len()];
        let pairs = || wealth.iter().zip(benchmark).skip(1);
        let rmse = root_mean_square(pairs().map(|(own, benchmark)| own - benchmark));
        let size = |levels: &[f64]| root_mean_square(levels[1..].iter().copied());
        let traded = steps
            .iter()
            .zip(wealth)
            .skip(1)
            .fold(0.0, |sum, (step, wealth)| sum + step.traded() / wealth);
        let market = &against.benchmark_returns[..returns.len()];
        let gaps = return_gaps(&returns, market);
        let over_cash: Vec<f64> = returns
            .iter()
            .zip(against.cash_returns)
            .map(|(own, cash)| own - cash)
            .collect();
        let premium = mean(over_cash.iter().copied()).map(|premium| premium * a_year);
        let beta = covariance(&returns, market)
            .zip(real_deviation(market))
            .map(|(shared, spread)| shared / (spread * spread));
        let lower_moment = |of: fn(f64) -> f64| {
            mean(gaps.iter().map(|gap| {
                if *gap < -ROUNDING {
                    of(-gap)
                } else {
                    0.0 * gap.abs()
                }
            }))
        };
        let mut peak: f64 = 0.0;
        let has_flows = steps.iter().any(|step| step.flow != 0.0 || step.tax != 0.0);
        let levels = if has_flows {
            compounded(&returns)
        } else {
            wealth.to_vec()
        };
        let shortfalls =
            pairs().map(|(own, benchmark)| ((benchmark - own).max(0.0), 1.0 / steps.len() as f64));
        let cagr = yearly_return(&returns, a_year);
        let drawdowns = levels.iter().map(|wealth| {
            peak = peak.max(*wealth);
            1.0 - wealth / peak
        });
        Self {
            tracking_error: deviation(&gaps).map(|spread| spread * a_year.sqrt()),
            mae: mean(pairs().map(|(own, benchmark)| (own - benchmark).abs())),
            rmse,
            mape: mean(pairs().map(|(own, benchmark)| (own - benchmark).abs() / benchmark)),
            theil: rmse
                .zip(size(wealth).zip(size(benchmark)))
                .and_then(|(rmse, sizes)| defined(rmse / (sizes.0 + sizes.1))),
            turnover: defined(a_year / steps.len() as f64 * traded),
            cvar: (!steps.is_empty()).then(|| conditional_value_at_risk(shortfalls.collect(), 0.9)),
            costs,
            tax,
            after_sale,
            cagr,
            money_weighted_return,
            tracking_difference: cagr
                .zip(yearly_return(market, a_year))
                .map(|(own, benchmark)| own - benchmark),
            information_ratio: mean(gaps.iter().copied())
                .zip(real_deviation(&gaps))
                .map(|(mean, spread)| mean * a_year.sqrt() / spread),
            max_drawdown: drawdowns.fold(0.0, f64::max),
            mean: mean(returns.iter().copied()).map(|mean| mean * a_year),
            volatility: deviation(&returns).map(|spread| spread * a_year.sqrt()),
            skewness: standardised_moment(&returns, 3),
            kurtosis: standardised_moment(&returns, 4),
            beta,
            sharpe: premium
                .zip(real_deviation(&over_cash))
                .map(|(premium, spread)| premium / (spread * a_year.sqrt())),
            treynor: premium
                .zip(beta.filter(|beta| beta.abs() > 1e-6))
                .map(|(premium, beta)| premium / beta),
            lpm0: lower_moment(|_| 1.0),
            lpm1: lower_moment(|behind| behind),
            lpm2: lower_moment(|behind| behind * behind),
            floors: floors
                .iter()
                .map(|levels| FloorMetrics::of(wealth, levels))
                .collect(),
        }
    }
}

impl FloorMetrics {
    pub fn of(wealth: &[f64], levels: &[Option<f64>]) -> Self {
        let pairs = || {
            wealth
                .iter()
                .zip(levels)
                .skip(1)
                .filter_map(|(wealth, level)| Some((*wealth, (*level)?)))
        };
        let breaches = || {
            pairs()
                .filter(|(wealth, level)| *wealth < level * (1.0 - ROUNDING))
                .map(|(wealth, level)| level - wealth)
        };
        Self {
            rmse: root_mean_square(pairs().map(|(wealth, level)| wealth - level)),
            mape: mean(pairs().map(|(wealth, level)| (wealth - level).abs() / level)),
            dates_below: breaches().count(),
            deepest_breach: breaches().fold(0.0, f64::max),
        }
    }
}

impl ByDate {
    pub fn of(benchmark_returns: &[f64], wealth: &[f64], steps: &[Step]) -> Self {
        let mut gaps = return_gaps(&time_weighted(wealth, steps), benchmark_returns);
        gaps.resize(steps.len(), f64::NAN);
        // Welford's update, which loses no digits to a large mean.
        let (mut centre, mut squares) = (0.0, 0.0);
        let variances = gaps.iter().enumerate().map(|(before, gap)| {
            let step = gap - centre;
            centre += step / (before + 1) as f64;
            squares += step * (gap - centre);
            defined(squares / before as f64)
        });
        Self {
            tracking_error_variance: variances.collect(),
            tracking_error: gaps.into_iter().map(defined).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::position;

    fn idle() -> [Step; 2] {
        [(); 2].map(|()| Step::plain(position([50.0; 2], 0.0).hold(), 0.0, 0.0))
    }

    #[test]
    fn a_run_that_stopped_early_is_measured_on_its_own_dates() {
        let against = BenchmarkSeries {
            benchmark: &[100.0, 100.0, 100.0, 500.0],
            cash_returns: &[0.0; 3],
            benchmark_returns: &[0.0, 0.0, 4.0],
            periods_a_year: 12.0,
        };
        let floor = vec![Some(200.0), None, Some(95.0)];
        let metrics = Metrics::of(against, &[100.0, 120.0, 90.0], &idle(), &[floor], 90.0);
        assert_eq!((metrics.mae, metrics.max_drawdown), (Some(15.0), 0.25));
        assert_eq!(metrics.lpm0, Some(0.5));
        let floor = &metrics.floors[0];
        assert_eq!((floor.dates_below, floor.deepest_breach), (1, 5.0));
    }

    #[test]
    fn a_variance_needs_two_errors() {
        let by_date = ByDate::of(&[0.0; 2], &[100.0, 150.0, 75.0], &idle());
        assert_eq!(by_date.tracking_error, [Some(0.5), Some(-0.5)]);
        assert_eq!(by_date.tracking_error_variance, [None, Some(0.5)]);
    }
}
