//! A strategy as studies and decisions spell it.

use crate::base::json::{file_format, spelling, without_nulls};
use crate::base::{Code, Error, Result};
use crate::forecast::Scenarios;
use crate::optimise::{Measure, ModelName, ReturnKind};
use crate::portfolio::{Amount, Anchor, Floor, Limits, PerStage, Rebalance, Triggers};

file_format! {
    /// A rule for deciding what to hold.
    pub struct Strategy {
        /// The name in results and charts.
        pub name: Option<String>,
        pub model: ModelName,
        /// deviation: the penalty for each unit of money ahead of the benchmark. Down to minus `below`, it is a reward.
        pub above: Option<f64>,
        /// deviation: the penalty for each unit of money behind the benchmark.
        pub below: Option<f64>,
        /// deviation: levels of wealth to stay above.
        pub floors: Option<Vec<Floor>>,
        /// Adds this multiple of the expected costs paid; in `weights`, of the squared changes of weights.
        pub turnover_penalty: Option<f64>,
        /// The most of wealth that one asset may be after trading.
        pub max_weight: Option<f64>,
        /// cvar: 0 seeks wealth alone, 1 avoids shortfall alone.
        pub risk_aversion: Option<f64>,
        /// cvar: the share of outcomes left out of the tail; a number, or one a stage.
        pub confidence: Option<PerStage<f64>>,
        /// weights and cvar: how much each stage counts; a number, or one a stage.
        pub stage_weights: Option<PerStage<f64>>,
        /// static: the measure of tracking error.
        pub measure: Option<Measure>,
        /// static: the least expected return over the first stage.
        pub min_return: Option<f64>,
        /// static: whether to fit simple or log returns.
        pub returns: Option<ReturnKind>,
        /// protect and cppi: the level of wealth to stay above.
        pub floor: Option<Amount>,
        /// protect and cppi: the yearly rate at which the floor grows.
        pub floor_growth: Option<f64>,
        /// protect and cppi: the floor is due only this many periods after the start.
        pub floor_due: Option<usize>,
        /// protect and cppi: the floor keeps its share of the highest wealth so far.
        pub floor_trailing: Option<bool>,
        /// The most assets that may be held.
        pub max_assets: Option<usize>,
        /// How many subsets of assets the search for few names may score.
        pub search_budget: Option<usize>,
        /// Limits in place of the study's.
        pub limits: Option<Limits>,
        /// In a study: after the first date, trade only when one of these is passed.
        pub triggers: Option<Triggers>,
        /// cppi: the exposure as a multiple of the wealth above the floor.
        pub multiplier: Option<f64>,
        /// In a study: which level of the benchmark to chase.
        pub anchor: Option<Anchor>,
        /// In a study: trade every this many dates, or "once" for only the first.
        pub rebalance: Option<Rebalance>,
        /// In a study: keys that replace the study's `scenarios`.
        pub scenarios: Option<Scenarios>,
    }
}

/// What CPPI accepts.
pub const MULTIPLIERS: std::ops::RangeInclusive<f64> = 0.0..=1e6;

impl ModelName {
    /// The keys that this model takes, beside those of every strategy.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Deviation => &["above", "below", "floors", "turnover_penalty", "max_weight"],
            Self::Quadratic => &["turnover_penalty", "max_weight"],
            Self::Cvar => &[
                "risk_aversion",
                "confidence",
                "stage_weights",
                "turnover_penalty",
                "max_weight",
            ],
            Self::Weights => &["turnover_penalty", "stage_weights", "max_weight"],
            Self::Static => &["measure", "min_return", "returns", "max_weight"],
            Self::EqualWeight => &[],
            Self::Cppi => &[
                "floor",
                "multiplier",
                "floor_growth",
                "floor_due",
                "floor_trailing",
            ],
            Self::Protect => &[
                "floor",
                "floor_growth",
                "floor_due",
                "floor_trailing",
                "max_weight",
            ],
        }
    }

    pub fn takes(self, key: &str) -> bool {
        let of_optimisers = self.keys().contains(&"max_weight")
            && ["max_assets", "search_budget", "limits"].contains(&key);
        of_optimisers
            || [
                "name",
                "model",
                "anchor",
                "rebalance",
                "triggers",
                "scenarios",
            ]
            .contains(&key)
            || self.keys().contains(&key)
    }
}

impl Strategy {
    /// A strategy of this model with every other key absent.
    pub fn of(model: ModelName) -> Self {
        crate::base::json::parse(&format!("{{\"model\":\"{}\"}}", spelling(&model)))
            .expect("only `model` is required")
    }

    /// Refuses a key that the model would ignore.
    pub fn check_keys(&self) -> Result<()> {
        let given = without_nulls(self);
        let Some(key) = given
            .as_object()
            .into_iter()
            .flat_map(|keys| keys.keys())
            .find(|key| !self.model.takes(key))
        else {
            return Ok(());
        };
        let remedy = match self.model.keys() {
            [] => "Remove it".to_string(),
            keys => format!("Remove it; this model takes {}", keys.join(", ")),
        };
        Err(Error::at_key(
            Code::KeyNotTaken,
            key,
            format!(
                "the {} model does not take \"{key}\"",
                spelling(&self.model)
            ),
            remedy,
        ))
    }
}
