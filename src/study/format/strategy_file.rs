//! A strategy as studies and decisions spell it: one flat object with the keys of every model.

use super::cppi::Cppi;
use super::models::ModelSettings;
use super::protect::Protect;
use super::strategy::Strategy;
use super::track::{Largest, Track};
use crate::base::json::{file_format, spelling, without_nulls};
use crate::base::{Code, Error, Result};
use crate::forecast::Scenarios;
use crate::optimise::{
    Cvar, Deviation, Measure, ModelName, Quadratic, Restrictions, ReturnKind, Static, Weights,
};
use crate::portfolio::{Amount, Anchor, Floor, Limits, PerStage, Rebalance, SingleFloor, Triggers};

file_format! {
    /// A rule for deciding what to hold.
    #[derive(Default)]
    #[serde(rename = "Strategy")]
    pub struct StrategyFile {
        /// The name in results and charts.
        pub name: Option<String>,
        pub model: ModelName,
        /// deviation: the penalty for each unit of money ahead of the benchmark. Down to minus
        /// `below`, it is a reward.
        pub above: Option<f64>,
        /// deviation: the penalty for each unit of money behind the benchmark.
        pub below: Option<f64>,
        /// deviation: levels of wealth to stay above.
        pub floors: Option<Vec<Floor>>,
        /// Adds this multiple of the expected costs paid; in `weights`, of the squared changes of
        /// weights.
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
        /// protect, track and cppi: the level of wealth to stay above.
        pub floor: Option<Amount>,
        /// protect, track and cppi: the yearly rate at which the floor grows.
        pub floor_growth: Option<f64>,
        /// protect, track and cppi: the floor is due only this many periods after the start.
        pub floor_due: Option<usize>,
        /// protect, track and cppi: the floor keeps its share of the highest wealth so far.
        pub floor_trailing: Option<bool>,
        /// protect, track and cppi: the asset that holds what is not at risk, in place of cash.
        pub safe: Option<String>,
        /// track: how much tax counts against tracking; 1 when absent, and 0 for not at all.
        pub tax_aversion: Option<f64>,
        /// In a study: it decides as if there were no tax, and still pays it.
        pub ignore_tax: Option<bool>,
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
        /// In a study: trade every this many dates, "monthly", "quarterly", "yearly", or "once" for
        /// only the first.
        pub rebalance: Option<Rebalance>,
        /// In a study: keys that replace the study's `scenarios`.
        pub scenarios: Option<Scenarios>,
    }
}

impl StrategyFile {
    /// The strategy, and the keys that are left once its model has taken its own.
    pub(crate) fn split(mut self) -> (Strategy, Vec<String>) {
        let strategy = Strategy {
            name: self.name.take(),
            anchor: self.anchor.take(),
            rebalance: self.rebalance.take(),
            triggers: self.triggers.take(),
            scenarios: self.scenarios.take(),
            ignore_tax: self.ignore_tax.take(),
            model: self.take_model(),
        };
        let left = without_nulls(&self);
        let keys = left.as_object().into_iter().flat_map(|left| left.keys());
        (
            strategy,
            keys.filter(|key| *key != "model").cloned().collect(),
        )
    }

    fn take_model(&mut self) -> ModelSettings {
        match self.model {
            ModelName::Deviation => ModelSettings::Deviation(Deviation {
                above: self.above.take(),
                below: self.below.take(),
                floors: self.floors.take(),
                turnover_penalty: self.turnover_penalty.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Quadratic => ModelSettings::Quadratic(Quadratic {
                turnover_penalty: self.turnover_penalty.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Cvar => ModelSettings::Cvar(Cvar {
                risk_aversion: self.risk_aversion.take(),
                confidence: self.confidence.take(),
                stage_weights: self.stage_weights.take(),
                turnover_penalty: self.turnover_penalty.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Weights => ModelSettings::Weights(Weights {
                stage_weights: self.stage_weights.take(),
                turnover_penalty: self.turnover_penalty.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Static => ModelSettings::Static(Static {
                measure: self.measure.take(),
                min_return: self.min_return.take(),
                returns: self.returns.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Track => ModelSettings::Track(Track {
                floor: self.take_floor(),
                tax_aversion: self.tax_aversion.take(),
                restrictions: self.take_restrictions(),
            }),
            ModelName::Largest => ModelSettings::Largest(Largest {
                max_assets: self.max_assets.take(),
            }),
            ModelName::EqualWeight => ModelSettings::EqualWeight,
            ModelName::Cppi => ModelSettings::Cppi(Cppi {
                floor: self.take_floor(),
                multiplier: self.multiplier.take(),
            }),
            ModelName::Protect => ModelSettings::Protect(Protect {
                floor: self.take_floor(),
                restrictions: self.take_restrictions(),
            }),
        }
    }

    fn put_model(&mut self, model: ModelSettings) {
        self.model = model.name();
        match model {
            ModelSettings::Deviation(model) => {
                self.above = model.above;
                self.below = model.below;
                self.floors = model.floors;
                self.turnover_penalty = model.turnover_penalty;
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Quadratic(model) => {
                self.turnover_penalty = model.turnover_penalty;
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Cvar(model) => {
                self.risk_aversion = model.risk_aversion;
                self.confidence = model.confidence;
                self.stage_weights = model.stage_weights;
                self.turnover_penalty = model.turnover_penalty;
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Weights(model) => {
                self.stage_weights = model.stage_weights;
                self.turnover_penalty = model.turnover_penalty;
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Static(model) => {
                self.measure = model.measure;
                self.min_return = model.min_return;
                self.returns = model.returns;
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Track(model) => {
                self.tax_aversion = model.tax_aversion;
                self.put_floor(model.floor);
                self.put_restrictions(model.restrictions);
            }
            ModelSettings::Largest(model) => self.max_assets = model.max_assets,
            ModelSettings::EqualWeight => {}
            ModelSettings::Cppi(model) => {
                self.put_floor(model.floor);
                self.multiplier = model.multiplier;
            }
            ModelSettings::Protect(model) => {
                self.put_floor(model.floor);
                self.put_restrictions(model.restrictions);
            }
        }
    }

    fn take_restrictions(&mut self) -> Restrictions {
        Restrictions {
            max_weight: self.max_weight.take(),
            max_assets: self.max_assets.take(),
            search_budget: self.search_budget.take(),
            limits: self.limits.take(),
        }
    }

    fn put_restrictions(&mut self, restrictions: Restrictions) {
        self.max_weight = restrictions.max_weight;
        self.max_assets = restrictions.max_assets;
        self.search_budget = restrictions.search_budget;
        self.limits = restrictions.limits;
    }

    fn take_floor(&mut self) -> SingleFloor {
        SingleFloor {
            level: self.floor.take(),
            growth: self.floor_growth.take(),
            due: self.floor_due.take(),
            trailing: self.floor_trailing.take(),
            safe: self.safe.take(),
        }
    }

    fn put_floor(&mut self, floor: SingleFloor) {
        self.floor = floor.level;
        self.floor_growth = floor.growth;
        self.floor_due = floor.due;
        self.floor_trailing = floor.trailing;
        self.safe = floor.safe;
    }
}

impl TryFrom<StrategyFile> for Strategy {
    type Error = Error;

    /// Refuses a key that the model would ignore.
    fn try_from(file: StrategyFile) -> Result<Self> {
        let model = file.model;
        let (strategy, left) = file.split();
        let Some(key) = left.first() else {
            return Ok(strategy);
        };
        let cause = format!("the {} model does not take \"{key}\"", spelling(&model));
        let remedy = match model.keys() {
            [] => "Remove it".to_string(),
            keys => format!("Remove it; this model takes {}", keys.join(", ")),
        };
        Err(Error::at_key(Code::KeyNotTaken, key, cause, remedy))
    }
}

impl From<Strategy> for StrategyFile {
    fn from(strategy: Strategy) -> Self {
        let mut file = Self {
            name: strategy.name,
            anchor: strategy.anchor,
            rebalance: strategy.rebalance,
            triggers: strategy.triggers,
            scenarios: strategy.scenarios,
            ignore_tax: strategy.ignore_tax,
            ..Self::default()
        };
        file.put_model(strategy.model);
        file
    }
}

impl Strategy {
    /// Keeps its floors and the keys that `model` takes too, and gains those that it must have.
    pub fn with_model(&self, model: ModelName) -> Self {
        let mut file = StrategyFile::from(self.clone());
        file.model = model;
        if model != ModelName::Track {
            file.floor.get_or_insert(Amount::percent(90.0));
        }
        file.multiplier.get_or_insert(4.0);
        file.anchor = file.anchor.filter(|_| model.offers("anchor"));
        file.scenarios = file.scenarios.filter(|_| model.offers("scenarios"));
        let (mut strategy, _) = file.split();
        if model != self.model.name() {
            strategy.model.give_floors(&self.model.true_floors());
        }
        if strategy.model.true_floors().is_empty() {
            strategy.drop_floor_trigger();
        }
        strategy
    }

    fn drop_floor_trigger(&mut self) {
        let Some(triggers) = &mut self.triggers else {
            return;
        };
        // Triggers without any threshold would never trade again.
        if triggers.floor.take().is_some() && triggers.gap.or(triggers.drift).is_none() {
            self.triggers = None;
        }
    }
}

impl serde::Serialize for Strategy {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        StrategyFile::from(self.clone()).serialize(serializer)
    }
}

impl<'de> serde::Deserialize<'de> for Strategy {
    fn deserialize<D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Self, D::Error> {
        Self::try_from(StrategyFile::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "cli")]
impl schemars::JsonSchema for Strategy {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        StrategyFile::schema_name()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        StrategyFile::json_schema(generator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::{Field, Input};
    use serde_json::{Value, json};

    /// A file with every key, for each model that a form offers.
    fn full_files() -> Vec<StrategyFile> {
        let Input::Choice(models) = Field::of("strategies.model").unwrap().input else {
            panic!("models are a choice");
        };
        let file = |model: &str| {
            json!({
                "name": "All", "model": model, "above": 1, "below": 2, "floors": [],
                "turnover_penalty": 3, "max_weight": 0.5, "risk_aversion": 0.1, "confidence": 0.8,
                "stage_weights": 4, "measure": "mad", "min_return": 0, "returns": "log", "floor": 5,
                "floor_growth": 0.2, "floor_due": 6, "floor_trailing": true, "max_assets": 7,
                "search_budget": 8, "limits": {}, "triggers": {}, "multiplier": 9, "anchor": "step",
                "rebalance": 10, "scenarios": {},
                "safe": "A", "tax_aversion": 11, "ignore_tax": true,
            })
        };
        let parsed = |model: &(&str, &str)| serde_json::from_value(file(model.0)).unwrap();
        models.iter().map(parsed).collect()
    }

    #[test]
    fn a_model_takes_and_writes_back_just_the_keys_that_it_lists() {
        for file in full_files() {
            let (strategy, left) = file.clone().split();
            let written = json!(strategy);
            for (key, value) in json!(file).as_object().unwrap() {
                assert!(!value.is_null(), "this test lacks {key}");
                let is_taken = file.model.takes(key);
                assert_eq!(is_taken, !left.contains(key), "{key}");
                assert_eq!(&written[key], if is_taken { value } else { &Value::Null });
            }
        }
    }

    #[test]
    fn a_key_that_is_left_over_is_refused_by_name() {
        let file = StrategyFile {
            multiplier: Some(4.0),
            ..StrategyFile::default()
        };
        let error = Strategy::try_from(file).unwrap_err();
        assert_eq!(
            (error.code(), error.key()),
            (Code::KeyNotTaken, Some("multiplier"))
        );
    }
}
