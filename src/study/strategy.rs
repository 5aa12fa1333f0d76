//! A strategy: a model with its settings, and when it trades.

use super::models::ModelSettings;
use super::strategy_file::StrategyFile;
use crate::forecast::Scenarios;
use crate::optimise::ModelName;
use crate::portfolio::{Amount, Anchor, Limits, Rebalance, Triggers};
use serde::{Deserialize, Serialize};

/// A rule for deciding what to hold.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "StrategyFile", into = "StrategyFile")]
pub struct Strategy {
    pub name: Option<String>,
    pub anchor: Option<Anchor>,
    pub rebalance: Option<Rebalance>,
    pub triggers: Option<Triggers>,
    /// Keys that replace the study's.
    pub scenarios: Option<Scenarios>,
    pub ignore_tax: Option<bool>,
    pub model: ModelSettings,
}

impl From<ModelSettings> for Strategy {
    fn from(model: ModelSettings) -> Self {
        Self {
            name: None,
            anchor: None,
            rebalance: None,
            triggers: None,
            scenarios: None,
            ignore_tax: None,
            model,
        }
    }
}

impl Strategy {
    pub fn named(name: impl Into<String>, model: ModelSettings) -> Self {
        Self {
            name: Some(name.into()),
            ..model.into()
        }
    }

    /// Its own limits, which replace the study's.
    pub fn limits(&self) -> Option<&Limits> {
        self.model.restrictions()?.limits.as_ref()
    }

    /// The place for its own limits, unless it is a baseline.
    pub fn limits_mut(&mut self) -> Option<&mut Option<Limits>> {
        Some(&mut self.model.restrictions_mut()?.limits)
    }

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

#[cfg(feature = "cli")]
impl schemars::JsonSchema for Strategy {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        StrategyFile::schema_name()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        StrategyFile::json_schema(generator)
    }
}
