//! A strategy that is ready to run: its policy, its floors and its schedule.

use super::past::Past;
use crate::base::{Code, Error, Result, listing};
use crate::optimise::Model;
use crate::portfolio::{Anchor, FloorRule, Rebalance, Triggers};

/// A strategy, checked and ready to run.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub policy: Policy,
    /// An index into the study's scenario configs.
    pub scenario_config: usize,
    pub floors: Vec<FloorRule>,
    pub anchor: Anchor,
    pub rebalance: Rebalance,
    pub triggers: Option<Triggers>,
    /// The asset that holds what is not at risk, in place of cash.
    pub safe: Option<usize>,
    /// The yearly tracking error that is as bad as paying all of wealth in tax. Only `track` has any.
    pub tax_aversion: f64,
    /// Whether a floor makes no room for the tax on selling.
    pub ignores_tax: bool,
}

#[derive(Clone, Debug)]
pub enum Policy {
    Optimise(Model),
    /// The same, but it never gambles to climb back to its floor, and costs do not keep it out of
    /// the market.
    Protect(Model),
    /// Follows the benchmark's basket under a risk model, within the limits of this model. With a
    /// floor, it invests what `Protect`'s rule allows.
    Track(Model),
    /// At most so many of the largest members, in proportion to their weights.
    Largest(Option<usize>),
    EqualWeight,
    /// Holds min(W, multiplier (W - floor)+) in the portfolio that `risky` chooses.
    Cppi {
        multiplier: f64,
        risky: Model,
    },
}

impl Rule {
    /// The index of the rule that the study's `key` names.
    pub fn find(rules: &[Self], name: &str, key: &str) -> Result<usize> {
        let names: Vec<&str> = rules.iter().map(|rule| rule.name.as_str()).collect();
        let found = names.iter().position(|known| *known == name);
        found.ok_or_else(|| {
            Error::at_key(
                Code::UnknownStrategy,
                key,
                format!("there is no strategy named \"{name}\""),
                format!("Use one of {}", listing(&names)),
            )
        })
    }

    pub fn model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model)
            | Policy::Protect(model)
            | Policy::Cppi { risky: model, .. } => Some(model),
            Policy::Track(_) | Policy::Largest(_) | Policy::EqualWeight => None,
        }
    }

    /// The model whose limits it keeps. The baselines have none.
    pub fn limited_model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model) | Policy::Protect(model) | Policy::Track(model) => Some(model),
            _ => None,
        }
    }

    /// Whether it leaves out an order that is not worth its fee.
    pub fn weighs_fees(&self) -> bool {
        matches!(self.policy, Policy::Protect(_) | Policy::Track(_))
    }

    /// Whether it sizes its risk so as to survive a fall.
    pub fn protects(&self) -> bool {
        matches!(self.policy, Policy::Protect(_) | Policy::Track(_)) && self.has_floor()
    }

    /// Whether it needs a full window of an asset to hold it, and not only a price.
    pub fn needs_window(&self) -> bool {
        match self.policy {
            Policy::Track(_) | Policy::Largest(_) => self.has_floor(),
            _ => true,
        }
    }

    /// The assets that it can hold on a date, in order.
    pub fn eligible(&self, past: &Past) -> Vec<usize> {
        if self.needs_window() {
            past.eligible(self.scenario_config)
        } else {
            past.priced()
        }
    }

    /// One risky asset leaves CPPI nothing to fit.
    pub fn needs_tree(&self, assets: usize) -> bool {
        let least = usize::from(matches!(self.policy, Policy::Cppi { .. }));
        (self.model().is_some() || self.protects()) && assets > least
    }

    /// Whether a backtest's schedule is sure to come round at `step`, for whoever builds trees ahead.
    pub fn is_due(&self, step: usize) -> bool {
        match self.rebalance {
            Rebalance::Every(dates) => step.is_multiple_of(dates),
            Rebalance::Once(_) | Rebalance::Calendar(_) => step == 0,
        }
    }

    /// Whether a schedule or triggers have it wait on some dates.
    pub fn may_wait(&self) -> bool {
        self.rebalance != Rebalance::Every(1) || self.triggers.is_some()
    }

    pub fn true_floors(&self) -> impl Iterator<Item = &FloorRule> {
        self.floors.iter().filter(|floor| !floor.is_ceiling)
    }

    pub fn has_floor(&self) -> bool {
        self.first_floor().is_some()
    }

    /// The index of the first floor that is not a ceiling.
    pub fn first_floor(&self) -> Option<usize> {
        self.floors.iter().position(|floor| !floor.is_ceiling)
    }
}
