//! What a date's trades pay, and which limits they miss.

use crate::engine::context::decision_context::DecisionContext;
use crate::portfolio::{Limit, SLACK, Trades};

/// Less than this share of wealth is what arithmetic leaves.
const CRUMB: f64 = 1e-11;

/// What optimisers do not see: the fees and the tax.
pub(crate) fn charges(context: &DecisionContext, changes: &[f64]) -> f64 {
    context.costs.fee * count_orders(changes) as f64 + context.tax_on(changes)
}

pub(crate) fn is_in_debt(context: &DecisionContext, trades: &Trades) -> bool {
    trades.cash < -1e-9 * context.account.wealth()
}

/// Today's limits that these trades miss, each with the share of wealth by which they do.
pub fn broken_limits(context: &DecisionContext, trades: &Trades) -> Vec<(Limit, f64)> {
    let safe = context.rule.safe;
    let before = context.account.portfolio.with_as_cash(safe);
    let after = trades.clone().with_as_cash(safe);
    let limits = context.limits_for(&trades.position()).limits.into_iter();
    // The wash-sale rule allows the sale of a whole holding, which its limit cannot say.
    let users = limits.filter(|limit| !matches!(limit, Limit::Holding { .. }));
    let with_miss = |limit: Limit| {
        let distance = limit.excess(&before, &after);
        (distance > SLACK).then_some((limit, distance))
    };
    users.filter_map(with_miss).collect()
}

/// By how much trades miss today's limits, as a share of wealth.
pub(crate) fn excess(context: &DecisionContext, trades: &Trades) -> f64 {
    let broken = broken_limits(context, trades);
    broken.iter().fold(0.0, |sum, limit| sum + limit.1)
}

/// Without the crumbs that arithmetic may leave: of debt, of a holding, or as an order with a fee.
pub(crate) fn finished(context: &DecisionContext, changes: &[f64]) -> Trades {
    let crumb = CRUMB * context.account.wealth();
    let whole = |(held, change): (&f64, &f64)| match change {
        _ if *change < 0.0 && held + change < crumb => -held,
        _ if change.abs() < crumb => 0.0,
        _ => *change,
    };
    let held = &context.account.portfolio.holdings;
    let mut trades = context.trades(&Vec::from_iter(held.iter().zip(changes).map(whole)));
    if trades.cash.abs() < crumb {
        trades.cash = 0.0;
    }
    trades
}

pub fn count_orders(changes: &[f64]) -> usize {
    changes.iter().filter(|change| **change != 0.0).count()
}
