//! What a decision minimises: a strategy's keys, checked, with defaults filled in and amounts in money.

use super::kinds::{Measure, ModelName, ReturnKind};
use crate::base::json::spelling;
use crate::base::{Code, Error, Message, Result, Term, message, require, such_as};
use crate::portfolio::{Amount, Floor, Limit, Limits, Mandate, PerStage};
use crate::study::Strategy;

/// W is wealth on arrival at a node, B the benchmark there, p the node's probability and x+ is max(x, 0).
#[derive(Clone, Debug, PartialEq)]
pub enum Objective {
    /// Sum of p [above (W - B)+ + below (B - W)+], and the like for each floor.
    Deviation {
        tracking: Penalty,
        floors: Vec<StagedFloor>,
    },
    /// Sum of p (W - B)^2.
    Quadratic,
    /// The mean over stages of L CVaR of (B - W)+ less (1 - L) times the mean of W, at every node with children.
    Cvar {
        risk_aversion: f64,
        confidence: Vec<f64>,
        stage_weights: Vec<f64>,
    },
    /// Sum of p stage_weight (portfolio return - benchmark return)^2.
    Weights { stage_weights: Vec<f64> },
    /// A measure of portfolio return less benchmark return over the first stage.
    Static {
        measure: Measure,
        returns: ReturnKind,
        min_return: Option<f64>,
    },
}

/// The price of each unit of money above and below a level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Penalty {
    pub above: f64,
    pub below: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StagedFloor {
    /// One level a stage, in money.
    pub levels: Vec<f64>,
    /// It counts in this many stages, from the first.
    pub stages: usize,
    pub penalty: Penalty,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub objective: Objective,
    pub turnover_penalty: f64,
    pub max_weight: Option<f64>,
    pub max_assets: Option<usize>,
    pub search_budget: Option<usize>,
    /// The limits of `limits`, which `new` leaves empty because they name assets.
    pub mandate: Mandate,
}

/// Beyond this ratio to a penalty of 1, rounding hides the smaller one.
const MAX_PENALTY: f64 = 1e9;
const A_PENALTY: &str = "a penalty from 0 to 1e9; a negative one would reward the error";

impl Penalty {
    fn new(above: f64, below: f64) -> Result<Self> {
        require("below", below, 0.0..=MAX_PENALTY, A_PENALTY)?;
        if above < -below {
            let cause = format!(
                "a reward of {} for being above exceeds the penalty of {below} for being below, \
                 which makes the model non-convex",
                -above
            );
            return Err(Error::at_key(
                Code::NotConvex,
                "above",
                cause,
                format!("Use {} or more", 0.0 - below),
            ));
        }
        require("above", above, ..=MAX_PENALTY, "a penalty of at most 1e9")?;
        Ok(Self { above, below })
    }

    /// Only being above the level is penalised, so it is no level to stay above.
    pub fn is_ceiling(self) -> bool {
        self.below == 0.0 && self.above > 0.0
    }

    pub fn of(self, excess: f64) -> f64 {
        self.above * excess.max(0.0) + self.below * (-excess).max(0.0)
    }
}

impl ReturnKind {
    pub fn of(self, simple: f64) -> f64 {
        match self {
            Self::Simple => simple,
            Self::Log => crate::forecast::log_return(simple),
        }
    }
}

impl Model {
    /// Percentages are taken of `starting_wealth`. Errors name keys of the strategy.
    pub fn new(strategy: &Strategy, stages: usize, starting_wealth: f64) -> Result<Self> {
        strategy.check_keys()?;
        let per_stage =
            |key: &str, given: &Option<PerStage<f64>>, absent: f64, most: f64, wanted: Message| {
                let values = given
                    .as_ref()
                    .unwrap_or(&PerStage::Same(absent))
                    .spread(stages, key)?;
                values
                    .into_iter()
                    .map(|value| require(key, value, 0.0..=most, wanted.clone()))
                    .collect::<Result<Vec<f64>>>()
            };
        let stage_weights = || {
            per_stage(
                "stage_weights",
                &strategy.stage_weights,
                1.0,
                MAX_PENALTY,
                "weights from 0 to 1e9; a negative one makes the model non-convex".into(),
            )
        };
        let objective = match strategy.model {
            ModelName::Deviation => {
                let floors = strategy
                    .floors
                    .iter()
                    .flatten()
                    .enumerate()
                    .map(|(index, floor)| {
                        StagedFloor::new(floor, stages, starting_wealth)
                            .map_err(|error| error.under(&format!("floors[{index}]")))
                    });
                let tracking =
                    Penalty::new(strategy.above.unwrap_or(1.0), strategy.below.unwrap_or(1.0))?;
                Objective::Deviation {
                    tracking,
                    floors: floors.collect::<Result<_>>()?,
                }
            }
            ModelName::Quadratic => Objective::Quadratic,
            ModelName::Cvar => Objective::Cvar {
                risk_aversion: require(
                    "risk_aversion",
                    strategy.risk_aversion.unwrap_or(0.5),
                    0.0..=1.0,
                    "a risk aversion from 0 to 1",
                )?,
                confidence: per_stage(
                    "confidence",
                    &strategy.confidence,
                    0.9,
                    0.999_999,
                    message![
                        "a confidence from 0 to below ",
                        Term::Share(1.0),
                        such_as(0.9)
                    ],
                )?,
                stage_weights: stage_weights()?,
            },
            ModelName::Weights => Objective::Weights {
                stage_weights: stage_weights()?,
            },
            ModelName::Static => Objective::Static {
                measure: strategy.measure.unwrap_or(Measure::Mad),
                returns: strategy.returns.unwrap_or(ReturnKind::Simple),
                min_return: strategy
                    .min_return
                    .map(|least| {
                        require(
                            "min_return",
                            least,
                            -1.0..=1.0,
                            message!["a return for one period", such_as(0.001)],
                        )
                    })
                    .transpose()?,
            },
            ModelName::EqualWeight | ModelName::Cppi | ModelName::Protect => {
                let cause = format!(
                    "{} is a strategy for studies, not a single optimisation",
                    spelling(&strategy.model)
                );
                return Err(Error::at_key(
                    Code::ModelForStudiesOnly,
                    "model",
                    cause,
                    "Use deviation, quadratic, cvar, weights or static",
                ));
            }
        };
        let a_share = message!["a share above 0 and up to ", Term::Share(1.0), such_as(0.2)];
        require(
            "max_assets",
            strategy.max_assets.unwrap_or(1) as f64,
            1.0..,
            "a count of 1 or more",
        )?;
        require(
            "search_budget",
            strategy.search_budget.unwrap_or(1) as f64,
            1.0..=1e6,
            "a count from 1 to a million",
        )?;
        Ok(Self {
            max_assets: strategy.max_assets,
            search_budget: strategy.search_budget,
            mandate: Mandate::default(),
            objective,
            turnover_penalty: require(
                "turnover_penalty",
                strategy.turnover_penalty.unwrap_or(0.0),
                0.0..=MAX_PENALTY,
                A_PENALTY,
            )?,
            max_weight: strategy
                .max_weight
                .map(|cap| require("max_weight", cap, f64::MIN_POSITIVE..=1.0, a_share))
                .transpose()?,
        })
    }

    /// Whether the model chooses weights that sum to 1, and knows no money, cash or costs.
    pub fn is_fully_invested(&self) -> bool {
        matches!(
            self.objective,
            Objective::Weights { .. } | Objective::Static { .. }
        )
    }

    pub fn has_floors(&self) -> bool {
        matches!(&self.objective, Objective::Deviation { floors, .. } if !floors.is_empty())
    }

    /// Whether it has any limit but `max_weight`.
    pub fn has_limits(&self) -> bool {
        self.max_assets.is_some() || !self.mandate.limits.is_empty()
    }

    /// Its `limits`, and those that its other keys and its kind imply.
    pub fn all_limits(&self) -> Mandate {
        let implied = [
            self.max_weight.map(Limit::Cap),
            self.max_assets.map(Limit::Names),
            self.is_fully_invested()
                .then(|| Limit::Invested(self.mandate.min_cash())),
        ];
        Mandate {
            limits: self
                .mandate
                .limits
                .iter()
                .cloned()
                .chain(implied.into_iter().flatten())
                .collect(),
        }
    }

    /// The limits that trades from this portfolio must keep.
    pub fn limits_from(&self, portfolio: &crate::portfolio::Portfolio) -> Mandate {
        let is_all_cash = portfolio.holdings.iter().all(|held| *held == 0.0);
        self.all_limits()
            .keeping(|limit| !(is_all_cash && matches!(limit, Limit::Turnover(_))))
    }

    pub fn is_quadratic(&self) -> bool {
        matches!(
            self.objective,
            Objective::Quadratic
                | Objective::Weights { .. }
                | Objective::Static {
                    measure: Measure::Quadratic,
                    ..
                }
        )
    }

    pub fn name(&self) -> ModelName {
        match self.objective {
            Objective::Deviation { .. } => ModelName::Deviation,
            Objective::Quadratic => ModelName::Quadratic,
            Objective::Cvar { .. } => ModelName::Cvar,
            Objective::Weights { .. } => ModelName::Weights,
            Objective::Static { .. } => ModelName::Static,
        }
    }

    /// Refuses a cap that `assets` assets cannot fill, in a model that holds no cash.
    pub fn check_cap(&self, assets: usize) -> Result<()> {
        let assets = assets.min(self.max_assets.unwrap_or(assets));
        match self.max_weight {
            Some(cap)
                if self.is_fully_invested()
                    && cap * (assets as f64) < 1.0 - self.mandate.min_cash() - 1e-9 =>
            {
                let cause = message![
                    format!("{assets} assets capped at "),
                    Term::Share(cap),
                    " cannot fill a fully invested portfolio"
                ];
                let least = (1e4 / assets as f64).ceil() / 1e4;
                Err(Error::at_key(
                    Code::CapTooLow,
                    "max_weight",
                    cause,
                    message![
                        "Raise the cap to ",
                        Term::Share(least),
                        " or more, or add assets"
                    ],
                ))
            }
            _ => Ok(()),
        }
    }

    /// The strategy that reads back as this model.
    pub fn to_strategy(&self, assets: &[String]) -> Strategy {
        let mut strategy = Strategy::of(self.name());
        (
            strategy.max_weight,
            strategy.max_assets,
            strategy.search_budget,
        ) = (self.max_weight, self.max_assets, self.search_budget);
        strategy.limits =
            Some(Limits::of(&self.mandate, assets)).filter(|limits| *limits != Limits::default());
        strategy.turnover_penalty = Some(self.turnover_penalty).filter(|penalty| *penalty > 0.0);
        let each = |values: &[f64]| Some(PerStage::Each(values.to_vec()));
        match &self.objective {
            Objective::Deviation { tracking, floors } => {
                (strategy.above, strategy.below) = (Some(tracking.above), Some(tracking.below));
                strategy.floors = Some(floors.iter().map(StagedFloor::to_floor).collect());
            }
            Objective::Quadratic => {}
            Objective::Cvar {
                risk_aversion,
                confidence,
                stage_weights,
            } => {
                strategy.risk_aversion = Some(*risk_aversion);
                (strategy.confidence, strategy.stage_weights) =
                    (each(confidence), each(stage_weights));
            }
            Objective::Weights { stage_weights } => strategy.stage_weights = each(stage_weights),
            Objective::Static {
                measure,
                returns,
                min_return,
            } => {
                (strategy.measure, strategy.returns, strategy.min_return) =
                    (Some(*measure), Some(*returns), *min_return);
            }
        }
        strategy
    }
}

impl Floor {
    /// With its defaults, unchecked.
    pub fn penalty(&self) -> Penalty {
        Penalty {
            above: self.above.unwrap_or(0.0),
            below: self.below.unwrap_or(1.0),
        }
    }
}

impl StagedFloor {
    fn new(floor: &Floor, stages: usize, starting_wealth: f64) -> Result<Self> {
        let amounts = floor.level.spread(stages, "level")?;
        let levels = amounts
            .iter()
            .map(|amount| amount.in_money(starting_wealth, "level"))
            .collect::<Result<_>>()?;
        let penalty = Penalty::new(floor.penalty().above, floor.penalty().below)?;
        Ok(Self {
            levels,
            stages: floor.due.unwrap_or(stages).min(stages),
            penalty,
        })
    }

    /// Its level in a stage, counted from 0, if it counts there.
    pub fn level(&self, stage: usize) -> Option<f64> {
        self.levels[..self.stages].get(stage).copied()
    }

    fn to_floor(&self) -> Floor {
        let level = PerStage::Each(self.levels.iter().copied().map(Amount::Money).collect());
        Floor {
            level,
            below: Some(self.penalty.below),
            above: Some(self.penalty.above),
            growth: None,
            due: Some(self.stages).filter(|stages| *stages < self.levels.len()),
            trailing: None,
        }
    }
}
