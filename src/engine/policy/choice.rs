//! The holdings that a policy wants on a date.

use super::following;
use super::weights::{cppi_exposure, without_safe};
use crate::base::vectors::as_shares;
use crate::base::{Error, ErrorKind, Result};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::rule::Policy;
use crate::optimise::solve::{Solved, Solver, come_near, solve};

/// The holdings that a policy wants, and the optimisation behind them if there was one.
pub struct Choice {
    pub target: Vec<f64>,
    pub solved: Option<Solved>,
    /// Why the limits cannot all be kept today.
    pub out_of_reach: Option<Error>,
}

pub(crate) fn choose(context: &DecisionContext, solver: Solver) -> Result<Choice> {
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
    use crate::portfolio::Rebalance;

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
