//! Adjusts a date's changes of holdings until the cash comes out right.

use crate::base::SortByNumber;
use crate::engine::context::decision_context::DecisionContext;
use crate::portfolio::{Limit, Portfolio};

/// A sale's own tax needs a further sale, and so on. Each round leaves the tax rate of what lacked.
const MAX_ROUNDS: usize = 300;
/// A share of wealth.
const TOLERANCE: f64 = 1e-13;
/// Money is moved into the safe asset once that costs less than this share of it in fees.
const FEE_SHARE: f64 = 0.01;
/// A wish for cash may sell this share of wealth more than it needs, to keep the wash-sale rule.
const OVERSOLD: f64 = 0.01;

/// The wash-sale rule may allow the sale of a whole holding where it forbids that of a part.
#[derive(Clone, Copy, PartialEq)]
pub enum Urgency {
    /// It is sold only if that comes nearer to the wish.
    Wish,
    Must,
}

pub struct Balancing<'a> {
    pub context: &'a DecisionContext<'a>,
    pub least_cash: f64,
    /// For each asset. The safe one is traded only to close.
    may_sell: Vec<bool>,
    tolerance: f64,
}

impl<'a> Balancing<'a> {
    /// `wish` is the position that the changes are meant to reach.
    pub fn new(context: &'a DecisionContext<'a>, wish: &Portfolio) -> Self {
        let mandate = context.rule.limited_model().map(|model| &model.mandate);
        let mut may_sell = vec![true; wish.holdings.len()];
        for limit in mandate.iter().flat_map(|mandate| &mandate.limits) {
            if let Limit::Forbidden {
                asset,
                buying: false,
                ..
            } = limit
            {
                may_sell[*asset] = false;
            }
        }
        context
            .rule
            .safe
            .into_iter()
            .for_each(|safe| may_sell[safe] = false);
        Self {
            context,
            least_cash: mandate.map_or(0.0, |mandate| mandate.min_cash()) * wish.wealth().max(0.0),
            may_sell,
            tolerance: TOLERANCE * context.account.wealth(),
        }
    }

    fn held(&self, asset: usize) -> f64 {
        self.context.account.portfolio.holdings[asset]
    }

    pub fn cash(&self, changes: &[f64]) -> f64 {
        self.context.trades(changes).cash
    }

    /// The largest part of a change that the wash-sale rule allows.
    fn lawful(&self, asset: usize, change: f64) -> f64 {
        let limit = || Some(-self.context.tax.as_ref()?.sale_limit(asset)?);
        let parts = std::iter::once(change).chain(std::iter::from_fn(limit).take(1));
        let is_part = |part: &f64| part * change > 0.0 && part.abs() <= change.abs();
        parts
            .filter(is_part)
            .find(|part| self.context.allows(asset, *part))
            .unwrap_or(0.0)
    }

    pub fn make_lawful(&self, changes: &mut [f64]) {
        for (asset, change) in changes.iter_mut().enumerate() {
            *change = self.lawful(asset, *change);
        }
    }

    /// Buys less, and then sells more, until there is this much cash or nothing left to do.
    pub fn raise_cash_to(&self, changes: &mut [f64], wanted: f64, urgency: Urgency) {
        for _ in 0..MAX_ROUNDS {
            let lack = wanted - self.cash(changes);
            let has_helped = lack > self.tolerance
                && (self.scale_purchases(changes, -lack)
                    || self.sell_more(changes, lack, urgency)
                    || self.sell_one_whole(changes, lack, urgency));
            if !has_helped {
                break;
            }
        }
    }

    /// A policy that wants no cash invests what tax gives back.
    pub fn spend_credit(&self, changes: &mut [f64]) {
        let credit = -self.context.tax_on(changes);
        let spare = credit.min(self.cash(changes) - self.least_cash);
        if spare > self.tolerance {
            self.scale_purchases(changes, spare);
        }
    }

    /// Where the wash-sale rule has forced the sale of a whole holding, what that raised beyond the
    /// need goes to the other names of the `target`, in proportion.
    pub fn reinvest(&self, changes: &mut [f64], target: &[f64]) {
        let (context, spare) = (self.context, self.cash(changes) - self.least_cash);
        let limits = context.limits_for(&context.trades(changes).position());
        let may_buy = |&asset: &usize| {
            let is_open = changes[asset] >= 0.0 && target[asset] > 0.0;
            is_open && context.allows(asset, 1.0) && limits.allows_buying(asset)
        };
        let mut names: Vec<usize> = (0..changes.len()).filter(may_buy).collect();
        names.sort_by_number(|&it| -target[it]);
        names.truncate((FEE_SHARE * spare / context.costs.fee) as usize);
        let total: f64 = names.iter().map(|&it| target[it]).sum();
        if spare > OVERSOLD * context.account.wealth() {
            names
                .iter()
                .for_each(|&it| changes[it] += spare * target[it] / total);
            self.raise_cash_to(changes, self.least_cash, Urgency::Wish);
        }
    }

    /// Spends so much more on the purchases, in proportion. Returns whether there are any.
    pub fn scale_purchases(&self, changes: &mut [f64], more: f64) -> bool {
        let is_bought =
            |&asset: &usize| changes[asset] > 0.0 && Some(asset) != self.context.rule.safe;
        let bought: Vec<usize> = (0..changes.len()).filter(is_bought).collect();
        let cost = |&asset: &usize| changes[asset] * (1.0 + self.context.costs.buy[asset]);
        let factor = (1.0 + more / bought.iter().map(cost).sum::<f64>()).max(0.0);
        bought.iter().for_each(|&asset| changes[asset] *= factor);
        !bought.is_empty()
    }

    /// In proportion to what is left. With fees, as few further orders as will do.
    fn sell_more(&self, changes: &mut [f64], lack: f64, urgency: Urgency) -> bool {
        let costs = self.context.costs;
        let room = |asset: usize| {
            let limit = self
                .context
                .tax
                .as_ref()
                .and_then(|tax| tax.sale_limit(asset));
            limit.unwrap_or(self.held(asset)) + changes[asset]
        };
        let assets = (0..changes.len())
            .filter(|&asset| self.may_sell[asset] && self.held(asset) > costs.fee);
        let mut sellers: Vec<(usize, f64)> = assets.map(|asset| (asset, room(asset))).collect();
        sellers.retain(|&(asset, room)| {
            room > 0.0 && self.context.allows(asset, changes[asset] - room)
        });
        let brings = |&(asset, room): &(usize, f64)| room * (1.0 - costs.sell[asset]);
        if costs.fee > 0.0 {
            sellers.sort_by_number(|it| -it.1);
            sellers.sort_by_number(|it| f64::from(changes[it.0] == 0.0));
            let mut found = 0.0;
            sellers.retain(|seller| {
                let is_needed = found < lack || changes[seller.0] < 0.0;
                found += brings(seller);
                is_needed
            });
        }
        let share = (lack / sellers.iter().map(brings).sum::<f64>()).min(1.0);
        let most = match urgency {
            Urgency::Wish => 2.0 * lack + OVERSOLD * self.context.account.wealth(),
            Urgency::Must => f64::INFINITY,
        };
        let mut has_sold = false;
        for (asset, room) in sellers {
            // A fee can turn a small sale into one at a loss, where a larger one is none.
            let doubled = |share: &f64| (*share < 1.0).then(|| f64::min(2.0 * share, 1.0));
            let sale = std::iter::successors(Some(share), doubled)
                .take_while(|share| share * room <= most)
                .map(|share| (changes[asset] - share * room).max(-self.held(asset)))
                .find(|sale| self.context.allows(asset, *sale));
            has_sold |= sale.is_some_and(|sale| sale < changes[asset]);
            changes[asset] = sale.unwrap_or(changes[asset]);
        }
        has_sold
    }

    /// The holding that comes nearest to what lacks.
    fn sell_one_whole(&self, changes: &mut [f64], lack: f64, urgency: Urgency) -> bool {
        let left = |asset: usize| self.held(asset) + changes[asset];
        let is_near = |asset: usize| urgency == Urgency::Must || left(asset) < 2.0 * lack;
        let fee = |asset: usize| self.context.costs.fee * f64::from(changes[asset] == 0.0);
        let assets =
            (0..changes.len()).filter(|&it| self.may_sell[it] && left(it) > fee(it) && is_near(it));
        let distance = |asset: &usize| (left(*asset) - lack).abs();
        let nearest = assets.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        nearest
            .inspect(|&asset| changes[asset] = -self.held(asset))
            .is_some()
    }

    /// Leaves no debt, and with a safe asset no idle cash.
    pub fn close(&self, changes: &mut [f64]) {
        let safe = self.context.safe_place().and(self.context.rule.safe);
        if let Some(safe) = safe {
            self.sweep(changes, safe);
        }
        self.raise_cash_to(changes, self.least_cash, Urgency::Wish);
        self.raise_cash_to(changes, 0.0, Urgency::Must);
        if let Some(safe) = safe.filter(|_| self.cash(changes) < -1e3 * self.tolerance) {
            changes[safe] = -self.held(safe);
        }
    }

    fn sweep(&self, changes: &mut [f64], safe: usize) {
        let costs = self.context.costs;
        changes[safe] = 0.0;
        let spare = self.cash(changes) - self.least_cash;
        if spare > self.tolerance && FEE_SHARE * spare >= costs.fee {
            changes[safe] = self.lawful(safe, (spare - costs.fee) / (1.0 + costs.buy[safe]));
        }
        for _ in 0..MAX_ROUNDS {
            let lack = self.least_cash - self.cash(changes);
            if spare >= 0.0 || lack <= self.tolerance || changes[safe] <= -self.held(safe) {
                break;
            }
            changes[safe] = (changes[safe] - lack / (1.0 - costs.sell[safe])).max(-self.held(safe));
        }
        changes[safe] = self.lawful(safe, changes[safe]);
    }
}
