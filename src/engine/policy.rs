//! Strategies that are ready to run, and the holdings that each wants on a date.

use super::constant_mix::ConstantMix;
use super::decision_context::DecisionContext;
use super::following;
use super::past::Past;
use crate::base::vectors::as_shares;
use crate::base::{Code, Error, ErrorKind, Result, listing};
use crate::optimise::Model;
use crate::optimise::solve::{Solved, Solver, come_near, solve};
use crate::portfolio::{Anchor, FloorRule, Rebalance, Triggers};

/// A strategy, checked and ready to run.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub policy: Policy,
    /// An index into the study's scenario configs.
    pub scenario_config: usize,
    pub floors: Vec<FloorRule>,
    pub anchor: Anchor,
    pub rebalance: Rebalance,
    pub triggers: Option<Triggers>,
    /// The asset that holds what is not at risk, in place of cash.
    pub safe: Option<usize>,
    /// The yearly tracking error that is as bad as paying all of wealth in tax. Only `track` has any.
    pub tax_aversion: f64,
    /// Whether a floor makes no room for the tax on selling.
    pub ignores_tax: bool,
}

#[derive(Clone, Debug)]
pub enum Policy {
    Optimise(Model),
    /// The same, but it never gambles to climb back to its floor, and costs do not keep it out of
    /// the market.
    Protect(Model),
    /// Follows the benchmark's basket under a risk model, within the limits of this model. With a
    /// floor, it invests what `Protect`'s rule allows.
    Track(Model),
    /// At most so many of the largest members, in proportion to their weights.
    Largest(Option<usize>),
    EqualWeight,
    /// Holds min(W, multiplier (W - floor)+) in the portfolio that `risky` chooses.
    Cppi {
        multiplier: f64,
        risky: Model,
    },
    /// Stands in for a policy that is too slow to fit again at every date of many futures.
    ConstantMix(ConstantMix),
}

/// The holdings that a policy wants, and the optimisation behind them if there was one.
pub struct Choice {
    pub target: Vec<f64>,
    pub solved: Option<Solved>,
    /// Why the limits cannot all be kept today.
    pub out_of_reach: Option<Error>,
}

impl Rule {
    /// The index of the rule that the study's `key` names.
    pub fn find(rules: &[Self], name: &str, key: &str) -> Result<usize> {
        let names: Vec<&str> = rules.iter().map(|rule| rule.name.as_str()).collect();
        let found = names.iter().position(|known| *known == name);
        found.ok_or_else(|| {
            Error::at_key(
                Code::UnknownStrategy,
                key,
                format!("there is no strategy named \"{name}\""),
                format!("Use one of {}", listing(&names)),
            )
        })
    }

    pub fn model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model)
            | Policy::Protect(model)
            | Policy::Cppi { risky: model, .. } => Some(model),
            Policy::Track(_)
            | Policy::Largest(_)
            | Policy::EqualWeight
            | Policy::ConstantMix(_) => None,
        }
    }

    /// The model whose limits it keeps. The baselines have none.
    pub fn limited_model(&self) -> Option<&Model> {
        match &self.policy {
            Policy::Optimise(model) | Policy::Protect(model) | Policy::Track(model) => Some(model),
            _ => None,
        }
    }

    /// Whether it leaves out an order that is not worth its fee.
    pub fn weighs_fees(&self) -> bool {
        matches!(self.policy, Policy::Protect(_) | Policy::Track(_))
    }

    /// Whether it sizes its risk so as to survive a fall.
    pub fn protects(&self) -> bool {
        matches!(self.policy, Policy::Protect(_) | Policy::Track(_)) && self.has_floor()
    }

    /// Whether it needs a full window of an asset to hold it, and not only a price.
    pub fn needs_window(&self) -> bool {
        match self.policy {
            Policy::ConstantMix(_) => false,
            Policy::Track(_) | Policy::Largest(_) => self.has_floor(),
            _ => true,
        }
    }

    /// The assets that it can hold on a date, in order.
    pub fn eligible(&self, past: &Past) -> Vec<usize> {
        if self.needs_window() {
            past.eligible(self.scenario_config)
        } else {
            past.priced()
        }
    }

    /// One risky asset leaves CPPI nothing to fit.
    pub fn needs_tree(&self, assets: usize) -> bool {
        let least = usize::from(matches!(self.policy, Policy::Cppi { .. }));
        (self.model().is_some() || self.protects()) && assets > least
    }

    /// Whether a backtest's schedule is sure to come round at `step`, for whoever builds trees ahead.
    pub fn is_due(&self, step: usize) -> bool {
        match self.rebalance {
            Rebalance::Every(dates) => step.is_multiple_of(dates),
            Rebalance::Once(_) | Rebalance::Calendar(_) => step == 0,
        }
    }

    /// Whether a schedule or triggers have it wait on some dates.
    pub fn may_wait(&self) -> bool {
        self.rebalance != Rebalance::Every(1) || self.triggers.is_some()
    }

    pub fn true_floors(&self) -> impl Iterator<Item = &FloorRule> {
        self.floors.iter().filter(|floor| !floor.is_ceiling)
    }

    pub fn has_floor(&self) -> bool {
        self.first_floor().is_some()
    }

    /// The index of the first floor that is not a ceiling.
    pub fn first_floor(&self) -> Option<usize> {
        self.floors.iter().position(|floor| !floor.is_ceiling)
    }
}

pub(super) fn choose(context: &DecisionContext, solver: Solver) -> Result<Choice> {
    if let Policy::Track(model) = &context.rule.policy {
        let (holdings, out_of_reach) = following::track(context, model)?;
        return Ok(Choice {
            target: over_all_assets(context, holdings),
            solved: None,
            out_of_reach: out_of_reach.map(|why| context.with_absent_assets(why)),
        });
    }
    let needs_tree = context.rule.needs_tree(context.eligible.len());
    let decision = needs_tree.then(|| context.decision()).flatten();
    let Some(decision) = decision else {
        return Ok(Choice::of(context, None));
    };
    match solve(&decision, solver) {
        Err(error) if error.kind() == ErrorKind::NoSolution => {
            let (holdings, why) = come_near(&decision, solver)?.ok_or(error)?;
            Ok(Choice {
                target: over_all_assets(context, holdings),
                solved: None,
                out_of_reach: Some(context.with_absent_assets(why)),
            })
        }
        solved => Ok(Choice::of(context, Some(solved?))),
    }
}

impl Choice {
    fn of(context: &DecisionContext, solved: Option<Solved>) -> Self {
        let eligible = &context.eligible;
        let portfolio = context.portfolio.select(eligible);
        let costs = context.costs.select(eligible);
        let equal = || equal_weights(context);
        let wanted = match (&context.rule.policy, &solved) {
            (Policy::Cppi { multiplier, .. }, _) => {
                let weights = solved
                    .as_ref()
                    .map_or_else(equal, |own| among_members(context, own.plan.today()));
                let weights = &without_safe(weights, context.safe_place());
                // On the date on which a floor is due, it has been met or missed before the trade.
                let floor = context.floor(1).and(context.floor(0));
                let exposure = cppi_exposure(portfolio.wealth(), floor, *multiplier);
                portfolio.exposed(weights, exposure, &costs)
            }
            (Policy::ConstantMix(constant_mix), _) => {
                constant_mix.holdings(context, &portfolio, &costs)
            }
            (Policy::Largest(count), _) => {
                portfolio.fully_invested(&following::largest(context, *count), &costs)
            }
            (_, Some(solved)) => solved.solution.trades.holdings.clone(),
            (_, None) => portfolio.fully_invested(&equal(), &costs),
        };
        Self {
            target: over_all_assets(context, wanted),
            solved,
            out_of_reach: None,
        }
    }
}

/// Of the eligible assets, among those that are members.
fn equal_weights(context: &DecisionContext) -> Vec<f64> {
    let members = context.past.membership();
    let is_member = |asset: &usize| members.as_ref().is_none_or(|all| all[*asset]);
    let count = context.eligible.iter().filter(|it| is_member(it)).count();
    let weight = |asset| f64::from(is_member(asset)) / count.max(1) as f64;
    context.eligible.iter().map(weight).collect()
}

/// A mix that is scaled up would buy more of what has left the index.
fn among_members(context: &DecisionContext, weights: &[f64]) -> Vec<f64> {
    let Some(members) = context.past.membership() else {
        return weights.to_vec();
    };
    let kept = |(&asset, weight): (&usize, &f64)| f64::from(members[asset]) * weight;
    let kept = context.eligible.iter().zip(weights).map(kept).collect();
    as_shares(kept).unwrap_or_else(|| equal_weights(context))
}

/// The safe asset is no part of what is at risk.
pub(super) fn without_safe(mut weights: Vec<f64>, safe: Option<usize>) -> Vec<f64> {
    let Some(safe) = safe else { return weights };
    weights[safe] = 0.0;
    if weights.iter().sum::<f64>() < 1e-6 {
        weights.fill(1.0);
        weights[safe] = 0.0;
    }
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / sum).collect()
}

pub(super) fn cppi_exposure(wealth: f64, floor: Option<f64>, multiplier: f64) -> f64 {
    let cushion = floor.map(|floor| (wealth - floor).max(0.0));
    cushion.map_or(wealth, |cushion| wealth.min(multiplier * cushion))
}

/// Holdings of the eligible assets, with none of the others.
fn over_all_assets(context: &DecisionContext, holdings: Vec<f64>) -> Vec<f64> {
    let mut all = vec![0.0; context.portfolio.holdings.len()];
    for (&asset, held) in context.eligible.iter().zip(holdings) {
        all[asset] = held;
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::equal_weight;

    #[test]
    fn a_backtests_schedule_counts_from_its_first_date() {
        let due = |rebalance| {
            let rule = equal_weight(rebalance);
            (0..8).filter(|&step| rule.is_due(step)).collect::<Vec<_>>()
        };
        assert_eq!(due(Rebalance::Every(3)), [0, 3, 6]);
        assert_eq!(due(Rebalance::ONCE), [0]);
    }

    #[test]
    fn cppi_never_borrows_or_sells_short() {
        let exposure = |floor| cppi_exposure(1000.0, floor, 4.0);
        let floors = [Some(900.0), Some(500.0), Some(1100.0), None];
        assert_eq!(floors.map(exposure), [400.0, 1000.0, 0.0, 1000.0]);
    }
}
