//! What the `protect` strategy is made of. The manual gives the reasons and the measurements.

use crate::error::Result;
use crate::model::{Amount, Costs, Floor, Model, ModelName, PerStage, Rebalance, Strategy};
use crate::scenario::{Children, Method, Recipe, Sampling, Shock, Stress};

/// How quickly the volatility forgets, for each period.
const DECAY: f64 = 0.8;
/// The fall to survive, in volatilities: just above the worst week of SPY from 2002 on, from any weekday.
const FALL: f64 = 7.5;
/// Their product is far above any gain from tracking, so surviving the fall is in effect a rule.
const PROBABILITY: f64 = 0.001;
const FLOOR_PENALTY: f64 = 10_000.0;

/// Its scenarios, on the study's window and seed.
pub fn recipe(shared: &Recipe, strategy: &Strategy, costs: &Costs) -> Recipe {
    // A position must last until the next chance to trade.
    let periods = strategy.rebalance.map_or(1, Rebalance::periods);
    Recipe {
        method: Method::Filtered,
        branching: vec![Children::ALL],
        stage_lengths: vec![1],
        sampling: Sampling::Random,
        decay: DECAY,
        stress: vec![Stress {
            probability: PROBABILITY,
            shock: Shock::Volatilities(FALL * (periods as f64).sqrt()),
            // After the fall it must sell, and that must not break the floor either.
            sale_costs: costs.sell.clone(),
        }],
        ..shared.clone()
    }
}

/// Falling behind the benchmark costs 1, and running ahead nothing. Each date sets the floor's level.
pub fn model(strategy: &Strategy, stages: usize, wealth: f64) -> Result<Model> {
    let floor = Floor {
        level: PerStage::Same(Amount::Money(0.0)),
        below: Some(FLOOR_PENALTY),
        above: None,
        growth: None,
        due: None,
        trailing: None,
    };
    let Strategy { max_weight, max_assets, search_budget, .. } = *strategy;
    Model::new(
        &Strategy {
            above: Some(0.0),
            floors: Some(vec![floor]),
            max_weight,
            max_assets,
            search_budget,
            ..Strategy::of(ModelName::Deviation)
        },
        stages,
        wealth,
    )
}
