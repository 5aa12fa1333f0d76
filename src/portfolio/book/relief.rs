//! The lots that a sale takes, and their order.

use super::lots::{CRUMB, Lots, Origin};
use crate::base::{Day, SortByNumber};
use crate::portfolio::tax::{Relief, TaxRules};

/// A lot as it stands on the day of a sale, or a part of one.
#[derive(Clone, Copy, Debug)]
pub struct Tranche {
    /// Among its asset's lots.
    pub place: usize,
    pub shares: f64,
    /// Of one share.
    pub cost: f64,
    pub is_long: bool,
    pub rate: f64,
    /// Whether the wash-sale rule still counts its purchase.
    pub is_recent: bool,
}

impl Tranche {
    /// `net` is what a share brings after the cost of selling.
    pub fn gain(&self, net: f64) -> f64 {
        self.shares * (net - self.cost)
    }

    pub fn is_loss(&self, net: f64) -> bool {
        net - self.cost < -CRUMB * self.cost
    }
}

/// The least tax depends on the price, but within one term the dearest lot is always first. So each
/// term has a list, and a sale merges the two. The other rules use the first list alone.
#[derive(Clone, Debug)]
pub struct SaleQueue {
    lists: [Vec<Tranche>; 2],
    crumb: f64,
}

impl SaleQueue {
    /// For sales of up to `most` shares.
    pub(super) fn of(held: &Lots, rules: &TaxRules, day: Day, most: f64) -> Self {
        let is_best = rules.relief == Relief::Best;
        let average = (rules.relief == Relief::Average).then(|| held.basis() / held.shares);
        let (mut lists, mut listed) = ([Vec::new(), Vec::new()], 0.0);
        for (place, lot) in held.lots.iter().enumerate() {
            if listed > most && !is_best {
                break;
            }
            let is_long = rules.is_long(lot.held_since, day);
            let is_bought = matches!(lot.origin, Origin::Purchase | Origin::Replacement);
            lists[usize::from(is_best && !is_long)].push(Tranche {
                place,
                shares: lot.shares,
                cost: average.unwrap_or(lot.cost),
                is_long,
                rate: rules.rate(is_long),
                is_recent: is_bought && rules.is_within_wash(lot.bought, day),
            });
            listed += lot.shares;
        }
        if is_best {
            lists
                .iter_mut()
                .for_each(|list| list.sort_by_number(|it| -it.cost));
        }
        Self {
            lists,
            crumb: CRUMB * held.shares,
        }
    }

    /// Every lot, in the order of a sale at which a share brings `net`.
    pub fn in_order(&self, net: f64) -> impl Iterator<Item = Tranche> {
        let [mut first, mut second] = self.lists.each_ref().map(|list| list.iter().peekable());
        let tax = move |lot: &Tranche| lot.rate * (net - lot.cost);
        std::iter::from_fn(move || match (first.peek(), second.peek()) {
            (Some(one), Some(other)) if tax(other) < tax(one) => second.next().copied(),
            _ => first.next().or_else(|| second.next()).copied(),
        })
    }

    /// What a sale of so many shares takes of each lot.
    pub fn taken(&self, shares: f64, net: f64) -> impl Iterator<Item = Tranche> {
        self.first_shares(self.in_order(net), shares)
    }

    /// The first so many shares of these lots. No crumb of a lot is taken, or left.
    pub fn first_shares(
        &self,
        lots: impl Iterator<Item = Tranche>,
        shares: f64,
    ) -> impl Iterator<Item = Tranche> {
        let mut left = shares;
        lots.map_while(move |lot| {
            let is_needed = left > self.crumb || left == shares;
            let shares = if left >= lot.shares - self.crumb {
                lot.shares
            } else {
                left
            };
            left -= shares;
            is_needed.then_some(Tranche { shares, ..lot })
        })
    }
}
