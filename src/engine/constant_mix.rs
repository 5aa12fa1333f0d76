//! A strategy with its estimates held fixed: today's mix of assets, and its own rule for how much.

use super::account::Account;
use super::decide::{ExecutionOptions, decide};
use super::decision_context::DecisionContext;
use super::past::Past;
use super::policy::{Policy, Rule, cppi_exposure, without_safe};
use crate::base::Result;
use crate::forecast::{ScenarioConfig, Shock, log_return};
use crate::portfolio::{Costs, Portfolio, Rebalance, pick};

/// Volatility has all but forgotten what lies further back.
const PERIODS_REMEMBERED: usize = 30;
/// Between this share of what its floor allows and all of that, a position is left alone.
const LEAST_USED: f64 = 0.95;

#[derive(Clone, Debug)]
pub struct ConstantMix {
    /// Of all the assets. They sum to 1.
    mix: Vec<f64>,
    exposure: Exposure,
}

#[derive(Clone, Copy, Debug)]
enum Exposure {
    /// Of wealth.
    Share(f64),
    /// CPPI's.
    Multiplier(f64),
    /// It survives a fall of so many of the mix's volatilities, which have this memory.
    Fall { volatilities: f64, decay: f64 },
}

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

impl ConstantMix {
    /// The portfolio, the costs and the answer are over the eligible assets.
    pub(super) fn holdings(
        &self,
        context: &DecisionContext,
        portfolio: &Portfolio,
        costs: &Costs,
    ) -> Vec<f64> {
        let mix = without_safe(pick(&self.mix, &context.eligible), context.safe_place());
        let (wealth, invested) = (portfolio.wealth(), portfolio.wealth() - portfolio.cash);
        let exposure = match self.exposure {
            Exposure::Share(share) => share * wealth,
            Exposure::Multiplier(multiplier) => {
                cppi_exposure(wealth, context.floor(1).and(context.floor(0)), multiplier)
            }
            Exposure::Fall {
                volatilities,
                decay,
            } => {
                let fall = -libm::expm1(-volatilities * self.volatility(context.past, decay));
                let allowed =
                    cppi_exposure(wealth, context.floor_to_next_trade(), 1.0 / fall.max(1e-9));
                if (LEAST_USED * allowed..=allowed).contains(&invested) {
                    return portfolio.holdings.clone();
                }
                allowed
            }
        };
        portfolio.exposed(&mix, exposure, costs)
    }

    fn volatility(&self, past: &Past, decay: f64) -> f64 {
        let (mut squares, mut weights) = (0.0, 0.0);
        for outcome in past.latest(PERIODS_REMEMBERED) {
            let gains = self
                .mix
                .iter()
                .zip(outcome.assets)
                .filter(|it| !it.1.is_nan());
            let gain = log_return(gains.map(|(share, gain)| share * gain).sum());
            (squares, weights) = (decay * squares + gain * gain, decay * weights + 1.0);
        }
        (squares / weights).sqrt()
    }
}
