//! What trades on one day would do to a book, without making them. Amounts are in money.

use super::ledger::Book;
use super::lots::CRUMB;
use super::relief::{SaleQueue, Tranche};
use super::years::TaxReturn;
use crate::base::Day;
use crate::portfolio::costs::Costs;
use crate::portfolio::tax::{ByTerm, TaxRules};
use std::cell::OnceCell;

#[derive(Clone)]
pub struct TaxDay<'a> {
    book: &'a Book,
    pub rules: TaxRules,
    day: Day,
    prices: &'a [f64],
    costs: &'a Costs,
    /// The year before these trades.
    year: TaxReturn,
    /// For each asset, made when it is first needed: its lots, and its shares of recent purchases.
    queues: Vec<OnceCell<(SaleQueue, f64)>>,
}

impl<'a> TaxDay<'a> {
    /// `None` for a book that is not taxed.
    pub fn of(book: &'a Book, day: Day, prices: &'a [f64], costs: &'a Costs) -> Option<Self> {
        book.is_taxed().then(|| Self {
            book,
            rules: book.rules(),
            day,
            prices,
            costs,
            year: book.tax_return(day),
            queues: vec![OnceCell::new(); prices.len()],
        })
    }

    fn queue(&self, asset: usize) -> &(SaleQueue, f64) {
        self.queues[asset].get_or_init(|| {
            let queue = SaleQueue::of(self.book.held(asset), &self.rules, self.day, f64::INFINITY);
            let recent = queue
                .in_order(0.0)
                .filter(|lot| lot.is_recent)
                .map(|lot| lot.shares)
                .sum();
            (queue, recent)
        })
    }

    /// The lots that a sale takes, and what a share brings after its costs.
    fn sale(&self, asset: usize, amount: f64) -> (impl Iterator<Item = Tranche>, f64) {
        let price = self.prices[asset];
        let net = price * (1.0 - self.costs.with_fee(asset, -amount) / amount);
        (self.queue(asset).0.taken(amount / price, net), net)
    }

    /// The lots in order, and what a share brings, in a sale so large that its fee does not count.
    fn large_sale(&self, asset: usize) -> (impl Iterator<Item = Tranche>, f64) {
        let net = self.prices[asset] * (1.0 - self.costs.sell[asset]);
        (self.queue(asset).0.in_order(net), net)
    }

    /// The net gains that a change of a holding realises, and the tax value of the losses among them.
    pub fn realised(&self, asset: usize, change: f64) -> (ByTerm, f64) {
        let (mut gains, mut loss_value) = (ByTerm::default(), 0.0);
        if change < 0.0 {
            let (parts, net) = self.sale(asset, -change);
            for part in parts {
                gains.add(part.is_long, part.gain(net));
                loss_value -= part.rate * part.gain(net).min(0.0);
            }
        }
        (gains, loss_value)
    }

    pub fn gains(&self, changes: &[f64]) -> ByTerm {
        let each = changes
            .iter()
            .enumerate()
            .map(|(asset, change)| self.realised(asset, *change).0);
        each.fold(ByTerm::default(), |sum, gains| sum.plus(1.0, gains))
    }

    /// How much more the year owes with these gains; below zero, less.
    pub fn due(&self, gains: ByTerm) -> f64 {
        self.year.with_gains(gains, &self.rules).tax - self.year.tax
    }

    /// Whether the wash-sale rule allows this change of a holding: no purchase after a sale at a
    /// loss, and no such sale while any of a recent purchase is kept.
    pub fn allows(&self, asset: usize, change: f64) -> bool {
        if change == 0.0 || self.rules.wash_sale == 0 {
            return true;
        }
        if change > 0.0 {
            return self.book.banned_until(asset, self.day).is_none();
        }
        let (mut kept, mut is_loss) = (self.queue(asset).1, false);
        if kept > 0.0 {
            let (parts, net) = self.sale(asset, -change);
            for part in parts {
                kept -= if part.is_recent { part.shares } else { 0.0 };
                is_loss |= part.is_loss(net);
            }
        }
        !is_loss || kept <= CRUMB * self.book.shares(asset)
    }

    /// Whether the rule still counts a purchase of an asset that is identical to this one.
    pub fn has_recent_twin(&self, asset: usize) -> bool {
        let mut purchases = self
            .book
            .identical
            .twins(asset)
            .iter()
            .filter_map(|&twin| self.book.last_purchase(twin));
        purchases.any(|bought| self.rules.is_within_wash(bought, self.day))
    }

    /// Whether some sale of an asset would be one at a loss. A fee can make one of a small gain.
    pub fn may_lose(&self, asset: usize) -> bool {
        let (mut lots, net) = self.large_sale(asset);
        lots.any(|lot| lot.is_loss(net - self.costs.fee))
    }

    /// Whether this sale takes a lot at a loss.
    pub fn is_loss(&self, asset: usize, change: f64) -> bool {
        if change >= 0.0 {
            return false;
        }
        let (mut parts, net) = self.sale(asset, -change);
        parts.any(|part| part.is_loss(net))
    }

    /// The net gain that the year's budget still allows.
    pub fn gains_left(&self) -> Option<f64> {
        Some((self.rules.gains_budget? - self.year.record.gains.total()).max(0.0))
    }

    /// Counts what other accounts of the same taxpayer have realised this year.
    pub fn with_gains_elsewhere(self, gains: ByTerm) -> Self {
        Self {
            year: self.year.including(gains, &self.rules),
            ..self
        }
    }

    /// The sales that the rule forbids after a recent purchase: those beyond the first amount, where
    /// a lot at a loss comes, and short of the second, which leaves none of that purchase.
    pub fn forbidden_sales(&self, asset: usize) -> Option<[f64; 2]> {
        if self.queue(asset).1 == 0.0 {
            return None;
        }
        let (lots, net) = self.large_sale(asset);
        let (mut sold, mut first_loss, mut last_recent) = (0.0, None, 0.0);
        for lot in lots {
            first_loss = first_loss.or(lot.is_loss(net).then_some(sold));
            sold += lot.shares * self.prices[asset];
            last_recent = if lot.is_recent { sold } else { last_recent };
        }
        first_loss
            .filter(|first| *first < last_recent)
            .map(|first| [first, last_recent])
    }

    /// The stretches of a sale: the money in each, and the tax on a unit of it. Where a dear lot
    /// comes before a cheap one they are pooled, so that the tax only rises.
    pub fn schedule(&self, asset: usize) -> Vec<(f64, f64)> {
        let mut stretches: Vec<(f64, f64)> = Vec::new();
        let (lots, net) = self.large_sale(asset);
        for lot in lots {
            let money = lot.shares * self.prices[asset];
            let mut next = (money, lot.rate * lot.gain(net) / money);
            while let Some(last) = stretches.pop_if(|last| last.1 >= next.1) {
                let money = last.0 + next.0;
                next = (money, (last.0 * last.1 + next.0 * next.1) / money);
            }
            stretches.push(next);
        }
        stretches
    }

    /// The tax on selling everything, after these changes of holdings and then these returns. An
    /// asset without a return is kept.
    pub fn due_on_exit(&self, changes: &[f64], returns: &[Option<f64>]) -> f64 {
        let now = self.gains(changes);
        let mut later = now;
        for (asset, (&change, gain)) in changes.iter().zip(returns).enumerate() {
            let Some(gain) = gain else { continue };
            let brings = (1.0 + gain) * (1.0 - self.costs.sell[asset]);
            let net = brings * self.prices[asset];
            self.large_sale(asset)
                .0
                .for_each(|lot| later.add(lot.is_long, lot.gain(net)));
            if change < 0.0 {
                self.sale(asset, -change)
                    .0
                    .for_each(|sold| later.add(sold.is_long, -sold.gain(net)));
            } else {
                later.short += change * (brings - 1.0) - self.costs.with_fee(asset, change);
            }
        }
        self.due(later) - self.due(now)
    }
}
