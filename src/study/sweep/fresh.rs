//! The first decision's value over its first stage: on its own scenarios, and on scenarios that it
//! has not seen.

use crate::base::statistics::{deviation, mean};
use crate::engine::{Backtest, BacktestRecord, DecisionContext};
use crate::forecast::{Children, Sampling, ScenarioConfig, Tree};
use crate::optimise::{Decision, Objective, Plan};
use crate::portfolio::Portfolio;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const BATCHES: u64 = 20;
const BATCH: usize = 500;
/// Student's t for 95% confidence with one less than `BATCHES` degrees of freedom.
const T_95: f64 = 2.093;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fresh {
    pub own: f64,
    pub fresh: f64,
    /// Half the width of the 95% confidence interval of `fresh`.
    pub margin: f64,
}

pub fn on_fresh_scenarios(backtest: &Backtest, record: &BacktestRecord) -> Option<Fresh> {
    let (rule, past, wealth) = (
        &backtest.rules[record.rule],
        backtest.past(0),
        record.wealth[0],
    );
    let account = backtest.opening_account();
    let decision = DecisionContext::new(rule, &account, &past, &backtest.costs).decision()?;
    let assets = &past.outlook(rule.scenario_config).assets;
    let mut position = record.steps[0].position().select(assets);
    if decision.model.is_fully_invested() {
        position = Portfolio {
            holdings: position.weights_without_cash()?,
            cash: 0.0,
        };
    }
    // CVaR's objective is counted from today's wealth, so that two values can be compared as a
    // ratio.
    let base = if let Objective::Cvar {
        risk_aversion,
        stage_weights,
        ..
    } = &decision.model.objective
    {
        (1.0 - risk_aversion) * stage_weights[0] * wealth
    } else {
        0.0
    };
    let value_on = |tree: Tree| {
        let mut plan = Plan {
            positions: vec![None; tree.nodes()],
        };
        plan.positions[0] = Some(position.clone());
        plan.value(&Decision {
            tree: Arc::new(tree),
            ..decision.clone()
        })
        .objective
            + base
    };
    let own = &backtest.scenario_configs[rule.scenario_config];
    let batch = |batch: u64| ScenarioConfig {
        branching: vec![Children::Count(BATCH)],
        sampling: Sampling::Random,
        seed: !own.seed.wrapping_mul(BATCHES).wrapping_add(batch),
        ..own.clone()
    };
    let values: Vec<f64> = (0..BATCHES)
        .map(|index| value_on(past.grow(&batch(index), assets)))
        .collect();
    Some(Fresh {
        own: value_on(decision.tree.first_stage()),
        fresh: mean(values.iter().copied())?,
        margin: T_95 * deviation(&values)? / (BATCHES as f64).sqrt(),
    })
}
