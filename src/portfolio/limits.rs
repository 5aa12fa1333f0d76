//! The `limits` part of a study or a strategy.

use super::amount::MAX_MONEY;
use super::mandate::{Limit, Mandate};
use crate::base::Code;
use crate::base::json::file_format;
use crate::base::{Error, Result, in_percent, index_of, require};
use std::collections::BTreeMap;

file_format! {
    /// What a portfolio must keep to after each date's trades. Weights are shares of wealth.
    #[derive(Default)]
    pub struct Limits {
        /// Limits on single assets, by name.
        pub assets: Option<BTreeMap<String, AssetLimits>>,
        pub groups: Option<Vec<Group>>,
        pub min_cash: Option<f64>,
        pub max_cash: Option<f64>,
        /// The most that one date's purchases and sales may sum to. Investing a portfolio that is all cash is exempt.
        pub max_turnover: Option<f64>,
        /// The smallest trade, in money. Selling a whole holding is exempt.
        pub min_trade: Option<f64>,
        /// The least weight of an asset that is held at all.
        pub min_holding: Option<f64>,
    }
}

file_format! {
    #[derive(Default)]
    pub struct AssetLimits {
        pub min: Option<f64>,
        pub max: Option<f64>,
        /// false forbids buying it.
        pub buy: Option<bool>,
        /// false forbids selling it.
        pub sell: Option<bool>,
    }
}

file_format! {
    /// Limits on the sum of some assets' weights, such as a sector's.
    pub struct Group {
        pub name: String,
        pub assets: Vec<String>,
        pub min: Option<f64>,
        pub max: Option<f64>,
    }
}

impl Limits {
    /// Errors name keys under `limits`.
    pub fn check(&self, assets: &[String]) -> Result<Mandate> {
        self.to_limits(assets)
            .map(|limits| Mandate { limits })
            .map_err(|error| error.under("limits"))
    }

    fn to_limits(&self, names: &[String]) -> Result<Vec<Limit>> {
        let weight = |key: &str, share: Option<f64>| {
            share
                .map(|share| {
                    require(
                        key,
                        share,
                        0.0..=1.0,
                        in_percent("a share from 0 to 100%", 0.2),
                    )
                })
                .transpose()
        };
        // A least weight of 0 and a most of 1 say nothing.
        let sides =
            |keys: [&str; 2], min: Option<f64>, max: Option<f64>| -> Result<Vec<(bool, f64)>> {
                let least = weight(keys[0], min)?
                    .filter(|share| *share > 0.0)
                    .map(|share| (true, share));
                Ok(least
                    .into_iter()
                    .chain(
                        weight(keys[1], max)?
                            .filter(|share| *share < 1.0)
                            .map(|share| (false, share)),
                    )
                    .collect())
            };
        let mut limits = Vec::new();
        for (name, own) in self.assets.iter().flatten() {
            let asset = index_of(names, name, "assets")?;
            let sides = sides(["min", "max"], own.min, own.max).map_err(|error| {
                error.under(&format!(
                    "assets[{}]",
                    serde_json::Value::from(name.as_str())
                ))
            })?;
            limits.extend(sides.into_iter().map(|(is_least, share)| Limit::Weight {
                name: name.clone(),
                assets: vec![asset],
                is_least,
                share,
            }));
            let forbidden = [(own.buy, true), (own.sell, false)]
                .into_iter()
                .filter(|side| side.0 == Some(false));
            limits.extend(forbidden.map(|(_, buying)| Limit::Forbidden {
                name: name.clone(),
                asset,
                buying,
            }));
        }
        for (index, group) in self.groups.iter().flatten().enumerate() {
            let under = |error: Error| error.under(&format!("groups[{index}]"));
            check_names(&group.assets, "assets").map_err(under)?;
            let assets = group
                .assets
                .iter()
                .map(|name| index_of(names, name, "assets"))
                .collect::<Result<Vec<_>>>()
                .map_err(under)?;
            let sides = sides(["min", "max"], group.min, group.max).map_err(under)?;
            limits.extend(sides.into_iter().map(|(is_least, share)| Limit::Weight {
                name: group.name.clone(),
                assets: assets.clone(),
                is_least,
                share,
            }));
        }
        limits.extend(
            sides(["min_cash", "max_cash"], self.min_cash, self.max_cash)?
                .into_iter()
                .map(|(is_least, share)| Limit::Cash { is_least, share }),
        );
        limits.extend(
            self.max_turnover
                .map(|cap| {
                    require(
                        "max_turnover",
                        cap,
                        0.0..=2.0,
                        "a share of wealth from 0 to 200%",
                    )
                    .map(Limit::Turnover)
                })
                .transpose()?,
        );
        limits.extend(
            self.min_trade
                .map(|least| {
                    require(
                        "min_trade",
                        least,
                        0.0..=MAX_MONEY,
                        "an amount of zero or more",
                    )
                    .map(Limit::MinTrade)
                })
                .transpose()?,
        );
        limits.extend(
            weight("min_holding", self.min_holding)?
                .filter(|share| *share > 0.0)
                .map(Limit::MinHolding),
        );
        Ok(limits)
    }

    /// The limits that read back as a mandate's. `max_weight` and `max_assets` are a strategy's own keys.
    pub fn of(mandate: &Mandate, names: &[String]) -> Self {
        let mut limits = Self::default();
        for limit in &mandate.limits {
            match limit.clone() {
                Limit::Weight {
                    name,
                    assets,
                    is_least,
                    share,
                } => {
                    let assets = assets.iter().map(|&asset| names[asset].clone()).collect();
                    limits.groups.get_or_insert_default().push(Group {
                        name,
                        assets,
                        min: is_least.then_some(share),
                        max: (!is_least).then_some(share),
                    });
                }
                Limit::Forbidden { name, buying, .. } => {
                    let own = limits
                        .assets
                        .get_or_insert_default()
                        .entry(name)
                        .or_default();
                    *(if buying { &mut own.buy } else { &mut own.sell }) = Some(false);
                }
                Limit::Cash {
                    is_least: true,
                    share,
                } => limits.min_cash = Some(share),
                Limit::Cash { share, .. } => limits.max_cash = Some(share),
                Limit::Turnover(cap) => limits.max_turnover = Some(cap),
                Limit::MinTrade(least) => limits.min_trade = Some(least),
                Limit::MinHolding(share) => limits.min_holding = Some(share),
                Limit::Cap(_) | Limit::Names(_) | Limit::Invested(_) | Limit::Holding { .. } => {}
            }
        }
        limits
    }
}

/// Refuses an empty list of assets, or a name that is in it twice.
pub fn check_names(names: &[String], key: &str) -> Result<()> {
    if names.is_empty() {
        return Err(Error::at_key(
            Code::NoAssets,
            key,
            "there is no asset to hold",
            "Name at least one; it may be the benchmark itself",
        ));
    }
    let mut seen = std::collections::BTreeSet::new();
    match names.iter().find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::at_key(
            Code::NamedTwice,
            key,
            format!("\"{name}\" is named twice"),
            "Keep it once",
        )),
        None => Ok(()),
    }
}
