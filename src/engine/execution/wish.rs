//! What a policy wants on a date, before it is known which orders can be placed.

use crate::engine::context::decision_context::DecisionContext;
use crate::portfolio::{DUST, Portfolio};

/// Why orders are made, which settles what they may do.
#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    Decision,
    /// Between two decisions a deposit only buys, and a withdrawal only sells.
    Flow,
    /// The cash is below zero. Only enough is sold to mend that, whatever the limits on weights.
    Debt,
}

pub struct Wish {
    pub occasion: Occasion,
    /// The change of each holding, in fractions of shares.
    pub changes: Vec<f64>,
    /// The position after those changes, with the cash that is meant to be left.
    pub position: Portfolio,
    /// For `track`: the share of wealth that is to follow the benchmark.
    pub tracked: Option<f64>,
}

impl Wish {
    /// From holdings that were chosen with some cash `set_aside`, and with the safe asset as cash.
    pub fn new(
        context: &DecisionContext,
        occasion: Occasion,
        target: &[f64],
        set_aside: f64,
    ) -> Self {
        let (held, costs) = (&context.account.portfolio, context.costs);
        let mut changes = changes_to(context, target);
        let mut position = held.changed_by(&changes, costs).position();
        let least_cash = context.least_cash(occasion == Occasion::Decision, position.wealth());
        let before_fees =
            position.cash + costs.fees(&changes) - set_aside + context.account.reserved;
        let is_invested = before_fees <= least_cash + 1e-6 * held.wealth();

        // A policy that wants no cash pays the fees and the tax by buying less.
        let spare = context.spendable(&changes, occasion == Occasion::Decision) - least_cash;
        let wanted = match context.safe_asset() {
            Some(safe) => {
                let rate = if spare > 0.0 {
                    costs.buy[safe]
                } else {
                    -costs.sell[safe]
                };
                changes[safe] = ((spare - costs.fee) / (1.0 + rate)).max(-held.holdings[safe]);
                if (0.0..=costs.fee + DUST * held.wealth()).contains(&spare)
                    || occasion == Occasion::Debt && spare > 0.0
                {
                    changes[safe] = 0.0;
                }
                least_cash
            }
            None if is_invested || spare < 0.0 => {
                scale_purchases(context, &mut changes, spare);
                least_cash
            }
            None => least_cash + spare,
        };
        position = held.changed_by(&changes, costs).position();
        position.cash = wanted;
        Self {
            occasion,
            changes,
            position,
            tracked: None,
        }
    }
}

/// Without dust, and without a change of the safe asset.
pub fn changes_to(context: &DecisionContext, target: &[f64]) -> Vec<f64> {
    let (held, dust) = (
        &context.account.portfolio.holdings,
        DUST * context.account.wealth(),
    );
    let change = |asset: usize| match target[asset] - held[asset] {
        _ if context.safe_asset() == Some(asset) => 0.0,
        _ if target[asset] < dust => -held[asset],
        change if change.abs() < dust => 0.0,
        change => change,
    };
    (0..held.len()).map(change).collect()
}

/// Spends so much more on the purchases, in proportion.
fn scale_purchases(context: &DecisionContext, changes: &mut [f64], more: f64) {
    let outlay = |(change, rate): (&f64, &f64)| change.max(0.0) * (1.0 + rate);
    let spent: f64 = changes.iter().zip(&context.costs.buy).map(outlay).sum();
    for change in changes.iter_mut().filter(|change| **change > 0.0) {
        *change *= (1.0 + more / spent).max(0.0);
    }
}
