//! A strategy as studies and decisions spell it.

use super::limits::Limits;
use crate::error::{Error, Result, require};
use crate::json::{file_format, spelling, without_nulls};
use crate::scenario::Scenarios;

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

file_format! {
    #[derive(Copy)]
    pub enum ModelName { Deviation, Quadratic, Cvar, Weights, Static, EqualWeight, Cppi, Protect }
}

file_format! {
    /// Thresholds, as shares of wealth.
    pub struct Triggers {
        /// The return since the last decision differs from the benchmark's by more than this.
        pub gap: Option<f64>,
        /// A weight has moved by more than this since the last decision.
        pub drift: Option<f64>,
        /// Wealth is less than this above a floor.
        pub floor: Option<f64>,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Measure { Mad, Madd, Minmax, Dminmax, Quadratic }
}

file_format! {
    #[derive(Copy)]
    pub enum ReturnKind { Simple, Log }
}

file_format! {
    #[derive(Copy)]
    pub enum Anchor {
        /// The benchmark's level since the start.
        Inception,
        /// The benchmark reset to the portfolio's wealth at each decision.
        Step,
    }
}

file_format! {
    #[derive(Copy)]
    #[serde(untagged, expecting = "a count of dates between trades, or \"once\"")]
    pub enum Rebalance { Every(usize), Once(Once) }
}

file_format! {
    #[derive(Copy)]
    pub enum Once { Once }
}

file_format! {
    /// A level of wealth with penalties for ending below and above it.
    pub struct Floor {
        /// Money, or a percentage of the starting wealth such as "90%"; one value, or one a stage.
        pub level: PerStage<Amount>,
        /// The penalty for each unit of money below the level.
        pub below: Option<f64>,
        /// The penalty for each unit of money above the level.
        pub above: Option<f64>,
        /// In a study: the yearly rate at which the level grows.
        pub growth: Option<f64>,
        /// In a study: the floor is due only this many periods after the start. In a decision: the last stage that it counts in.
        pub due: Option<usize>,
        /// In a study: the level keeps its share of the highest wealth so far.
        pub trailing: Option<bool>,
    }
}

file_format! {
    #[serde(untagged, expecting = "one value, or a list with one value a stage")]
    pub enum PerStage<T> { Same(T), Each(Vec<T>) }
}

file_format! {
    #[serde(untagged, expecting = "an amount of money, or a percentage such as \"90%\"")]
    pub enum Amount { Money(f64), Percentage(String) }
}

/// Larger amounts would overflow when they are squared.
pub const MAX_MONEY: f64 = 1e18;
/// What CPPI accepts.
pub const MULTIPLIERS: std::ops::RangeInclusive<f64> = 0.0..=1e6;

impl Amount {
    pub fn in_money(&self, starting_wealth: f64, key: &str) -> Result<f64> {
        let money = match self {
            Self::Money(money) => *money,
            Self::Percentage(text) => {
                let percent = text.trim().strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
                let remedy =
                    "Give money as a number, such as 900, or a percentage of the starting wealth, such as \"90%\"";
                let percent =
                    percent.ok_or_else(|| Error::at_key(key, format!("\"{text}\" is not an amount"), remedy))?;
                if percent < 0.0 {
                    return Err(Error::at_key(key, format!("\"{text}\" is below zero"), remedy));
                }
                percent * starting_wealth / 100.0
            }
        };
        require(key, money, 0.0..=MAX_MONEY, "an amount of zero or more")
    }
}

impl<T: Clone> PerStage<T> {
    pub fn values(&self) -> &[T] {
        match self {
            Self::Same(value) => std::slice::from_ref(value),
            Self::Each(values) => values,
        }
    }

    /// One value for each of `stages` stages.
    pub fn spread(&self, stages: usize, key: &str) -> Result<Vec<T>> {
        match self {
            Self::Same(value) => Ok(vec![value.clone(); stages]),
            Self::Each(values) if values.len() == stages => Ok(values.clone()),
            Self::Each(values) => {
                let cause = format!("the list has {} values, and the tree has {stages} stages", values.len());
                Err(Error::at_key(key, cause, "Give one value a stage, or a single value for all"))
            }
        }
    }
}

impl ModelName {
    /// The keys that this model takes, beside those of every strategy.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Deviation => &["above", "below", "floors", "turnover_penalty", "max_weight"],
            Self::Quadratic => &["turnover_penalty", "max_weight"],
            Self::Cvar => &["risk_aversion", "confidence", "stage_weights", "turnover_penalty", "max_weight"],
            Self::Weights => &["turnover_penalty", "stage_weights", "max_weight"],
            Self::Static => &["measure", "min_return", "returns", "max_weight"],
            Self::EqualWeight => &[],
            Self::Cppi => &["floor", "multiplier", "floor_growth", "floor_due", "floor_trailing"],
            Self::Protect => &["floor", "floor_growth", "floor_due", "floor_trailing", "max_weight"],
        }
    }

    pub fn takes(self, key: &str) -> bool {
        let of_optimisers =
            self.keys().contains(&"max_weight") && ["max_assets", "search_budget", "limits"].contains(&key);
        of_optimisers
            || ["name", "model", "anchor", "rebalance", "triggers", "scenarios"].contains(&key)
            || self.keys().contains(&key)
    }
}

impl Rebalance {
    pub const ONCE: Self = Self::Once(Once::Once);

    /// The periods that a position is planned to last. One that is never traded again plans for one.
    pub fn periods(self) -> usize {
        if let Self::Every(dates) = self { dates.max(1) } else { 1 }
    }
}

impl Strategy {
    /// A strategy of this model with every other key absent.
    pub fn of(model: ModelName) -> Self {
        crate::json::parse(&format!("{{\"model\":\"{}\"}}", spelling(&model))).expect("only `model` is required")
    }

    /// Refuses a key that the model would ignore.
    pub fn check_keys(&self) -> Result<()> {
        let given = without_nulls(self);
        let Some(key) = given.as_object().into_iter().flat_map(|keys| keys.keys()).find(|key| !self.model.takes(key))
        else {
            return Ok(());
        };
        let remedy = match self.model.keys() {
            [] => "Remove it".to_string(),
            keys => format!("Remove it; this model takes {}", keys.join(", ")),
        };
        Err(Error::at_key(key, format!("the {} model does not take \"{key}\"", spelling(&self.model)), remedy))
    }
}
