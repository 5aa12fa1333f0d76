//! One variant of a study in a sweep.

use crate::study::Study;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweepPoint {
    /// Where an analysis has several. Otherwise each strategy's points make a curve.
    pub curve: Option<Curve>,
    pub label: String,
    pub value: f64,
    pub study: Study,
}

/// Points that are joined in charts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Curve {
    /// The strategy's own tree, with each seed.
    AsSet,
    /// A random first stage of another size.
    Random,
    EveryDate,
    Once,
    MostCorrelated,
    LeastCorrelated,
}

impl Curve {
    pub fn name(self) -> &'static str {
        match self {
            Self::AsSet => "As set",
            Self::Random => "Random",
            Self::EveryDate => "Deciding at every date",
            Self::Once => "Deciding once",
            Self::MostCorrelated => "Most correlated",
            Self::LeastCorrelated => "Least correlated",
        }
    }
}

impl SweepPoint {
    pub(super) fn new(label: String, value: f64, study: Study) -> Self {
        Self {
            curve: None,
            label,
            value,
            study,
        }
    }

    pub(super) fn on(self, curve: Curve) -> Self {
        Self {
            curve: Some(curve),
            ..self
        }
    }
}
