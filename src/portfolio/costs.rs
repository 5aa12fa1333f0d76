//! What trading costs: as a study states it, and for each asset.

use super::amount::MAX_MONEY;
use super::holdings::pick;
use crate::base::json::file_format;
use crate::base::{Error, Result, in_percent, index_of, require};
use std::collections::BTreeMap;

file_format! {
    /// Trading costs as fractions of the amount traded.
    #[derive(Default)]
    pub struct CostRates {
        /// Buying an amount a costs (1 + buy) a.
        #[serde(default)]
        pub buy: f64,
        /// Selling an amount v brings (1 - sell) v.
        #[serde(default)]
        pub sell: f64,
        /// Money for each order: each asset that is bought or sold on a date.
        pub fixed: Option<f64>,
        /// Rates for single assets, by name, in place of those above.
        pub assets: Option<BTreeMap<String, AssetCosts>>,
    }
}

file_format! {
    pub struct AssetCosts {
        pub buy: Option<f64>,
        pub sell: Option<f64>,
    }
}

/// The cost rates of each asset.
#[derive(Clone, Debug, PartialEq)]
pub struct Costs {
    pub buy: Vec<f64>,
    pub sell: Vec<f64>,
    /// Money for each order. Optimisers see the rates alone.
    pub fee: f64,
}

impl CostRates {
    pub fn for_assets(&self, names: &[String]) -> Result<Costs> {
        let rate = |key: &str, rate: f64| {
            require(
                key,
                rate,
                0.0..0.5,
                in_percent("a cost from 0 to below 50%", 0.002),
            )
        };
        let mut costs = Costs {
            buy: vec![rate("costs.buy", self.buy)?; names.len()],
            sell: vec![rate("costs.sell", self.sell)?; names.len()],
            fee: require(
                "costs.fixed",
                self.fixed.unwrap_or(0.0),
                0.0..=MAX_MONEY,
                "an amount of zero or more",
            )?,
        };
        for (name, own) in self.assets.iter().flatten() {
            let asset = index_of(names, name, "costs.assets")?;
            let at = |side: &'static str| {
                move |error: Error| {
                    error.also_at([format!(
                        "assets[{}].{side}",
                        serde_json::Value::from(&name[..])
                    )])
                }
            };
            (costs.buy[asset], costs.sell[asset]) = (
                rate("costs.assets", own.buy.unwrap_or(self.buy)).map_err(at("buy"))?,
                rate("costs.assets", own.sell.unwrap_or(self.sell)).map_err(at("sell"))?,
            );
        }
        Ok(costs)
    }

    /// The rates that read back as these costs.
    pub fn of(costs: &Costs, names: &[String]) -> Self {
        let rates = |asset: usize| (costs.buy[asset], costs.sell[asset]);
        let differing = (0..names.len()).filter(|&asset| rates(asset) != rates(0));
        let entry = |asset: usize| {
            let (buy, sell) = rates(asset);
            (
                names[asset].clone(),
                AssetCosts {
                    buy: Some(buy),
                    sell: Some(sell),
                },
            )
        };
        let own: BTreeMap<_, _> = differing.map(entry).collect();
        Self {
            buy: rates(0).0,
            sell: rates(0).1,
            fixed: None,
            assets: Some(own).filter(|own| !own.is_empty()),
        }
    }
}

impl Costs {
    /// What changing a holding by `change` costs.
    pub fn of(&self, asset: usize, change: f64) -> f64 {
        if change > 0.0 {
            self.buy[asset] * change
        } else {
            -self.sell[asset] * change
        }
    }

    /// The same, with the fee if that is an order.
    pub fn with_fee(&self, asset: usize, change: f64) -> f64 {
        if change == 0.0 {
            0.0
        } else {
            self.of(asset, change) + self.fee
        }
    }

    pub fn fees(&self, changes: &[f64]) -> f64 {
        self.fee * count_orders(changes) as f64
    }

    pub fn between(&self, from: &[f64], to: &[f64]) -> f64 {
        from.iter()
            .zip(to)
            .enumerate()
            .map(|(asset, (from, to))| self.of(asset, to - from))
            .sum()
    }

    pub fn is_free(&self, asset: usize) -> bool {
        self.buy[asset] + self.sell[asset] == 0.0
    }

    pub fn select(&self, assets: &[usize]) -> Self {
        Self {
            buy: pick(&self.buy, assets),
            sell: pick(&self.sell, assets),
            fee: self.fee,
        }
    }
}

pub fn count_orders(changes: &[f64]) -> usize {
    changes.iter().filter(|change| **change != 0.0).count()
}
