//! Checks a study's strategies, and turns each into a rule.

use super::format::Study;
use super::strategy::{MULTIPLIERS, Strategy};
use crate::base::json::spelling;
use crate::base::{Code, Error, Result, in_percent, require};
use crate::engine::{Policy, Rule};
use crate::forecast::Recipe;
use crate::market::Market;
use crate::optimise::solve::{Solver, explain_conflict};
use crate::optimise::{Model, ModelName};
use crate::portfolio::{
    Anchor, CostRates, Costs, FloorRule, Portfolio, Rebalance, Triggers, check_names,
};
use crate::study::protect;

const MAX_STRATEGIES: usize = 200;

pub fn prepare(
    study: &Study,
    market: &Market,
    wealth: f64,
    solver: Solver,
) -> Result<(Vec<Recipe>, Vec<Rule>, Costs)> {
    if !(1..=MAX_STRATEGIES).contains(&study.strategies.len()) {
        let cause = format!("the study has {} strategies", study.strategies.len());
        return Err(Error::at_key(
            Code::StrategyCount,
            "strategies",
            cause,
            format!("Give 1 to {MAX_STRATEGIES}"),
        ));
    }
    let shared = Recipe::standard(market).with(&study.scenarios, market)?;
    let mandate = study
        .limits
        .clone()
        .unwrap_or_default()
        .check(&market.assets)?;
    let costs = study.costs.for_assets(&market.assets)?;
    let (mut recipes, mut rules) = (Vec::new(), Vec::new());
    for (index, strategy) in study.strategies.iter().enumerate() {
        let under = |error: Error| error.under(&format!("strategies[{index}]"));
        strategy.check_keys().map_err(under)?;
        let recipe = match strategy.model {
            ModelName::Protect => protect::recipe(&shared, strategy, market, &costs),
            _ => shared.with(&strategy.scenarios.clone().unwrap_or_default(), market),
        }
        .map_err(under)?;
        let (stages, name) = (recipe.branching.len(), study.strategy_name(index));
        let floors = FloorRule::all_of(strategy, stages, wealth, market.frequency.periods_a_year())
            .map_err(under)?;
        let mut policy = policy(strategy, stages, wealth).map_err(under)?;
        if let Policy::Optimise(model) | Policy::Protect(model) = &mut policy {
            model.mandate = strategy
                .limits
                .as_ref()
                .map_or(Ok(mandate.clone()), |own| own.check(&market.assets))
                .map_err(under)?;
            model.check_cap(market.assets.len()).map_err(under)?;
            check_limits(model, market.assets.len()).map_err(|error| {
                if strategy.limits.is_some() {
                    under(error)
                } else {
                    error
                }
                .within(&name)
            })?;
        }
        if !recipes.contains(&recipe) {
            recipes.push(recipe.clone());
        }
        let rule = Rule {
            recipe: recipes
                .iter()
                .position(|known| *known == recipe)
                .unwrap_or_default(),
            anchor: strategy
                .anchor
                .unwrap_or(if strategy.model == ModelName::Protect {
                    Anchor::Step
                } else {
                    Anchor::Inception
                }),
            rebalance: rebalance(strategy).map_err(under)?,
            triggers: strategy
                .triggers
                .as_ref()
                .map(|triggers| check_triggers(triggers, &floors))
                .transpose()
                .map_err(under)?,
            name,
            floors,
            policy,
        };
        rule.model()
            .map_or(Ok(()), |model| solver.check_fit(model))
            .map_err(|error| error.within(&rule.name))?;
        rules.push(rule);
    }
    check_names(
        &rules
            .iter()
            .map(|rule| rule.name.clone())
            .collect::<Vec<_>>(),
        "strategies",
    )?;
    Ok((recipes, rules, costs))
}

impl Study {
    /// A strategy without a name is called by its model, and by its place if that is not enough.
    pub fn strategy_name(&self, index: usize) -> String {
        let strategy = &self.strategies[index];
        let is_alone = self
            .strategies
            .iter()
            .filter(|other| other.model == strategy.model)
            .count()
            == 1;
        let model = spelling(&strategy.model);
        strategy.name.clone().unwrap_or_else(|| {
            if is_alone {
                model
            } else {
                format!("{model} {}", index + 1)
            }
        })
    }
}

/// Refuses limits that no portfolio at all can keep.
fn check_limits(model: &Model, assets: usize) -> Result<()> {
    if model.mandate.limits.is_empty() {
        return Ok(());
    }
    let on_positions = model.all_limits().keeping(|limit| !limit.is_on_trading());
    let cash = Portfolio {
        holdings: vec![0.0; assets],
        cash: 1.0,
    };
    explain_conflict(
        &on_positions,
        &cash,
        &CostRates::default().for_assets(&vec![String::new(); assets])?,
    )?
    .map_or(Ok(()), Err)
}

fn check_triggers(triggers: &Triggers, floors: &[FloorRule]) -> Result<Triggers> {
    for (key, threshold) in [
        ("triggers.gap", triggers.gap),
        ("triggers.drift", triggers.drift),
        ("triggers.floor", triggers.floor),
    ] {
        require(
            key,
            threshold.unwrap_or(0.0),
            0.0..=1.0,
            in_percent("a share of wealth from 0 to 100%", 0.02),
        )?;
    }
    if triggers.floor.is_some() && floors.iter().all(|floor| floor.is_ceiling) {
        return Err(Error::at_key(
            Code::TriggerWithoutFloor,
            "triggers.floor",
            "this strategy has no floor to come near",
            "Give it a floor, or remove this trigger",
        ));
    }
    Ok(triggers.clone())
}

fn rebalance(strategy: &Strategy) -> Result<Rebalance> {
    match strategy.rebalance {
        Some(Rebalance::Every(0)) => Err(Error::at_key(
            Code::OutOfRange,
            "rebalance",
            "0 dates between trades is no schedule",
            "Use 1 or more, or \"once\"",
        )),
        Some(given) => Ok(given),
        None if strategy.model == ModelName::EqualWeight && strategy.triggers.is_none() => {
            Ok(Rebalance::ONCE)
        }
        None => Ok(Rebalance::Every(1)),
    }
}

fn policy(strategy: &Strategy, stages: usize, wealth: f64) -> Result<Policy> {
    Ok(match strategy.model {
        ModelName::EqualWeight => Policy::EqualWeight,
        ModelName::Protect => Policy::Protect(protect::model(strategy, stages, wealth)?),
        ModelName::Cppi => {
            let multiplier = strategy.multiplier.ok_or_else(|| {
                Error::at_key(
                    Code::MissingKey,
                    "multiplier",
                    "this model needs a multiplier",
                    "Give one, such as 4",
                )
            })?;
            let multiplier = require(
                "multiplier",
                multiplier,
                MULTIPLIERS,
                "a multiplier of zero or more, such as 4",
            )?;
            Policy::Cppi {
                multiplier,
                risky: Model::new(&Strategy::of(ModelName::Static), stages, wealth)?,
            }
        }
        _ => Policy::Optimise(Model::new(strategy, stages, wealth)?),
    })
}
