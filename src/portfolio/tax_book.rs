//! An account's tax lots, and what trades on one day do to them.

use super::costs::Costs;
use super::tax::{Losses, Relief, TaxRules};
use crate::base::{Day, SortByNumber};
use std::cell::OnceCell;

/// Less than this share of a holding is what arithmetic leaves.
const CRUMB: f64 = 1e-11;

/// A lot is a part of its holding, and has no value of its own. So lots always sum to holdings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lot {
    /// Its size beside the asset's other lots.
    pub units: f64,
    /// What it cost, with the cost of buying.
    pub basis: f64,
    pub day: Day,
    /// False for what a backtest starts with, which the wash-sale rule does not count.
    pub is_purchase: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TaxBook {
    pub rules: TaxRules,
    /// For each asset, from the oldest.
    pub lots: Vec<Vec<Lot>>,
    /// For each asset, its latest sale at a loss.
    pub loss_sales: Vec<Option<Day>>,
    /// The later tax that earlier losses will cancel.
    pub carried: f64,
}

/// A lot or a part of one, in money.
#[derive(Clone, Copy, Debug)]
pub struct Tranche {
    /// Among its asset's lots.
    place: usize,
    pub bought: Day,
    pub value: f64,
    pub basis: f64,
    pub rate: f64,
    /// Whether the wash-sale rule still counts its purchase.
    is_recent: bool,
}

/// A book on one day, with the holdings that its lots are parts of.
#[derive(Clone)]
pub struct TaxDay<'a> {
    pub book: &'a TaxBook,
    day: Day,
    held: &'a [f64],
    costs: &'a Costs,
    queues: Vec<OnceCell<Vec<Tranche>>>,
}

impl Tranche {
    /// `net` is the share of a sale that is left after its costs.
    fn gain(&self, net: f64) -> f64 {
        net * self.value - self.basis
    }

    fn is_loss(&self, net: f64) -> bool {
        self.gain(net) < -CRUMB * self.value
    }

    /// For each unit of money that is sold.
    fn tax_share(&self, net: f64) -> f64 {
        self.rate * self.gain(net) / self.value
    }
}

impl TaxBook {
    /// Each holding is one lot, at its value on that day.
    pub fn opening(rules: TaxRules, holdings: &[f64], day: Day) -> Self {
        let lots = |&held: &f64| {
            Vec::from_iter((held > 0.0).then_some(Lot {
                units: held,
                basis: held,
                day,
                is_purchase: false,
            }))
        };
        Self {
            rules,
            lots: holdings.iter().map(lots).collect(),
            loss_sales: vec![None; holdings.len()],
            carried: 0.0,
        }
    }

    pub fn on<'a>(&'a self, day: Day, held: &'a [f64], costs: &'a Costs) -> TaxDay<'a> {
        TaxDay {
            book: self,
            day,
            held,
            costs,
            queues: vec![OnceCell::new(); held.len()],
        }
    }

    pub fn units(&self, asset: usize) -> f64 {
        self.lots[asset].iter().map(|lot| lot.units).sum()
    }

    /// The gains less the losses that are not yet realised.
    pub fn unrealised(&self, holdings: &[f64]) -> f64 {
        holdings.iter().sum::<f64>() - self.lots.iter().flatten().map(|lot| lot.basis).sum::<f64>()
    }

    /// The last day on which an asset may not be bought, unless that is before `today`.
    pub fn banned_until(&self, asset: usize, today: Day) -> Option<Day> {
        let sold = self.loss_sales[asset].filter(|sold| self.rules.is_within_wash(*sold, today))?;
        Some(Day(sold.0 + self.rules.wash_sale))
    }
}

impl TaxDay<'_> {
    /// An asset's lots in the order in which a sale takes them.
    fn queue(&self, asset: usize) -> &[Tranche] {
        self.queues[asset].get_or_init(|| {
            let (rules, lots, units) = (
                self.book.rules,
                &self.book.lots[asset],
                self.book.units(asset),
            );
            let average = lots.iter().map(|lot| lot.basis).sum::<f64>() / units;
            let tranche = |(place, lot): (usize, &Lot)| Tranche {
                place,
                bought: lot.day,
                value: self.held[asset] * (lot.units / units),
                basis: if rules.relief == Relief::Average {
                    average * lot.units
                } else {
                    lot.basis
                },
                rate: rules.rate(lot.day, self.day),
                is_recent: lot.is_purchase && rules.is_within_wash(lot.day, self.day),
            };
            let mut queue: Vec<Tranche> = lots.iter().enumerate().map(tranche).collect();
            queue.retain(|tranche| tranche.value > 0.0);
            if rules.relief == Relief::Best {
                queue.sort_by_number(|it| it.tax_share(1.0 - self.costs.sell[asset]));
            }
            queue
        })
    }

    fn net(&self, asset: usize, amount: f64) -> f64 {
        1.0 - self.costs.with_fee(asset, -amount) / amount
    }

    /// What a sale takes of each lot.
    fn taken(&self, asset: usize, amount: f64) -> impl Iterator<Item = Tranche> {
        let (mut left, crumb) = (amount, CRUMB * self.held[asset]);
        self.queue(asset).iter().map_while(move |lot| {
            let share = if left >= lot.value - crumb {
                1.0
            } else {
                left / lot.value
            };
            let part = Tranche {
                value: share * lot.value,
                basis: share * lot.basis,
                ..*lot
            };
            let is_taken = left > crumb;
            left -= part.value;
            is_taken.then_some(part)
        })
    }

    /// The same, each with its gain.
    pub fn sale(&self, asset: usize, amount: f64) -> impl Iterator<Item = (Tranche, f64)> {
        let net = self.net(asset, amount);
        self.taken(asset, amount)
            .map(move |part| (part, part.gain(net)))
    }

    fn sells_at_a_loss(&self, asset: usize, amount: f64) -> bool {
        let net = self.net(asset, amount);
        self.taken(asset, amount).any(|part| part.is_loss(net))
    }

    /// The tax that is settled for these changes of holdings, and what is carried after them.
    pub fn due(&self, changes: &[f64]) -> (f64, f64) {
        let mut tax = 0.0;
        for (asset, change) in changes.iter().enumerate().filter(|it| *it.1 < 0.0) {
            tax += self
                .sale(asset, -change)
                .map(|(part, gain)| part.rate * gain)
                .sum::<f64>();
        }
        match self.book.rules.losses {
            Losses::Credit => (tax, 0.0),
            Losses::Carry => (
                (tax - self.book.carried).max(0.0),
                (self.book.carried - tax).max(0.0),
            ),
        }
    }

    /// Whether the wash-sale rule allows this change of a holding.
    pub fn allows(&self, asset: usize, change: f64) -> bool {
        if change == 0.0 || self.book.rules.wash_sale == 0 {
            return true;
        }
        if change > 0.0 {
            return self.book.banned_until(asset, self.day).is_none();
        }
        let recent = |part: Tranche| if part.is_recent { part.value } else { 0.0 };
        let held: f64 = self.queue(asset).iter().copied().map(recent).sum();
        let kept = held - self.taken(asset, -change).map(recent).sum::<f64>();
        kept <= CRUMB * self.held[asset] || !self.sells_at_a_loss(asset, -change)
    }

    /// After a recent purchase: how much can be sold before a lot at a loss comes.
    pub fn sale_limit(&self, asset: usize) -> Option<f64> {
        let (queue, net) = (self.queue(asset), 1.0 - self.costs.sell[asset]);
        queue.iter().find(|lot| lot.is_recent)?;
        let first_loss = queue.iter().position(|lot| lot.is_loss(net))?;
        Some(
            queue[..first_loss]
                .iter()
                .fold(0.0, |sum, lot| sum + lot.value),
        )
    }

    /// The stretches of a sale: the money in each, and the tax on a unit of it. Where a dear lot
    /// comes before a cheap one they are pooled, so that the tax only rises.
    pub fn schedule(&self, asset: usize) -> Vec<(f64, f64)> {
        let mut stretches: Vec<(f64, f64)> = Vec::new();
        for lot in self.queue(asset) {
            let mut next = (lot.value, lot.tax_share(1.0 - self.costs.sell[asset]));
            while let Some(last) = stretches.pop_if(|last| last.1 >= next.1) {
                let money = last.0 + next.0;
                next = (money, (last.0 * last.1 + next.0 * next.1) / money);
            }
            stretches.push(next);
        }
        stretches
    }

    /// The book after these changes of holdings.
    pub fn after(&self, changes: &[f64]) -> TaxBook {
        let mut book = self.book.clone();
        book.carried = self.due(changes).1;
        for (asset, &change) in changes.iter().enumerate() {
            if change > 0.0 {
                self.enter_purchase(&mut book.lots[asset], asset, change);
            } else if change < 0.0 {
                self.enter_sale(&mut book.lots[asset], asset, -change);
                if self.sells_at_a_loss(asset, -change) {
                    book.loss_sales[asset] = Some(self.day);
                }
            }
        }
        book
    }

    fn enter_purchase(&self, lots: &mut Vec<Lot>, asset: usize, amount: f64) {
        let held = self.held[asset];
        let units = if held > 0.0 {
            amount * self.book.units(asset) / held
        } else {
            amount
        };
        let basis = amount + self.costs.with_fee(asset, amount);
        // Lots that have lost everything are no part of what is bought now.
        if held == 0.0 {
            lots.clear();
        }
        lots.push(Lot {
            units,
            basis,
            day: self.day,
            is_purchase: true,
        });
    }

    fn enter_sale(&self, lots: &mut Vec<Lot>, asset: usize, amount: f64) {
        let queue = self.queue(asset);
        for lot in queue {
            lots[lot.place].basis = lot.basis;
        }
        for (part, whole) in self.taken(asset, amount).zip(queue) {
            let (lot, kept) = (&mut lots[part.place], 1.0 - part.value / whole.value);
            (lot.units, lot.basis) = (kept * lot.units, kept * lot.basis);
        }
        lots.retain(|lot| lot.units > 0.0 && amount < self.held[asset]);
    }
}
