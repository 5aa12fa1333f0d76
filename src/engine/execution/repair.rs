//! Brings trades back within their limits, after a policy's search or their settling has left them.

use super::balancing::Balancing;
use super::checks::{charges, excess, finished, is_in_debt};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::policy::following::MAX_REPAIRED;
use crate::optimise::solve::{Failing, nearest};
use crate::portfolio::{Limit, Mandate, Trades};

/// The dues change with the trades, so those are sought again.
const MAX_ROUNDS: usize = 6;

/// The trades nearest to the `settled` ones that keep every limit and pay their dues. Under a floor
/// they risk no more, if the limits allow that.
pub fn within_limits(context: &DecisionContext, settled: &Trades) -> Option<Trades> {
    if context.eligible.len() > MAX_REPAIRED {
        return None;
    }
    let mandate = lawful_limits(context, settled);
    let position = settled.position().with_as_cash(context.rule.safe);
    if context.rule.protects() {
        let mut cautious = mandate.clone();
        cautious.limits.push(Limit::Cash {
            is_least: true,
            share: position.cash / position.wealth(),
        });
        if let Some(trades) = nearest_paid(context, &cautious, settled) {
            return Some(trades);
        }
    }
    nearest_paid(context, &mandate, settled)
}

/// Today's limits. Each holding that the wash-sale rule binds stays on the side that settling chose.
fn lawful_limits(context: &DecisionContext, settled: &Trades) -> Mandate {
    let held = &context.account.portfolio.holdings;
    let limits = context.limits_for(&settled.position());
    let mut mandate = limits.keeping(|limit| !matches!(limit, Limit::Holding { .. }));
    for (asset, &now) in held.iter().enumerate() {
        let is_barred =
            context.eligible.binary_search(&asset).is_err() || context.rule.safe == Some(asset);
        let may_sell = context.tax.as_ref().and_then(|tax| tax.sale_limit(asset));
        let bound = |is_least, money| Limit::Holding {
            asset,
            is_least,
            money,
        };
        mandate.limits.extend(match may_sell {
            _ if is_barred => Some(bound(false, 0.0)),
            Some(_) if settled.holdings[asset] == 0.0 => Some(bound(false, 0.0)),
            Some(most) => Some(bound(true, (now - most).min(settled.holdings[asset]))),
            None => None,
        });
    }
    mandate
}

fn nearest_paid(context: &DecisionContext, mandate: &Mandate, settled: &Trades) -> Option<Trades> {
    let (costs, safe) = (context.costs, context.rule.safe);
    let wish = settled.position().with_as_cash(safe);
    let balancing = Balancing::new(context, &wish);
    let mut changes = settled.changes();
    for _ in 0..MAX_ROUNDS {
        let mut portfolio = context.account.portfolio.with_as_cash(safe);
        portfolio.cash -= charges(context, &changes);
        portfolio.cash -= safe.map_or(0.0, |safe| costs.of(safe, changes[safe]));
        if portfolio.wealth() <= 0.0 {
            break;
        }
        let found = nearest(mandate, &portfolio, costs, &wish.holdings, Failing::GiveUp);
        let Ok(Some(holdings)) = found else { break };
        changes = portfolio.trade_to(&holdings, costs).changes();
        balancing.make_lawful(&mut changes);
        balancing.close(&mut changes);
        let trades = finished(context, &changes);
        if excess(context, &trades) == 0.0 && !is_in_debt(context, &trades) {
            return Some(trades);
        }
    }
    None
}
