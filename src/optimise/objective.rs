//! What a decision minimises: a strategy's keys, checked, with defaults filled in and amounts in
//! money.

use super::kinds::{Measure, ModelName, ReturnKind};
use crate::base::{Code, Error, Result, Term, message, require};
use crate::portfolio::{Amount, Floor, Limit, Mandate, PerStage, Portfolio};

/// W is wealth on arrival at a node, B the benchmark there, p the node's probability and x+ is
/// max(x, 0).
#[derive(Clone, Debug, PartialEq)]
pub enum Objective {
    /// Sum of p [above (W - B)+ + below (B - W)+], and the like for each floor.
    Deviation {
        tracking: Penalty,
        floors: Vec<StagedFloor>,
    },
    /// Sum of p (W - B)^2.
    Quadratic,
    /// The mean over stages of L CVaR of (B - W)+ less (1 - L) times the mean of W, at every node
    /// with children.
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
    /// The limits of `limits`, which name assets and so are checked later.
    pub mandate: Mandate,
}

/// Beyond this ratio to a penalty of 1, rounding hides the smaller one.
pub(super) const MAX_PENALTY: f64 = 1e9;
pub(super) const A_PENALTY: &str = "a penalty from 0 to 1e9; a negative one would reward the error";

impl Penalty {
    pub(super) fn new(above: f64, below: f64) -> Result<Self> {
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
    pub fn limits_from(&self, portfolio: &Portfolio) -> Mandate {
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

    /// Refuses a cap that `assets` assets cannot fill, in a model that holds no cash or that
    /// `is_invested` by its strategy.
    pub fn check_cap(&self, assets: usize, is_invested: bool) -> Result<()> {
        let assets = assets.min(self.max_assets.unwrap_or(assets));
        if let Some((cap, least)) = self
            .max_weight
            .zip(self.mandate.min_holding())
            .filter(|it| it.0 < it.1)
        {
            let cause = message![
                "no holding can be at most ",
                Term::Share(cap),
                " and at least ",
                Term::Share(least)
            ];
            let remedy = message![
                "Raise the cap, or lower ",
                crate::base::setting("limits.min_holding", "min_holding")
            ];
            return Err(Error::at_key(Code::CapTooLow, "max_weight", cause, remedy));
        }
        match self.max_weight {
            Some(cap)
                if (is_invested || self.is_fully_invested())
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
}

impl StagedFloor {
    pub(super) fn new(floor: &Floor, stages: usize, starting_wealth: f64) -> Result<Self> {
        let amounts = floor.level.spread(stages, "level")?;
        let levels = amounts
            .iter()
            .map(|amount| amount.in_money(starting_wealth, "level"))
            .collect::<Result<_>>()?;
        let penalty = Penalty::new(floor.penalty_above(), floor.penalty_below())?;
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

    pub fn to_floor(&self) -> Floor {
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
