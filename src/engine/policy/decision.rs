//! The optimisation that a policy with a model solves on one date.

use super::protecting;
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::rule::Policy;
use crate::optimise::{Decision, Model, Objective};
use crate::portfolio::pick;

impl DecisionContext<'_> {
    /// The optimisation over the eligible assets, if the policy has a model.
    pub fn decision(&self) -> Option<Decision> {
        self.decision_around(1.0)
    }

    /// The same, with its bands around `scale` times the benchmark's weights.
    pub(crate) fn decision_around(&self, scale: f64) -> Option<Decision> {
        let model = self.model_today(scale)?;
        let portfolio = self.portfolio.select(&self.eligible);
        let holds_any = portfolio.holdings.iter().any(|held| *held > 0.0);
        let mut decision = Decision {
            assets: pick(self.past.names(), &self.eligible),
            benchmark_value: self.benchmark_value(),
            keeps_names: self.account.is_under_way() && holds_any,
            portfolio,
            costs: self.costs.select(&self.eligible),
            model,
            tree: self.past.outlook(self.rule.scenario_config).tree.clone(),
        };
        if matches!(self.rule.policy, Policy::Protect(_)) {
            protecting::adjust(self, &mut decision);
        }
        Some(decision)
    }

    /// The model with today's floors, and with its limits on the assets that can be held.
    fn model_today(&self, scale: f64) -> Option<Model> {
        let mut model = self.with_limits_today(self.rule.model()?, scale);
        if let Objective::Deviation { floors, .. } = &mut model.objective {
            for (floor, rule) in floors.iter_mut().zip(&self.floors) {
                let planned = self.staged_levels(rule);
                floor.levels = planned.iter().map(|level| level.unwrap_or(0.0)).collect();
                floor.stages = planned.iter().flatten().count();
            }
        }
        Some(model)
    }
}
