//! The `limits` part of a study or a strategy.

use super::amount::MAX_MONEY;
use super::mandate::{ANY_ASSET, Limit, Mandate};
use crate::base::json::file_format;
use crate::base::{Code, Error, Result, at_most, in_percent, needs_extras, require, short_name};
use crate::market::Labels;
use std::collections::{BTreeMap, BTreeSet};

const MAX_GROUPS: usize = 1000;

file_format! {
    /// What a portfolio must keep to after each date's trades. Weights are shares of wealth.
    #[derive(Default)]
    pub struct Limits {
        /// Limits on single assets, by name.
        pub assets: Option<BTreeMap<String, AssetLimits>>,
        pub groups: Option<Vec<Group>>,
        pub min_cash: Option<f64>,
        pub max_cash: Option<f64>,
        /// The most that one date's purchases and sales may sum to. Investing a portfolio that is
        /// all cash is exempt.
        pub max_turnover: Option<f64>,
        /// The smallest trade, in money. Selling a whole holding is exempt.
        pub min_trade: Option<f64>,
        /// The least weight of an asset that is held at all.
        pub min_holding: Option<f64>,
        /// false: nothing is sold, but for a withdrawal or a delisting.
        pub sell: Option<bool>,
        /// Assets that are never held: names under "assets", or values under any label.
        pub exclude: Option<BTreeMap<String, Vec<String>>>,
        /// For a label, how far each value's weight may be from the benchmark's.
        pub bands: Option<BTreeMap<String, f64>>,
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
    pub fn check(&self, assets: &[String], labels: &Labels) -> Result<Mandate> {
        if *self == Self::default() {
            return Ok(Mandate::default());
        }
        needs_extras!("solver for limits");
        let under = |error: Error| error.under("limits");
        let mut limits = self.to_limits(assets, labels).map_err(under)?;
        limits.extend(self.exclusion(assets, labels).map_err(under)?);
        limits.extend(self.to_bands(labels).map_err(under)?);
        Ok(Mandate { limits })
    }

    fn exclusion(&self, names: &[String], labels: &Labels) -> Result<Option<Limit>> {
        let mut excluded = BTreeSet::new();
        for (label, values) in self.exclude.iter().flatten() {
            let key = &format!("exclude.{label}");
            for value in values {
                if label == "assets" {
                    excluded.insert(labels.names.index_of(names, value, key)?);
                } else {
                    excluded.extend(labels.assets_with(label, value, key)?);
                }
            }
        }
        if excluded.len() == names.len() {
            let (cause, remedy) = ("every asset is excluded", "Leave at least one");
            return Err(Error::at_key(Code::NoAssets, "exclude", cause, remedy));
        }
        Ok((!excluded.is_empty()).then(|| Limit::Weight {
            name: "what is excluded".into(),
            assets: excluded.into_iter().collect(),
            is_least: false,
            share: 0.0,
        }))
    }

    fn to_bands(&self, labels: &Labels) -> Result<Vec<Limit>> {
        let mut bands = Vec::new();
        for (label, width) in self.bands.iter().flatten() {
            let key = &format!("bands.{label}");
            let width = share(key, *width)?;
            let own = self
                .exclude
                .iter()
                .flatten()
                .filter(|it| it.0.eq_ignore_ascii_case(label));
            let excluded = own
                .flat_map(|it| it.1)
                .map(|it| labels.assets_with(label, it, key));
            let excluded = excluded.collect::<Result<Vec<_>>>()?;
            let values = labels.values(label, key)?.iter();
            let values = values.filter(|it| !it.1.is_empty() && !excluded.contains(&&it.1[..]));
            bands.extend(values.map(|(value, assets)| Limit::Band {
                name: value.clone(),
                assets: assets.clone(),
                width,
            }));
        }
        Ok(bands)
    }

    fn to_limits(&self, names: &[String], labels: &Labels) -> Result<Vec<Limit>> {
        let mut limits = Vec::new();
        for (name, own) in self.assets.iter().flatten() {
            let asset = labels.names.index_of(names, name, "assets")?;
            let key = format!("assets[{}]", serde_json::Value::from(name.as_str()));
            let weights = weight_limits(name, &[asset], own.min, own.max);
            limits.extend(weights.map_err(|error| error.under(&key))?);
            for (is_allowed, buying) in [(own.buy, true), (own.sell, false)] {
                if is_allowed == Some(false) {
                    let name = names[asset].clone();
                    limits.push(Limit::Forbidden {
                        name,
                        asset,
                        buying,
                    });
                }
            }
        }
        if self.sell == Some(false) {
            limits.extend((0..names.len()).map(|asset| Limit::Forbidden {
                name: ANY_ASSET.into(),
                asset,
                buying: false,
            }));
        }
        at_most("groups", self.groups.iter().flatten().count(), MAX_GROUPS)?;
        for (index, group) in self.groups.iter().flatten().enumerate() {
            let under = |error: Error| error.under(&format!("groups[{index}]"));
            limits.extend(group.to_limits(names, labels).map_err(under)?);
        }
        for (is_least, share) in bounds(["min_cash", "max_cash"], self.min_cash, self.max_cash)? {
            limits.push(Limit::Cash { is_least, share });
        }
        if let Some(cap) = self.max_turnover {
            require(
                "max_turnover",
                cap,
                0.0..=2.0,
                "a share of wealth from 0 to 200%",
            )?;
            limits.push(Limit::Turnover(cap));
        }
        if let Some(least) = self.min_trade {
            require(
                "min_trade",
                least,
                0.0..=MAX_MONEY,
                "an amount of zero or more",
            )?;
            limits.push(Limit::MinTrade(least));
        }
        let least_holding = share("min_holding", self.min_holding.unwrap_or(0.0))?;
        if least_holding > 0.0 {
            limits.push(Limit::MinHolding(least_holding));
        }
        Ok(limits)
    }

    /// The limits that read back as a mandate's. `max_weight` and `max_assets` are a strategy's own
    /// keys.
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
                Limit::Forbidden { name, .. } if name == ANY_ASSET => limits.sell = Some(false),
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
                Limit::Band { .. }
                | Limit::Cap(_)
                | Limit::Names(_)
                | Limit::Invested(_)
                | Limit::Holding { .. } => {}
            }
        }
        limits
    }
}

impl Group {
    fn to_limits(&self, names: &[String], labels: &Labels) -> Result<Vec<Limit>> {
        short_name("name", &self.name)?;
        check_names(&self.assets, "assets")?;
        let index = |name: &String| labels.names.index_of(names, name, "assets");
        let assets: Vec<usize> = self.assets.iter().map(index).collect::<Result<_>>()?;
        weight_limits(&self.name, &assets, self.min, self.max)
    }
}

fn share(key: &str, share: f64) -> Result<f64> {
    require(
        key,
        share,
        0.0..=1.0,
        in_percent("a share from 0 to 100%", 0.2),
    )
}

/// Each bound, after whether it is the least. A least of 0 and a most of 1 say nothing.
fn bounds(keys: [&str; 2], min: Option<f64>, max: Option<f64>) -> Result<Vec<(bool, f64)>> {
    let least = share(keys[0], min.unwrap_or(0.0))?;
    let most = share(keys[1], max.unwrap_or(1.0))?;
    let bounds = [
        (least > 0.0).then_some((true, least)),
        (most < 1.0).then_some((false, most)),
    ];
    Ok(bounds.into_iter().flatten().collect())
}

fn weight_limits(
    name: &str,
    assets: &[usize],
    min: Option<f64>,
    max: Option<f64>,
) -> Result<Vec<Limit>> {
    let limit = |(is_least, share)| Limit::Weight {
        name: name.into(),
        assets: assets.to_vec(),
        is_least,
        share,
    };
    Ok(bounds(["min", "max"], min, max)?
        .into_iter()
        .map(limit)
        .collect())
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
    names.iter().try_for_each(|name| short_name(key, name))?;
    let mut seen = BTreeSet::new();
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

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn idle_bounds_are_dropped_and_the_rest_read_back() {
        let names = ["A", "B"].map(String::from);
        let limits: Limits = serde_json::from_value(json!({
            "assets": {"B": {"min": 0, "max": 0.4, "sell": false}}, "max_cash": 1, "min_trade": 5,
        }))
        .unwrap();
        let mandate = limits.check(&names, &Labels::default()).unwrap();
        assert_eq!(mandate.limits.len(), 3);
        let again = Limits::of(&mandate, &names)
            .check(&names, &Labels::default())
            .unwrap();
        assert!(
            mandate
                .limits
                .iter()
                .all(|limit| again.limits.contains(limit))
        );
        let error = limits.check(&names[..1], &Labels::default()).unwrap_err();
        assert_eq!(
            (error.code(), error.key()),
            (Code::UnknownAsset, Some("limits.assets"))
        );
    }
}
