//! A strategy: a model with its settings, and when it trades.

use super::models::ModelSettings;
use crate::forecast::Scenarios;
use crate::portfolio::{Anchor, Limits, Rebalance, Triggers};

/// A rule for deciding what to hold.
#[derive(Clone, Debug, PartialEq)]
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
}
