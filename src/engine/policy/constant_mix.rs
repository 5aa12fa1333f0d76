//! A strategy with its estimates held fixed: today's mix of assets, and its own rule for how much.

use super::weights::{cppi_exposure, without_safe};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::past::Past;
use crate::engine::context::rule::{ConstantMix, Exposure};
use crate::forecast::log_return;
use crate::portfolio::{Costs, Portfolio, pick};

/// Volatility has all but forgotten what lies further back.
const PERIODS_REMEMBERED: usize = 30;
/// Between this share of what its floor allows and all of that, a position is left alone.
const LEAST_USED: f64 = 0.95;

impl ConstantMix {
    /// The portfolio, the costs and the answer are over the eligible assets.
    pub(crate) fn holdings(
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
