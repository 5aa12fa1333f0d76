//! What a floor asks of the orders: that they survive some falls of the market.

use super::options::ExecutionOptions;
use super::wish::{Occasion, Wish};
use crate::base::SortByNumber;
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::policy::protecting::room_for_risk;
use crate::market::Outcome;
use crate::portfolio::{Portfolio, count_orders};

/// The orders survive this share of the fall that the policy's own trades do.
const SHARE_OF_FALL: f64 = 0.99;
/// Of a tree's outcomes, only so many of the worst can bind.
const WORST_OUTCOMES: usize = 6;

/// The sum of each holding times its loss is at most `most`.
pub struct Fall {
    pub losses: Vec<f64>,
    pub most: f64,
}

#[derive(Default)]
pub struct FloorDemand<'a> {
    /// For `protect`'s rule: the floor, the tree's worst outcomes, and the least room for risk.
    planned: Option<(f64, Vec<Outcome<'a>>, f64)>,
    /// A fall in all that is at risk, and the wealth to be left after it.
    margin: Option<(f64, f64)>,
}

impl<'a> FloorDemand<'a> {
    pub fn of(context: &'a DecisionContext, execution: ExecutionOptions, wish: &Wish) -> Self {
        let Some(floor) = context
            .floor_to_next_trade()
            .filter(|_| wish.occasion == Occasion::Decision)
        else {
            return Self::default();
        };
        let position = wish.position.with_as_cash(context.rule.safe);
        // A position that cash covers, or that is already below the floor, keeps its cash.
        let margin = match position.fall_to(floor) {
            fall if fall > 0.0 && fall < 1.0 => (SHARE_OF_FALL * fall, floor),
            _ => (1.0, floor.min(SHARE_OF_FALL * position.cash)),
        };
        if !context.rule.protects() {
            return Self {
                planned: None,
                margin: Some(margin),
            };
        }
        let tree = &context.past.outlook(context.rule.scenario_config).tree;
        let position = position.select(&context.eligible);
        let mut outcomes: Vec<Outcome> = tree
            .children(0)
            .iter()
            .map(|&child| tree.outcome(child))
            .collect();
        outcomes.sort_by_number(|outcome| position.after(*outcome) + outcome.benchmark);
        outcomes.truncate(WORST_OUTCOMES);
        // Where limits keep the policy from its floor, the search does not overrule them. That is
        // judged before the charges, which are the search's own business.
        let before_charges = Portfolio {
            cash: position.cash + (context.portfolio.wealth() - position.wealth()).max(0.0),
            ..position
        };
        let room = room_for_risk(context, &before_charges, None).map_or(1.0, |room| room.min(1.0));
        Self {
            planned: Some((floor, outcomes, room)),
            margin: execution.has_lots().then_some(margin),
        }
    }

    /// As bounds on the holdings, for orders near these that leave this wealth.
    pub fn falls(&self, context: &DecisionContext, changes: &[f64], wealth: f64) -> Vec<Fall> {
        let assets = changes.len();
        let mut falls = Vec::new();
        if let Some((fall, least)) = self.margin {
            let loss = |asset: usize| {
                if context.rule.safe == Some(asset) {
                    0.0
                } else {
                    fall
                }
            };
            falls.push(Fall {
                losses: (0..assets).map(loss).collect(),
                most: (wealth - least).max(0.0),
            });
        }
        let Some((floor, outcomes, room)) = &self.planned else {
            return falls;
        };
        let floor = floor + exit_charges(context, changes, outcomes[0]);
        for outcome in outcomes {
            let riskless = context
                .safe_place()
                .map_or(outcome.cash, |safe| outcome.assets[safe]);
            let mut losses = vec![0.0; assets];
            for (&asset, gain) in context.eligible.iter().zip(outcome.assets) {
                losses[asset] = room * (riskless - gain);
            }
            falls.push(Fall {
                losses,
                most: (wealth * (1.0 + riskless) - floor).max(0.0),
            });
        }
        falls
    }
}

/// After the fall that it plans for, a strategy must sell. The fees and the tax of that must not
/// break the floor.
fn exit_charges(context: &DecisionContext, changes: &[f64], crash: Outcome) -> f64 {
    let held = &context.account.portfolio.holdings;
    let after: Vec<f64> = held
        .iter()
        .zip(changes)
        .map(|(held, change)| held + change)
        .collect();
    let fees = context.costs.fee * count_orders(&after) as f64;
    let Some(tax) = context.tax.as_ref().filter(|_| !context.rule.ignores_tax) else {
        return fees;
    };
    let mut returns = vec![None; changes.len()];
    for (&asset, gain) in context.eligible.iter().zip(crash.assets) {
        returns[asset] = Some(*gain).filter(|_| context.rule.safe != Some(asset));
    }
    fees + tax.due_on_exit(changes, &returns).max(0.0)
}
