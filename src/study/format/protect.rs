//! What the `protect` strategy is made of. The manual gives the reasons and the measurements.

use crate::base::{Frequency, Result};
use crate::engine::Policy;
use crate::forecast::{
    Children, Method, Sampling, ScenarioConfig, Scenarios, Shock, Stress, StressRow,
};
use crate::market::Market;
use crate::optimise::{Deviation, Restrictions};
use crate::portfolio::{Amount, Costs, Floor, Rebalance, SingleFloor};

/// How quickly the volatility forgets, for each period.
const DECAY: f64 = 0.8;
/// The fall to survive, in volatilities: just above the worst week of SPY from 2002 on, from any
/// weekday.
const FALL: f64 = 7.5;
/// Their product is far above any gain from tracking, so surviving the fall is in effect a rule.
const PROBABILITY: f64 = 0.001;
const FLOOR_PENALTY: f64 = 10_000.0;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Protect {
    pub floor: SingleFloor,
    pub restrictions: Restrictions,
}

impl Protect {
    /// Falling behind the benchmark costs 1, and running ahead nothing. Each date sets the floor's
    /// level.
    pub(crate) fn policy(&self, stages: usize, wealth: f64) -> Result<Policy> {
        let deviation = Deviation {
            above: Some(0.0),
            floors: Some(vec![Floor::at(Amount::Money(0.0), FLOOR_PENALTY)]),
            restrictions: self.restrictions.clone(),
            ..Deviation::default()
        };
        deviation.model(stages, wealth).map(Policy::Protect)
    }
}

/// A position must last until the next chance to trade.
pub fn fall(rebalance: Option<Rebalance>, periods_a_year: f64) -> f64 {
    FALL * (rebalance.map_or(1, |it| it.periods(periods_a_year)) as f64).sqrt()
}

/// The built-in fall as a study would write it, so that a form can add rows beside it. A calendar
/// counts in weeks here, and a note says so if that is too little.
pub fn built_in_row(rebalance: Option<Rebalance>) -> StressRow {
    StressRow {
        probability: PROBABILITY,
        benchmark: None,
        returns: None,
        worst_times: None,
        volatilities: Some(fall(rebalance, Frequency::Weekly.periods_a_year())),
    }
}

/// Whether one of the scenario config's stress rows is at least the built-in fall.
pub fn keeps_its_fall(
    rebalance: Option<Rebalance>,
    scenario_config: &ScenarioConfig,
    periods_a_year: f64,
) -> bool {
    let least = fall(rebalance, periods_a_year);
    let covers =
        |stress: &Stress| matches!(stress.shock, Shock::Volatilities(times) if times >= least);
    scenario_config
        .stress
        .iter()
        .any(|stress| covers(stress) && stress.probability >= PROBABILITY)
}

/// Its scenarios, on the study's window and seed, with the keys that the strategy overrides.
pub fn scenario_config(
    shared: &ScenarioConfig,
    own: &Scenarios,
    rebalance: Option<Rebalance>,
    market: &Market,
    costs: &Costs,
) -> Result<ScenarioConfig> {
    let built_in = ScenarioConfig {
        method: Method::Filtered,
        branching: vec![Children::ALL],
        stage_lengths: vec![1],
        sampling: Sampling::Random,
        decay: DECAY,
        stress: vec![Stress {
            probability: PROBABILITY,
            shock: Shock::Volatilities(fall(rebalance, market.periods_a_year)),
            sale_costs: Vec::new(),
        }],
        ..shared.clone()
    };
    let mut scenario_config = built_in.with(own, market)?;
    // After a fall it must sell, and that must not break the floor either.
    scenario_config
        .stress
        .iter_mut()
        .for_each(|stress| stress.sale_costs.clone_from(&costs.sell));
    Ok(scenario_config)
}

/// What the form says of the fields that are left empty.
pub fn scenarios_in_words() -> String {
    format!(
        "Left empty, it takes every period of the study's window, filtered with a memory of \
         {DECAY}, and a fall of {FALL} volatilities. If you add a stress row, that fall is listed \
         before it."
    )
}
