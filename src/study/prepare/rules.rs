//! Checks a study's strategies, and turns each into a rule.

use crate::base::json::spelling;
use crate::base::{Code, Error, Result, Stamp, in_percent, require, short_name};
use crate::engine::{Policy, Rule};
use crate::forecast::{ScenarioConfig, StressRow, needs_history};
use crate::market::Market;
use crate::optimise::Model;
use crate::optimise::solve::{Solver, explain_conflict};
use crate::portfolio::{
    Anchor, CostRates, Costs, FloorBasis, FloorRule, Group, Limit, Portfolio, Rebalance,
    SingleFloor, Triggers, check_names,
};
use crate::study::format::document::Study;
use crate::study::format::models::{Floors, ModelSettings};
use crate::study::format::protect;
use crate::study::format::strategy::Strategy;

const MAX_STRATEGIES: usize = 200;
/// What a `tax_aversion` of 1 means: the yearly tracking error that is as bad as a unit of tax.
pub const USUAL_TAX_AVERSION: f64 = 0.8;

/// A budget of gains is there to be used, so tax counts for only this much within it.
const WITHIN_A_BUDGET: f64 = 0.1;

pub fn prepare(
    study: &Study,
    market: &Market,
    wealth: f64,
    solver: Solver,
) -> Result<(Vec<ScenarioConfig>, Vec<Rule>, Costs)> {
    if !(1..=MAX_STRATEGIES).contains(&study.strategies.len()) {
        let cause = format!("the study has {} strategies", study.strategies.len());
        return Err(Error::at_key(
            Code::StrategyCount,
            "strategies",
            cause,
            format!("Give 1 to {MAX_STRATEGIES}"),
        ));
    }
    short_name("title", study.title.as_deref().unwrap_or_default())?;
    let shared = ScenarioConfig::standard(market).with(&study.scenarios, market)?;
    let mandate = study
        .limits
        .clone()
        .unwrap_or_default()
        .check(&market.assets, &market.labels)?;
    let costs = study.costs.for_assets(&market.assets)?;
    let (mut scenario_configs, mut rules) = (Vec::new(), Vec::new());
    for (index, strategy) in study.strategies.iter().enumerate() {
        let under = |error: Error| error.under(&format!("strategies[{index}]"));
        let defaults = strategy.defaults();
        let reads_prices = !matches!(&strategy.model, ModelSettings::Largest(_))
            && !matches!(&strategy.model, ModelSettings::Track(model) if !model.has_floor());
        if reads_prices && !market.has_history() {
            return Err(needs_history(&format!(
                "the strategy {}",
                study.strategy_name(index)
            )));
        }
        let own_window = strategy.scenarios.as_ref().and_then(|own| own.window);
        if reads_prices && own_window.unwrap_or(shared.window) == 0 {
            let remedy =
                "Use a window of 1 or more. Only track without a floor and largest can do without";
            return Err(under(Error::at_key(
                Code::WindowTooShort,
                "scenarios.window",
                "the window is empty",
                remedy,
            )));
        }
        let scenario_config =
            (defaults.scenario_config)(&shared, strategy, market, &costs).map_err(under)?;
        let name = study.strategy_name(index);
        short_name("name", &name).map_err(under)?;
        let basis = FloorBasis {
            stages: scenario_config.branching.len(),
            wealth,
            periods_a_year: market.periods_a_year,
        };
        let floors = floor_rules(&strategy.model, basis).map_err(under)?;
        let mut policy = policy(&strategy.model, basis.stages, wealth).map_err(under)?;
        let is_invested = matches!(policy, Policy::Track(_)) && floors.is_empty();
        if let Policy::Optimise(model) | Policy::Protect(model) | Policy::Track(model) = &mut policy
        {
            model.mandate = strategy
                .limits()
                .map_or(Ok(mandate.clone()), |own| {
                    own.check(&market.assets, &market.labels)
                })
                .map_err(under)?;
            model
                .check_cap(market.assets.len(), is_invested)
                .map_err(under)?;
            check_limits(model, market.assets.len(), is_invested).map_err(|error| {
                let limits = strategy.limits().or(study.limits.as_ref());
                let error = at_groups(
                    error,
                    limits
                        .and_then(|limits| limits.groups.as_deref())
                        .unwrap_or_default(),
                );
                if strategy.limits().is_some() {
                    under(error)
                } else {
                    error
                }
                .within(&name)
            })?;
        }
        if !scenario_configs.contains(&scenario_config) {
            scenario_configs.push(scenario_config.clone());
        }
        let rule = Rule {
            scenario_config: scenario_configs
                .iter()
                .position(|known| *known == scenario_config)
                .unwrap_or_default(),
            anchor: strategy.anchor.unwrap_or(defaults.anchor),
            rebalance: check_rebalance(strategy.rebalance.unwrap_or(defaults.rebalance), market)
                .map_err(under)?,
            triggers: strategy
                .triggers
                .as_ref()
                .map(|triggers| check_triggers(triggers, &floors))
                .transpose()
                .map_err(under)?,
            safe: safe_asset(&strategy.model, market).map_err(under)?,
            tax_aversion: tax_aversion(study, strategy).map_err(under)?,
            ignores_tax: strategy.ignore_tax == Some(true),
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
    Ok((scenario_configs, rules, costs))
}

/// The same for the latest date alone.
pub fn for_today(
    study: &Study,
    market: &Market,
    wealth: f64,
    solver: Solver,
) -> Result<(Vec<ScenarioConfig>, Vec<Rule>, Costs)> {
    let (mut scenario_configs, rules, costs) = prepare(study, market, wealth, solver)?;
    let has_usual_window = study.scenarios.window.is_none()
        && study.strategies.iter().all(|it| it.scenarios.is_none());
    if study.data.follows_members()
        && market.has_history()
        && has_usual_window
        && !rules.iter().any(Rule::needs_window)
    {
        // Half of a short history is kept for a backtest to test on. Today's orders can learn from all of it.
        let window = ScenarioConfig::usual_window(market.frequency).min(market.history());
        scenario_configs
            .iter_mut()
            .for_each(|it| it.window = window);
    }
    Ok((scenario_configs, rules, costs))
}

impl Study {
    /// A strategy without a name is called by its model, and by its place if that is not enough.
    pub fn strategy_name(&self, index: usize) -> String {
        let strategy = &self.strategies[index];
        let is_alone = self
            .strategies
            .iter()
            .filter(|other| other.model.name() == strategy.model.name())
            .count()
            == 1;
        let model = spelling(&strategy.model.name());
        strategy.name.clone().unwrap_or_else(|| {
            if is_alone {
                model
            } else {
                format!("{model} {}", index + 1)
            }
        })
    }
}

/// A conflict knows a group by its name, and a form by its place.
fn at_groups(error: Error, groups: &[Group]) -> Error {
    let mut fields = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let named = format!("[{}].", serde_json::Value::from(&group.name[..]));
        let sides = error
            .fields()
            .filter_map(|key| Some(key.split_once(&named)?.1.to_string()));
        fields.extend(sides.map(|side| format!("groups[{index}].{side}")));
    }
    error.also_at(fields)
}

/// Refuses limits that no portfolio at all can keep.
fn check_limits(model: &Model, assets: usize, is_invested: bool) -> Result<()> {
    if model.mandate.limits.is_empty() {
        return Ok(());
    }
    let is_lasting = |limit: &Limit| !limit.is_on_trading() && !matches!(limit, Limit::Band { .. });
    let mut on_positions = model.all_limits().keeping(is_lasting);
    let invested = Limit::Invested(model.mandate.min_cash());
    on_positions.limits.extend(is_invested.then_some(invested));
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

fn safe_asset(model: &ModelSettings, market: &Market) -> Result<Option<usize>> {
    let Floors::Single(SingleFloor {
        safe: Some(name), ..
    }) = model.floors()
    else {
        return Ok(None);
    };
    let place = market.index_of(name, "safe");
    place
        .map(Some)
        .map_err(|error| error.or_first("Make it one of the study's assets"))
}

fn tax_aversion(study: &Study, strategy: &Strategy) -> Result<f64> {
    let ModelSettings::Track(model) = &strategy.model else {
        return Ok(0.0);
    };
    let has_budget = study
        .tax
        .as_ref()
        .is_some_and(|tax| tax.gains_budget.is_some());
    let aversion = model
        .tax_aversion
        .unwrap_or(if has_budget { WITHIN_A_BUDGET } else { 1.0 });
    require(
        "tax_aversion",
        aversion,
        0.0..=100.0,
        "a number from 0 to 100; 1 is usual",
    )?;
    Ok(if strategy.ignore_tax == Some(true) {
        0.0
    } else {
        aversion * USUAL_TAX_AVERSION
    })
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

fn check_rebalance(rebalance: Rebalance, market: &Market) -> Result<Rebalance> {
    if let (Rebalance::Calendar(_), Stamp::Row(_)) = (rebalance, market.dates[0]) {
        let (cause, remedy) = (
            "the data has no dates",
            "Give a count of periods, such as 13",
        );
        return Err(Error::at_key(Code::NeedsDates, "rebalance", cause, remedy));
    }
    if rebalance == Rebalance::Every(0) {
        return Err(Error::at_key(
            Code::OutOfRange,
            "rebalance",
            "0 dates between trades is no schedule",
            "Use 1 or more, or \"once\"",
        ));
    }
    Ok(rebalance)
}

/// What a model makes of the keys that every strategy has.
pub(crate) struct Defaults {
    anchor: Anchor,
    rebalance: Rebalance,
    /// Its scenarios, from the study's.
    scenario_config: fn(&ScenarioConfig, &Strategy, &Market, &Costs) -> Result<ScenarioConfig>,
    /// The stress row that it plans for in place of the study's.
    pub stress: Option<StressRow>,
}

impl Strategy {
    pub(crate) fn defaults(&self) -> Defaults {
        let usual = Defaults {
            anchor: Anchor::Inception,
            rebalance: Rebalance::Every(1),
            scenario_config: |shared, strategy, market, _| {
                shared.with(&strategy.scenarios.clone().unwrap_or_default(), market)
            },
            stress: None,
        };
        let protecting = Defaults {
            anchor: Anchor::Step,
            scenario_config: |shared, strategy, market, costs| {
                let own = strategy.scenarios.clone().unwrap_or_default();
                protect::scenario_config(shared, &own, strategy.rebalance, market, costs)
            },
            stress: Some(protect::built_in_row(self.rebalance)),
            ..usual
        };
        match &self.model {
            ModelSettings::Protect(_) => protecting,
            ModelSettings::Track(model) if model.has_floor() => protecting,
            ModelSettings::EqualWeight if self.triggers.is_none() => Defaults {
                rebalance: Rebalance::ONCE,
                ..usual
            },
            ModelSettings::Deviation(_)
            | ModelSettings::Quadratic(_)
            | ModelSettings::Cvar(_)
            | ModelSettings::Weights(_)
            | ModelSettings::Static(_)
            | ModelSettings::EqualWeight
            | ModelSettings::Track(_)
            | ModelSettings::Largest(_)
            | ModelSettings::Cppi(_) => usual,
        }
    }
}

fn floor_rules(model: &ModelSettings, basis: FloorBasis) -> Result<Vec<FloorRule>> {
    match model.floors() {
        Floors::None => Ok(Vec::new()),
        Floors::Listed(floors) => FloorRule::listed(floors, basis),
        Floors::Single(floor) => Ok(vec![FloorRule::single(floor, basis)?]),
    }
}

fn policy(model: &ModelSettings, stages: usize, wealth: f64) -> Result<Policy> {
    match model {
        ModelSettings::Deviation(settings) => settings.model(stages, wealth).map(Policy::Optimise),
        ModelSettings::Quadratic(settings) => settings.model().map(Policy::Optimise),
        ModelSettings::Cvar(settings) => settings.model(stages).map(Policy::Optimise),
        ModelSettings::Weights(settings) => settings.model(stages).map(Policy::Optimise),
        ModelSettings::Static(settings) => settings.model().map(Policy::Optimise),
        ModelSettings::EqualWeight => Ok(Policy::EqualWeight),
        ModelSettings::Cppi(settings) => settings.policy(),
        ModelSettings::Track(settings) => settings.policy(),
        ModelSettings::Largest(settings) => settings.policy(),
        ModelSettings::Protect(settings) => settings.policy(stages, wealth),
    }
}
