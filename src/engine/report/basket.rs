//! The benchmark's weights on a date, for results and orders.

use crate::base::SortByNumber;
use crate::base::{Day, Stamp};
use crate::engine::context::past::Past;
use crate::engine::context::rule::{Policy, Rule};
use crate::portfolio::Portfolio;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BasketReport {
    pub date: Stamp,
    /// The date of the weights that were given; null if they are estimated.
    pub given_on: Option<Day>,
    /// Every asset that is in the benchmark or held, the largest first.
    pub weights: Vec<AssetWeights>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AssetWeights {
    pub asset: String,
    pub benchmark: f64,
    pub held: f64,
}

impl BasketReport {
    /// For a rule that goes by the basket, and its position after that date's trades.
    pub fn of(rule: &Rule, past: &Past, position: &Portfolio) -> Option<Self> {
        let uses_it = match &rule.policy {
            Policy::Track(_) | Policy::Largest(_) => true,
            Policy::EqualWeight => false,
            _ => past.is_current(rule.scenario_config) || rule.model()?.mandate.has_bands(),
        };
        let (index, wealth) = (
            uses_it.then(|| past.index(rule.scenario_config))?,
            position.wealth(),
        );
        let row = |(&asset, &benchmark): (&usize, &f64)| AssetWeights {
            asset: past.names()[asset].clone(),
            held: position.holdings[asset] / wealth.max(f64::MIN_POSITIVE),
            benchmark,
        };
        let weights = &index.basket.weights;
        let mut rows: Vec<(&usize, &f64)> = index.assets.iter().zip(weights).collect();
        rows.sort_by_number(|it| -it.1);
        Some(Self {
            date: past.date(),
            given_on: index.given_on,
            weights: rows
                .into_iter()
                .map(row)
                .filter(|it| it.benchmark + it.held > 0.0)
                .collect(),
        })
    }
}
