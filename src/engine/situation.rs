//! What a strategy faces on one date: its floors, and the optimisation that it would solve.

use super::account::Account;
use super::past::Past;
use super::policy::{Policy, Rule};
use super::protecting;
use crate::optimise::{Decision, Model, Objective};
use crate::portfolio::{Anchor, Costs, FloorRule, Portfolio, pick};

/// Further ahead than this many periods, a growing floor would overflow.
const LONGEST_WAIT: usize = 10_000;

pub struct Situation<'a> {
    pub rule: &'a Rule,
    pub account: &'a Account,
    pub past: &'a Past<'a>,
    pub costs: &'a Costs,
    /// The assets that can be held today, in order.
    pub eligible: Vec<usize>,
    /// The account's, after selling at its last price whatever has stopped trading.
    pub portfolio: Portfolio,
    /// The rule's, with their periods counted from today.
    floors: Vec<FloorRule>,
}

impl<'a> Situation<'a> {
    pub fn new(rule: &'a Rule, account: &'a Account, past: &'a Past, costs: &'a Costs) -> Self {
        let eligible = past.eligible(rule.recipe);
        let floors = rule.floors.iter().map(|floor| account.aged(floor));
        Self {
            rule,
            account,
            past,
            costs,
            portfolio: account.portfolio.holding_only(&eligible, costs),
            eligible,
            floors: floors.collect(),
        }
    }

    /// The floors that are not ceilings, with their periods counted from today.
    pub fn true_floors(&self) -> impl Iterator<Item = &FloorRule> {
        self.floors.iter().filter(|floor| !floor.is_ceiling)
    }

    /// A floor's level at the end of each stage of today's tree, where it has one.
    pub fn staged_levels(&self, floor: &FloorRule) -> Vec<Option<f64>> {
        let (past, recipe) = (self.past, self.rule.recipe);
        let stages = past.horizons(recipe).zip(past.stage_lengths(recipe));
        let level = |(stage, (ahead, &periods))| {
            floor.planned(stage, ahead, periods, self.account.peak, past.cash_return())
        };
        stages.enumerate().map(level).collect()
    }

    /// The highest floor to stay above, `periods` from now.
    pub fn floor(&self, periods: usize) -> Option<f64> {
        let (peak, cash_return) = (self.account.peak, self.past.cash_return());
        self.true_floors()
            .filter_map(|floor| floor.planned(0, periods, 1, peak, cash_return))
            .reduce(f64::max)
    }

    /// The level to be above in one period, so that cash then keeps above the floors until the
    /// next trade.
    pub fn floor_to_next_trade(&self) -> Option<f64> {
        let periods = self.rule.rebalance.periods().min(LONGEST_WAIT);
        let interest = self.past.cash_growth((periods - 1) as f64);
        let (next, later) = (self.floor(1)?, self.floor(periods));
        Some(later.map_or(next, |later| next.max(later / interest)))
    }

    /// The level from which it follows the benchmark today.
    pub fn benchmark_value(&self) -> f64 {
        match self.rule.anchor {
            Anchor::Step => self.portfolio.wealth(),
            Anchor::Inception => self.account.benchmark,
        }
    }

    /// The optimisation over the eligible assets, if the policy has a model.
    pub fn decision(&self) -> Option<Decision> {
        let model = self.model_today()?;
        let portfolio = self.portfolio.select(&self.eligible);
        let holds_any = portfolio.holdings.iter().any(|held| *held > 0.0);
        let mut decision = Decision {
            assets: pick(self.past.names(), &self.eligible),
            benchmark_value: self.benchmark_value(),
            keeps_names: self.account.is_under_way() && holds_any,
            portfolio,
            costs: self.costs.select(&self.eligible),
            model,
            tree: self.past.outlook(self.rule.recipe).tree.clone(),
        };
        if matches!(self.rule.policy, Policy::Protect(_)) {
            protecting::adjust(self, &mut decision);
        }
        Some(decision)
    }

    /// The model with today's floors, and with its limits on the assets that can be held.
    fn model_today(&self) -> Option<Model> {
        let mut model = self.rule.model()?.clone();
        model.mandate = model.mandate.select(&self.eligible);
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
