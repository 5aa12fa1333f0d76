//! A quick stand-in for a strategy that is too slow to fit again at every date of many futures.

use crate::base::Result;
use crate::engine::context::account::Account;
use crate::engine::context::past::Past;
use crate::engine::context::rule::{ConstantMix, Exposure, Policy, Rule};
use crate::engine::execution::decide::decide;
use crate::engine::execution::options::ExecutionOptions;
use crate::forecast::{ScenarioConfig, Shock};
use crate::portfolio::Rebalance;

impl Rule {
    /// This rule with the mix that it chooses today. `None` for a model that weighs floors on a
    /// tree, which has no simpler rule.
    pub fn as_constant_mix(
        &self,
        scenario_config: &ScenarioConfig,
        account: &Account,
        past: &Past,
        execution: ExecutionOptions,
    ) -> Result<Option<Self>> {
        if matches!(self.policy, Policy::Optimise(_)) && !self.floors.is_empty() {
            return Ok(None);
        }
        let decided = decide(
            self,
            account,
            past,
            ExecutionOptions {
                never_waits: true,
                ..execution
            },
        )?;
        let position = decided.trades.position().with_as_cash(self.safe);
        let (mut mix, invested) = (position.holdings.clone(), position.wealth() - position.cash);
        if invested <= 0.0 {
            mix = past
                .index(self.scenario_config)
                .weights_of(&Vec::from_iter(0..mix.len()));
        }
        let sum = mix.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let fall = scenario_config
            .stress
            .iter()
            .find_map(|stress| match stress.shock {
                Shock::Volatilities(volatilities) => Some(Exposure::Fall {
                    volatilities,
                    decay: scenario_config.decay,
                }),
                _ => None,
            });
        let exposure = match (&self.policy, fall) {
            (Policy::Cppi { multiplier, .. }, _) => Exposure::Multiplier(*multiplier),
            (_, Some(fall)) if self.protects() => fall,
            _ if self.protects() => return Ok(None),
            _ => Exposure::Share(invested / position.wealth()),
        };
        // A model that weighs its costs would not restore its weights at every date.
        let a_year = past.periods_a_year() as usize;
        let is_eager = self.rebalance != Rebalance::ONCE
            && self.rebalance.periods(past.periods_a_year()) < a_year;
        let is_slowed = is_eager && self.limited_model().is_some() && !self.has_floor();
        Ok(Some(Self {
            policy: Policy::ConstantMix(ConstantMix {
                mix: mix.iter().map(|held| held / sum).collect(),
                exposure,
            }),
            rebalance: if is_slowed {
                Rebalance::Every(a_year)
            } else {
                self.rebalance
            },
            tax_aversion: 0.0,
            ..self.clone()
        }))
    }
}
