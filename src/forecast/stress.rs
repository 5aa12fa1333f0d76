//! Outcomes worse than the window's, each with a stated probability.

use super::history::History;
use super::volatility::Volatility;
use crate::base::json::file_format;
use crate::base::{Code, Error, Result, in_percent, index_of, require};
use crate::market::{FROZEN_PERIODS, Returns};
use std::collections::BTreeMap;

file_format! {
    /// One more child of every node. Give one of `benchmark`, `worst_times` and `volatilities`.
    pub struct StressRow {
        pub probability: f64,
        /// The benchmark's return, which is also that of each asset not in `returns`.
        pub benchmark: Option<f64>,
        /// With `benchmark`: assets' own returns.
        pub returns: Option<BTreeMap<String, f64>>,
        /// The benchmark's worst period so far, with every log return multiplied by this.
        pub worst_times: Option<f64>,
        /// Everything falls at once, by this many times its current volatility.
        pub volatilities: Option<f64>,
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stress {
    pub probability: f64,
    pub shock: Shock,
    /// For each of the market's assets, the share of what is left that selling it then costs. Empty
    /// if none is sold.
    pub sale_costs: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shock {
    /// For each of the market's assets, then the benchmark.
    Given(Vec<f64>),
    Worst(f64),
    Volatilities(f64),
}

impl StressRow {
    pub fn check(&self, assets: &[String]) -> Result<Stress> {
        let a_return = |key: &str, value: f64| {
            require(
                key,
                value,
                -1.0..=10.0,
                in_percent("a return of -100% or more", -0.2),
            )
        };
        let a_multiple =
            |key: &str, value: f64| require(key, value, 0.0..=100.0, "a multiple from 0 to 100");
        let shock = match (
            self.benchmark,
            self.worst_times,
            self.volatilities,
            &self.returns,
        ) {
            (Some(benchmark), None, None, returns) => {
                let mut row = vec![a_return("benchmark", benchmark)?; assets.len() + 1];
                for (name, value) in returns.iter().flatten() {
                    row[index_of(assets, name, "returns")?] = a_return("returns", *value)?;
                }
                Shock::Given(row)
            }
            (None, Some(times), None, None) => Shock::Worst(a_multiple("worst_times", times)?),
            (None, None, Some(times), None) => {
                Shock::Volatilities(a_multiple("volatilities", times)?)
            }
            (None, .., Some(_)) => {
                return Err(Error::at_key(
                    Code::StressReturnsNeedBenchmark,
                    "returns",
                    "assets can have returns of their own only in a row that gives the \
                     benchmark's return",
                    "Give that as the row's size, or remove these",
                ));
            }
            _ => {
                return Err(Error::at_key(
                    Code::StressSize,
                    "benchmark",
                    "a stress row needs exactly one size",
                    "Give the benchmark's return, a multiple of the worst period, or a count of \
                     volatilities",
                ));
            }
        };
        Ok(Stress {
            probability: require(
                "probability",
                self.probability,
                f64::MIN_POSITIVE..1.0,
                "a probability above 0 and below 1",
            )?,
            shock,
            sale_costs: Vec::new(),
        })
    }
}

impl Stress {
    /// The row for the history's assets. Cash earns its latest rate.
    pub fn row(&self, history: &History, decay: f64) -> Vec<f64> {
        let assets = history.assets;
        let mut row: Vec<f64> = match &self.shock {
            Shock::Given(given) => assets
                .iter()
                .map(|&asset| given[asset])
                .chain([0.0, given[given.len() - 1]])
                .collect(),
            Shock::Worst(times) => history
                .worst()
                .iter()
                .map(|value| libm::expm1(times * value).min(10.0))
                .collect(),
            Shock::Volatilities(times) => {
                let realised_volatilities = &history.realised_volatilities();
                let fall = |(column, volatility): (usize, f64)| {
                    libm::expm1(
                        -times
                            * volatility
                            * (periods_in_next_move(realised_volatilities, column) as f64).sqrt(),
                    )
                };
                Volatility::after(realised_volatilities, decay)
                    .forecast()
                    .enumerate()
                    .map(fall)
                    .collect()
            }
        };
        for (gain, &asset) in row.iter_mut().zip(assets) {
            *gain -= (1.0 + *gain) * self.sale_costs.get(asset).unwrap_or(&0.0);
        }
        row[assets.len()] = history.latest_cash;
        row
    }
}

/// When a frozen price moves again, it catches up on all the periods that it missed.
fn periods_in_next_move(realised_volatilities: &Returns, column: usize) -> usize {
    let still = realised_volatilities
        .rows()
        .rev()
        .take_while(|row| row[column] == 0.0)
        .count();
    if still < FROZEN_PERIODS { 1 } else { still + 1 }
}
