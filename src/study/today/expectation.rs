//! What a position can expect until the next decision.

use crate::engine::DecisionContext;
use crate::portfolio::Portfolio;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Expectation {
    /// The risk model's forecast, for a year.
    pub tracking_error: Option<f64>,
    /// Over the first stage of the strategy's scenarios.
    pub breach_probability: Option<f64>,
}

impl Expectation {
    pub(super) fn of(context: &DecisionContext, position: &Portfolio) -> Self {
        let chance_below = |floor: f64| {
            let tree = &context.past.outlook(context.rule.scenario_config).tree;
            let position = position.select(&context.eligible);
            let is_below =
                |child: &&usize| position.after(tree.outcome(**child)) < floor * (1.0 - 1e-6);
            let breaches = tree.children(0).iter().filter(is_below);
            breaches.fold(0.0, |sum, &child| sum + tree.path_probability(child))
        };
        Self {
            tracking_error: context.tracking_error(position),
            breach_probability: context.floor_to_next_trade().map(chance_below),
        }
    }
}
