//! The sizes that an order may have. These rules are never traded off: an order keeps them, or is
//! not placed. A size is a change of a holding in money, below zero for a sale.

use super::options::ExecutionOptions;
use super::wish::{Occasion, Wish};
use crate::engine::context::decision_context::DecisionContext;
use crate::portfolio::{DUST, Limit, Mandate, TaxDay};

/// Money is moved into the safe asset once its fee is less than this share of it.
pub const SAFE_FEE_SHARE: f64 = 0.01;
/// An amount this close to a whole count of lots is that count.
const HAIR: f64 = 1e-9;

#[derive(Clone, Copy)]
pub struct SizeRule {
    pub held: f64,
    /// The money in one lot; zero for any amount.
    pub lot: f64,
    /// Selling a whole holding is exempt from the least sale, and from the lots.
    pub least_sale: f64,
    least_purchase: f64,
    pub may_buy: bool,
    pub may_sell: bool,
    /// It has stopped trading, and is sold whatever the limits.
    pub must_close: bool,
}

pub struct OrderSizes<'a> {
    pub rules: Vec<SizeRule>,
    tax: Option<&'a TaxDay<'a>>,
    crumb: f64,
}

impl SizeRule {
    fn rounded(&self, amount: f64, round: fn(f64) -> f64, hair: f64) -> f64 {
        if self.lot > 0.0 {
            round(amount / self.lot + hair) * self.lot
        } else {
            amount
        }
    }

    fn down(&self, amount: f64) -> f64 {
        self.rounded(amount, f64::floor, HAIR)
    }

    fn up(&self, amount: f64) -> f64 {
        self.rounded(amount, f64::ceil, -HAIR).max(self.lot)
    }
}

impl<'a> OrderSizes<'a> {
    pub fn of(
        context: &'a DecisionContext,
        execution: ExecutionOptions,
        wish: &Wish,
        mandate: &Mandate,
    ) -> Self {
        let (account, fee) = (context.account, context.costs.fee);
        let smallest = [
            execution.least_order,
            fee,
            mandate.min_trade().unwrap_or(0.0),
        ];
        let least = smallest.into_iter().fold(DUST * account.wealth(), f64::max);
        // Where the wash-sale rule forces out a whole holding, the rest of its money is invested again.
        let may_buy = match wish.occasion {
            Occasion::Decision => true,
            Occasion::Flow => account.flow > 0.0 || context.has_wash_rule(),
            Occasion::Debt => context.has_wash_rule(),
        };
        let is_deposit = wish.occasion == Occasion::Flow
            && account.flow > 0.0
            && account.portfolio.cash >= account.reserved;
        let rule = |(asset, &held): (usize, &f64)| {
            let is_eligible = context.eligible.binary_search(&asset).is_ok();
            let is_safe = context.safe_asset() == Some(asset);
            SizeRule {
                held,
                lot: execution.lot(asset) * account.prices[asset],
                least_sale: least,
                least_purchase: if is_safe {
                    least.max(fee / SAFE_FEE_SHARE)
                } else {
                    least
                },
                may_buy: may_buy && is_eligible && context.allows(asset, 1.0),
                may_sell: held > 0.0 && !is_deposit && !context.keeps_its_loss(asset),
                must_close: !is_eligible,
            }
        };
        let mut rules: Vec<SizeRule> = account
            .portfolio
            .holdings
            .iter()
            .enumerate()
            .map(rule)
            .collect();
        for limit in &mandate.limits {
            match *limit {
                Limit::Forbidden {
                    asset,
                    buying: true,
                    ..
                } => rules[asset].may_buy = false,
                Limit::Forbidden {
                    asset,
                    buying: false,
                    ..
                } => rules[asset].may_sell = false,
                // What may not be held is not bought to come nearer to another limit.
                Limit::Weight {
                    ref assets,
                    is_least: false,
                    share: 0.0,
                    ..
                } => {
                    assets
                        .iter()
                        .for_each(|&asset| rules[asset].may_buy = false);
                }
                Limit::Weight { .. }
                | Limit::Band { .. }
                | Limit::Cash { .. }
                | Limit::Turnover(_)
                | Limit::MinTrade(_)
                | Limit::MinHolding(_)
                | Limit::Cap(_)
                | Limit::Names(_)
                | Limit::Invested(_)
                | Limit::Holding { .. } => {}
            }
        }
        Self {
            rules,
            tax: context.tax.as_ref(),
            crumb: 1e-12 * account.wealth(),
        }
    }

    /// The largest size that is no more than `change`, or else the smallest that there is.
    pub fn at_most(&self, asset: usize, change: f64) -> f64 {
        let rule = &self.rules[asset];
        match change {
            _ if rule.must_close => -rule.held,
            _ if change > 0.0 && rule.may_buy => Some(rule.down(change))
                .filter(|it| *it >= rule.least_purchase)
                .unwrap_or(0.0),
            _ if change < -self.crumb && rule.may_sell => -self.larger_sale(asset, -change),
            _ => 0.0,
        }
    }

    /// The smallest size that is no less than `change`, or else the largest that there is.
    pub fn at_least(&self, asset: usize, change: f64) -> f64 {
        let rule = &self.rules[asset];
        match change {
            _ if rule.must_close => -rule.held,
            _ if change > self.crumb && rule.may_buy => rule.up(change.max(rule.least_purchase)),
            _ if change < 0.0 && rule.may_sell => 0.0 - self.smaller_sale(asset, -change),
            _ => 0.0,
        }
    }

    /// From one size to another, as far as sizes allow without passing it.
    pub fn within(&self, asset: usize, from: f64, to: f64) -> f64 {
        if to > from {
            self.at_most(asset, to).max(from)
        } else {
            self.at_least(asset, to).min(from)
        }
    }

    /// The same, to the first size that reaches it.
    pub fn beyond(&self, asset: usize, from: f64, to: f64) -> f64 {
        if to > from {
            self.at_least(asset, to)
        } else {
            self.at_most(asset, to)
        }
    }

    fn is_lawful(&self, asset: usize, sale: f64) -> bool {
        self.tax.is_none_or(|tax| tax.allows(asset, -sale))
    }

    fn larger_sale(&self, asset: usize, wanted: f64) -> f64 {
        let rule = &self.rules[asset];
        let mut sale = rule.up(wanted.max(rule.least_sale));
        while sale < rule.held - self.crumb && !self.is_lawful(asset, sale) {
            // Its fee can make a small sale one at a loss, where a larger one is none.
            let next = match self.tax.and_then(|tax| tax.forbidden_sales(asset)) {
                Some([first, _]) if sale < rule.down(first) => rule.down(first).min(2.0 * sale),
                Some([_, last]) if sale < last - self.crumb => last,
                _ => 2.0 * sale,
            };
            sale = rule.up(next).max(sale + rule.lot).max(sale * (1.0 + HAIR));
        }
        if sale < rule.held - self.crumb {
            sale
        } else {
            rule.held
        }
    }

    fn smaller_sale(&self, asset: usize, wanted: f64) -> f64 {
        let rule = &self.rules[asset];
        if wanted >= rule.held - self.crumb {
            return rule.held;
        }
        let mut sale = rule.down(wanted);
        if sale >= rule.least_sale && !self.is_lawful(asset, sale) {
            let before_losses = self.tax.and_then(|tax| tax.forbidden_sales(asset));
            sale = rule.down(before_losses.map_or(0.0, |range| range[0].min(sale)));
            if !self.is_lawful(asset, sale) {
                return 0.0;
            }
        }
        if sale >= rule.least_sale { sale } else { 0.0 }
    }
}
