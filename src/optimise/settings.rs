//! The settings of each optimising model as a user gives them, and their checks.
//!
//! An absent key stays `None`, so that a study is written back as it was given. Each `model` fills
//! in the defaults and takes percentages of `wealth`. Its errors name keys of the strategy.

use super::kinds::{Measure, ReturnKind};
use super::objective::{A_PENALTY, MAX_PENALTY, Model, Objective, Penalty, StagedFloor};
use crate::base::{Message, Result, Term, message, require, such_as};
use crate::portfolio::{Floor, Limits, Mandate, PerStage};

/// What every optimising model may be held to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restrictions {
    pub max_weight: Option<f64>,
    pub max_assets: Option<usize>,
    pub search_budget: Option<usize>,
    /// In place of the study's. Empty ones lift the study's.
    pub limits: Option<Limits>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Deviation {
    pub above: Option<f64>,
    pub below: Option<f64>,
    pub floors: Option<Vec<Floor>>,
    pub turnover_penalty: Option<f64>,
    pub restrictions: Restrictions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Quadratic {
    pub turnover_penalty: Option<f64>,
    pub restrictions: Restrictions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cvar {
    pub risk_aversion: Option<f64>,
    pub confidence: Option<PerStage<f64>>,
    pub stage_weights: Option<PerStage<f64>>,
    pub turnover_penalty: Option<f64>,
    pub restrictions: Restrictions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Weights {
    pub stage_weights: Option<PerStage<f64>>,
    pub turnover_penalty: Option<f64>,
    pub restrictions: Restrictions,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Static {
    pub measure: Option<Measure>,
    pub min_return: Option<f64>,
    pub returns: Option<ReturnKind>,
    pub restrictions: Restrictions,
}

impl Deviation {
    pub fn model(&self, stages: usize, wealth: f64) -> Result<Model> {
        let tracking = Penalty::new(self.above.unwrap_or(1.0), self.below.unwrap_or(1.0))?;
        let mut floors = Vec::new();
        for (index, floor) in self.floors.iter().flatten().enumerate() {
            let floor = StagedFloor::new(floor, stages, wealth);
            floors.push(floor.map_err(|error| error.under(&format!("floors[{index}]")))?);
        }
        let objective = Objective::Deviation { tracking, floors };
        self.restrictions.model(objective, self.turnover_penalty)
    }
}

impl Quadratic {
    pub fn model(&self) -> Result<Model> {
        let objective = Objective::Quadratic;
        self.restrictions.model(objective, self.turnover_penalty)
    }
}

impl Cvar {
    pub fn model(&self, stages: usize) -> Result<Model> {
        let risk_aversion = require(
            "risk_aversion",
            self.risk_aversion.unwrap_or(0.5),
            0.0..=1.0,
            "a risk aversion from 0 to 1",
        )?;
        let wanted = message![
            "a confidence from 0 to below ",
            Term::Share(1.0),
            such_as(0.9)
        ];
        let confidence = self.confidence.as_ref().unwrap_or(&PerStage::Same(0.9));
        let objective = Objective::Cvar {
            risk_aversion,
            confidence: each_stage("confidence", confidence, stages, 0.999_999, wanted)?,
            stage_weights: stage_weights(self.stage_weights.as_ref(), stages)?,
        };
        self.restrictions.model(objective, self.turnover_penalty)
    }
}

impl Weights {
    pub fn model(&self, stages: usize) -> Result<Model> {
        let stage_weights = stage_weights(self.stage_weights.as_ref(), stages)?;
        let objective = Objective::Weights { stage_weights };
        self.restrictions.model(objective, self.turnover_penalty)
    }
}

impl Static {
    pub fn model(&self) -> Result<Model> {
        if let Some(least) = self.min_return {
            let wanted = message!["a return for one period", such_as(0.001)];
            require("min_return", least, -1.0..=1.0, wanted)?;
        }
        let objective = Objective::Static {
            measure: self.measure.unwrap_or(Measure::Mad),
            returns: self.returns.unwrap_or(ReturnKind::Simple),
            min_return: self.min_return,
        };
        self.restrictions.model(objective, None)
    }
}

impl Restrictions {
    /// Its mandate is left empty, since `limits` name assets.
    fn model(&self, objective: Objective, turnover_penalty: Option<f64>) -> Result<Model> {
        if let Some(count) = self.max_assets {
            require("max_assets", count as f64, 1.0.., "a count of 1 or more")?;
        }
        if let Some(count) = self.search_budget {
            let wanted = "a count from 1 to a million";
            require("search_budget", count as f64, 1.0..=1e6, wanted)?;
        }
        let penalty = turnover_penalty.unwrap_or(0.0);
        require("turnover_penalty", penalty, 0.0..=MAX_PENALTY, A_PENALTY)?;
        if let Some(cap) = self.max_weight {
            let wanted = message!["a share above 0 and up to ", Term::Share(1.0), such_as(0.2)];
            require("max_weight", cap, f64::MIN_POSITIVE..=1.0, wanted)?;
        }
        Ok(Model {
            objective,
            turnover_penalty: penalty,
            max_weight: self.max_weight,
            max_assets: self.max_assets,
            search_budget: self.search_budget,
            mandate: Mandate::default(),
        })
    }
}

fn stage_weights(given: Option<&PerStage<f64>>, stages: usize) -> Result<Vec<f64>> {
    let given = given.unwrap_or(&PerStage::Same(1.0));
    let wanted = "weights from 0 to 1e9; a negative one makes the model non-convex";
    each_stage("stage_weights", given, stages, MAX_PENALTY, wanted.into())
}

/// One value a stage, each from 0 to `most`.
fn each_stage(
    key: &str,
    given: &PerStage<f64>,
    stages: usize,
    most: f64,
    wanted: Message,
) -> Result<Vec<f64>> {
    let values = given.spread(stages, key)?.into_iter();
    values
        .map(|value| require(key, value, 0.0..=most, wanted.clone()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Code;
    use crate::portfolio::Amount;

    #[test]
    fn a_floor_in_percent_becomes_money_in_every_stage() {
        let settings = Deviation {
            floors: Some(vec![Floor::at(Amount::percent(90.0), 3.0)]),
            ..Deviation::default()
        };
        let Objective::Deviation { floors, .. } = settings.model(2, 500.0).unwrap().objective
        else {
            panic!("another objective");
        };
        assert_eq!(floors[0].levels, [450.0, 450.0]);
    }

    #[test]
    fn a_reward_beyond_the_penalty_is_refused() {
        let with_reward = |reward: f64| Deviation {
            above: Some(-reward),
            ..Deviation::default()
        };
        assert!(with_reward(1.0).model(1, 1.0).is_ok());
        let error = with_reward(1.1).model(1, 1.0).unwrap_err();
        assert_eq!(
            (error.code(), error.key()),
            (Code::NotConvex, Some("above"))
        );
    }
}
