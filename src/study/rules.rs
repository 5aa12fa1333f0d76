//! Checks a study's strategies, and turns each into a rule.

use super::format::Study;
use crate::backtest::{Policy, Rule};
use crate::error::{Error, Result, require};
use crate::json::spelling;
use crate::market::Market;
use crate::model::{Anchor, Model, ModelName, Rebalance, Strategy, check_names};
use crate::scenario::Recipe;
use crate::solve::Solver;

const MAX_STRATEGIES: usize = 200;

pub fn prepare(study: &Study, market: &Market, wealth: f64, solver: Solver) -> Result<(Vec<Recipe>, Vec<Rule>)> {
    if !(1..=MAX_STRATEGIES).contains(&study.strategies.len()) {
        let cause = format!("the study has {} strategies", study.strategies.len());
        return Err(Error::at_key("strategies", cause, format!("Give 1 to {MAX_STRATEGIES}")));
    }
    let shared = Recipe::standard(market).with(&study.scenarios, market)?;
    let (mut recipes, mut rules) = (Vec::new(), Vec::new());
    for (index, strategy) in study.strategies.iter().enumerate() {
        let under = |error: Error| error.under(&format!("strategies[{index}]"));
        let recipe = shared.with(&strategy.scenarios.clone().unwrap_or_default(), market).map_err(under)?;
        let policy = policy(strategy, &recipe, market, wealth).map_err(under)?;
        if !recipes.contains(&recipe) {
            recipes.push(recipe.clone());
        }
        let rule = Rule {
            name: study.strategy_name(index),
            recipe: recipes.iter().position(|known| *known == recipe).unwrap_or_default(),
            anchor: strategy.anchor.unwrap_or(Anchor::Inception),
            rebalance: rebalance(strategy).map_err(under)?,
            policy,
        };
        rule.model().map_or(Ok(()), |model| solver.check_fit(model)).map_err(|error| error.within(&rule.name))?;
        rules.push(rule);
    }
    check_names(&rules.iter().map(|rule| rule.name.clone()).collect::<Vec<_>>(), "strategies")?;
    Ok((recipes, rules))
}

impl Study {
    /// A strategy without a name is called by its model, and by its place if that is not enough.
    pub fn strategy_name(&self, index: usize) -> String {
        let strategy = &self.strategies[index];
        let is_alone = self.strategies.iter().filter(|other| other.model == strategy.model).count() == 1;
        let model = spelling(&strategy.model);
        strategy.name.clone().unwrap_or_else(|| if is_alone { model } else { format!("{model} {}", index + 1) })
    }
}

fn rebalance(strategy: &Strategy) -> Result<Rebalance> {
    match strategy.rebalance {
        Some(Rebalance::Every(0)) => {
            Err(Error::at_key("rebalance", "0 dates between trades is no schedule", "Use 1 or more, or \"once\""))
        }
        Some(given) => Ok(given),
        None if strategy.model == ModelName::EqualWeight => Ok(Rebalance::ONCE),
        None => Ok(Rebalance::Every(1)),
    }
}

fn policy(strategy: &Strategy, recipe: &Recipe, market: &Market, wealth: f64) -> Result<Policy> {
    strategy.check_keys()?;
    let stages = recipe.branching.len();
    let missing = |key: &str, example: &str| {
        Error::at_key(key, format!("this model needs a {key}"), format!("Give one, such as {example}"))
    };
    Ok(match strategy.model {
        ModelName::EqualWeight => Policy::EqualWeight,
        ModelName::Cppi => Policy::Cppi {
            floor: strategy
                .floor
                .as_ref()
                .ok_or_else(|| missing("floor", "900 or \"90%\""))?
                .in_money(wealth, "floor")?,
            multiplier: require(
                "multiplier",
                strategy.multiplier.ok_or_else(|| missing("multiplier", "4"))?,
                0.0..=1e6,
                "a multiplier of zero or more, such as 4",
            )?,
            risky: Model::new(&Strategy::of(ModelName::Static), stages, wealth)?,
        },
        _ => {
            let model = Model::new(strategy, stages, wealth)?;
            model.check_cap(market.assets.len())?;
            Policy::Optimise(model)
        }
    })
}
