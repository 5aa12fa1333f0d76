//! Recomputes a date's orders from the limits as they were stated, whatever the search believed.

use crate::base::{Code, Error, listing};
use crate::engine::context::decision_context::DecisionContext;
use crate::portfolio::{Limit, SLACK, Trades, count_orders, pick};

/// Less than this share of wealth is what arithmetic leaves.
const CRUMB: f64 = 1e-11;
/// A limit with less room than this share of wealth may be what stops an order.
const TIGHT: f64 = 2e-3;

/// The trades of these changes, with their costs and any tax taken from the cash.
pub fn trades(context: &DecisionContext, changes: &[f64]) -> Trades {
    let mut trades = context.account.portfolio.changed_by(changes, context.costs);
    trades.cash = context.spendable(changes, true);
    if trades.cash.abs() < CRUMB * context.account.wealth() {
        trades.cash = 0.0;
    }
    trades
}

pub fn is_in_debt(context: &DecisionContext, trades: &Trades) -> bool {
    trades.cash < -1e-9 * context.account.wealth()
}

/// Today's limits that these trades miss, each with the share of wealth by which they do.
pub fn broken_limits(context: &DecisionContext, trades: &Trades) -> Vec<(Limit, f64)> {
    let limits = context.limits_for(&trades.position()).limits.into_iter();
    // The wash-sale rule allows the sale of a whole holding, which its limit cannot say.
    let stated = limits.filter(|limit| !matches!(limit, Limit::Holding { .. }));
    let with_excess = |limit: Limit| {
        let excess = limit.excess(&context.account.portfolio, trades);
        (excess > SLACK).then_some((limit, excess))
    };
    stated.filter_map(with_excess).collect()
}

/// By how much trades miss today's limits, as a share of wealth.
pub fn excess(context: &DecisionContext, trades: &Trades) -> f64 {
    broken_limits(context, trades)
        .iter()
        .fold(0.0, |sum, limit| sum + limit.1)
}

/// Names the limits that these trades miss, and the others that stand in their way.
pub fn why_broken(
    context: &DecisionContext,
    trades: &Trades,
    broken: &[(Limit, f64)],
) -> Option<Error> {
    let (position, names) = (trades.position(), context.past.names());
    let (mut missed, mut sides) = (Vec::new(), Vec::new());
    for (limit, _) in broken {
        match limit {
            Limit::Cap(share) => {
                let above = (0..names.len())
                    .filter(|&it| position.holdings[it] > (share + SLACK) * position.wealth());
                let above: Vec<usize> = above.collect();
                missed.push(format!(
                    "{limit} ({} is above)",
                    listing(&pick(names, &above))
                ));
                sides.extend(above.into_iter().map(|asset| (asset, false)));
            }
            Limit::Weight {
                assets, is_least, ..
            } => {
                missed.push(limit.to_string());
                sides.extend(assets.iter().map(|&asset| (asset, *is_least)));
            }
            _ => missed.push(limit.to_string()),
        }
    }
    missed.dedup();
    let limits = context.limits_for(&position).limits;
    let is_tight = |limit: &Limit| limit.excess(&context.account.portfolio, trades) > -TIGHT;
    let is_in_the_way = |limit: &&Limit| match **limit {
        Limit::Forbidden { asset, buying, .. } => sides.contains(&(asset, buying)),
        Limit::Weight {
            ref assets,
            is_least,
            ..
        } => is_tight(limit) && assets.iter().any(|&it| sides.contains(&(it, !is_least))),
        Limit::Cap(_) => is_tight(limit) && sides.iter().any(|side| side.1),
        Limit::Turnover(cap) => trades.traded() > 0.9 * cap * context.account.wealth(),
        Limit::Names(count) => count_orders(&position.holdings) == count,
        _ => false,
    };
    let others: Vec<String> = limits
        .iter()
        .filter(is_in_the_way)
        .map(Limit::to_string)
        .filter(|it| !missed.contains(it))
        .collect();
    let with = if others.is_empty() {
        String::new()
    } else {
        format!("with {}, ", listing(&others))
    };
    (!missed.is_empty()).then(|| {
        let cause = format!(
            "{with}no trades were found that also keep {}",
            listing(&missed)
        );
        Error::no_solution(Code::LimitsConflict, cause, "Loosen a limit")
    })
}
